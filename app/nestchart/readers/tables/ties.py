"""Orders the events of a case that have the same time."""

import numpy as np
import polars as pl

from nestchart.log.arrays import Ints
from nestchart.log.events import NO_TIME, EventLog
from nestchart.log.order import by_start, is_in_order, start_order
from nestchart.log.repairs import Repairs
from nestchart.readers.numbers import billionths
from nestchart.readers.options import FILE_ORDER, REVERSED
from nestchart.readers.tables.finder import find_column
from nestchart.readers.tables.names import EXACT, rank
from nestchart.readers.times import as_text
from nestchart.words import excerpt

_STRAYS = 0.05
"""The share of steps that may go against a file's order, as when clocks are put back."""


def in_order(
    log: EventLog, given: str, sorting: str | None, repairs: Repairs
) -> tuple[EventLog, str]:
    """The log in time order, and what broke its ties: a column, `REVERSED` or `FILE_ORDER`."""
    if sorting and rank(sorting, "ties")[0] < EXACT and not _agrees_with_time(log, sorting):
        sorting = None
    ties = given or sorting or (REVERSED if _is_newest_first(log) else FILE_ORDER)
    if ties == FILE_ORDER:
        return by_start(log), ties
    if ties == REVERSED:
        rows: Ints = np.arange(len(log))[::-1]
        reason = "reversed, as the file has its newest rows first"
    else:
        ties = find_column(ties, log.events.columns)
        rows = _by_column(log.events[ties])
        reason = f"by {excerpt(ties)}"
    moved = rows[start_order(log.trace[rows], log.times[rows])]
    unmoved = start_order(log.trace, log.times)
    if not given:
        if not (changed := int((moved != unmoved).sum())):
            return by_start(log), FILE_ORDER
        repairs.add("tie-order", f"{reason}; --ties {FILE_ORDER} keeps their order", changed)
    return by_start(log.take(rows.copy())), ties


def _by_column(column: pl.Series) -> Ints:
    """The rows by a column's numbers, else by its texts. An empty cell stays with the one above."""
    texts = as_text(column)
    numbers = billionths(texts)
    keys = (numbers if 2 * numbers.count() > texts.count() else texts).forward_fill()
    return keys.rank("ordinal").fill_null(0).to_numpy().argsort(kind="stable")


def _agrees_with_time(log: EventLog, column: str) -> bool:
    """Whether a column, whose name leaves it open, numbers each case's events in time order."""
    forward, backward = _time_steps(log, _by_column(log.events[column]), log.trace)
    return forward > 0 and backward <= _STRAYS * forward


def _is_newest_first(log: EventLog) -> bool:
    """Whether time runs backward within the cases, hardly ever forward, and more than once."""
    if is_in_order(log.trace, log.times):
        return False
    rows = np.arange(len(log))
    forward, backward = _time_steps(log, rows, log.trace)
    if backward == 1:
        forward, backward = _time_steps(log, rows, np.zeros_like(rows))
    return backward >= 2 and forward <= _STRAYS * backward


def _time_steps(log: EventLog, rows: Ints, group: Ints) -> tuple[int, int]:
    """How often time goes forward, and backward, from one of these rows to its group's next."""
    rows = rows[np.argsort(group[rows], kind="stable")]
    rows = rows[log.times[rows] != NO_TIME]
    groups, times = group[rows], log.times[rows]
    same_group, before, after = groups[1:] == groups[:-1], times[:-1], times[1:]
    return int((same_group & (after > before)).sum()), int((same_group & (after < before)).sum())
