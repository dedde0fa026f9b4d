"""The job behind the dotted chart."""

from dataclasses import dataclass

import numpy as np

from nestchart.cases.tables.tables import CASE
from nestchart.gui.worker.tables import of_model
from nestchart.log.arrays import Floats, Ints, offsets
from nestchart.log.events import NO_TIME
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings


@dataclass(frozen=True, eq=False)
class Kinds:
    """What tells dots apart, such as their activities: the names, commonest first."""

    names: list[str]
    of_dot: Ints

    @classmethod
    def ranked(cls, names: tuple[str, ...], codes: Ints) -> Kinds:
        """The kinds that these codes stand for, of which -1 is none."""
        codes = np.where(codes < 0, len(names), codes)
        counts, spelt = np.bincount(codes), (*names, "(none)")
        order = np.argsort(-counts, kind="stable")
        used = [spelt[code] for code in order if counts[code]]
        return cls(used, np.argsort(order).astype(np.int32)[codes])


@dataclass(frozen=True, eq=False)
class Dots:
    """A dot for the start of each step."""

    trace: Ints
    since_start: Floats
    """In nanoseconds since its case began; in a log with no times, in steps."""
    starts: Floats | None
    """For each trace, in seconds since 1970; None in a log with no times."""
    lengths: Floats
    """For each trace, in the unit of `since_start`."""
    activities: Kinds
    resources: Kinds | None


def dots(settings: Settings, pipeline: Pipeline) -> Dots:
    """The dots of the model's log. If it has times, a step that has none is left out."""
    tables = of_model(settings, pipeline)
    calls, log = tables.calls, tables.calls.log
    times, starts = log.times[calls.first], None
    if (is_timed := times != NO_TIME).any():
        rows, cases = np.flatnonzero(is_timed), tables.by(CASE)
        begins = cases["start"].to_physical().fill_null(strategy="max").to_numpy()
        since_start, starts = times[rows] - begins[calls.trace[rows]], begins / 1e9
        lengths = cases["duration"].fill_null(0).to_numpy() * 1e9
    else:
        rows, lengths = np.arange(len(calls)), np.bincount(calls.trace, minlength=log.traces.height)
        since_start = rows - offsets(lengths)[calls.trace] + 1
    resources = None
    if log.roles.resource:
        names, codes = log.interned(log.roles.resource)
        first, last = codes[calls.first[rows]], codes[calls.last[rows]]
        resources = Kinds.ranked(names, np.where(first >= 0, first, last))
    activities = Kinds.ranked(calls.names, calls.name[rows])
    return Dots(
        calls.trace[rows], since_start.astype(float), starts, lengths, activities, resources
    )
