"""Writes a recording as XES, with the attributes of the standard's software event extension."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np
from isal.igzip import IGzipFile
from numpy.typing import NDArray

from nestchart.files import replacing
from nestchart.log.arrays import Ints, distinct
from nestchart.log.keys import KEY, RUNNING
from nestchart.recorder.scope import relative
from nestchart.spools import lanes
from nestchart.spools.folder import Entry, Setup, problems
from nestchart.spools.merging import merge
from nestchart.spools.pairing import UNFINISHED
from nestchart.spools.sources import source_attributes
from nestchart.spools.traces import divide

PROJECT = "nestchart:project"
"""The log's attribute that leads from its folder to the one that its paths start in."""
_EXTENSIONS = {
    "concept": "Concept",
    "time": "Time",
    "lifecycle": "Lifecycle",
    "swevent": "Software Event",
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BATCH = 4000
"""So many events' text stays in the processor's cache until it is packed."""
Texts = NDArray[np.object_]


@dataclass
class Summary:
    """What a recording holds, and what went wrong while it was made."""

    traces: int = 0
    calls: int = 0
    outside: int = 0
    """Calls that were left out, as the run has marked traces and they lie in none."""
    problems: list[str] = field(default_factory=list)


def write_log(recording: Path, output: Path, seen_from: Path | None = None) -> Summary:
    """Writes all that a recording holds by now as a log, packed if its name ends in `.gz`.

    It leads to the project from its own folder, or else from `seen_from`.
    """
    writer = _Writer(recording)
    is_packed = output.name.lower().endswith(".gz")
    with (
        replacing(output) as file,
        # Six times as fast as zlib, which would take longer than all else.
        IGzipFile("", "wb", 2, file, 0) if is_packed else nullcontext(file) as stream,
    ):
        for piece in writer.pieces(seen_from or output.parent):
            stream.write(piece)
    return writer.summary


class _Writer:
    """Joins the text of each event from a few pieces, each of which is made only once."""

    def __init__(self, recording: Path) -> None:
        self._setup = setup = Setup.read(recording)
        merged = merge(recording)
        self._entries, self._times = merged.entries, merged.times
        self._calls = calls = divide(merged, setup.title)
        told = problems(recording) + [e["problem"] for e in self._entries if "problem" in e]
        matched = {entry.get("matched") for entry in self._entries}
        for glob in sorted({*setup.include, *setup.exclude} - matched):
            told.append(f"no function that ran matches {glob!r}")
        self.summary = Summary(
            len(calls.traces), len(calls.start), calls.outside, list(dict.fromkeys(told))
        )

    def pieces(self, folder: Path) -> Iterator[bytes]:
        """The text of a log that will lie in a folder, piece by piece."""
        way = relative(Path(self._setup.project), folder.resolve())
        yield _header(self._setup.title, way).encode()
        began = int(self._times[0]) if len(self._times) else 0
        for key, value in source_attributes(self._setup, self._entries, began):
            yield f"{_string(key, value)}\n".encode()
        calls = self._calls
        order, call, tick = calls.event_order()
        texts, times = self._texts(), self._times[tick]
        bounds = np.searchsorted(calls.trace[call], np.arange(len(calls.traces) + 1))
        for number, attributes in enumerate(calls.traces):
            yield _trace(attributes).encode()
            for first in range(bounds[number], bounds[number + 1], _BATCH):
                batch = slice(first, min(first + _BATCH, bounds[number + 1]))
                yield _events([column[order[batch]] for column in texts], times[batch])
            yield b"</trace>\n"
        yield b"</log>\n"

    def _texts(self) -> list[Texts]:
        """The pieces of each event before its time: for all starts, and all ends backward."""
        calls = self._calls
        found = lanes.assign(calls)
        function = _each(calls.function, self._function)
        lane = _each(found.lane, lambda lane: _string(KEY["thread"], found.names[lane]))
        start = _each(calls.site, self._start)
        # A call that is not in its parent's lane names it.
        apart = np.flatnonzero(found.is_apart)
        starters, number = distinct(calls.parent[apart])
        start[starters] += _each(np.arange(len(starters)), lambda n: _string(KEY["span"], n + 1))
        start[apart] += _each(number, lambda n: _string(KEY["parent"], n + 1))
        end = _each(calls.error - UNFINISHED, lambda error: self._end(error + UNFINISHED))
        pairs = (function, function), (start, end), (lane, lane)
        return [np.append(of_start, of_end[::-1]) for of_start, of_end in pairs]

    def _function(self, number: int) -> str:
        entry = self._entries[number]
        more = "".join(_string(key, text) for key, text in entry.get("attributes", {}).items())
        place = _place(entry, KEY["file"], KEY["line"])
        return f"<event>{_string('concept:name', entry['function'])}{place}{more}"

    def _start(self, site: int) -> str:
        entry = self._entries[site]
        place = _place(entry, KEY["site_file"], KEY["site_line"])
        offset = _int(KEY["site_offset"], entry["offset"]) if "offset" in entry else ""
        return _lifecycle("start", "call") + place + offset

    def _end(self, error: int) -> str:
        if error == UNFINISHED:
            return _lifecycle("complete", "return") + f'<boolean key="{RUNNING}" value="true"/>'
        if error:
            thrown = _string(KEY["error"], self._entries[error].get("error", ""))
            return _lifecycle("complete", "throws") + thrown
        return _lifecycle("complete", "return")


def _each(numbers: Ints, text: Callable[[int], str]) -> Texts:
    """The text of each number, which is asked for once however often the number occurs."""
    values, place = distinct(numbers)
    texts: Texts = np.array([text(value).encode() for value in values.tolist()], dtype=object)
    return texts[place]


_DIGITS = _each(np.arange(1000), "{:03}".format)
_LAST_DIGITS = _each(np.arange(1000), '{:03}+00:00"/></event>\n'.format)


def _events(texts: list[Texts], times: Ints) -> bytes:
    seconds, fraction = np.divmod(times, 10**9)
    digits = _DIGITS[fraction // 10**6], _DIGITS[fraction // 1000 % 1000]
    columns = *texts, _each(seconds, _second), *digits, _LAST_DIGITS[fraction % 1000]
    return b"".join(np.column_stack(columns).ravel().tolist())


def _second(seconds: int) -> str:
    moment = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(seconds))
    return f'<date key="time:timestamp" value="{moment}.'


def _header(title: str, project: str) -> str:
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<log xes.version="1849-2016" xmlns="http://www.xes-standard.org/">',
    ]
    for prefix, name in _EXTENSIONS.items():
        address = f"http://www.xes-standard.org/{prefix}.xesext"
        lines.append(f'<extension name="{name}" prefix="{prefix}" uri="{address}"/>')
    lines.append('<classifier name="Function" keys="concept:name"/>')
    lines.append(_string("concept:name", title) + _string(PROJECT, project))
    return "\n".join(lines) + "\n"


def _trace(attributes: Entry) -> str:
    text = _string("concept:name", attributes.get("trace", ""))
    for key, value in attributes.items():
        if key != "trace" and value != "":
            text += _int(key, value) if isinstance(value, int) else _string(key, value)
    return f"<trace>{text}\n"


def _place(entry: Entry, file_key: str, line_key: str) -> str:
    file = _string(file_key, entry["file"]) if entry.get("file") else ""
    return file + (_int(line_key, entry["line"]) if entry.get("line") else "")


def _lifecycle(transition: str, kind: str) -> str:
    return _string("lifecycle:transition", transition) + _string("swevent:type", kind)


def _string(key: str, value: object) -> str:
    text = quoteattr(_NOT_XML.sub("\ufffd", str(value)))
    return f"<string key={quoteattr(key)} value={text}/>"


def _int(key: str, value: int) -> str:
    return f'<int key={quoteattr(key)} value="{int(value)}"/>'
