"""XES, the IEEE 1849 format for event logs."""

import json
import re
from collections.abc import Collection
from typing import Any

import numpy as np

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.log.keys import find_roles, with_software_names
from nestchart.log.order import by_start
from nestchart.log.repairs import Repairs
from nestchart.readers import limits, xml
from nestchart.readers.cells import CellTable, with_names
from nestchart.readers.source import Source

NESTED = "/nested"
"""Ends the name of the column that holds, as JSON, the attributes inside an attribute."""

_CLASSIFIER_KEY = re.compile(r"""'([^']*)'|"([^"]*)"|(\S+)""")


def read(source: Source) -> EventLog:
    reader = _Reader()
    xml.feed(reader.parser, source)
    log = reader.finish()
    return by_start(log) if log.roles.end_time else log


def _classifier_keys(text: str, known: Collection[str]) -> tuple[str, ...]:
    """Keys stand between spaces, or in quotes. Older writers leave out the quotes."""
    words = ["".join(groups) for groups in _CLASSIFIER_KEY.findall(text)]
    keys = []
    while words:
        spans = range(min(len(words), 8), 0, -1)
        span = next((n for n in spans if " ".join(words[:n]) in known), 1)
        keys.append(" ".join(words[:span]))
        del words[:span]
    return tuple(keys)


class _Reader:
    """Expat's handlers. Events have a pair of their own, as nearly all time is spent in them."""

    def __init__(self) -> None:
        self.parser = xml.new_parser()
        self._repairs = Repairs()
        self._events = CellTable(self._repairs)
        self._traces = CellTable(self._repairs)
        self._header = CellTable(self._repairs)
        self._event_trace: list[int] = []
        self._strays: list[int] = []
        self._classifiers: dict[str, str] = {}
        self._path: list[str] = []
        self._scope = self._events
        # The open attribute and those open inside it, each as the list of its own children.
        self._inside: list[list[dict[str, Any]]] = []
        self._depth = 0
        self._table = self._header
        self._listen_to_log()

    def _listen_to_log(self) -> None:
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, line = xml.local_name(tag), self.parser.CurrentLineNumber
        if self._depth:
            self._start_attribute(tag, attributes)
        elif name == "event" and self._path[-1:] in (["trace"], ["log"]):
            self._start_event(line)
        elif not self._path or (self._path == ["log"] and name in ("trace", "global")):
            self._path.append(name)
            self._table = self._traces if name == "trace" else self._header
            self._scope = self._traces if attributes.get("scope") == "trace" else self._events
        elif name in ("trace", "log", "event"):
            raise InputError(f"a <{name}> cannot stand inside a <{self._path[-1]}>", line=line)
        else:
            self._start_attribute(tag, attributes)
            self._take_declaration(name, attributes, line)

    def _take_declaration(self, name: str, attributes: dict[str, str], line: int) -> None:
        """Takes back the last cell if its element declares something and is no attribute."""
        if self._path[-1] == "global" and "key" in attributes:
            self._scope.defaults[attributes["key"]] = (name, attributes.get("value"), line)
        elif name == "classifier" and attributes.get("scope", "event") == "event":
            keys = attributes.get("keys", "")
            self._classifiers.setdefault(attributes.get("name", keys), keys)
        elif name not in ("extension", "classifier"):
            return
        self._table.cells.pop()

    def _end(self, _tag: str) -> None:
        if self._depth:
            self._end_attribute()
        elif self._path.pop() == "trace":
            self._traces.end_row()
            self._table = self._header

    def _start_event(self, line: int) -> None:
        limits.check_events(self._events.rows + 1, line)
        if self._path[-1] == "log":
            self._repairs.add("stray-event", f"line {line}")
            self._strays.append(self._events.rows)
        self._event_trace.append(self._traces.rows)
        self._table = self._events
        self.parser.StartElementHandler = self._start_attribute
        self.parser.EndElementHandler = self._end_in_event

    def _end_in_event(self, _tag: str) -> None:
        if self._depth == 1 and not self._inside:
            self._depth = 0
        elif self._depth:
            self._end_attribute()
        else:
            self._events.end_row()
            self._table = self._traces if self._path[-1] == "trace" else self._header
            self._listen_to_log()

    def _start_attribute(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth:
            self._start_nested(tag, attributes)
        else:
            table, line = self._table, self.parser.CurrentLineNumber
            table.cells.append(
                (table.rows, tag, attributes.get("key"), attributes.get("value"), line)
            )
        self._depth += 1

    def _start_nested(self, tag: str, attributes: dict[str, str]) -> None:
        limits.check_element_depth(self._depth, self.parser.CurrentLineNumber)
        if not self._inside:
            self._inside.append([])
        children: list[dict[str, Any]] = []
        own: dict[str, str] = {
            name: attributes[name] for name in ("key", "value") if name in attributes
        }
        self._inside[-1].append({"type": xml.local_name(tag), **own, "children": children})
        self._inside.append(children)

    def _end_attribute(self) -> None:
        self._depth -= 1
        if not self._inside:
            return
        children = self._inside.pop()
        if self._depth == 0 and self._path[-1] != "global" and self._table.cells:
            row, _, key, _, line = self._table.cells[-1]
            text = json.dumps(children, ensure_ascii=False, separators=(",", ":"))
            self._table.cells.append((row, "string", f"{key}{NESTED}", text, line))

    def finish(self) -> EventLog:
        trace = np.array(self._event_trace, dtype=np.int32)
        events = with_software_names(self._events.finish())
        if self._strays:
            trace[self._strays] = self._traces.rows
            self._traces.end_row()
            order = np.argsort(trace, kind="stable")
            trace, events = trace[order], events[order]
        classifiers = {
            name: _classifier_keys(keys, events.columns) for name, keys in self._classifiers.items()
        }
        return EventLog(
            events=events,
            trace=trace,
            traces=with_names(self._traces.finish()),
            roles=find_roles(events, classifiers),
            classifiers=classifiers,
            attributes={key: value or "" for _, _, key, value, _ in self._header.cells if key},
            repairs=self._repairs.done(),
        )
