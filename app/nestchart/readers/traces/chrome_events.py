"""Sorts the entries of a Chrome trace into columns of events, and reports those left out."""

from itertools import compress, repeat
from operator import is_not
from typing import Any

import msgspec
import numpy as np

from nestchart.log.arrays import Bools, Ints, run_bounds, run_starts, stable_order
from nestchart.log.events import NO_TIME
from nestchart.log.repairs import Repairs
from nestchart.readers import limits
from nestchart.readers.traces.attributes import Attributes
from nestchart.readers.traces.intervals import BATCH
from nestchart.readers.traces.json_columns import Codes, time_column
from nestchart.readers.traces.json_values import MICROSECOND, field, mapping, text
from nestchart.readers.traces.slices import END, EVENT, WHOLE, Events
from nestchart.readers.traces.tracks import ASYNCHRONOUS, TraceEvent, Tracks
from nestchart.words import excerpt

Thread = tuple[str, str]
"""The ids of a process and of a thread in it."""

_KEPT_PHASES = ("X", "B", "E", *ASYNCHRONOUS)
_METADATA, _NO_PHASE = len(_KEPT_PHASES), len(_KEPT_PHASES) + 1
_TRACK_KEYS = ("cat", "scope", "id", "id2")


class Entry(msgspec.Struct, gc=False):
    """The fields of an event that are read. A damaged file may have any value in any of them."""

    ph: Any
    name: Any = None
    ts: Any = None
    dur: Any = None
    pid: Any = None
    tid: Any = None
    args: Any = None
    cat: Any = msgspec.UNSET
    scope: Any = msgspec.UNSET
    id: Any = msgspec.UNSET
    id2: Any = msgspec.UNSET


_EMPTY = Entry(None)
"""Several tracers end their list with an empty object."""


def entry_of(value: Any) -> Entry:
    """The entry for any JSON value; one that is no event has no phase."""
    if value == {}:
        return _EMPTY
    given = mapping(value)
    return Entry(**{"ph": None} | {k: given[k] for k in Entry.__struct_fields__ if k in given})


