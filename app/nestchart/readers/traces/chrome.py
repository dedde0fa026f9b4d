"""Chrome Trace Event JSON, as VizTracer, clang, PyTorch, Node, Bazel and TypeScript write it."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import Any

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.log.keys import KEY
from nestchart.log.repairs import Repairs
from nestchart.readers import limits
from nestchart.readers.source import Source
from nestchart.readers.traces.intervals import Interval, interval_log
from nestchart.readers.traces.json_text import CutOff, JsonText, field, nanoseconds, text
from nestchart.readers.traces.slices import Mark, nest_thread
from nestchart.words import excerpt

_LOCATED = re.compile(r"(.+?) \((.+):(\d{1,9})\)", re.S)
_MICROSECOND = 1000

Thread = tuple[str, str]


def read(source: Source) -> EventLog:
    reader, json = _Reader(), JsonText(source)
    try:
        while json.peek():
            reader.read_document(json)
    except CutOff as error:
        # The format allows for a tracer that never gets to close its list.
        if not reader.count:
            raise
        reader.repairs.add("cut-off", f"line {error.line}")
    return reader.finish()


class _Reader:
    def __init__(self) -> None:
        self.repairs = Repairs()
        self.count = 0
        self._marks: dict[Thread, list[Mark]] = defaultdict(list)
        self._async_marks: dict[Thread, list[Mark]] = defaultdict(list)
        self._thread_names: dict[Thread, str] = {}
        self._sources: dict[str, str] = {}

    def read_document(self, json: JsonText) -> None:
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
            self._add(others)
        files = field(others.get("file_info"), "files")
        for path, entry in files.items() if isinstance(files, dict) else ():
            if isinstance(entry, list) and entry:
                self._sources[text(path) or ""] = text(entry[0]) or ""

    def _read_events(self, json: JsonText) -> None:
        for _ in json.items():
            self._add(json.value())
            if json.ends_with_comma():
                self.repairs.add("trailing-comma", f"line {json.line}")

    def _add(self, event: Any) -> None:
        self.count += 1
        limits.check_events(self.count)
        phase = text(field(event, "ph"))
        if phase is None:
            if event != {}:  # Several tracers end their list with an empty object.
                self.repairs.add("bad-event", f"event {self.count}")
            return
        thread = (text(event.get("pid")) or "0", text(event.get("tid")) or "0")
        name, time = text(event.get("name")), nanoseconds(event.get("ts"), _MICROSECOND)
        if phase == "M":
            if name == "thread_name":
                self._thread_names[thread] = text(field(event.get("args"), "name")) or ""
        elif repair := _why_left_out(event, phase, name, time):
            self.repairs.add(repair, f"event {self.count}, {excerpt(name or phase)}")
        elif phase in "be":
            lane = text([event.get("cat"), field(event, "id", "id2")]) or ""
            self._async_marks[thread[0], lane].append(self._mark(event, phase.upper(), name, time))
        else:
            self._marks[thread].append(self._mark(event, phase, name, time))

    def _mark(self, event: dict[str, Any], phase: str, name: str | None, time: int | None) -> Mark:
        length = nanoseconds(event.get("dur"), _MICROSECOND) if phase == "X" else 0
        if length is None or length < 0:
            self.repairs.add("no-duration", f"event {self.count}, {excerpt(name or '')}")
        arguments = event.get("args")
        items = arguments.items() if isinstance(arguments, dict) else ()
        attributes = {f"args.{key}": value for key, value in items}
        if "cat" in event:
            attributes["category"] = event["cat"]
        return Mark(phase, name, time or 0, max(length or 0, 0), attributes)

    def finish(self) -> EventLog:
        # Asynchronous events lie across the calls of a thread; they count only if there is none.
        if self._marks and (left_out := [m for ms in self._async_marks.values() for m in ms]):
            self.repairs.add("left-out-phase", excerpt(left_out[0].name or "b"), len(left_out))
        intervals: list[Interval] = []
        for thread, marks in (self._marks or self._async_marks).items():
            case = f"{self._thread_names.get(thread) or 'thread'} ({'/'.join(thread)})"
            first = len(intervals)
            for number, piece in enumerate(nest_thread(marks, self.repairs), start=first):
                name, file, line = _located(piece.name)
                piece.attributes |= {
                    "pid": thread[0],
                    KEY["thread"]: "/".join(thread),
                    KEY["span"]: str(number),
                    KEY["parent"]: None if piece.parent is None else str(first + piece.parent),
                    KEY["file"]: file,
                    KEY["line"]: line,
                }
                intervals.append(Interval(case, name, piece.start, piece.end, piece.attributes))
        if not intervals:
            raise InputError("the trace has no slices (events of phase X, or B and E)")
        return interval_log(intervals, self.repairs, self._sources)


def _why_left_out(event: dict[str, Any], phase: str, name: str | None, time: int | None) -> str:
    if phase not in ("X", "B", "E", "b", "e"):
        return "left-out-phase"
    if time is None:
        return "bad-event"
    is_total = time == 0 and (name or "").startswith("Total ")
    return "summary-slice" if is_total and field(event.get("args"), "avg ms") is not None else ""


@lru_cache(maxsize=65536)
def _located(name: str | None) -> tuple[str | None, str | None, str | None]:
    """`name (path:line)` in its three parts."""
    match = _LOCATED.fullmatch(name) if name and name.endswith(")") and len(name) < 2000 else None
    return (match[1], match[2], match[3]) if match else (name, None, None)
