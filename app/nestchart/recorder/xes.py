"""Writes a spool as XES, with the attributes of the standard's software event extension."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from xml.sax.saxutils import quoteattr

from .nesting import UNFINISHED, Nesting, Step
from .spool import START, TRACE_BEGINS, TRACE_ENDS, read_events, read_names

PROJECT = "nestchart:project"
"""The log's attribute that leads from its folder to the one that its paths start in."""
_EXTENSIONS = {
    "concept": "Concept",
    "time": "Time",
    "lifecycle": "Lifecycle",
    "swevent": "Software Event",
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _string(key: str, value: str) -> str:
    text = quoteattr(_NOT_XML.sub("\ufffd", value))
    return f'<string key="{key}" value={text}/>'


def _lifecycle(transition: str, kind: str) -> str:
    return _string("lifecycle:transition", transition) + _string("swevent:type", kind)


@lru_cache(maxsize=1)
def _second(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(seconds))


@dataclass
class Summary:
    traces: int = 0
    calls: int = 0
    outside: int = 0
    """Calls that were left out, as the run has marked traces and they lie in none."""
    problems: list[str] = field(default_factory=list)


class Writer:
    def __init__(self, folder: Path, title: str, project: str) -> None:
        self._folder, self._title, self._project = folder, title, project
        self._names = names = read_names(folder)
        problems = dict.fromkeys(entry["problem"] for entry in names if "problem" in entry)
        self.summary = Summary(problems=list(problems))
        self._origin = next((entry["origin"] for entry in names if "origin" in entry), 0)
        self._now = 0
        narrowed = any(entry.get("own") and entry["included"] for entry in names)
        self._functions = {
            number: _string("concept:name", entry["function"])
            + _string("swevent:callee-filename", entry["file"])
            + f'<int key="swevent:callee-lineNr" value="{entry["line"]}"/>'
            for number, entry in enumerate(names)
            if "function" in entry and (entry["included"] or not narrowed)
        }
        self._details: dict[tuple[tuple[int, int] | None, int], str] = {}

    def pieces(self) -> Iterator[str]:
        yield '<?xml version="1.0" encoding="UTF-8"?>\n'
        yield '<log xes.version="1849-2016" xmlns="http://www.xes-standard.org/">\n'
        for prefix, name in _EXTENSIONS.items():
            address = f"http://www.xes-standard.org/{prefix}.xesext"
            yield f'<extension name="{name}" prefix="{prefix}" uri="{address}"/>\n'
        yield '<classifier name="Function" keys="concept:name"/>\n'
        yield _string("concept:name", self._title) + _string(PROJECT, self._project) + "\n"
        yield from self._traces()
        yield "</log>\n"

    def _traces(self) -> Iterator[str]:
        marked = any("trace" in entry for entry in self._names)
        nesting = None if marked else Nesting()
        if nesting:
            yield self._head(self._title, "")
        for event in read_events(self._folder):
            # Two threads may read the clock in one order, and write in the other.
            self._now = max(self._now, event[-1] + self._origin)
            if event[0] in (TRACE_BEGINS, TRACE_ENDS):
                yield from self._tail(nesting)
                nesting = Nesting() if event[0] == TRACE_BEGINS else None
                if nesting:
                    yield self._head(self._names[event[1]]["trace"], self._outcome(event[1]))
            elif event[1] in self._functions and nesting:
                yield from map(self._event, nesting.take(event))
            elif event[1] in self._functions:
                self.summary.outside += event[0] == START
        yield from self._tail(nesting)

    def _outcome(self, trace: int) -> str:
        for number in range(trace + 1, len(self._names)):
            if self._names[number].keys() & {"outcome", "trace"}:
                return str(self._names[number].get("outcome", ""))
        return ""

    def _head(self, name: str, outcome: str) -> str:
        self.summary.traces += 1
        return f"<trace>{_string('concept:name', name)}{outcome and _string('outcome', outcome)}\n"

    def _tail(self, nesting: Nesting | None) -> Iterator[str]:
        if nesting:
            yield from map(self._event, nesting.end_all())
            yield "</trace>\n"

    def _event(self, step: Step) -> str:
        function, lane, site, error = step
        if (site, error) not in self._details:
            self._details[site, error] = self._spell(site, error)
        self.summary.calls += site is not None
        seconds, fraction = divmod(self._now, 10**9)
        return (
            f"<event>{self._functions[function]}{self._details[site, error]}"
            f'<string key="swevent:threadId" value="{lane}"/>'
            f'<date key="time:timestamp" value="{_second(seconds)}.{fraction:09}+00:00"/></event>\n'
        )

    def _spell(self, site: tuple[int, int] | None, error: int) -> str:
        if site and site[0]:
            file = _string("swevent:caller-filename", self._names[site[0]]["file"])
            line = f'<int key="swevent:caller-lineNr" value="{site[1]}"/>'
            return _lifecycle("start", "call") + file + line
        if site:
            return _lifecycle("start", "call")
        if error == UNFINISHED:
            return _lifecycle("complete", "return") + '<boolean key="unfinished" value="true"/>'
        if error:
            thrown = _string("swevent:exThrown", self._names[error]["error"])
            return _lifecycle("complete", "throws") + thrown
        return _lifecycle("complete", "return")
