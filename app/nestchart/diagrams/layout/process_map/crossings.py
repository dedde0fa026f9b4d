"""Orders the columns from left to right, so that few links cross, and heavy ones least.

This is global sifting (Bachmaier, Brandenburg, Brunner and Hübner, "Global k-level crossing
reduction"): each column in turn moves to its best position among all the others.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nestchart.diagrams.layout.process_map.columns import MAIN, Grid
from nestchart.log.arrays import Ints

_MOST_ROUNDS = 8
_MOST_MOVES = 1200
"""A large graph gets fewer rounds, so that the time stays bounded."""
_MOST_PAIRS = 1_000_000
"""With more pairs of lines than this, the first order stands."""

Floats = NDArray[np.float64]


def order_columns(grid: Grid) -> list[int]:
    """The numbers of the columns, from left to right."""
    order = _first_order(grid)
    gaps = _lines_by_gap(grid)
    if len(order) < 3 or sum(len(lines) * hops for lines, hops in gaps) > _MOST_PAIRS:
        return order
    conflicts = _conflicts_by_column(gaps, len(order))
    position = np.argsort(order)
    for _ in range(min(_MOST_ROUNDS, _MOST_MOVES // len(order) + 1)):
        moved = [_sift(column, conflicts[column], position) for column in reversed(order)]
        order = np.argsort(position).tolist()
        if not any(moved):
            break
    return order


@dataclass
class _Branch:
    """Columns that are joined to each other by more than the main column."""

    columns: list[int]
    first: int
    last: int
    weight: float
    """Of its links to the main column."""

    def crosses(self, other: _Branch) -> bool:
        upper, lower = sorted((self, other), key=lambda branch: branch.first)
        return upper.first < lower.first <= upper.last + 1 <= lower.last

    def meets(self, other: _Branch) -> bool:
        return self.first <= other.last and other.first <= self.last


def _first_order(grid: Grid) -> list[int]:
    """Each branch goes to the side where it is less in the way, and short ones lie inside."""
    left: list[_Branch] = []
    right: list[_Branch] = []
    hops = Counter(end.column for hop in grid.hops for end in (hop.upper, hop.lower))

    def hindrance(branch: _Branch, side: list[_Branch]) -> tuple[float, int]:
        crossed = sum(other.weight for other in side if branch.crosses(other))
        return crossed, sum(len(other.columns) for other in side if branch.meets(other))

    for branch in sorted(_branches(grid), key=lambda branch: -branch.weight):
        side = left if hindrance(branch, left) < hindrance(branch, right) else right
        side.append(branch)

    def outward(side: list[_Branch]) -> list[int]:
        numbers = (number for branch in side for number in branch.columns)
        columns = grid.columns
        return sorted(numbers, key=lambda n: (columns[n].last - columns[n].first, hops[n]))

    return [*reversed(outward(left)), MAIN, *outward(right)]


def _branches(grid: Grid) -> Iterator[_Branch]:
    neighbours = defaultdict(list)
    for hop in grid.hops:
        if not hop.in_line:
            neighbours[hop.upper.column].append((hop.lower.column, grid.weights[hop.link]))
            neighbours[hop.lower.column].append((hop.upper.column, grid.weights[hop.link]))
    seen = {MAIN}
    for seed in range(len(grid.columns)):
        if seed in seen:
            continue
        members, weight = [seed], 0.0
        seen.add(seed)
        for member in members:
            for other, link_weight in neighbours[member]:
                if other == MAIN:
                    weight += link_weight
                elif other not in seen:
                    seen.add(other)
                    members.append(other)
        columns = [grid.columns[member] for member in members]
        yield _Branch(members, min(c.first for c in columns), max(c.last for c in columns), weight)


_Line = tuple[int, int, float]
"""A line through a gap between ranks: its upper column, its lower column, and its weight."""


def _lines_by_gap(grid: Grid) -> list[tuple[list[_Line], int]]:
    """The lines of each gap, and how many of the first ones change their column."""
    slanting: list[list[_Line]] = [[] for _ in range(grid.height)]
    upright: list[list[_Line]] = [[] for _ in range(grid.height)]
    for hop in grid.hops:
        lines = upright if hop.upper.column == hop.lower.column else slanting
        lines[hop.gap].append((hop.upper.column, hop.lower.column, grid.weights[hop.link]))
    for link, passed in grid.passing.items():
        lane = grid.lane_of[link]
        is_own_lane = not grid.columns[lane].vertices  # Then a hop crosses the last gap.
        for gap in range(passed.first, passed.last if is_own_lane else passed.last + 1):
            upright[gap].append((lane, lane, grid.weights[link]))
    return [(these + those, len(these)) for these, those in zip(slanting, upright, strict=True)]


@dataclass(frozen=True)
class _Conflicts:
    """The pairs of lines that may cross, of which the first has an end in one given column.

    `passed` is the second line's column at that end. `own` and `other` are the columns of the two
    lines at their far ends. They cross if the order differs from end to end.
    """

    passed: Ints
    own: Ints
    other: Ints
    weight: Floats


def _conflicts_by_column(gaps: list[tuple[list[_Line], int]], size: int) -> list[_Conflicts]:
    lines = np.array([line for these, _ in gaps for line in these]).reshape(-1, 3)
    upper, lower = lines[:, :2].T.astype(np.int64)
    firsts, seconds, offset = [], [], 0
    for these, slanting in gaps:
        first, second = np.nonzero(np.arange(slanting)[:, None] < np.arange(len(these)))
        firsts.append(first + offset)
        seconds.append(second + offset)
        offset += len(these)
    first, second = np.concatenate(firsts), np.concatenate(seconds)
    apart = (upper[first] != upper[second]) & (lower[first] != lower[second])
    first, second = first[apart], second[apart]
    # Each pair is listed from both of its lines, and from both of their ends.
    mine, theirs = np.append(first, second), np.append(second, first)
    column = np.append(upper[mine], lower[mine])
    by_column = np.argsort(column, kind="stable")
    bounds = np.searchsorted(column[by_column], np.arange(1, size))
    fields = (
        np.append(upper[theirs], lower[theirs]),
        np.append(lower[mine], upper[mine]),
        np.append(lower[theirs], upper[theirs]),
        np.tile(lines[mine, 2] * lines[theirs, 2], 2),
    )
    parts = (np.split(values[by_column], bounds) for values in fields)
    return [_Conflicts(*of_column) for of_column in zip(*parts, strict=True)]


def _sift(column: int, conflicts: _Conflicts, position: Ints) -> bool:
    """Moves a column to the nearest of its best positions. Returns whether it has moved."""
    now = int(position[column])
    passed = position[conflicts.passed]
    # At the moment when the column passes another, it stands where that one does.
    own = np.where(conflicts.own == column, passed, position[conflicts.own])
    other = np.where(conflicts.other == column, passed, position[conflicts.other])
    change = np.bincount(passed, np.sign(other - own) * conflicts.weight, len(position))
    # The cost of each position: the column has then passed all others before that position.
    cost = np.cumsum(change, dtype=np.float64)
    cost[:now] -= change[:now]
    cost += 1e-6 * np.abs(np.arange(len(position)) - now)
    best = int(cost.argmin())
    if best == now:
        return False
    position[position > now] -= 1
    position[position >= best] += 1
    position[column] = best
    return True
