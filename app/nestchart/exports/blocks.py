"""A graph as blocks, for formats that have only sequences, choices and loops.

Exact blocks copy boxes, and for a tangled graph without bound. Such a graph is cut into a sequence
of two smaller ones, or its ways back are made one loop. Each cut allows more than the graph did.
"""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import product
from typing import NamedTuple

from nestchart.diagrams.layout.ordering import back_edges
from nestchart.exports.elimination import exact_blocks
from nestchart.model.tree import Edge, Kind, Node, Recursion, Tally, unwind, walk

MOST_COPIES = 500
"""How many leaves the blocks may have beyond those of the graph."""


def as_blocks(graph: Node, most_copies: int = MOST_COPIES) -> tuple[Node, int]:
    """Blocks that allow all that a graph does, and how many arrows they allow that it has not."""
    sizes = {box: sum(not node.children for node in walk(box)) for box in graph.children}
    result = unwind(_blocks(graph, sizes, most_copies))
    return result.node, len(result.arrows) - len(_arrows(graph))


_Arrows = set[tuple[Node | None, Node | None]]


class _Blocks(NamedTuple):
    """Blocks, and the pairs of boxes that can follow each other there. None is the start or end."""

    node: Node
    arrows: _Arrows


def _blocks(graph: Node, sizes: dict[Node, int], copies: float) -> Recursion[_Blocks]:
    size = sum(sizes[box] for box in graph.children)
    most = size + copies if len(graph.children) > 1 else float("inf")
    if exact := exact_blocks(graph, sizes, most):
        return _Blocks(exact, _arrows(graph))
    back = back_edges(graph)
    cut = _sequence_cut(graph, back)
    if cut is None:
        body = yield _blocks(_without(graph, back), sizes, copies)
        loop = Node(Kind.LOOP, (body.node, Node(Kind.TAU)))
        return _Blocks(loop, body.arrows | _bridges(body.arrows, body.arrows))
    share = len(cut[0]) / len(graph.children)
    first = yield _blocks(_side(graph, *cut, is_first=True), sizes, copies * share)
    second = yield _blocks(_side(graph, *cut[::-1], is_first=False), sizes, copies * (1 - share))
    arrows = {(a, b) for a, b in first.arrows if b} | {(a, b) for a, b in second.arrows if a}
    sequence = Node(Kind.SEQ, (first.node, second.node))
    return _Blocks(sequence, arrows | _bridges(first.arrows, second.arrows))


def _arrows(graph: Node) -> _Arrows:
    box = dict[int | None, Node](enumerate(graph.children)).get
    return {(box(edge.source), box(edge.target)) for edge in graph.edges}


def _bridges(first: _Arrows, second: _Arrows) -> _Arrows:
    """From whatever can end the first blocks to whatever can begin the second."""
    return set(product([a for a, b in first if b is None], [b for a, b in second if a is None]))


def _sequence_cut(graph: Node, back: set[Edge]) -> tuple[list[int], list[int]] | None:
    """Two groups of boxes with no edge from the second to the first, if there are any.

    It is the cut that gives the fewest runs a new way to go on, for each box of its smaller side.
    """
    before: dict[int, list[int]] = {box: [] for box in range(len(graph.children))}
    for edge in graph.edges:
        source, target = edge.source, edge.target
        if source is not None and target is not None and source != target and edge not in back:
            before[target].append(source)
    order = list(TopologicalSorter(before).static_order())
    rank = dict[int | None, int](zip(order, range(len(order)), strict=True)).get
    spans = [(rank(e.source, -1), rank(e.target, len(order)), e.flow.count) for e in graph.edges]
    costs = {
        cut: _new_ways([span for span in spans if span[0] < cut <= span[1]])
        / min(cut, len(order) - cut)
        for cut in range(1, len(order))
        if not any(target < cut <= source for source, target, _ in spans)
    }
    if not costs:
        return None
    best = min(costs, key=costs.__getitem__)
    return order[:best], order[best:]


def _new_ways(spans: list[tuple[int, int, int]]) -> int:
    """What it adds that each source of these edges may go to each target, weighted by its runs."""
    counts = defaultdict(list)
    for source, _, count in spans:
        counts[source].append(count + 1)
    targets = len({target for _, target, _ in spans})
    return sum(sum(own) * (targets - len(own)) for own in counts.values())


def _side(graph: Node, boxes: list[int], others: list[int], is_first: bool) -> Node:
    """The graph of one side of a cut. An edge across it ends the first, and begins the second."""
    position = dict[int | None, int](zip(boxes, range(len(boxes)), strict=True)).get
    beyond = set(others)
    edges = [
        Edge(position(edge.source), position(edge.target), edge.flow)
        for edge in graph.edges
        if (edge.source if is_first else edge.target) not in beyond
    ]
    return _graph(tuple(graph.children[box] for box in boxes), edges)


def _without(graph: Node, back: set[Edge]) -> Node:
    """One round of a graph: each way back ends it, and begins the next."""
    edges = [edge for edge in graph.edges if edge not in back]
    for edge in graph.edges:
        if edge in back:
            edges += [edge._replace(target=None), edge._replace(source=None)]
    return _graph(graph.children, edges)


def _graph(boxes: tuple[Node, ...], edges: list[Edge]) -> Node:
    flows = defaultdict[tuple[int | None, int | None], Tally](Tally)
    for edge in edges:
        flows[edge.source, edge.target] += edge.flow
    return Node(Kind.GRAPH, boxes, edges=tuple(Edge(*ends, flow) for ends, flow in flows.items()))
