"""The calls in which something happens, which are what the tables count."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from nestchart.log.calls import TOP, CallLog, preorder
from nestchart.metrics.timing import outermost, timing

SECOND = 1e9
Median = Callable[[pl.Expr], pl.Expr]
"""What a table has for the median of some values. That of a log's part lists them instead."""
MEDIAN: Median = pl.Expr.median


def plain_calls(calls: CallLog) -> CallLog:
    """The calls in preorder and under their full names, without those that only group others.

    So a process has the same tables however its activities are grouped.
    """
    if calls.grouping.any():
        names, codes = calls.log.activities
        return replace(calls, names=names, name=codes[calls.first]).lifted(calls.grouping)
    if (calls.parent == TOP).all():
        return calls
    return calls.take(preorder(calls.parent, np.arange(len(calls))))


def step_frame(calls: CallLog) -> pl.DataFrame:
    """One row per call: its `trace`, `owner`, `level` and `name` code, and its times.

    `outermost` says whether it runs inside no other call of its name.
    """
    nests = calls.level.max(initial=1) > 1
    return timing(calls).with_columns(
        trace=pl.Series(calls.trace),
        owner=pl.Series(calls.owner),
        level=pl.Series(calls.level),
        name=pl.Series(calls.name),
        outermost=pl.Series(outermost(calls, calls.name) if nests else np.ones(len(calls), bool)),
    )


def names_of(calls: CallLog, codes: pl.Series) -> pl.Series:
    """The names that these codes stand for."""
    return pl.Series(codes.name, calls.names, pl.String).gather(codes)


def in_seconds(nanoseconds: pl.Expr) -> pl.Expr:
    """Nanoseconds as seconds."""
    # Polars divides by a constant through its inverse, which makes 240 into 240.00000000000003.
    return nanoseconds / (nanoseconds * 0 + SECOND)


def sum_of(nanoseconds: pl.Expr, calls: CallLog) -> pl.Expr:
    """A sum in seconds, or null if the log has no times. Floats do not overflow in a large log."""
    if not (calls.log.roles.time or calls.log.roles.clock):
        return pl.lit(None, pl.Float64)
    return in_seconds(nanoseconds.cast(pl.Float64).sum())
