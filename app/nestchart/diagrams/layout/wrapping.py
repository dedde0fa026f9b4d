"""Cuts a tall layout into columns that stand side by side, where few arrows cross."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nestchart.diagrams.layout.graph import Layout, Link, Route
from nestchart.diagrams.scene import Box, Point

_MOST_CROSSING = 4
_LANE = 8.0
_TURN = 18.0
"""From a column to the nearest lane that goes round it."""
_COLUMN = 2.5
"""What a column costs, in arrows that have to go round."""


class _Cut(NamedTuple):
    """A level line, and from left to right where arrows cross it."""

    y: float
    xs: list[float]

    @property
    def room(self) -> float:
        """What its arrows need below the one column, and above the next."""
        return _TURN + _LANE * (len(self.xs) - 1) if self.xs else 0


def wrapped(layout: Layout, links: Sequence[Link], width: float, height: float) -> Layout:
    """The layout in columns that fit a room; or as it is, if it fits or cannot be made to."""
    if layout.height <= height:
        return layout
    labels = [
        Box.around(route.label, *link.label)
        for route, link in zip(layout.routes, links, strict=True)
        if route.label and link.label
    ]
    cuts = _best(_possible(layout, labels), height)
    if len(cuts) <= 2:
        return layout
    columns = _Columns(layout, labels, cuts)
    routes = [
        Route(columns.line(r.points), r.label and columns.point(r.label)) for r in layout.routes
    ]
    boxes = [columns.box(box) for box in layout.boxes]
    found = Layout.around(boxes, routes, [columns.box(label) for label in labels])
    return found if found.width <= width else layout


def _possible(layout: Layout, labels: list[Box]) -> list[_Cut]:
    """The top, each line just above some boxes that passes through nothing, and the bottom."""
    legs = [(*a, *b) for route in layout.routes for a, b in pairwise(route.points)]
    x1, y1, x2, y2 = np.array(legs, float).reshape(-1, 4).T
    _, tops, _, heights = np.array(list(zip(*layout.boxes, *labels, strict=True)), float)
    ys = sorted({box.y - 0.5 for box in layout.boxes if box.y > 1})
    at = np.array(ys)[:, None]
    crosses = (y1 < at) != (y2 < at)
    is_blocked = ((tops < at) & (at < tops + heights)).any(1) | (crosses.sum(1) > _MOST_CROSSING)
    is_blocked |= (abs(at - y1[abs(y1 - y2) < abs(x1 - x2)]) <= 1).any(1)
    cuts = [_Cut(ys[n], sorted(x1[crosses[n]].tolist())) for n in np.flatnonzero(~is_blocked)]
    return [_Cut(-1, []), *cuts, _Cut(layout.height + 1, [])]


def _best(cuts: list[_Cut], height: float) -> list[_Cut]:
    """Those that part it into columns of at most this height, evenly and with few crossings."""
    best: dict[int, tuple[float, list[_Cut]]] = {0: (0, cuts[:1])}
    for number, lower in enumerate(cuts[1:], 1):
        ways = []
        for upper, (cost, chosen) in best.items():
            tall = lower.y - cuts[upper].y + lower.room + cuts[upper].room
            if height / 4 <= tall <= height:
                more = _COLUMN + len(lower.xs) + 2 * (tall / height) ** 2
                ways.append((cost + more, [*chosen, lower]))
        if ways:
            best[number] = min(ways, key=lambda way: way[0])
    return best[len(cuts) - 1][1] if len(cuts) - 1 in best else []


class _Columns:
    """Moves what lies between two cuts into its column, and leads arrows round to the next."""

    def __init__(self, layout: Layout, labels: list[Box], cuts: list[_Cut]) -> None:
        self._cuts, self._ys = cuts, [cut.y for cut in cuts]
        xs: list[list[float]] = [[*upper.xs, *lower.xs] for upper, lower in pairwise(cuts)]
        for box in (*layout.boxes, *labels):
            xs[self._column(box.centre[1])] += [box.x, box.right]
        for x, y in (point for route in layout.routes for point in route.points):
            xs[self._column(y)].append(x)
        self._shifts: list[Point] = []
        self._rights: list[float] = []
        left = 0.0
        for own, (upper, lower) in zip(xs, pairwise(cuts), strict=True):
            self._shifts.append((left - min(own), upper.room - upper.y))
            self._rights.append(left + max(own) - min(own))
            left = self._rights[-1] + lower.room + _TURN

    def _column(self, y: float) -> int:
        return bisect_right(self._ys, y) - 1

    def point(self, point: Point) -> Point:
        dx, dy = self._shifts[self._column(point[1])]
        return point[0] + dx, point[1] + dy

    def box(self, box: Box) -> Box:
        return box.moved(*self._shifts[self._column(box.centre[1])])

    def line(self, points: Sequence[Point]) -> tuple[Point, ...]:
        found = [self.point(points[0])]
        for start, end in pairwise(points):
            first, last = self._column(start[1]), self._column(end[1])
            for cut in range(first + 1, last + 1):
                found += self._round(cut, start[0])
            for cut in range(first, last, -1):
                found += reversed(self._round(cut, start[0]))
            found.append(self.point(end))
        return tuple(found)

    def _round(self, number: int, x: float) -> list[Point]:
        """Down, across, up and across again. The rightmost takes the inner lane, so none cross."""
        cut, ((dx, dy), (next_dx, next_dy)) = (
            self._cuts[number],
            self._shifts[number - 1 : number + 1],
        )
        from_left = cut.xs.index(x) * _LANE
        from_right = (len(cut.xs) - 1) * _LANE - from_left
        bottom, top = cut.y + dy + from_right, cut.y + next_dy - _TURN - from_left
        lane = self._rights[number - 1] + _TURN + from_right
        return [(x + dx, bottom), (lane, bottom), (lane, top), (x + next_dx, top)]
