"""A region as a process map: boxes, and arrows straight from one to the next."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from nestchart.diagrams.layout.ordering import back_edges
from nestchart.diagrams.statechart.region import Role, region_of
from nestchart.diagrams.statechart.shorthand import marked
from nestchart.model.arrows import Arrow
from nestchart.model.tree import Edge, Kind, Node, Tally


@dataclass(frozen=True, eq=False)
class MapBox:
    """A state of a map, its start or end, or a junction at which many arrows meet many."""

    role: Role
    node: Node | None = None
    factor: float | None = None
    """How often in a row it runs, if an arrow led from it to itself."""
    repeats: tuple[Arrow, ...] = ()
    """That arrow."""


@dataclass(frozen=True)
class MapArrow:
    """An arrow between two boxes, which are given by their positions."""

    source: int
    target: int
    flow: Tally
    on_error: bool
    arrows: tuple[Arrow, ...]
    """The arrows of the model that it stands for."""


@dataclass(frozen=True, eq=False)
class MapGraph:
    """The first box is the start, and the last the end."""

    boxes: list[MapBox]
    arrows: list[MapArrow]

    @classmethod
    def of(cls, content: Node) -> MapGraph:
        """The map of a node, down to the states in it."""
        region = region_of(content, is_box=lambda node: marked(node) is not None)
        number = {vertex: position for position, vertex in enumerate(region.vertices)}
        boxes = [MapBox(vertex.role, vertex.node) for vertex in region.vertices]
        arrows = []
        for step in region.transitions:
            source, target = number[step.source], number[step.target]
            node = step.source.node
            if source == target and node and node.named and step.flow.count and not step.on_error:
                runs = max(node.flow.count - step.flow.count, 1)
                factor = 1 + step.flow.count / runs
                boxes[source] = replace(boxes[source], factor=factor, repeats=(step.arrow,))
            else:
                arrows.append(MapArrow(source, target, step.flow, step.on_error, (step.arrow,)))
        return cls(boxes, merged(arrows))


def merged(arrows: Iterable[MapArrow]) -> list[MapArrow]:
    """One arrow for each two ends, and one more for errors."""
    found: dict[tuple[int, int, bool], MapArrow] = {}
    for arrow in arrows:
        if other := found.get(ends := (arrow.source, arrow.target, arrow.on_error)):
            flow, both = other.flow + arrow.flow, other.arrows + arrow.arrows
            arrow = MapArrow(arrow.source, arrow.target, flow, arrow.on_error, both)
        found[ends] = arrow
    return list(found.values())


def contracted(arrows: Iterable[MapArrow], position: Mapping[int, int]) -> list[MapArrow]:
    """The arrows between groups of boxes, given the position of each box's group."""
    sizes = Counter(position.values())
    return merged(
        MapArrow(source, target, arrow.flow, arrow.on_error, arrow.arrows)
        for arrow in arrows
        if (source := position[arrow.source]) != (target := position[arrow.target])
        or sizes[source] == 1
    )


def backward(arrows: list[MapArrow], size: int) -> list[bool]:
    """For each arrow, whether it runs against the flow. The others form no cycle."""

    def edge(arrow: MapArrow) -> Edge:
        source = None if arrow.source == 0 else arrow.source
        return Edge(source, None if arrow.target == size - 1 else arrow.target, arrow.flow)

    boxes = (Node(Kind.TAU),) * size
    back = {e[:2] for e in back_edges(Node(Kind.GRAPH, boxes, edges=tuple(map(edge, arrows))))}
    return [arrow.source == arrow.target or edge(arrow)[:2] in back for arrow in arrows]


def main_arrows(arrows: list[MapArrow], size: int) -> list[MapArrow]:
    """The heaviest arrows, as many as a reader can follow; with a way into and out of each box."""
    most = 2 * size
    if len(arrows) <= most + 2:
        return arrows
    by_weight = sorted(arrows, key=lambda arrow: -arrow.flow.count)
    kept = {*_spanning(by_weight, 0, forward=True), *_spanning(by_weight, size - 1, forward=False)}
    for arrow in by_weight:
        if len(kept) < most:
            kept.add(arrow)
    return [arrow for arrow in arrows if arrow in kept]


def _spanning(by_weight: list[MapArrow], root: int, *, forward: bool) -> list[MapArrow]:
    """By Prim: heavy arrows by which each box is reached from the root, or reaches it."""
    reached, tree = {root}, []
    while True:
        for arrow in by_weight:
            near, far = (arrow.source, arrow.target) if forward else (arrow.target, arrow.source)
            if near in reached and far not in reached:
                reached.add(far)
                tree.append(arrow)
                break
        else:
            return tree
