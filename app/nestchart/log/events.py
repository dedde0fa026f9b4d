"""The flat log that every reader makes: one row per event, one column per attribute."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

from nestchart.errors import InputError
from nestchart.log.arrays import Bools, Ints, intern, offsets
from nestchart.log.repairs import Repair
from nestchart.words import counted, excerpt, listing

NAME = "concept:name"
TIME = "time:timestamp"
LIFECYCLE = "lifecycle:transition"
UNNAMED = "(unnamed)"
WEIGHT = "nestchart:weight"
"""In the log of a summary, the trace attribute that says how many cases a trace stands for."""
NO_TIME = int(np.iinfo(np.int64).min)
INSTANT = pl.Datetime("ns", "UTC")


@dataclass(frozen=True)
class Roles:
    """The column that plays each role in a log. A role that the log lacks is None."""

    activity: tuple[str, ...] = (NAME,)
    lifecycle: str | None = None
    instance: str | None = None
    time: str | None = None
    thread: str | None = None
    resource: str | None = None
    file: str | None = None
    line: str | None = None
    end_time: str | None = None
    """With this, each event is a whole call, and `time` is its start."""
    span: str | None = None
    parent: str | None = None
    """An event's id within its trace, and the id of the one that called it."""
    service: str | None = None
    site_file: str | None = None
    site_line: str | None = None
    """Where a call was made from."""
    kind: str | None = None
    """A software event's type: call, return, throw, handle and the like."""
    clock: str | None = None
    """Nanoseconds from any origin, more precise than `time`."""
    error: str | None = None
    caught: str | None = None
    """The types of the exception that was thrown, and of the one that was caught."""
    site_offset: str | None = None
    """Which instruction made a call. It tells apart the calls of one line."""


@dataclass(frozen=True)
class Alternative:
    """A way of reading a file that lost a close guess: an option, its value, and that in words."""

    option: str
    value: str
    title: str


