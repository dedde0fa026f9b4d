"""Findings on the calls of a program: errors, recursion, and what is called most."""

from collections.abc import Iterator

import polars as pl

from nestchart.discovery.call_errors import arising, catchers
from nestchart.log.calls import TOP
from nestchart.metrics.findings.finding import Evidence, Finding, Topic, percent, ranked
from nestchart.metrics.measures import Metric
from nestchart.metrics.timing import nesting
from nestchart.words import counted

_MANY_CALLS = 100
_LEAST_SHARE = 0.1
_LONGEST_ERROR = 80


def commonest_error(evidence: Evidence) -> Iterator[Finding]:
    """The error that arises most often, and where; callers that pass it on do not count."""
    calls = evidence.calls
    found = evidence.measures.log.known_errors()
    if found is None:
        return
    error = arising(calls, found)
    numbers = evidence.frame["call"].to_numpy()
    rows = evidence.frame.with_columns(
        error=pl.Series(error[numbers]), escapes=pl.Series(catchers(calls, found)[numbers] == TOP)
    ).filter(error[numbers] >= 0)
    if not rows.height:
        return
    kind = rows.group_by("error").len().sort("len", "error", descending=[True, False])["error"][0]
    rows = rows.filter(error=kind)
    by_name = rows.group_by("name").agg(pl.len(), pl.n_unique("trace"), pl.sum("escapes"))
    name, count, traces, escapes = ranked(by_name, "len").row(0)
    rate = percent(count / evidence.frame.filter(name=name).height)
    text = f"{count:,} × {found.names[kind][:_LONGEST_ERROR]}; {rate} of its {evidence.words.call}s"
    text += f", in {evidence.in_traces(traces)}"
    if evidence.words.is_program:
        caught = {0: "all", count: "none"}.get(escapes, f"{count - escapes:,}")
        # A focus has cut the callers off.
        where = "in the function in focus" if "focus" in calls.settings else "by a caller"
        text += f"; {caught} caught {where}"
    if count < rows.height:
        text += f"; {rows.height - count:,} more elsewhere"
    yield Finding(
        Topic.ERROR,
        "The commonest error arises in"
        if evidence.words.is_program
        else "The commonest error is at",
        evidence.name(name),
        text,
        count,
        evidence.keys(rows, name),
        Metric.ERRORS,
    )


def deepest_recursion(evidence: Evidence) -> Iterator[Finding]:
    """The function of which most calls are ever open at once, one inside the other."""
    calls = evidence.calls
    by_paths = calls.grouping.any() and calls.settings.get("hierarchy") != "nested"
    if not evidence.words.is_program or by_paths:
        return
    depth = nesting(calls, calls.name)[evidence.frame["call"].to_numpy()]
    inner = evidence.frame.with_columns(depth=pl.Series(depth)).filter(pl.col("depth") > 1)
    by_name = inner.group_by("name").agg(pl.max("depth"), pl.len())
    deepest = by_name.sort("depth", "len", "name", descending=[True, True, False])
    for name, levels, count in deepest.head(1).rows():
        yield Finding(
            Topic.RECURSION,
            "The deepest recursion is in",
            evidence.name(name),
            f"{levels:,} levels deep; {counted(count, 'recursive call')}",
            levels,
            evidence.keys(inner, name),
        )


def most_called(evidence: Evidence) -> Iterator[Finding]:
    """The function that has a large part of all calls, and more than any other."""
    rows = evidence.frame
    by_name = ranked(rows.group_by("name").len(), "len")
    if not evidence.words.is_program or by_name.height < 2:
        return
    name, count = by_name.row(0)
    if count > by_name["len"][1] and count >= max(_MANY_CALLS, _LEAST_SHARE * rows.height):
        yield Finding(
            Topic.CALLS,
            "Most calls go to",
            evidence.name(name),
            f"{counted(count, 'call')}, {percent(count / rows.height)} of all",
            count,
            evidence.keys(rows, name),
        )
