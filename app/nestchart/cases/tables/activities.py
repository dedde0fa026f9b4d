"""The tables of activities, and of the paths between them."""

import polars as pl

from nestchart.cases.tables.steps import MEDIAN, Median, in_seconds, names_of, sum_of
from nestchart.log.calls import CallLog


def by_activity(calls: CallLog, steps: pl.DataFrame, median: Median = MEDIAN) -> pl.DataFrame:
    """One row for each name, commonest first. Only the top level starts or ends a case."""
    on_top = pl.col("level") == 1
    table = (
        steps.with_columns(
            starts=on_top & pl.col("owner").is_first_distinct(),
            ends=on_top & pl.col("owner").is_last_distinct(),
            # A call inside another of its name is part of that one's time already.
            spent=pl.when("outermost").then("total"),
        )
        .group_by("name")
        .agg(
            count=pl.len(),
            cases=pl.n_unique("trace"),
            starts=pl.sum("starts"),
            ends=pl.sum("ends"),
            total_sum=sum_of(pl.col("spent"), calls),
            total_median=in_seconds(median(pl.col("total"))),
            own_sum=sum_of(pl.col("own"), calls),
            waiting_sum=sum_of(pl.col("waiting"), calls),
            waiting_median=in_seconds(median(pl.col("waiting"))),
        )
        .sort("count", "name", descending=[True, False])
    )
    return table.with_columns(names_of(calls, table["name"]))


def by_path(calls: CallLog, steps: pl.DataFrame, median: Median = MEDIAN) -> pl.DataFrame:
    """One row for each pair of names that follow directly in one body, commonest first.

    As on an arrow, the wait lasts from the end of the one to the start of the other.
    """
    table = (
        steps.sort("owner", maintain_order=True)
        .select(
            "trace",
            pl.col("name").shift().alias("from"),
            to="name",
            waiting=(pl.col("start") - pl.col("end").shift()).clip(lower_bound=0),
            follows=pl.col("owner") == pl.col("owner").shift(),
        )
        .filter("follows")
        .group_by("from", "to")
        .agg(
            count=pl.len(),
            cases=pl.n_unique("trace"),
            waiting_sum=sum_of(pl.col("waiting"), calls),
            waiting_median=in_seconds(median(pl.col("waiting"))),
        )
        .sort("count", "from", "to", descending=[True, False, False])
    )
    return table.with_columns(names_of(calls, table[end]) for end in ("from", "to"))