@dataclass(frozen=True)
class Layout:
    """How a table or an object-centric log was read, with the options given or detected."""

    header: tuple[str, ...]
    options: Mapping[str, object]
    sheets: tuple[str, ...] = ()
    offers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For an option, its values that are no column's name, such as pairs of a day and a time."""
    alternatives: tuple[Alternative, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class EventLog:
    """A log as events in columns, grouped by trace and in the order in which they happened."""

    events: pl.DataFrame
    trace: Ints
    """For each event, its row in `traces`."""
    traces: pl.DataFrame
    """One row per trace, empty ones too. `concept:name` is always there."""
    roles: Roles
    classifiers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    attributes: Mapping[str, str] = field(default_factory=dict)
    attribute_types: Mapping[str, str] = field(default_factory=dict)
    """The XES type of each of the log's own attributes."""
    column_types: Mapping[str, str] = field(default_factory=dict)
    """The XES type of the columns whose values do not show it: `id` and `container`."""
    repairs: tuple[Repair, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)
    """The source files that the log carries with it, by path."""
    layout: Layout | None = None
    options: Mapping[str, object] = field(default_factory=dict)
    """The reading options that were given, as a model file holds them."""
    named_by: tuple[str, ...] = ()
    """The columns or the classifier that were given for the activity, if any."""
    read_from: Mapping[Path, tuple[Path, ...]] = field(default_factory=dict)
    """For each file or folder that was named, the files in it that gave events or traces."""
    is_summary: bool = False
    """Whether it has each distinct trace once, with a weight, and an event for each call."""
    _interned: dict[str, tuple[pl.DataFrame, tuple[str, ...], Ints]] = field(default_factory=dict)
    """What `interned` has made, each with its events, as changed copies of a log share this."""

    def __len__(self) -> int:
        return len(self.trace)

    def __repr__(self) -> str:
        return f"<EventLog: {counted(self.traces.height, 'trace')}, {counted(len(self), 'event')}>"

    @cached_property
    def weights(self) -> Ints:
        """For each trace, how many cases it stands for."""
        if self.is_summary:
            return self.traces[WEIGHT].to_numpy()
        return np.ones(self.traces.height, dtype=np.int64)

    def take(self, rows: Ints) -> EventLog:
        """The events at `rows`, in that order."""
        return replace(self, events=self.events[rows], trace=self.trace[rows], _interned={})

    def of_traces(self, kept: Bools) -> EventLog:
        """The log of only the kept traces."""
        log = self.take(np.flatnonzero(kept[self.trace]))
        return replace(log, trace=offsets(kept)[log.trace], traces=self.traces.filter(kept))

    def with_activity(self, keys: Sequence[str]) -> EventLog:
        """The same events, named by other columns or by one of the log's classifiers."""
        if not keys:
            return self
        given = tuple(keys)
        if len(keys) == 1 and keys[0] not in self.events.columns:
            keys = self.classifiers.get(keys[0], keys)
        by_spelling = {column.casefold(): column for column in self.events.columns}
        keys = [k if k in self.events.columns else by_spelling.get(k.casefold(), k) for k in keys]
        for key in keys:
            self.text(key)
        # Once the lifecycle is part of the name, a start and its complete are two activities.
        lifecycle = None if self.roles.lifecycle in keys else self.roles.lifecycle
        roles = replace(self.roles, activity=tuple(keys), lifecycle=lifecycle)
        return replace(self, roles=roles, named_by=given)

    def has_activity(self, keys: Sequence[str]) -> bool:
        """Whether `with_activity` would find these columns, or this classifier."""
        try:
            self.with_activity(keys)
        except InputError:
            return False
        return True

    def text(self, key: str) -> pl.Series:
        """An attribute of each event as text; its trace's, if events have none of that name."""
        if key in self.events.columns:
            return self.events[key].cast(pl.String)
        if (trace_key := key.removeprefix("case:")) in self.traces.columns:
            return self.traces[trace_key].cast(pl.String).gather(self.trace)
        raise InputError(
            f"the log has no attribute {excerpt(key)}; it has {listing(self.events.columns)}"
        )

    def codes(self, key: str | None) -> Ints:
        """An attribute as one number per distinct value; all alike where there is no such role."""
        return self.interned(key)[1] if key else np.zeros(len(self), dtype=np.int32)

    def interned(self, key: str) -> tuple[tuple[str, ...], Ints]:
        """An attribute's distinct texts in order, and each event's place among them, or -1."""
        if key not in self._interned or self._interned[key][0] is not self.events:
            self._interned[key] = self.events, *intern(self.text(key))
        return self._interned[key][1:]

    def with_roles_interned(self) -> EventLog:
        """This log, with the columns interned that every heuristic and discovery starts from."""
        roles = self.roles
        wanted = (
            roles.lifecycle,
            roles.thread,
            roles.resource,
            roles.file,
            roles.line,
            roles.service,
        )
        for key in filter(None, (*roles.activity[:1], *wanted)):
            self.interned(key)
        return self

    @cached_property
    def activities(self) -> tuple[tuple[str, ...], Ints]:
        """The distinct activity names in order, and each event's place among them."""
        if not len(self):
            return (), np.zeros(0, dtype=np.int32)
        if not self.roles.activity:
            raise InputError(
                "nothing names the events; choose the activity (--activity) among"
                f" {listing(self.events.columns)}"
            )
        names, codes = self.interned(self.roles.activity[0])
        if len(self.roles.activity) == 1 and "" not in names and codes.min() >= 0:
            return names, codes
        parts = [self.text(key) for key in self.roles.activity]
        joined = pl.select(pl.concat_str(parts, separator="+", ignore_nulls=True)).to_series()
        return intern(joined.replace("", UNNAMED))

    @cached_property
    def times(self) -> Ints:
        """When each event happens or starts, in nanoseconds since 1970; or `NO_TIME`."""
        if self.roles.time is None:
            return np.full(len(self), NO_TIME)
        starts = self.events[self.roles.time]
        if self.roles.end_time and starts.has_nulls():  # What has only an end is an instant there.
            starts = starts.fill_null(self.events[self.roles.end_time])
        return _nanoseconds(starts)

    @cached_property
    def end_times(self) -> Ints:
        """When each event ends. One with no end, or an end before its start, takes no time."""
        if self.roles.end_time is None:
            return self.times
        ends = _nanoseconds(self.events[self.roles.end_time])
        return np.where(self.times == NO_TIME, NO_TIME, np.maximum(ends, self.times))

    def describe(self, event: int) -> str:
        """An event's name and trace, for a message."""
        names, codes = self.activities
        trace = self.traces[NAME][int(self.trace[event])]
        return f"{excerpt(names[codes[event]])} in trace {excerpt(str(trace))}"


def _nanoseconds(times: pl.Series) -> Ints:
    """To fill gaps takes a query, which for a small file is a good part of reading it."""
    numbers = times.to_physical()
    return (numbers.fill_null(NO_TIME) if numbers.has_nulls() else numbers).to_numpy()
