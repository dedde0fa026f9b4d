"""A closer look at one node's calls."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from nestchart.hierarchy.suites import TestRun, tests_among
from nestchart.log.arrays import Ints
from nestchart.log.events import NAME, NO_TIME, EventLog
from nestchart.metrics.failures import describe
from nestchart.metrics.measures import Measures, Metric, Statistic, available

_BINS = 30
_MOST_SLOW = 25
_MOST_ATTRIBUTES = 60
_MOST_VALUES = 3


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
            *_attributes(calls.log, calls.first[rows], calls.last[rows]),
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


def _attributes(log: EventLog, first: Ints, last: Ints) -> Iterator[tuple[str, str]]:
    """Each attribute of the calls that start and end at these rows, with its commonest values."""
    case = log.layout.options.get("case") if log.layout else None
    known = {case, *log.roles.activity[: len(log.roles.activity) == 1]}
    columns = [c for c in log.events if c.name not in known and not c.dtype.is_temporal()]
    for column in columns[:_MOST_ATTRIBUTES]:
        ranked = ranked_values(column.gather(first).fill_null(column.gather(last)))
        shown = ", ".join(f"{value[:100]} ({n:,})" for value, n in ranked.head(_MOST_VALUES).rows())
        if ranked.height > _MOST_VALUES:
            shown += f" and {ranked.height - _MOST_VALUES:,} more"
        if shown:
            yield column.name, shown
