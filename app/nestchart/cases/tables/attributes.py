"""The table of an attribute's values."""

import numpy as np
import polars as pl

from nestchart.cases.tables.steps import MEDIAN, Median, sum_of
from nestchart.log.calls import CallLog
from nestchart.log.events import NAME, EventLog


def attribute_keys(log: EventLog) -> list[str]:
    """The attributes of the events, and then those of the cases, as `case:…`."""
    of_cases = (f"case:{key}" for key in log.traces.columns)
    return list(dict.fromkeys((*log.events.columns, *of_cases)))


def telling_keys(log: EventLog) -> list[str]:
    """The attributes that say more than the tables of cases and activities, and are no times."""
    roles = log.roles
    case = log.layout.options.get("case") if log.layout else None
    told = {*roles.activity[: len(roles.activity) == 1], roles.clock, case, f"case:{NAME}"}
    return [
        key
        for key in attribute_keys(log)
        if key not in told and not _column(log, key).dtype.is_temporal()
    ]


def by_attribute(
    calls: CallLog, steps: pl.DataFrame, cases: pl.DataFrame, key: str, median: Median = MEDIAN
) -> pl.DataFrame:
    """One row for each value, commonest first: the events and cases that have it, and their times.

    A call has the value of its first event, or else of its last.
    """
    log = calls.log
    of_events = log.text(key)
    holders = pl.DataFrame({"name": of_events, "trace": log.trace, "count": 1})
    if key not in log.events.columns:  # A case without events has a value too.
        own = {"name": _column(log, key).cast(pl.String), "trace": np.arange(cases.height)}
        holders = pl.DataFrame({**own, "count": cases["events"]})
    in_cases = holders.drop_nulls("name").group_by("name", "trace").sum()
    counts = (
        in_cases.with_columns(cases["duration"].gather(in_cases["trace"]))
        .group_by("name")
        .agg(pl.sum("count"), cases=pl.len(), duration_median=median(pl.col("duration")))
    )
    times = (
        steps.with_columns(
            name=of_events.gather(calls.first).fill_null(of_events.gather(calls.last))
        )
        .group_by("name")
        .agg(own_sum=sum_of(pl.col("own"), calls), waiting_sum=sum_of(pl.col("waiting"), calls))
    )
    return counts.join(times, "name", "left").sort("count", "name", descending=[True, False])


def _column(log: EventLog, key: str) -> pl.Series:
    return log.events[key] if key in log.events.columns else log.traces[key.removeprefix("case:")]
