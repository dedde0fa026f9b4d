"""A closer look at one node's calls, at its bodies, and at one trace."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from nestchart.discovery.contexts import ROOT
from nestchart.discovery.discover import ContextLog
from nestchart.hierarchy.suites import TestRun, tests_among
from nestchart.hierarchy.wording import vocabulary_of
from nestchart.log.arrays import Ints
from nestchart.log.calls import TOP, preorder
from nestchart.log.events import NAME, NO_TIME
from nestchart.metrics.failures import describe
from nestchart.metrics.measures import Measures, Metric, Statistic, available

_BINS = 30
_MOST_SLOW = 25
_MOST_VARIANTS = 300
_MOST_ATTRIBUTES = 60
_MOST_VALUES = 3
_MOST_BARS = 20_000


@dataclass(frozen=True)
class Histogram:
    """How many values lie between each two edges."""

    edges: list[float]
    counts: list[int]
    logarithmic: bool = False
    """If so, each edge is given as its logarithm to the base ten."""

    @classmethod
    def of_durations(cls, values: Ints) -> Histogram | None:
        """Bins that are logarithmic if a few slow calls would squeeze the rest into one bar."""
        if not len(values) or values.max() < 20 * np.median(values) or values.min() <= 0:
            return cls.of(values)
        counts, edges = np.histogram(np.log10(values), _BINS)
        return cls(edges.tolist(), counts.tolist(), logarithmic=True)

    @classmethod
    def of(cls, values: Ints) -> Histogram | None:
        """Bins of equal width; None for no values."""
        if not len(values):
            return None
        # Floats cannot tell nanoseconds since 1970 apart, so the bins count from the least.
        least, span = int(values.min()), int(np.ptp(values))
        counts, edges = np.histogram(values - least, _BINS, (0, span or max(min(least, 10**9), 1)))
        return cls((edges + least).tolist(), counts.tolist())


@dataclass(frozen=True)
class SlowCall:
    """One of a node's longest calls, and the trace that it is in."""

    duration: int
    trace: int
    trace_name: str


@dataclass(frozen=True)
class TimeFigures:
    """The statistics of one kind of time over a node's calls, in nanoseconds."""

    metric: Metric
    values: dict[Statistic, float]


@dataclass(frozen=True)
class Details:
    """What the Details panel shows of one node."""

    durations: Histogram | None
    over_time: Histogram | None
    slowest: list[SlowCall]
    attributes: list[tuple[str, str]]
    """Each with its commonest values."""
    times: list[TimeFigures] = field(default_factory=list)
    tests: list[TestRun] = field(default_factory=list)
    """In a test suite, those that pass through it."""


def details(measures: Measures, key: str) -> Details:
    """The times, errors and attributes of the calls of the node with this key."""
    rows, calls = measures.log.calls_at(key), measures.log.calls
    timed = (
        measures.calls[rows].with_columns(trace=pl.Series(calls.trace[rows])).drop_nulls("total")
    )
    if not timed["total"].max():  # Instants have no durations to show.
        timed = timed.clear()
    slowest = timed.sort("total", descending=True, maintain_order=True).head(_MOST_SLOW)
    starts, names = calls.log.times[calls.first[rows]], calls.log.traces[NAME]
    return Details(
        durations=Histogram.of_durations(timed["total"].to_numpy()),
        over_time=Histogram.of(starts[starts != NO_TIME]),
        slowest=[SlowCall(d, t, names[t]) for d, t in slowest.select("total", "trace").iter_rows()],
        attributes=[
            *(("fails", describe(failing)) for failing in measures.failures.get(key, ())),
            *_attributes(calls.log.events, calls.first[rows], calls.last[rows]),
        ],
        times=list(_time_figures(measures, key)),
        tests=tests_among(calls.log, calls.trace[rows]),
    )


def _time_figures(measures: Measures, key: str) -> Iterator[TimeFigures]:
    for row in measures.table.filter(key=key).iter_rows(named=True):
        for metric in available(measures.log):
            if metric.is_time and row[f"{metric}_{Statistic.MAX}"] is not None:
                yield TimeFigures(metric, {s: row[f"{metric}_{s}"] for s in Statistic})


def ranked_values(column: pl.Series) -> pl.DataFrame:
    """Each distinct `value` of a column as text, with its `count`, commonest first."""
    counts = column.cast(pl.String).drop_nulls().alias("value").value_counts()
    return counts.sort("count", "value", descending=[True, False])


def _attributes(events: pl.DataFrame, first: Ints, last: Ints) -> Iterator[tuple[str, str]]:
    """Each attribute of the calls that start and end at these rows, with its commonest values."""
    columns = events.select(~pl.selectors.temporal()).get_columns()
    for column in columns[:_MOST_ATTRIBUTES]:
        ranked = ranked_values(column.gather(first).fill_null(column.gather(last)))
        shown = ", ".join(f"{value[:100]} ({n:,})" for value, n in ranked.head(_MOST_VALUES).rows())
        if ranked.height > _MOST_VALUES:
            shown += f" and {ranked.height - _MOST_VALUES:,} more"
        if shown:
            yield column.name, shown


@dataclass(frozen=True)
class BodyVariant:
    """A sequence of names that some bodies have, with how many do and in how many cases."""

    body: tuple[str, ...]
    count: int
    cases: int
    trace: int
    """A trace that has it."""


def body_variants(log: ContextLog, key: str) -> tuple[list[BodyVariant], int]:
    """The commonest bodies of a node's calls, or with no key of the traces; and how many exist."""
    bodies = log.bodies.get(log.context_of(key) if key else ROOT)
    if bodies is None:
        return [], 0
    # The miner also tells bodies apart by which calls overlap; a reader does not.
    distinct: dict[tuple[int, ...], int] = {}
    merged = np.array(
        [distinct.setdefault(tuple(body), len(distinct)) for body in bodies.variants()]
    )
    frame = pl.DataFrame({"variant": merged[bodies.variant], "trace": bodies.trace})
    counted = frame.group_by("variant").agg(
        pl.len(), cases=pl.n_unique("trace"), trace=pl.min("trace")
    )
    top = counted.sort("len", "variant", descending=[True, False]).head(_MOST_VARIANTS)
    codes = list(distinct)
    names = log.calls.names
    return [
        BodyVariant(tuple(names[c] for c in codes[v]), *rest) for v, *rest in top.iter_rows()
    ], len(codes)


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
