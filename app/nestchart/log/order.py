"""Puts events into traces, and in order."""

from dataclasses import replace

import numpy as np
import polars as pl

from nestchart.log.arrays import Ints, run_starts
from nestchart.log.events import NAME, NO_TIME, EventLog

NO_CASE = "(no case)"

_FEW = 1000
"""Python goes over so many rows in the time that Polars needs to start."""


def number_cases(cases: pl.Series) -> tuple[Ints, pl.DataFrame]:
    """Each event's trace, and the table of traces, in the order in which they first occur."""
    if len(cases) <= _FEW:
        return _number_few(cases)
    if cases.has_nulls():
        cases = cases.fill_null(NO_CASE)
    begins = _begins(cases)
    heads = cases if begins is None else cases.filter(begins)
    names = heads.unique(maintain_order=True)
    numbers: Ints = np.arange(len(heads), dtype=np.int32)
    if len(names) < len(heads):
        numbers = heads.cast(pl.Enum(names)).to_physical().cast(pl.Int32).to_numpy()
    if begins is not None:
        numbers = np.repeat(numbers, np.diff(np.flatnonzero(begins.to_numpy()), append=len(cases)))
    return numbers, names.to_frame(NAME)


def _number_few(cases: pl.Series) -> tuple[Ints, pl.DataFrame]:
    names: dict[str, int] = {}
    numbers = [names.setdefault(NO_CASE if c is None else c, len(names)) for c in cases.to_list()]
    return np.array(numbers, dtype=np.int32), pl.Series(NAME, list(names), pl.String).to_frame()


def run_heads(column: pl.Series) -> pl.Series:
    """A column with all its values, in their order, but less of their repeats if it has runs."""
    begins = _begins(column) if len(column) > _FEW else None
    return column if begins is None else column.filter(begins)


def _begins(column: pl.Series) -> pl.Series | None:
    """Marks where each run of equal values begins; None if the first rows have hardly any."""
    first = column.head(_FEW)
    if 2 * first.ne_missing(first.shift()).sum() > _FEW:
        return None
    return pl.concat([pl.Series([True]), column[1:].ne_missing(column[:-1])])


def regrouped(log: EventLog, cases: pl.Series) -> EventLog:
    """The same events in other traces: one for each distinct value of `cases`."""
    trace, traces = number_cases(cases)
    return by_start(replace(log, trace=trace, traces=traces))


def start_order(trace: Ints, times: Ints, takes_time: Ints | None = None) -> Ints:
    """The rows in order of trace and time. An event with no time stays behind the one before.

    Of events that start together, those that `takes_time` marks come last. Other ties keep their
    order.
    """
    rows = np.argsort(trace, kind="stable")
    filled = times[rows]
    if (untimed := filled == NO_TIME).any():
        begins = np.append(True, trace[rows][1:] != trace[rows][:-1])
        filled = filled[np.maximum.accumulate(np.where(untimed & ~begins, 0, np.arange(len(rows))))]
    keys = (filled, trace[rows]) if takes_time is None else (takes_time[rows], filled, trace[rows])
    order: Ints = rows[np.lexsort(keys)]
    return order


def is_in_order(trace: Ints, times: Ints) -> bool:
    """Whether the rows are by trace, and time never runs backward in one."""
    goes_on = (trace[1:] == trace[:-1]) & (times[1:] >= times[:-1])
    return bool((goes_on | (trace[1:] > trace[:-1])).all())


def case_spans(log: EventLog) -> tuple[Ints, Ints, Ints]:
    """The traces that have times, and when each starts and ends."""
    timed = log.times != NO_TIME
    trace, start, end = log.trace[timed], log.times[timed], log.end_times[timed]
    begins = np.flatnonzero(run_starts(trace))
    return trace[begins], np.minimum.reduceat(start, begins), np.maximum.reduceat(end, begins)


def by_start(log: EventLog) -> EventLog:
    """The log with each trace's events in the order of their starts.

    Of intervals that start together, those that take no time come first: they overlap none.
    """
    plain_intervals = log.roles.end_time and not log.roles.span
    takes_time = (log.end_times > log.times).astype(np.int8) if plain_intervals else None
    if takes_time is None and is_in_order(log.trace, log.times):
        return log
    rows = start_order(log.trace, log.times, takes_time)
    return log if (rows[1:] > rows[:-1]).all() else log.take(rows)
