"""Rewrites a tree into a smaller one with the same language, and keeps its counts true."""

from dataclasses import replace
from functools import reduce as fold_left
from itertools import pairwise, product
from operator import add

from nestchart.model.tree import Edge, Kind, Node, Recursion, Tally, fold, passable, reached, unwind


def reduce(root: Node) -> Node:
    """The tree without needless operators and silent steps."""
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
    node = node.with_children(children)
    return _without_silent_boxes(node) if node.kind is Kind.GRAPH else node


def _without_silent_boxes(graph: Node) -> Node:
    """A tau stays only as a junction, where several arrows lead in and several out."""
    for box in reversed(range(len(graph.children))):
        if graph.children[box].kind is Kind.TAU:
            graph = _bypassed(graph, box)
    return graph


def _bypassed(graph: Node, box: int) -> Node:
    entering = [edge for edge in graph.edges if edge.target == box != edge.source]
    leaving = [edge for edge in graph.edges if edge.source == box != edge.target]
    if len(entering) > 1 and len(leaving) > 1:
        return graph
    edges = {edge[:2]: edge for edge in graph.edges if box not in edge[:2]}
    for before, after in product(entering, leaving):
        ends, flow = (before.source, after.target), (before if len(leaving) == 1 else after).flow
        edges[ends] = Edge(*ends, flow + edges[ends].flow if ends in edges else flow)

    def moved(end: int | None) -> int | None:
        return end - 1 if end is not None and end > box else end

    return replace(
        graph,
        children=graph.children[:box] + graph.children[box + 1 :],
        edges=tuple(Edge(moved(e.source), moved(e.target), *e[2:]) for e in edges.values()),
    )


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
    """Whether a run can get through the node with no call."""
    return unwind(_can_be_empty(root))


def _can_be_empty(node: Node) -> Recursion[bool]:
    if node.named:
        return False
    if node.kind is Kind.XOR and node.children[-1].kind is Kind.TAU:
        return True  # Spares the walk through a deep nest of optional blocks.
    children = []
    for child in node.children:
        children.append((yield _can_be_empty(child)))
    return passable(node, children)


def _add_empty_runs(node: Node, runs: Tally) -> Recursion[Node]:
    """Sends runs along the node's empty path."""
    children, taken = list(node.children), _empty_path(node)
    for index in taken:
        children[index] = yield _add_empty_runs(children[index], runs)
    steps = set(pairwise([None, *taken, None]))
    edges = tuple(e._replace(flow=e.flow + runs) if e[:2] in steps else e for e in node.edges)
    return replace(node, children=tuple(children), flow=node.flow + runs, edges=edges)


def _empty_path(node: Node) -> list[int]:
    """The children that a run with no call passes through."""
    if node.kind is Kind.XOR:
        return [next(index for index, child in enumerate(node.children) if can_be_empty(child))]
    if node.kind is Kind.GRAPH:
        came_from = reached(node, [can_be_empty(child) for child in node.children])
        path, box = list[int](), came_from[None]
        while box is not None:
            path.insert(0, box)
            box = came_from[box]
        return path
    everything = list(range(len(node.children)))
    return everything if node.kind in (Kind.SEQ, Kind.PAR) else everything[:1]
