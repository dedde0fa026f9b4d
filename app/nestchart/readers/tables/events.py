"""Any table to a log: columns get roles, times are parsed, rows become traces in time order."""

from dataclasses import replace

import numpy as np
import polars as pl

from nestchart.errors import EmptyInput, InputError
from nestchart.log.arrays import Ints
from nestchart.log.events import NAME, Alternative, EventLog, Layout, Roles
from nestchart.log.order import number_cases, run_heads
from nestchart.log.repairs import Repairs
from nestchart.readers.dates import report_rows
from nestchart.readers.options import FILE_ORDER, NO_COLUMN, ReadOptions
from nestchart.readers.tables import rows, steps
from nestchart.readers.tables.columns import Columns, find_columns
from nestchart.readers.tables.date_parts import with_joined_date
from nestchart.readers.tables.instants import Timed, with_instants
from nestchart.readers.tables.steps import OF_THE_CASE
from nestchart.readers.tables.table import Table
from nestchart.readers.tables.ties import in_order
from nestchart.words import listing

_ROUNDED = r"^\d[.,]\d+E\+\d+$"


class NoCase(InputError):
    """A table has no column for the case, as a list of codes beside the logs has none."""


def to_log(table: Table, options: ReadOptions) -> EventLog:
    """Turns a table into a log, with an event for each row, or for each step of a row."""
    repairs = Repairs(table.repairs)
    table = rows.without_repeated_headers(table, repairs)
    if not table.frame.height:
        raise EmptyInput("the table has a header but no rows")
    table = with_joined_date(table)
    columns = find_columns(table.frame, options, repairs)
    if columns.case is None and not columns.steps:
        raise NoCase(
            "no column looks like the case; choose it (--case) among"
            f" {listing(table.frame.columns)}, or make all rows one trace (--case {NO_COLUMN})"
            "; if each row is a case, name its columns of times (--steps)"
        )
    as_found = table, columns
    if columns.steps:
        table, columns = _with_a_row_per_step(table, columns, options, repairs)
    timed = _tidied(table, columns, options, repairs)
    if _steps_share_a_day(as_found[1]):
        timed = replace(timed, table=steps.past_midnight(timed.table))
    log, ties = in_order(_log_of(timed), options.ties, columns.sorting, repairs)
    layout = layout_of(*as_found, options, timed.spelling)
    alternatives = timed.columns.alternatives
    if ties != FILE_ORDER or options.ties:
        layout = replace(layout, options={**layout.options, "ties": ties})
        if not options.ties:
            alternatives += (Alternative("ties", FILE_ORDER, "equal times in file order"),)
    return replace(log, repairs=repairs.done(), layout=replace(layout, alternatives=alternatives))


def layout_of(table: Table, columns: Columns, options: ReadOptions, dates: str) -> Layout:
    """How a table was read, for the wizard to show and remember."""
    pairs = {name: ",".join(pair) for name, pair in columns.pairs.items()}
    found = replace(
        table.found,
        case=columns.case or "",
        dates=dates,
        time=pairs.get(columns.roles.time or "", ""),
        end_time=pairs.get(columns.roles.end_time or "", ""),
        steps=",".join(columns.steps) or options.steps,
    ).given()
    if columns.duration:
        found["duration_unit"] = options.duration_unit
    offers = dict.fromkeys(("time", "end_time"), tuple(pairs.values())) if pairs else {}
    if columns.steps or len(columns.dates) > 1:
        offers["steps"] = tuple(
            dict.fromkeys(",".join(s) for s in (columns.steps, columns.dates) if s)
        )
    return Layout(tuple(table.frame.columns), found, table.sheets, offers, columns.alternatives)


def _steps_share_a_day(columns: Columns) -> bool:
    days = {columns.pairs[step][0] if step in columns.pairs else step for step in columns.steps}
    return len(days) == 1 and len(columns.steps) > 1


def _with_a_row_per_step(
    table: Table, columns: Columns, options: ReadOptions, repairs: Repairs
) -> tuple[Table, Columns]:
    if not options.steps:
        example = f"{listing(columns.steps, 8)}; --steps changes that"
        repairs.add("steps-as-columns", example)
    table = steps.with_a_row_per_step(table, columns.case, columns.steps, columns.pairs, repairs)
    end = steps.END if steps.END in table.frame.columns else None
    roles = Roles((steps.STEP,), time=steps.START, end_time=end)
    case = NO_COLUMN if columns.case == NO_COLUMN else steps.CASE
    return table, replace(columns, case=case, roles=roles, pairs={})


def _tidied(table: Table, columns: Columns, options: ReadOptions, repairs: Repairs) -> Timed:
    """The table with a row for each event, and with a case, a name and instants in each."""
    if table.frame.height:
        table = rows.without_stray_rows(table, columns, repairs)
    if not table.frame.height:
        raise InputError("no row of the table has an activity or a time")
    table = rows.with_cases_filled_down(table, columns, repairs)
    table = rows.with_plain_names(table, columns, repairs)
    cases = _cases(table, columns)
    if cases.has_nulls():
        first = table.frame[:, 0].cast(pl.String)
        report_rows(repairs, "missing-case", cases.is_null(), first, table.lines)
    if run_heads(cases).str.contains(_ROUNDED).any():
        report_rows(repairs, "rounded-id", cases.str.contains(_ROUNDED), cases, table.lines)
    timed = with_instants(table, columns, lambda: number_cases(cases)[0], options, repairs)
    table = timed.table
    if columns.steps:  # A step with a placeholder for its date has not happened.
        table = table.filter(table.frame[steps.START].is_not_null())
    rows.report_duplicates(table, timed.columns, repairs)
    return replace(timed, table=table)


def _cases(table: Table, columns: Columns) -> pl.Series:
    if columns.case is None or columns.case == NO_COLUMN:
        return pl.repeat("1", table.frame.height, eager=True)
    return table.frame[columns.case].cast(pl.String)


def _log_of(timed: Timed) -> EventLog:
    frame, roles = timed.table.frame, timed.columns.roles
    trace, traces = number_cases(_cases(timed.table, timed.columns))
    of_case = [column for column in frame if column.name.startswith(OF_THE_CASE)]
    moved = {column.name for column in of_case} - {*roles.activity, *vars(roles).values()}
    events = pl.DataFrame([c for c in frame if c.name not in moved], height=frame.height)
    return EventLog(events, trace, _with_case_attributes(traces, of_case, trace), roles)


def _with_case_attributes(
    traces: pl.DataFrame, of_case: list[pl.Series], trace: Ints
) -> pl.DataFrame:
    if not of_case:
        return traces
    firsts = np.unique(trace, return_index=True)[1]
    columns = (column.alias(column.name.removeprefix(OF_THE_CASE)) for column in of_case)
    return traces.with_columns(column.gather(firsts) for column in columns if column.name != NAME)
