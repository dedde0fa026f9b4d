"""Tidies the rows of a table: what is no event goes, and what was left blank is filled in."""

from dataclasses import replace

import numpy as np
import polars as pl

from nestchart.log.order import run_heads
from nestchart.log.repairs import Repairs
from nestchart.readers.dates import report_rows
from nestchart.readers.lookalikes import report_near_twins, with_one_spelling
from nestchart.readers.tables.columns import Columns
from nestchart.readers.tables.table import Table

_RULE = r"^[-=+:]{3,}$"
_TOTAL = r"(?i)^((grand |sub)?total|sum|summe|gesamt)\b"
_WHOLE = r"^[0-9]+(\.0)?$"
_MOST_NAMES = 1000
"""A column with more values holds prose or ids, and is not one to name events by."""


def _without(table: Table, dropped: pl.Series, kind: str, repairs: Repairs) -> Table:
    if not dropped.any():
        return table
    _report(table, dropped, kind, repairs)
    return table.filter(~dropped)


def _report(table: Table, rows: pl.Series, kind: str, repairs: Repairs) -> None:
    if rows.any():
        affected = table.filter(rows)
        first = affected.frame.head(1).select(pl.coalesce(pl.all().cast(pl.String))).to_series()
        everywhere = pl.repeat(True, len(affected.lines), eager=True)
        report_rows(repairs, kind, everywhere, first, affected.lines)


def without_repeated_headers(table: Table, repairs: Repairs) -> Table:
    """The table without the headers that joining files end to end leaves among its rows."""
    if table.frame.width < 2:
        return table
    first = table.frame[:, 0].cast(pl.String)
    if not ((first == first.name).any() or (first == f"\ufeff{first.name}").any()):
        return table
    same = [
        c.cast(pl.String).str.strip_prefix("\ufeff").eq_missing(c.name) for c in table.frame[:, :3]
    ]
    headers = pl.select(pl.all_horizontal(same)).to_series()
    return _without(table, headers, "repeated-header", repairs)


def without_stray_rows(table: Table, columns: Columns, repairs: Repairs) -> Table:
    """The table without rules, notes (no activity and no time) and totals (no time)."""
    if not columns.roles.activity:
        return table
    frame = table.frame
    times = list(filter(None, (columns.roles.time, columns.roles.end_time)))
    first = frame[:, 0].cast(pl.String)
    filled = [column for column in frame if column.count()]
    is_full = not frame[times[0] if times else columns.roles.activity[0]].has_nulls()
    if is_full and not run_heads(filled[0].cast(pl.String)).str.contains(_RULE).any():
        return table
    stray = pl.all_horizontal(frame[name].is_null() for name in [*columns.roles.activity, *times])
    stray |= pl.all_horizontal(c.cast(pl.String).str.contains(_RULE) for c in filled[:2])
    if times:
        stray |= frame[times[0]].is_null() & first.str.contains(_TOTAL)
    return _without(table, frame.select(stray.fill_null(False)).to_series(), "stray-row", repairs)


def with_cases_filled_down(table: Table, columns: Columns, repairs: Repairs) -> Table:
    """The table with a case in each row, if it names each case only in the first of its rows.

    Merged cells and pivot tables come out so. A day that is left blank likewise is filled too.
    """
    cases = table.frame.get_column(columns.case or "", default=None)
    if cases is None or cases[0] is None or 3 * cases.null_count() < len(cases):
        return table
    if cases.drop_nulls().is_duplicated().any() or (cases.count() < 2 and len(cases) < 3):
        return table
    filled = cases.forward_fill()
    report_rows(repairs, "filled-case", cases.is_null(), filled.cast(pl.String), table.lines)
    frame = table.frame.with_columns(filled)
    if pair := columns.pairs.get(columns.roles.time or ""):
        day, clock = frame[pair[0]], frame[pair[1]]
        frame = frame.with_columns(day.forward_fill().zip_with(clock.is_not_null(), day))
    return replace(table, frame=frame)


def with_plain_names(table: Table, columns: Columns, repairs: Repairs) -> Table:
    """The table with ids and names as text, 15 for a spreadsheet's 15.0, and no look-alikes."""
    roles = columns.roles
    names = {columns.case, *roles.activity, roles.thread, roles.resource, roles.span, roles.parent}
    ids = (columns.case, roles.span, roles.parent)
    plain = []
    for column in table.frame:
        if column.name in names:
            plain.append(with_one_spelling(_as_names(column, column.name in ids), repairs))
        elif column.dtype == pl.String and column.head(5 * _MOST_NAMES).n_unique() <= _MOST_NAMES:
            plain.append(with_one_spelling(column, repairs))
    frame = table.frame.with_columns(plain)
    if not (roles.thread or roles.kind):  # A program may well have `Run` and `run`.
        for name in roles.activity:
            report_near_twins(frame[name], repairs)
    return replace(table, frame=frame)


def _as_names(column: pl.Series, are_ids: bool) -> pl.Series:
    texts = column.cast(pl.String)
    if column.dtype.is_float():
        texts = texts.str.strip_suffix(".0")
    if are_ids and texts.str.ends_with(".0").any() and texts.str.contains(_WHOLE).all():
        return texts.str.strip_suffix(".0")
    return texts


def report_duplicates(table: Table, columns: Columns, repairs: Repairs) -> None:
    """Reports the rows that repeat another. They stay, as a step may be booked twice at one time.

    A program's calls often do repeat within one tick of its clock, and are not reported.
    """
    frame, roles = table.frame, columns.roles
    if not roles.time or ((roles.thread or roles.kind) and not roles.span):
        return
    keys = {columns.case, *roles.activity, roles.time}
    hashes = pl.DataFrame([c for c in frame if c.name in keys]).hash_rows()
    ordered = np.sort(hashes.to_numpy())
    repeated = pl.Series(ordered[1:][ordered[1:] == ordered[:-1]])
    if repeated.is_empty():
        return
    suspects = table.filter(hashes.is_in(repeated.implode()))
    _report(suspects, ~suspects.frame.to_struct().is_first_distinct(), "duplicate-row", repairs)
