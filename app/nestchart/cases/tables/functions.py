"""The table of a program's functions, each over all places where it is called."""

import numpy as np
import polars as pl

from nestchart.cases.tables.activities import by_activity
from nestchart.discovery.call_errors import find_errors
from nestchart.discovery.options import AUTO
from nestchart.hierarchy.focus import caller_codes, caller_names
from nestchart.log.calls import CallLog


def by_function(calls: CallLog, steps: pl.DataFrame) -> pl.DataFrame:
    """One row for each name: its times, its calls that raise, and its callers by frequency."""
    times = by_activity(calls, steps).select("name", "count", "cases", "own_sum", "total_sum")
    callers = callers_by_frequency(calls_by_caller(calls))
    return times.join(callers, on="name", maintain_order="left")


def calls_by_caller(calls: CallLog) -> pl.DataFrame:
    """For each name and caller, how many calls there are, and how many of them raise."""
    errors = find_errors(calls, (AUTO,))
    rows = pl.DataFrame(
        {
            "name": pl.Series(calls.names, dtype=pl.String).gather(calls.name),
            "caller": pl.Series(caller_names(calls)).gather(caller_codes(calls)),
            "errors": errors.own_error >= 0 if errors else np.zeros(len(calls), dtype=bool),
        }
    )
    return rows.group_by("name", "caller").agg(pl.len(), pl.sum("errors"))


def callers_by_frequency(counts: pl.DataFrame) -> pl.DataFrame:
    """For each name, its `errors` and its `callers`, from the `calls_by_caller`."""
    ranked = counts.sort("len", "caller", descending=[True, False])
    return ranked.group_by("name").agg(pl.sum("errors"), callers="caller")
