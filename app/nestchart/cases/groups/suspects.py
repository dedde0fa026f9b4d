"""Why do these tests fail? Ranks a program's calls and arrows by their Ochiai coefficient.

The measure is that of Abreu, Zoeteweij and van Gemund, "On the Accuracy of Spectrum-based Fault
Localization".
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from nestchart.discovery.call_errors import arising, find_errors
from nestchart.discovery.discover import ContextLog
from nestchart.discovery.options import AUTO
from nestchart.hierarchy.suites import test_code, test_of_trace
from nestchart.log.arrays import Bools
from nestchart.log.calls import TOP, CallLog

_MOST_ROWS = 20
_NONE = -1
_KINDS = ("error", "call", "arrow")
"""Of equal scores, the earlier tells more: an arrow may only repeat what its function does."""


@dataclass(frozen=True)
class Suspect:
    """A function, with the one thing that it does which goes most with the group."""

    name: str
    kind: str
    """`call`: it runs at all; `error`: an error arises in it; `arrow`: it goes `step`."""
    score: float
    """failed / √(all that failed × (failed + passed)), from 0 to 1."""
    new: int
    old: int
    """In how many of the group's tests that happens, and in how many of the others."""
    file: str | None
    line: int | None
    error: str | None = None
    step: tuple[str | None, str | None] | None = None
    """Two calls that follow each other in it; None stands for its start, or its end."""
    node: str = field(default="", repr=False)
    """The key of the node whose definition, or for an arrow whose call site, that line is."""

    def what(self, short: Callable[[str], str] = str) -> str:
        """What it does, in words, with names as `short` spells them."""
        if self.step is None:
            return f"raises {self.error}" if self.error else "is called"
        source, target = (name and short(name) for name in self.step)
        if source and target:
            return f"calls {target} after {source}"
        if source or target:
            return f"ends after {source}" if source else f"begins with {target}"
        return "calls nothing"


def suspects(log: ContextLog, in_group: Bools) -> list[Suspect]:
    """One row for each function of the program, the most suspect first."""
    calls = log.calls
    test = test_of_trace(calls.log)
    failing = len(np.unique(test[in_group]))
    frame = _frame(calls).with_columns(test=test[calls.trace], fails=in_group[calls.trace])
    frame = frame.filter(~test_code(calls))
    events = pl.concat([_calls(frame), _errors(frame), _arrows(frame)], how="diagonal_relaxed")
    failed, passed = pl.col("new"), pl.col("old")
    ranked = (
        events.group_by("function", "kind", "error", "source", "target", "site")
        .agg(
            new=pl.col("test").filter("fails").n_unique(),
            old=pl.col("test").filter(~pl.col("fails")).n_unique(),
            call=pl.col("call").filter("fails").max(),
            lateness=pl.col("lateness").filter("fails").max(),
        )
        .filter(failed > 0)
        .with_columns(score=(failed / (failing * (failed + passed)).sqrt()).round(9))
        .with_columns(own=pl.col("score").filter(kind=_KINDS.index("call")).max().over("function"))
        .sort(-pl.col("score"), "kind", "call", -pl.col("target"), "source")
        .unique("function", keep="first", maintain_order=True)
        .sort(-pl.col("score"), pl.col("kind") > 0, -pl.col("own"), -pl.col("lateness"), "function")
    )
    return [_suspect(log, row) for row in ranked.head(_MOST_ROWS).iter_rows(named=True)]


def _frame(calls: CallLog) -> pl.DataFrame:
    """One row per call. `lateness` is 0 for the last to end in its trace, and else below 0."""
    errors, roles = find_errors(calls, (AUTO,)), calls.log.roles
    error = arising(calls, errors) if errors else np.full(len(calls), _NONE)
    error_names = pl.Series([*(errors.names if errors else ()), None], dtype=pl.String)
    columns = {
        "call": np.arange(len(calls)),
        "trace": calls.trace,
        "function": calls.name,
        "parent": calls.parent,
        "last": calls.last,
        "site": calls.log.codes(roles.site_line)[calls.first],
        "error": error_names.gather(error),
    }
    lateness = pl.col("last").cast(pl.Int64) - pl.max("last").over("trace")
    return pl.DataFrame(columns).with_columns(lateness=lateness)


_SHARED = ("function", "test", "fails", "call", "lateness")


def _calls(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.select(*_SHARED, kind=_KINDS.index("call"))


def _errors(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.drop_nulls("error").select(*_SHARED, "error", kind=_KINDS.index("error"))


def _arrows(frame: pl.DataFrame) -> pl.DataFrame:
    """The steps in each function's body. `call` is the one whose site stands for the step."""
    callers = frame.select(parent="call", caller="function")
    inner = frame.filter(pl.col("parent") != TOP).join(callers, on="parent").sort("call")
    before = pl.col("function").shift(fill_value=_NONE).over("parent")
    steps = inner.with_columns(function="caller", source=before, target="function")
    ends = inner.filter(pl.col("parent").is_last_distinct())
    ends = ends.with_columns(function="caller", source="function", target=_NONE)
    idle = frame.join(inner, left_on="call", right_on="parent", how="anti")
    idle = idle.with_columns(source=_NONE, target=_NONE, site=_NONE)
    parts = [part.select(*_SHARED, "source", "target", "site") for part in (steps, ends, idle)]
    return pl.concat(parts, how="vertical_relaxed").with_columns(kind=_KINDS.index("arrow"))


def _suspect(log: ContextLog, row: dict[str, Any]) -> Suspect:
    calls, roles, kind = log.calls, log.calls.log.roles, _KINDS[row["kind"]]
    step = None
    if kind == "arrow":
        source, target = (
            calls.names[n] if n != _NONE else None for n in (row["source"], row["target"])
        )
        step = source, target
    # With no call sites, an arrow leads to the function that it is in.
    call = row["call"]
    is_at_site = step is not None and any(step)
    if is_at_site and not roles.site_line:
        call, is_at_site = int(calls.parent[call]), False
    keys = (roles.site_file, roles.site_line) if is_at_site else (roles.file, roles.line)
    file, line = (key and calls.log.text(key)[int(calls.first[call])] for key in keys)
    return Suspect(
        calls.names[row["function"]],
        kind,
        row["score"],
        row["new"],
        row["old"],
        file,
        int(line) if line and line.isdigit() else None,
        row["error"],
        step,
        log.node_keys[log.contexts.node_of_call[call]],
    )
