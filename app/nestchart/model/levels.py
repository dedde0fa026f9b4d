"""The depth filter: keeps the levels between a least and a greatest. The top level is 1."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from nestchart.model.reduction import reduce
from nestchart.model.tree import Kind, Node, Recursion, unwind, with_levels


def keep_levels(root: Node, least: int = 1, greatest: int | None = None) -> Node:
    """The tree with only some of its levels.

    Above `least`, a leaf turns silent and a `sub` gives way; on `greatest`, a `sub` folds.
    """
    if least <= 1 and greatest is None:
        return root
    return prune(root, least, lambda _, level: level == greatest)


def prune(root: Node, least: int, folds: Callable[[Node, int], bool]) -> Node:
    """Like `keep_levels`, with any rule for which `sub` folds on which level."""
    around: Counter[str] = Counter()

    def visit(node: Node, level: int) -> Recursion[Node]:
        if node.named and level < least:
            if node.kind is Kind.SUB:
                return (yield visit(node.children[0], level + 1))
            return Node(Kind.TAU, flow=node.flow)
        # A recursion whose state has given way has nothing left to point at.
        orphan = node.kind is Kind.REC and not around[node.name]
        if orphan or (node.kind is Kind.SUB and folds(node, level)):
            return replace(node, kind=Kind.ACTIVITY, children=())
        children = []
        around[node.name] += node.kind is Kind.SUB
        for child in node.children:
            children.append((yield visit(child, level + node.named)))
        around[node.name] -= node.kind is Kind.SUB
        return node.with_children(children)

    return reduce(unwind(visit(root, 1)))


def trail_to(root: Node, key: str) -> list[Node]:
    """The states from the top down to this one; none if there is no such state."""
    around: list[Node] = []
    for node, level in with_levels(root) if key else ():
        around[level - 1 :] = [node]
        if node.key == key and node.kind is Kind.SUB:
            return around
    return []


def focused(root: Node, key: str) -> Node:
    """One state as a tree of its own. A recursion to a state around it becomes a leaf."""
    trail = trail_to(root, key)
    return prune(trail[-1], 1, lambda _node, _level: False) if trail else root
