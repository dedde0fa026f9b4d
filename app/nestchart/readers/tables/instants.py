"""Turns a table's time columns into a start and an end for each row."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from nestchart.errors import InputError, OpenDates
from nestchart.log.arrays import Ints
from nestchart.log.events import NO_TIME, Alternative
from nestchart.log.order import start_order
from nestchart.log.repairs import Repairs
from nestchart.readers import clocks
from nestchart.readers.dates import report_rows
from nestchart.readers.durations import parse_durations
from nestchart.readers.fixed_dates import YEARS
from nestchart.readers.frames import first_given
from nestchart.readers.numbers import NANOSECONDS
from nestchart.readers.options import ReadOptions
from nestchart.readers.tables.columns import Columns
from nestchart.readers.tables.table import Table
from nestchart.readers.times import EXCEL, Times, parse_times, report_doubt
from nestchart.words import excerpt

_FAR_YEAR = re.compile(r"^(\+?\d{5,}|[03-9]\d{3}|2[3-9]\d\d)[./-]\d\d?[./-]\d")
_START = "start (end - duration)"
_END = "end (start + duration)"


@dataclass(frozen=True)
class Timed:
    """A table whose time columns hold instants, with its columns and the spelling of its dates."""

    table: Table
    columns: Columns
    spelling: str = ""


def with_instants(
    table: Table,
    columns: Columns,
    trace: Callable[[], Ints],
    options: ReadOptions,
    repairs: Repairs,
) -> Timed:
    """Parses the times, and works out a start or an end that is missing.

    `trace` gives each row's trace, which only doubtful dates need.
    """
    roles = columns.roles
    names = list(dict.fromkeys(filter(None, (roles.time, roles.end_time))))
    if not names:
        return Timed(table, columns)
    times = _parsed(table, columns, names, trace, options.dates, repairs)
    if times.doubt:
        other = Alternative("dates", "month-first", "the month before the day")
        columns = replace(columns, alternatives=(*columns.alternatives, other))
    start, end = times.columns[0].alias(names[0]), times.columns[-1].alias(names[-1])
    if columns.duration:
        lengths = _durations(table, columns.duration, times.spelling, options, repairs)
        if roles.time:
            end = (start + lengths).alias(_END)
        else:
            start = (end - lengths).fill_null(end).alias(_START)
        columns = replace(columns, roles=replace(roles, time=start.name, end_time=end.name))
    elif len(names) == 2:
        if _share_their_day(columns, names):
            end = end.zip_with((end >= start).fill_null(True), end.dt.offset_by("1d"))
        ends = table.frame[names[1]].cast(pl.String)
        report_rows(repairs, "no-start", start.is_null() & end.is_not_null(), ends, table.lines)
        start = start.fill_null(end)
    of_day = {clock for _, clock in columns.pairs.values()}
    changed = [*(clocks.without_day_zero(table.frame[clock]) for clock in of_day), end, start]
    frame = table.frame.with_columns(*{column.name: column for column in changed}.values())
    return Timed(replace(table, frame=frame), columns, times.spelling)


def _share_their_day(columns: Columns, names: list[str]) -> bool:
    """Whether start and end are times of one day, so that an early end lies past midnight."""
    start, end = (columns.pairs.get(name) for name in names)
    return bool(start and end and start[0] == end[0])


def _durations(
    table: Table, name: str, spelling: str, options: ReadOptions, repairs: Repairs
) -> pl.Series:
    """The durations. Beside times that are numbers, they most likely have the same unit."""
    column = table.frame[name]
    likely = spelling if spelling in NANOSECONDS else "s"
    if spelling == EXCEL and (column.cast(pl.Float64, strict=False) < 1).all():
        likely = "d"
    unit = table.units.get(name) or options.duration_unit
    return parse_durations(column, table.lines, repairs, unit, likely)


def _parsed(
    table: Table,
    columns: Columns,
    names: list[str],
    trace: Callable[[], Ints],
    dates: str,
    repairs: Repairs,
) -> Times:
    raw = [_written(table.frame, columns, name) for name in names]
    if raw[0].dtype == pl.String:
        dayless = raw[0].str.contains(r"^\d\d?:\d\d(:\d\d?)?(\D|$)")
        report_rows(repairs, "no-day", dayless, raw[0], table.lines)
    times = parse_times(raw, table.lines, dates or None, repairs)
    if times.doubt:
        month_first = parse_times(raw, table.lines, "month-first", Repairs())
        _settle_doubt(times, month_first, trace(), repairs)
    if raw[0].count() and not any(column.count() for column in times.columns):
        row = first_given(raw[0])
        text = str(raw[0][row])
        cause = "is no known spelling of a time; give its format (--dates) or do"
        if _FAR_YEAR.search(text):
            cause = f"has a year outside {YEARS[0]} to {YEARS[1]}; correct it or do"
        raise InputError(
            f"{excerpt(text)} in {excerpt(names[0])} {cause} without (--time -)",
            line=table.lines[row],
        )
    return times


def _written(frame: pl.DataFrame, columns: Columns, name: str) -> pl.Series:
    if name not in columns.pairs:
        return frame[name]
    day, clock = (frame[part] for part in columns.pairs[name])
    if name == clock.name:  # A day that several times share says nothing of this one.
        return clocks.joined(day, clock).set(clock.is_null(), None)
    return clocks.joined(day, clock)


def _settle_doubt(day_first: Times, month_first: Times, trace: Ints, repairs: Repairs) -> None:
    """Asks whether days come first if the order of events depends on it; else assumes so."""
    line, text = day_first.doubt or (0, "")

    def order(times: Times) -> Ints:
        instants = pl.concat(times.columns).to_physical().fill_null(NO_TIME).to_numpy()
        return start_order(np.tile(trace, len(times.columns)), instants)

    if not np.array_equal(order(day_first), order(month_first)):
        raise OpenDates(
            f"{excerpt(text)} may have its day or its month first, and the order of events depends"
            " on it; say which (--dates day-first or --dates month-first)",
            line=line,
        )
    report_doubt(day_first, repairs)
