"""One trace in time."""

from dataclasses import dataclass, field

import numpy as np

from nestchart.hierarchy.wording import vocabulary_of
from nestchart.log.calls import TOP, preorder
from nestchart.log.events import NAME
from nestchart.metrics.measures import Measures

_MOST_BARS = 20_000


@dataclass(frozen=True)
class Timeline:
    """One trace as a bar for each call. With no times, the axis counts events."""

    name: str
    timed: bool
    starts: list[float]
    ends: list[float]
    rows: list[int]
    keys: list[str]
    names: list[str]
    left_out: int
    """How many calls of a very long trace, the shortest, have no bar."""
    row_names: list[str] = field(default_factory=list)
    """For a process, the name that each row is for. A program's rows are its levels of calls."""


def timeline(measures: Measures, trace: int) -> Timeline:
    """The bars of the trace with this number."""
    calls = measures.log.calls
    own = np.flatnonzero(calls.trace == trace)
    frame = measures.calls[own]
    timed = (
        bool(len(own))
        and not frame["end"].null_count()
        and frame["end"].max() != frame["start"].min()
    )
    starts, ends = (
        (frame["start"].to_numpy(), frame["end"].to_numpy())
        if timed
        else (calls.first[own], calls.last[own] + 1)
    )
    kept = np.sort(np.lexsort((calls.level[own], starts - ends))[:_MOST_BARS])
    origin = starts.min() if len(own) else 0
    rows = own[kept]
    spans = (starts[kept] - origin).tolist(), (ends[kept] - origin).tolist()
    bars, parents = rows.tolist(), calls.parent[rows].tolist()
    names = [calls.names[code] for code in calls.name[rows]]
    row_names: list[str] = []
    if vocabulary_of(calls).is_program:
        placed = _stacked(bars, parents, *spans)
    else:
        placed, row_names = _by_name(bars, parents, names)
    return Timeline(
        calls.log.traces[NAME][trace],
        bool(timed),
        *spans,
        rows=placed,
        keys=[measures.keys[node] for node in frame["node"].gather(kept)],
        names=names,
        left_out=len(own) - len(kept),
        row_names=row_names,
    )


def _by_name(calls: list[int], parents: list[int], names: list[str]) -> tuple[list[int], list[str]]:
    """Each call's row and each row's name: in the order in which they come, below their groups."""
    lanes: dict[tuple[int, str], int] = {}
    lane_of: dict[int, int] = {}
    for call, parent, name in zip(calls, parents, names, strict=True):
        lane_of[call] = lanes.setdefault((lane_of.get(parent, TOP), name), len(lanes))
    groups = np.array([group for group, _ in lanes], dtype=np.int64)
    order = preorder(groups, np.arange(len(lanes)))
    row_of, titles = np.argsort(order).tolist(), [name for _, name in lanes]
    return [row_of[lane_of[call]] for call in calls], [titles[lane] for lane in order]


def _stacked(calls: list[int], parents: list[int], starts: list[int], ends: list[int]) -> list[int]:
    """Each call goes below its parent, and further down where another is in its way."""
    row_of: dict[int, int] = {}
    busy_until: dict[int, int] = {}
    for call, parent, start, end in zip(calls, parents, starts, ends, strict=True):
        row = row_of.get(parent, -1) + 1
        while busy_until.get(row, start) > start:
            row += 1
        row_of[call] = row
        busy_until[row] = end
    return list(row_of.values())
