"""Stacks the rows of a layered layout above and below its main row, so that few lines cross."""

from dataclasses import dataclass, field

import numpy as np

ROW_GAP = 14.0
LINE_ROOM = 2.0
"""What a bare line takes on either side."""

_MAIN_CROSSING = 3
"""A line across the main row disturbs as much as so many other crossings."""
_ROUNDS = 2


@dataclass(eq=False)
class Row:
    """A horizontal line and the vertices on it. It reaches from position `first` to `last`."""

    first: int
    last: int
    backward: bool = False
    extents: list[tuple[slice, tuple[float, float]]] = field(default_factory=list)
    """The positions that each vertex takes, and how far it reaches above and below the line."""
    uprights: list[tuple[int, Row]] = field(default_factory=list)
    """The position of each vertical line that joins it to another row, and that row."""
    y: float = 0

    def reach(self, position: int) -> None:
        self.first, self.last = min(self.first, position), max(self.last, position)

    def join(self, other: Row, position: int) -> None:
        """Extends both rows to a position, and adds a vertical line between them there."""
        self.reach(position)
        other.reach(position)
        if other is not self and (position, other) not in self.uprights:
            self.uprights.append((position, other))
            other.uprights.append((position, self))


def stack(main: Row, others: list[Row]) -> None:
    """Gives each row its `y`. That of the main row is 0."""
    order = [main]
    # Short rows come first, so that long ones go round them.
    others = sorted(others, key=lambda row: row.last - row.first)
    for row in others:
        order.insert(_best_place(row, order, main), row)
    for row in others * _ROUNDS:
        order.remove(row)
        order.insert(_best_place(row, order, main), row)
    middle = order.index(main)
    _pack(order[middle::-1], downward=False)
    _pack(order[middle:], downward=True)


def _best_place(row: Row, order: list[Row], main: Row) -> int:
    """Where in the order a row crosses least (sifting). Else ways back go above, others below."""
    place_of = {other: place for place, other in enumerate(order)}
    costs = [0]
    for place, other in enumerate(order):
        change = 0
        if other.first < row.last and row.first < other.last:
            weight = _MAIN_CROSSING if other is main else 1
            change = weight * _upward(row, other, place, place_of)
            change -= _upward(other, row, place, place_of)
        costs.append(costs[-1] + change)
    least = min(costs)
    return costs.index(least) if row.backward else len(order) - costs[::-1].index(least)


def _upward(row: Row, beside: Row, place: int, place_of: dict[Row, int]) -> int:
    """Of a row's uprights along another row, how many more lead above a place than below it."""
    balance = 0
    for position, end in row.uprights:
        if beside.first < position < beside.last and end is not beside and end in place_of:
            balance += 1 if place_of[end] < place else -1
    return balance


def _pack(rows: list[Row], downward: bool) -> None:
    """Moves each row as close to the first as those before it allow."""
    inner, outer = (0, 1) if downward else (1, 0)
    skyline = np.zeros(rows[0].last + 1)
    for row in rows:
        span, distance = slice(row.first, row.last + 1), 0.0
        if row is not rows[0]:
            room = max((extent[inner] for _, extent in row.extents), default=0)
            distance = float(skyline[span].max()) + ROW_GAP + max(room, LINE_ROOM)
        skyline[span] = distance + LINE_ROOM
        for positions, extent in row.extents:
            skyline[positions] = distance + max(extent[outer], LINE_ROOM)
        row.y = distance if downward else -distance
