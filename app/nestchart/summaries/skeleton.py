"""A summary in the form of a log, which discovery and conformance take like any other."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from nestchart.hierarchy.focus import CALLER
from nestchart.log.arrays import Floats, Ints, stable_order
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import INSTANT, NAME, WEIGHT, EventLog, Roles
from nestchart.log.keys import HANDLED, LASTS, RESOURCES
from nestchart.log.repairs import Repair, Repairs
from nestchart.model.process import LogSummary
from nestchart.summaries.part import SUMS
from nestchart.summaries.shapes import KIND, LANE, PLACES, REACH, UP, CallKind
from nestchart.summaries.summary import Summary

SLOT = "nestchart:slot"
"""For each event of a skeleton, its slot in the summary."""
_KINDS = dict.fromkeys(CallKind._fields, pl.String)


@dataclass(frozen=True, eq=False)
class Skeleton:
    """What a summary held at one moment: a trace for each shape, and an event for each call."""

    calls: CallLog
    counts: LogSummary
    """The size of the log that it stands for."""
    all_cases: int
    """How many cases that has before the filters."""
    sums: Floats
    who: pl.DataFrame
    """As in the summary, by slot."""


def skeleton_of(
    summary: Summary, options: Mapping[str, object], repairs: tuple[Repair, ...] = ()
) -> Skeleton:
    """The skeleton of a log that was read with some options, and needed some repairs for that."""
    leading, totals = summary.leading, summary.totals
    assert leading is not None
    numbers = np.flatnonzero(summary.weights.rows > 0)
    slots, lengths = summary.slots(numbers), summary.lengths.rows[numbers]
    table, row = summary.calls.rows[slots].astype(np.int64), np.arange(len(slots))
    kinds = pl.DataFrame(list(map(tuple, summary.kinds)), _KINDS, orient="row")
    roles = _roles(set(+totals.roles), has_ends=totals.sizes["ended"] > 0)
    log = EventLog(
        _events(summary, kinds[table[:, KIND]], slots, row - table[:, LANE], roles),
        np.repeat(np.arange(len(numbers), dtype=np.int32), lengths),
        _traces(summary, numbers),
        roles,
        attributes=leading.attributes,
        sources=dict(summary.sources),
        options=options,
        is_summary=True,
    )
    in_use = kinds["name"].gather(np.unique(table[:, KIND]))
    names = tuple(sorted({*+totals.names, *in_use}))
    code = {name: number for number, name in enumerate(names)}
    name = np.array([code.get(kind.name, 0) for kind in summary.kinds], np.int32)[table[:, KIND]]
    parent = np.where(table[:, UP] == 0, TOP, row - table[:, UP])
    opens = np.empty_like(row)
    opens[stable_order(np.where(parent == TOP, len(row) + log.trace, parent))] = row
    calls = CallLog(
        log,
        names,
        name,
        parent,
        row,
        row,
        opens,
        opens + table[:, REACH] + 1,
        kinds["grouping"].is_not_null().to_numpy()[table[:, KIND]],
        Repairs((*repairs, *summary.repairs)).done(),
        leading.settings,
        leading.reason,
    )
    activities = len(np.unique(name) if "tests" in calls.settings else +totals.activities)
    size = int(log.weights.sum()), totals.sizes["events"], int(log.weights @ lengths)
    counts = LogSummary(*size, activities)
    return Skeleton(calls, counts, totals.sizes["cases"], summary.sums.rows.copy(), summary.who)


def _roles(present: set[str], *, has_ends: bool) -> Roles:
    """Each role that the log has, in a column of its own name. Words and overlays go by them."""
    kept = {*PLACES, "thread", "resource", "kind", "error", "caught", "span", "parent"} & present
    if present & {"time", "clock"}:
        kept |= {"time", "end_time"} if has_ends else {"time"}
    return Roles(activity=(NAME,), **{role: role for role in kept})


def _events(
    summary: Summary, kinds: pl.DataFrame, slots: Ints, lanes: Ints, roles: Roles
) -> pl.DataFrame:
    thrown = pl.col("thrown")
    events = kinds.with_columns(
        pl.Series(SLOT, slots),
        pl.Series(LASTS, summary.sums.rows[slots, SUMS.index("lasting")] > 0),
        pl.Series("thread", lanes),
        pl.col("activity").alias(NAME),
        pl.col("handled").alias(HANDLED),
        kind=pl.when(thrown.is_not_null()).then(pl.lit("throw")),
        error=thrown,
        **dict.fromkeys(("caught", "span", "parent", "resource"), pl.lit(None, pl.String)),
        **dict.fromkeys(("time", "end_time"), pl.lit(None, INSTANT)),
    )
    used = [key for key in vars(roles).values() if isinstance(key, str)]
    events = events.select(SLOT, LASTS, NAME, HANDLED, *used)
    if not roles.resource:
        return events
    resources = summary.who.filter(role="resource").group_by(pl.col("slot").alias(SLOT))
    lists = resources.agg(pl.struct("value", "count").alias(RESOURCES))
    return events.join(lists, on=SLOT, how="left", maintain_order="left")


def _traces(summary: Summary, numbers: Ints) -> pl.DataFrame:
    traces = pl.DataFrame({NAME: numbers + 1, WEIGHT: summary.weights.rows[numbers]})
    callers = pl.Series(CALLER, summary.callers, pl.String).gather(numbers)
    traces = traces.cast({NAME: pl.String})
    return traces.with_columns(callers) if callers.count() else traces
