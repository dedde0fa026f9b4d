"""Runs the steps of the layered layout."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache

from nestchart.diagrams.layout.graph import NODE_GAP, Layout, Link, Route, Vertex
from nestchart.diagrams.layout.process_map.columns import Grid, grid_of
from nestchart.diagrams.layout.process_map.crossings import order_columns
from nestchart.diagrams.layout.process_map.labels import place_labels
from nestchart.diagrams.layout.process_map.ports import assign_ports
from nestchart.diagrams.layout.process_map.ranks import rank_vertices
from nestchart.diagrams.layout.process_map.routes import route_links
from nestchart.diagrams.layout.process_map.spacing import (
    cells_by_rank,
    least_distances,
    loop_sides,
    packed_width,
    place_columns,
)

_TRIES = 3
_ROUNDING = 1e-6


def lay_out_map(vertices: Sequence[Vertex], links: Sequence[Link]) -> Layout:
    """Lays out a graph top-down. Its first vertex is the start, and a link's weight its count.

    The links must form no cycle once the backward ones are turned round.
    """
    spaced = _spaced(tuple(vertices), tuple(links))
    grid, loops, xs = spaced.grid, spaced.loops, spaced.xs
    ports = assign_ports(grid, spaced.rows, xs, vertices, links, loops)
    extra = defaultdict[int, float](float)
    for _ in range(_TRIES):
        boxes, corners = route_links(grid, ports, xs, vertices, links, loops, extra)
        rooms = place_labels(boxes, corners, links)
        crowded = {
            grid.ranks[link.ends[0]]: link.label[1]
            for number, link in enumerate(links)
            if link.label and number not in rooms
        }
        if not crowded:
            break
        for gap, height in crowded.items():
            extra[gap] += 2 * height
    routes = (
        Route(points, rooms[number].centre if number in rooms else None)
        for number, points in enumerate(corners)
    )
    return Layout.around(boxes, list(routes), list(rooms.values()))


def is_too_wide(vertices: tuple[Vertex, ...], links: tuple[Link, ...], width: float) -> bool:
    """Whether the boxes alone pass a width, which is known long before the routes and labels."""
    if _widest_rank(vertices, links) > width:
        return True
    spaced = _spaced(vertices, links)
    if packed_width(spaced.grid, spaced.order, spaced.distances, vertices) > width + _ROUNDING:
        return True
    column_of, xs = spaced.grid.column_of, spaced.xs
    halves = [(xs[column_of[n]], vertex.width / 2) for n, vertex in enumerate(vertices)]
    return max(x + half for x, half in halves) - min(x - half for x, half in halves) > width


def _widest_rank(vertices: Sequence[Vertex], links: Sequence[Link]) -> float:
    """Its boxes stand side by side in any order of the columns."""
    widths = defaultdict[int, float](float)
    for rank, vertex in zip(rank_vertices(len(vertices), links), vertices, strict=True):
        widths[rank] += vertex.width + NODE_GAP
    return max(widths.values()) - NODE_GAP


class _Spacing:
    """The columns, the side of each loop, the cells of each rank, and each column's x."""

    def __init__(self, vertices: tuple[Vertex, ...], links: tuple[Link, ...]) -> None:
        self._vertices = vertices
        self.grid, self.order = _ordered(len(vertices), tuple([Link(*link[:4]) for link in links]))
        self.loops = loop_sides(self.grid, self.order, links)
        self.rows = cells_by_rank(self.grid, self.order, vertices, links, self.loops)
        self.distances = least_distances(self.grid, self.rows, vertices)

    @cached_property
    def xs(self) -> list[float]:
        return place_columns(self.grid, self.order, self.distances, self._vertices)


_spaced = lru_cache(maxsize=8)(_Spacing)


@lru_cache(maxsize=256)
def _ordered(size: int, links: tuple[Link, ...]) -> tuple[Grid, list[int]]:
    """No size or label matters here, so nothing swaps sides for a fold or an overlay."""
    grid = grid_of(rank_vertices(size, links), links)
    return grid, order_columns(grid)