class Collector:
    """Collects the events of a Chrome trace, a batch at a time."""

    def __init__(self, repairs: Repairs) -> None:
        self.count = 0
        self.names = Codes()
        self.attributes = Attributes()
        self.tracks = Tracks()
        self.thread_names: dict[Thread, str] = {}
        self._repairs = repairs
        self._phases = Codes(*_KEPT_PHASES, "M", None)
        self._ids = Codes()
        self._threads: dict[Thread, int] = {}
        self._pending: list[Entry] = []
        self._events: list[Events] = []
        self._thread_of: list[Ints] = []

    def add(self, entries: list[Entry]) -> None:
        """Takes the next entries of the file."""
        self.count += len(entries)
        limits.check_events(self.count)
        self._pending += entries
        if len(self._pending) >= BATCH:
            self.flush()

    def flush(self) -> None:
        """Turns the entries that wait into columns."""
        entries, self._pending = self._pending, []
        if not entries:
            return
        events = np.zeros(len(entries), EVENT)
        events["number"] = np.arange(self.count - len(entries), self.count)
        events["phase"] = phases = self._phases.of([entry.ph for entry in entries])
        events["name"] = self.names.of([entry.name for entry in entries])
        events["time"] = time_column([entry.ts for entry in entries], MICROSECOND)
        for row in np.flatnonzero(phases == _METADATA).tolist():
            self._add_metadata(entries[row])
        is_kept = self._sift(entries, events)
        if is_kept.any():
            self._keep(_marked(entries, is_kept), events.compress(is_kept))

    def by_thread(self) -> dict[Thread, Events]:
        """The events of each thread, in the order of the file. The collector gives them up."""
        if not self._threads:
            return {}
        threads = np.concatenate(self._thread_of)
        order = stable_order(threads)
        events = np.concatenate(self._events).take(order)
        self._events, self._thread_of = [], []
        bounds = run_bounds(run_starts(threads[order]))
        return {t: events[slice(*bound)] for t, bound in zip(self._threads, bounds, strict=True)}

    def _add_metadata(self, entry: Entry) -> None:
        thread = _id(entry.pid), _id(entry.tid)
        if entry.name == "thread_name":
            self.thread_names[thread] = text(field(entry.args, "name")) or ""
        elif entry.name == "trace_buffer_overflowed":
            self._repairs.add("overflow", f"process {excerpt(thread[0])}")

    def _sift(self, entries: list[Entry], events: Events) -> Bools:
        """Marks the events that are kept, and reports the others."""
        phases, times = events["phase"], events["time"]
        is_kept: Bools = (phases < _METADATA) & (times != NO_TIME)
        is_bad = (phases < _METADATA) & ~is_kept
        for row in np.flatnonzero(phases == _NO_PHASE).tolist():
            is_bad[row] = entries[row] is not _EMPTY
        is_total = np.zeros(len(entries), dtype=bool)
        for row in np.flatnonzero(is_kept & (times == 0)).tolist():
            is_named = (self.names.texts[events["name"][row]] or "").startswith("Total ")
            is_total[row] = is_named and field(entries[row].args, "avg ms") is not None
        self._report("bad-event", events, is_bad)
        self._report("left-out-phase", events, phases > _NO_PHASE)
        self._report("summary-slice", events, is_total)
        return is_kept & ~is_total

    def _report(self, kind: str, events: Events, marked: Bools) -> None:
        if not marked.any():
            return
        first = events[marked.argmax()]
        example, phase = f"event {first['number'] + 1}", self._phases.texts[first["phase"]]
        if phase is not None:
            unnamed = "" if kind == "no-duration" else phase
            example += f", {excerpt(self.names.texts[first['name']] or unnamed)}"
        self._repairs.add(kind, example, int(marked.sum()))

    def _keep(self, entries: list[Entry], events: Events) -> None:
        lengths = time_column([entry.dur for entry in entries], MICROSECOND)
        lengths[events["phase"] != WHOLE] = 0
        self._report("no-duration", events, lengths < 0)
        events["length"] = np.maximum(lengths, 0)
        self._keep_attributes(entries, events["number"])
        on_thread = events["phase"] <= END
        for row in np.flatnonzero(~on_thread).tolist():
            time, _, number, name, phase = events[row].item()
            event = TraceEvent(time, number, ASYNCHRONOUS[_KEPT_PHASES[phase]], name)
            ids = {key: getattr(entries[row], key) for key in _TRACK_KEYS}
            given = {key: value for key, value in ids.items() if value is not msgspec.UNSET}
            self.tracks.add(given, _id(entries[row].pid), event)
        self._events.append(events.compress(on_thread))
        self._thread_of.append(self._number_threads(_marked(entries, on_thread)))

    def _keep_attributes(self, entries: list[Entry], numbers: Ints) -> None:
        arguments = [entry.args for entry in entries]
        if any(arguments):
            if set(map(type, arguments)) != {dict}:
                arguments = list(map(mapping, arguments))
            self.attributes.add(numbers, arguments, "args.")
        categories = [entry.cat for entry in entries]
        is_given = list(map(is_not, categories, repeat(msgspec.UNSET)))
        if not all(is_given):
            numbers, categories = numbers.compress(is_given), list(compress(categories, is_given))
        self.attributes.add_one(numbers, "category", categories)

    def _number_threads(self, entries: list[Entry]) -> Ints:
        processes = self._ids.of([entry.pid for entry in entries])
        threads = self._ids.of([entry.tid for entry in entries])
        pairs = processes.astype(np.int64) << 32 | threads
        _, firsts, which = np.unique(pairs, return_index=True, return_inverse=True)
        numbers = np.zeros(len(firsts), dtype=np.int32)
        for pair in np.argsort(firsts).tolist():
            entry = entries[firsts[pair]]
            thread = _id(entry.pid), _id(entry.tid)
            numbers[pair] = self._threads.setdefault(thread, len(self._threads))
        return numbers[which]


def _marked(entries: list[Entry], marks: Bools) -> list[Entry]:
    return entries if marks.all() else list(compress(entries, marks.tolist()))


def _id(value: Any) -> str:
    return text(value) or "0"
