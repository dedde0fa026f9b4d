"""Findings on time: where it is spent, and where cases wait."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from nestchart.metrics.findings.finding import Evidence, Finding, Topic, percent, ranked
from nestchart.metrics.measures import Metric, Statistic
from nestchart.metrics.timing import fresh_time
from nestchart.words import counted, duration

_LEAST_SHARE = 0.05
_NEARLY_ALL = 0.9
_LEAST_WAIT = 1e6
"""In nanoseconds. A shorter wait is the cost of a call, or of logging it."""
_SKEWED = 5
_SECOND = 1e9


def where_time_goes(evidence: Evidence) -> Iterator[Finding]:
    """The innermost function that runs for most of the time, but not for nearly all of it."""
    if not (evidence.words.is_program and evidence.has(Metric.TOTAL)):
        return
    rows = evidence.frame.drop_nulls("total").sort("start")
    whole = rows.select(running=fresh_time("trace")).select(_sum("running")).item()
    if not whole:
        return
    by_name = (
        rows.with_columns(running=fresh_time("trace", "name"))
        .group_by("name")
        .agg(_sum("running"), _sum("own"), calls=pl.len(), last=pl.max("call"))
        # The finding on own time has the busiest function, and would say the same of a leaf.
        .filter(pl.col("own") < pl.max("own"), pl.col("own") < _NEARLY_ALL * pl.col("running"))
        .filter(pl.col("running").is_between(0.2 * whole, _NEARLY_ALL * whole))
    )
    most = by_name.filter(pl.col("running") >= whole / 2)
    # Of a caller and a callee that take the same time, the callee comes later.
    choice = (
        most.sort("running", "last", descending=[False, True])
        if most.height
        else by_name.sort("running", "last", descending=True)
    )
    for name, running, calls in choice.select("name", "running", "calls").head(1).rows():
        yield Finding(
            Topic.TIME,
            "Most time goes into",
            evidence.name(name),
            f"{duration(running)} with all that it calls, {percent(running / whole)} of the time;"
            f" {evidence.words.of_calls(calls)}",
            running / _SECOND,
            evidence.keys(rows, name, "total"),
            Metric.TOTAL,
        )


def most_own_time(evidence: Evidence) -> Iterator[Finding]:
    """The function or activity that takes most time itself."""
    if not evidence.has(Metric.OWN):
        return
    rows = evidence.frame.drop_nulls("own")
    by_name = ranked(_summary(rows, "own"), "sum")
    whole = float(by_name["sum"].sum())
    if by_name.height < 2 or _is_even(by_name) or by_name["sum"][0] < _LEAST_SHARE * whole:
        return
    top, words = by_name.row(0, named=True), evidence.words
    of_what = "all own time" if words.is_program else "all work"
    text = f"{duration(top['sum'])}, {percent(top['sum'] / whole)} of {of_what}"
    yield Finding(
        Topic.OWN_TIME,
        "Most own time is in" if words.is_program else "Most work goes into",
        evidence.name(top["name"]),
        f"{text}; {_typical(top, evidence)}",
        top["sum"] / _SECOND,
        evidence.keys(rows, top["name"], "own"),
        Metric.OWN,
    )


def waiting(evidence: Evidence) -> Iterator[Finding]:
    """The name with most waiting before it, and another if its usual wait is much longer."""
    rows = _waits(evidence)
    by_name = ranked(_summary(rows, "waiting"), "sum")
    if not by_name.height or _is_even(by_name):
        return
    top, whole = by_name.row(0, named=True), float(by_name["sum"].sum())
    elapsed = rows.group_by("trace").agg(span=pl.max("end") - pl.min("start"))
    if top["sum"] < max(_LEAST_WAIT * top["calls"], 0.02 * elapsed.select(_sum("span")).item()):
        return
    yield Finding(
        Topic.WAITING,
        "Most waiting is before",
        evidence.name(top["name"]),
        f"{duration(top['sum'])}, {percent(top['sum'] / whole)} of all waiting;"
        f" {_typical(top, evidence)}",
        top["sum"] / _SECOND,
        evidence.keys(rows, top["name"], "waiting"),
        Metric.WAITING,
    )
    longer = by_name.filter(
        pl.col("name") != top["name"],
        pl.col("traces") >= max(_LEAST_SHARE * evidence.traces, 2),
        pl.col("median") >= max(2 * top["median"], _LEAST_WAIT),
        pl.col("sum") >= _LEAST_SHARE * whole,
    )
    for other in ranked(longer, "median").head(1).iter_rows(named=True):
        yield Finding(
            Topic.LONGEST_WAIT,
            "The longest usual wait is before",
            evidence.name(other["name"]),
            f"median {duration(other['median'])}, in {evidence.in_traces(other['traces'])}",
            other["median"] / _SECOND,
            evidence.keys(rows, other["name"], "waiting"),
            Metric.WAITING,
            Statistic.MEDIAN,
        )


def _is_even(by_name: pl.DataFrame) -> bool:
    """Whether several names have all about the same sum, so that none stands out."""
    return by_name.height > 1 and by_name["sum"][-1] >= _NEARLY_ALL * by_name["sum"][0]


def _waits(evidence: Evidence) -> pl.DataFrame:
    """The calls that have a wait. In a program, the gap before a call is its caller's work."""
    rows = evidence.frame
    if evidence.words.is_program:
        return rows.drop_nulls("waiting") if evidence.calls.log.roles.service else rows.clear()
    if evidence.calls.grouping.any():  # The first of a group waits too, though its group begins.
        gap = pl.col("start") - pl.col("end").cum_max().shift().over("trace")
        rows = rows.with_columns(waiting=gap.clip(lower_bound=0))
    return rows.drop_nulls("waiting")


def _sum(column: str) -> pl.Expr:
    """As a float, since the nanoseconds of a large log overflow an integer."""
    return pl.col(column).cast(pl.Float64).sum()


def _summary(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    return rows.group_by("name").agg(
        sum=_sum(column), median=pl.median(column), calls=pl.len(), traces=pl.n_unique("trace")
    )


def _typical(summary: dict[str, Any], evidence: Evidence) -> str:
    text = counted(summary["calls"], evidence.words.time)
    if summary["calls"] == 1:
        return text
    text += f", median {duration(summary['median'])}"
    mean = summary["sum"] / summary["calls"]
    # A few long ones can make up the sum, which the median alone would not explain.
    return f"{text}, mean {duration(mean)}" if mean > _SKEWED * summary["median"] else text
