"""Rewrites a tree into a smaller one with the same language, and keeps its counts true."""

from dataclasses import replace
from functools import reduce as fold_left
from operator import add

from nestchart.model.tree import Kind, Node, Recursion, Tally, fold, unwind


def reduce(root: Node) -> Node:
    return fold(root, _reduce_node)


def _reduce_node(node: Node, children: list[Node]) -> Node:
    if node.kind in (Kind.SEQ, Kind.XOR, Kind.PAR):
        children = _flattened(node.kind, children)
        visible = [child for child in children if child.kind is not Kind.TAU]
        children = _one_way_to_skip(children, visible) if node.kind is Kind.XOR else visible
        if len(children) == 1:
            return children[0]
    if node.children and not node.named and all(child.kind is Kind.TAU for child in children):
        return Node(Kind.TAU, flow=node.flow)
    return node.with_children(children)


def _flattened(kind: Kind, children: list[Node]) -> list[Node]:
    return [
        part for child in children for part in (child.children if child.kind is kind else [child])
    ]


def _one_way_to_skip(children: list[Node], visible: list[Node]) -> list[Node]:
    """A choice needs one tau at most, and none if another branch can be empty."""
    skips = [child.flow for child in children if child.kind is Kind.TAU]
    if not skips:
        return visible
    skipped = fold_left(add, skips)
    for index, child in enumerate(visible):
        if can_be_empty(child):
            return [
                *visible[:index],
                unwind(_add_empty_runs(child, skipped)),
                *visible[index + 1 :],
            ]
    return [*visible, Node(Kind.TAU, flow=skipped)]


def can_be_empty(root: Node) -> bool:
    return unwind(_can_be_empty(root))


def _can_be_empty(node: Node) -> "Recursion[bool]":
    """Looks no further than it must."""
    if node.named:
        return False
    is_choice = node.kind is Kind.XOR
    children = (
        node.children if is_choice or node.kind in (Kind.SEQ, Kind.PAR) else node.children[:1]
    )
    for child in reversed(children):  # A tau stands last.
        if (yield _can_be_empty(child)) == is_choice:
            return is_choice
    return not is_choice


def _add_empty_runs(node: Node, runs: Tally) -> "Recursion[Node]":
    """Sends runs along the node's empty path."""
    children = list(node.children)
    if node.kind is Kind.XOR:
        taken = [next(index for index, child in enumerate(children) if can_be_empty(child))]
    else:
        taken = (
            list(range(len(children)))
            if node.kind in (Kind.SEQ, Kind.PAR)
            else [0][: len(children)]
        )
    for index in taken:
        children[index] = yield _add_empty_runs(children[index], runs)
    return replace(node, children=tuple(children), flow=node.flow + runs)
