"""The summary of one part of a log."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import numpy as np
import polars as pl

from nestchart.log.arrays import Floats, Ints, distinct
from nestchart.log.calls import CallLog
from nestchart.log.repairs import Repair
from nestchart.metrics.timing import are_running, timing
from nestchart.summaries.shapes import Shapes, shapes_of

SUMS = ("total", "own", "waiting", "work", "timed", "waited", "lasting", "running")
"""What is added up for each slot: four times, then how many calls have a duration, how many a
waiting time, how many end later than they start, and how many have not ended."""
WHO = {"slot": pl.Int64, "role": pl.String, "value": pl.String, "count": pl.Int64}
"""The columns that say how many calls of a slot each thread and each resource has made."""


@dataclass
class Totals:
    """What a log counts as a whole."""

    sizes: Counter[str] = field(default_factory=Counter)
    """Its `events`; its `cases` before the filters; its calls that have an end (`ended`)."""
    names: Counter[str] = field(default_factory=Counter)
    activities: Counter[str] = field(default_factory=Counter)
    roles: Counter[str] = field(default_factory=Counter)
    """How many parts have each name of a call, each activity, and a column for each role."""
    repairs: Counter[str] = field(default_factory=Counter)

    def add(self, other: Totals, sign: int) -> None:
        """Counts another part in; or with a sign of -1, out again."""
        for name in (each.name for each in fields(self)):
            getattr(self, name).update({k: sign * n for k, n in getattr(other, name).items()})


@dataclass(frozen=True, eq=False)
class PartSummary:
    """Some whole traces: each shape once, with how often it occurs and the sums of its calls."""

    shapes: Shapes
    weights: Ints
    sums: Floats
    who: pl.DataFrame
    totals: Totals
    repairs: tuple[Repair, ...]
    settings: Mapping[str, object]
    reason: str | None
    sources: Mapping[str, str]
    attributes: Mapping[str, str]


def summarised(calls: CallLog, cases: int | None = None) -> PartSummary:
    """The summary of some calls, which filters have kept of so many `cases`."""
    log, (shapes, shape, slot) = calls.log, shapes_of(calls)
    sizes = {
        "events": len(log),
        "cases": log.traces.height if cases is None else cases,
        "ended": len(calls) if log.roles.end_time else int((calls.first != calls.last).sum()),
    }
    totals = Totals(
        Counter(sizes),
        Counter(calls.names),
        Counter(log.activities[0]),
        Counter(role for role, key in vars(log.roles).items() if key),
        Counter({repair.kind: repair.count for repair in calls.repairs}),
    )
    return PartSummary(
        shapes,
        np.bincount(shape, minlength=len(shapes.digests)),
        _sums(calls, slot, len(shapes.calls)),
        pl.concat([_who(calls, slot, role) for role in ("thread", "resource")]),
        totals,
        calls.repairs,
        calls.settings,
        calls.reason,
        log.sources,
        log.attributes,
    )


def _sums(calls: CallLog, slot: Ints, slots: int) -> Floats:
    log = calls.log
    if not (len(calls) and (log.roles.time or log.roles.clock)):
        return np.zeros((slots, len(SUMS)))
    frame = timing(calls).with_columns(
        timed=pl.col("total").is_not_null(),
        waited=pl.col("waiting").is_not_null(),
        lasting=pl.Series(log.times[calls.first] != log.end_times[calls.last]),
        running=pl.Series(are_running(calls)),
    )
    columns = (frame[name].cast(pl.Float64).fill_null(0).to_numpy() for name in SUMS)
    return np.stack([np.bincount(slot, column, slots) for column in columns], axis=1)


def _who(calls: CallLog, slot: Ints, role: str) -> pl.DataFrame:
    if not (key := getattr(calls.log.roles, role)):
        return pl.DataFrame(schema=WHO)
    texts, codes = calls.log.interned(key)
    code, stride = codes[calls.first], max(len(texts), 1)
    pairs, which = distinct((slot * stride + code)[code >= 0])
    values = pl.Series(texts, dtype=pl.String).gather(pairs % stride)
    columns = {"slot": pairs // stride, "value": values, "count": np.bincount(which)}
    return pl.DataFrame(columns).with_columns(role=pl.lit(role)).select(*WHO).cast(pl.Schema(WHO))
