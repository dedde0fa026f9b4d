"""Chrome Trace Event JSON, as VizTracer, clang, PyTorch, Node, Bazel and TypeScript write it."""

import re

import numpy as np
import polars as pl

from nestchart.errors import InputError
from nestchart.log.arrays import offsets
from nestchart.log.events import EventLog
from nestchart.log.keys import KEY
from nestchart.log.repairs import Repairs
from nestchart.readers.source import Source
from nestchart.readers.traces.chrome_events import Collector, Entry, Thread, entry_of
from nestchart.readers.traces.intervals import CALENDAR_TIME, column_log
from nestchart.readers.traces.json_text import CutOff, JsonText
from nestchart.readers.traces.json_values import SECOND, field, mapping, text
from nestchart.readers.traces.slices import NONE, WHOLE, Events, Names, Slices, nest_thread
from nestchart.readers.traces.tracks import nest_track
from nestchart.words import excerpt

_LOCATED = re.compile(r"(.+?) \((.+):(\d{1,9})\)", re.S)
_FAR = 100
"""Times the length of the trace."""


def read(source: Source) -> EventLog:
    """Reads a Chrome trace, with a trace for each thread."""
    reader = _Reader()
    reader.collect(source)
    return reader.finish()


class _Reader:
    """Collects the events of a Chrome trace, and nests them by thread."""

    def __init__(self) -> None:
        self._repairs = Repairs()
        self._events = Collector(self._repairs)
        self._sources: dict[str, str] = {}

    def collect(self, source: Source) -> None:
        """Reads all the JSON."""
        json = JsonText(source, self._repairs)
        try:
            while json.has_more():
                self._read_document(json)
        except CutOff as error:
            # The format allows for a tracer that never gets to close its list.
            if not self._events.count:
                raise
            self._repairs.add("cut-off", f"line {error.line}")
        self._events.flush()

    def _read_document(self, json: JsonText) -> None:
        """Reads one value on the top level: a list of events, an object around one, or an event."""
        if json.peek() == "[":
            self._read_events(json)
            return
        others = {}
        for key in json.members():
            if key == "traceEvents" and json.peek() == "[":
                self._read_events(json)
            else:
                others[key] = json.value()
        if "ph" in others:  # One event a line.
            self._events.add([entry_of(others)])
        if field(others.get("viztracer_metadata"), "overflow") is True:
            self._events.flush()
            self._repairs.add("overflow", "VizTracer's earliest; raise its --tracer_entries")
        for path, entry in mapping(field(others.get("file_info"), "files")).items():
            if isinstance(entry, list) and entry:
                self._sources[text(path) or ""] = text(entry[0]) or ""

    def _read_events(self, json: JsonText) -> None:
        for run in json.runs(Entry, entry_of):
            self._events.add(run)

    def finish(self) -> EventLog:
        """The log, once all events are collected."""
        threads, sizes, slices = self._all_slices()
        thread_of = np.repeat(np.arange(len(threads), dtype=np.uint32), sizes)
        ids = ["/".join(thread) for thread in threads]
        cases = [
            f"{self._events.thread_names.get(thread) or 'thread'} ({id})"
            for thread, id in zip(threads, ids, strict=True)
        ]
        located = zip(*map(_located, self._events.names.texts), strict=True)
        codes = slices["name"].astype(np.uint32)
        names, files, lines = (pl.Series(part, dtype=pl.String).gather(codes) for part in located)
        parents = pl.Series(slices["parent"] + np.repeat(offsets(np.array(sizes))[:-1], sizes))
        own = {
            "pid": pl.Series([thread[0] for thread in threads]).gather(thread_of),
            KEY["thread"]: pl.Series(ids).gather(thread_of),
            KEY["span"]: pl.int_range(len(slices), eager=True).cast(pl.String),
            KEY["parent"]: parents.set(pl.Series(slices["parent"] == NONE), None).cast(pl.String),
            KEY["file"]: files,
            KEY["line"]: lines,
        }
        return column_log(
            pl.Series(cases).gather(thread_of),
            names,
            pl.Series(slices["start"].copy()),
            pl.Series(slices["end"].copy()),
            self._attributes(slices, own),
            self._repairs,
            self._sources,
        )

    def _attributes(self, slices: Slices, own: dict[str, pl.Series]) -> dict[str, pl.Series]:
        """A slice has the arguments of both its events. The last slot is that of `NONE`."""
        row_of = np.full(self._events.count + 1, NONE, dtype=np.int32)
        row_of[slices["first"]] = row_of[slices["last"]] = np.arange(len(slices))
        is_end = np.zeros(len(row_of), dtype=bool)
        is_end[slices["last"]] = True
        return self._events.attributes.columns(len(slices), row_of, own, is_end)

    def _all_slices(self) -> tuple[list[Thread], list[int], Slices]:
        """The threads, how many slices each has, and those slices in a row."""
        nested = self._slices()
        sizes = list(map(len, nested.values()))
        if not any(sizes):
            raise InputError("the trace has no slices (events of phase X, or B and E)")
        return list(nested), sizes, np.concatenate(list(nested.values()))

    def _slices(self) -> dict[Thread, Slices]:
        """Asynchronous events lie across the calls of a thread; they count only if it has none."""
        tracks, threads = self._events.tracks.done(), self._events.by_thread()
        names, repairs = self._events.names.texts, self._repairs
        if not threads:
            return {track: nest_track(events, names, repairs) for track, events in tracks.items()}
        if left_out := [event for events in tracks.values() for event in events]:
            repairs.add("left-out-phase", excerpt(names[left_out[0].name] or "b"), len(left_out))
        threads = _without_untimed(threads, names, repairs)
        return {
            t: nest_thread(events, names, repairs) for t, events in threads.items() if events.size
        }


def _without_untimed(
    threads: dict[Thread, Events], names: Names, repairs: Repairs
) -> dict[Thread, Events]:
    """Leaves out the slices at time 0, if all others are far from it: they were never timed."""
    is_untimed = {t: (e["phase"] == WHOLE) & (e["time"] == 0) for t, e in threads.items()}
    if not any(marked.any() for marked in is_untimed.values()):
        return threads
    untimed = np.concatenate([events[is_untimed[t]] for t, events in threads.items()])
    times = np.concatenate([events["time"][events["time"] != 0] for events in threads.values()])
    if not len(times):
        return threads
    first, last = int(times.min()), int(times.max())
    is_far = first > max(SECOND, _FAR * (last - first))
    if first <= CALENDAR_TIME and (not is_far or untimed["length"].any()):
        return threads
    repairs.add("zero-time", excerpt(names[untimed["name"][0]] or ""), len(untimed))
    return {thread: events[~is_untimed[thread]] for thread, events in threads.items()}


def _located(name: str | None) -> tuple[str | None, str | None, str | None]:
    """`name (path:line)` in its three parts."""
    match = _LOCATED.fullmatch(name) if name and name.endswith(")") and len(name) < 2000 else None
    return (match[1], match[2], match[3]) if match else (name, None, None)
