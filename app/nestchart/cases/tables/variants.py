"""The tables of cases and of their variants. Cases of one variant make the same calls.

All functions take calls as `plain_calls` gives them.
"""

import hashlib
import json
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np
import polars as pl

from nestchart.cases.tables.steps import MEDIAN, Median, in_seconds
from nestchart.log.arrays import Ints, offsets, ranges
from nestchart.log.calls import CallLog
from nestchart.log.events import INSTANT, NAME, NO_TIME
from nestchart.log.order import case_spans


def variant_numbers(calls: CallLog) -> Ints:
    """For each trace, the number of its variant: 1 for the commonest, and ties as they occur."""
    steps = calls.level.astype(np.int64) * len(calls.names) + calls.name
    courses = pl.DataFrame({"trace": calls.trace, "step": steps})
    traces = pl.DataFrame({"trace": np.arange(calls.log.traces.height, dtype=calls.trace.dtype)})
    variants = (
        traces.join(courses.group_by("trace").agg("step"), on="trace", how="left")
        .group_by("step")
        .agg("trace", cases=pl.len(), first=pl.min("trace"))
        .sort("cases", "first", descending=[True, False])
    )
    numbers = np.zeros(traces.height, dtype=np.int64)
    members = variants["trace"].explode().to_numpy().astype(np.int64)
    numbers[members] = np.arange(1, variants.height + 1).repeat(variants["cases"].to_numpy())
    return numbers


def by_case(calls: CallLog) -> pl.DataFrame:
    """One row for each trace, in the log's order. Its own attributes come last, as `case:…`."""
    log = calls.log
    start, end = np.full((2, log.traces.height), NO_TIME)
    timed, start[timed], end[timed] = case_spans(log)
    frame = pl.DataFrame({"start": start, "end": end}).select(pl.all().replace(NO_TIME, None))
    return frame.select(
        log.traces[NAME].cast(pl.String).alias("case"),
        pl.col("start", "end").cast(INSTANT),
        duration=in_seconds(pl.col("end") - pl.col("start")),
        events=pl.Series(np.bincount(log.trace, minlength=log.traces.height)),
        variant=pl.Series(variant_numbers(calls)),
    ).hstack([column.alias(f"case:{column.name}") for column in log.traces.drop(NAME)])


def by_variant(calls: CallLog, cases: pl.DataFrame, median: Median = MEDIAN) -> pl.DataFrame:
    """One row for each variant, commonest first. Where calls nest, `levels` has their depths."""
    table = (
        cases.with_row_index("trace")
        .group_by("variant")
        .agg(pl.first("trace"), cases=pl.len(), duration_median=median(pl.col("duration")))
        .sort("variant")
    )
    counts = np.bincount(calls.trace, minlength=cases.height)
    examples = table["trace"].to_numpy()
    rows = ranges(offsets(counts)[examples], counts[examples])
    courses = pl.DataFrame(
        {
            "variant": table["variant"].to_numpy().repeat(counts[examples]),
            "names": pl.Series(calls.names, dtype=pl.String).gather(calls.name[rows]),
            "levels": calls.level[rows],
        }
    )
    lists = ("names", "levels") if calls.level.max(initial=1) > 1 else ("names",)
    return (
        table.select(pl.exclude("trace"), length=pl.Series(counts[examples]))
        .join(courses.group_by("variant").agg(lists), "variant", "left", maintain_order="left")
        .with_columns(pl.col(lists).fill_null([]))
    )


def digest_of(names: Sequence[str], levels: Sequence[int] | None = None) -> str:
    """A short text that stands for a variant in any log, however long the variant is."""
    course = json.dumps([list(names), list(levels or [1] * len(names))])
    return hashlib.sha256(course.encode()).hexdigest()[:32]


def traces_of_variant(calls: CallLog, digest: str, length: int) -> Ints:
    """The traces of the variant that has this digest and this many calls."""
    numbers = variant_numbers(calls)
    bounds = offsets(np.bincount(calls.trace, minlength=len(numbers)))
    examples = np.unique(numbers, return_index=True)[1]
    for trace in examples[np.diff(bounds)[examples] == length]:
        rows = slice(bounds[trace], bounds[trace + 1])
        names = [calls.names[code] for code in calls.name[rows]]
        if digest_of(names, calls.level[rows].tolist()) == digest:
            return np.flatnonzero(numbers == numbers[trace])
    return numbers[:0]


def spelt(
    names: Sequence[str],
    levels: Sequence[int] | None = None,
    *,
    most: int | None = None,
    short: Callable[[str], str] = str,
) -> str:
    """A variant as one line, such as `main [read → add ×3] → stop`, with `most` names spelt out."""
    levels = levels or [1] * len(names)
    # A call that makes others is no repeat of the one before it, which made none.
    has_body = [*map(int.__lt__, levels, levels[1:], strict=False), False]
    pieces: list[str] = []
    depth, told = 1, 0
    for (name, level, _), run in groupby(zip(names, levels, has_body, strict=False)):
        if len(pieces) == most:
            break
        times = len(list(run))
        link = " [" if level > depth else "]" * (depth - level) + " → " if pieces else ""
        pieces.append(link + short(name) + (f" ×{times:,}" if times > 1 else ""))
        depth, told = level, told + times
    rest = f" … {len(names) - told:,} more" if told < len(names) else "]" * (depth - 1)
    return "".join(pieces) + rest
