"""Makes sure that the filter never takes a recursion's last way out."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

from nestchart.discovery.nodes import NodeFacts
from nestchart.model.tree import REGIONS, Kind, Node, fold, passable, reached


class Endings(NamedTuple):
    """Whether a node has a finite run that ends normally, and one that ends in an abort."""

    passes: bool
    aborts: bool


def _operator_endings(node: Node, children: list[Endings]) -> Endings:
    """How an operator can end, given how its children can."""
    kind = node.kind
    passing = [child.passes for child in children]
    passes = passable(node, passing)
    if kind in REGIONS:
        body, handler = children
        recovers = kind is Kind.CANCEL and body.aborts and handler.passes
        return Endings(passes or recovers, body.aborts and (handler.aborts or bool(node.uncaught)))
    # Only a child that a run can reach can abort it.
    if kind is Kind.SEQ and not all(passing):
        children = children[: passing.index(False) + 1]
    elif kind is Kind.LOOP and not passes:
        children = children[:1]
    elif kind is Kind.GRAPH:
        children = [children[box] for box in reached(node, passing) if box is not None]
    return Endings(passes, any(child.aborts for child in children))


def ensure_finite(
    trees: dict[int, Node],
    nodes: Mapping[int, Mapping[int, NodeFacts]],
    unfiltered: Callable[[int], Node],
    rank: Callable[[int], tuple[int, str]],
) -> None:
    """Gives every context a finite run, by taking the filter off some, highest `rank` first.

    That always works: every real call ends, so some context's log has a way out.
    """
    target = {facts.key: facts.target for here in nodes.values() for facts in here.values()}
    callers = _callers(nodes)
    endless = set(trees)

    def endings(node: Node, children: list[Endings]) -> Endings:
        if not node.named:
            return _operator_endings(node, children)
        ends = target[node.key] not in endless
        return Endings(ends, ends and bool(node.raises))

    def can_end(tree: Node) -> bool:
        return any(fold(tree, endings))

    def settle(contexts: list[int]) -> None:
        """Takes those that can end out of `endless`, and then their callers that now can."""
        todo = dict.fromkeys(contexts)
        while todo:
            context, _ = todo.popitem()
            if context in endless and can_end(trees[context]):
                endless.remove(context)
                todo |= dict.fromkeys(callers[context])

    settle(sorted(trees))
    while endless:
        for context in sorted(endless, key=rank, reverse=True):
            if context in endless and can_end(whole := unfiltered(context)):
                trees[context] = whole
                settle([context])


def _callers(nodes: Mapping[int, Mapping[int, NodeFacts]]) -> dict[int, list[int]]:
    """For each context, the contexts that have a node which leads to it."""
    callers = defaultdict(list)
    for context, here in nodes.items():
        for facts in here.values():
            callers[facts.target].append(context)
    return callers
