"""XES, the IEEE 1849 format for event logs."""

import codecs
import re
from collections.abc import Collection, Iterator
from typing import NoReturn
from xml.parsers import expat

import numpy as np
import polars as pl

from nestchart.errors import InputError
from nestchart.log.arrays import Ints
from nestchart.log.events import NAME, TIME, EventLog
from nestchart.log.keys import START, find_roles, with_software_names
from nestchart.log.order import by_start
from nestchart.log.repairs import Repairs
from nestchart.readers import limits, xes_text, xml
from nestchart.readers.cells import CellTable, with_names
from nestchart.readers.frames import stack
from nestchart.readers.source import Source
from nestchart.readers.xes_blocks import TEXT_TYPES, read_blocks
from nestchart.readers.xes_inside import Inside
from nestchart.readers.xes_micro import with_micro_parents
from nestchart.readers.xes_nested import NESTED
from nestchart.readers.xes_text import NotPlain

_NO_DATE = ("1970-01-01", "1969-12-31")
"""What tools declare as the global time. It stands for none, and is not filled in."""
_CLASSIFIER_KEY = re.compile(r"""'([^']*)'|"([^"]*)"|(\S+)""")


def read(source: Source) -> EventLog:
    """Reads an XES file: in blocks if it is plain, else tag by tag."""
    try:
        log = _Reader().in_blocks(source)
    except NotPlain:
        log = _Reader().tag_by_tag(source)
    return by_start(log) if log.roles.end_time else log


def _refuse(*_: object) -> NoReturn:
    raise NotPlain


def _classifier_keys(text: str, known: Collection[str]) -> tuple[str, ...]:
    """A classifier's keys, which stand between spaces or in quotes. Older writers omit those."""
    words = ["".join(groups) for groups in _CLASSIFIER_KEY.findall(text)]
    keys = []
    while words:
        spans = range(min(len(words), 8), 0, -1)
        span = next((n for n in spans if " ".join(words[:n]) in known), 1)
        keys.append(" ".join(words[:span]))
        del words[:span]
    return tuple(keys)


class _Reader:
    """Expat's handlers for XES, and the tables that they fill.

    Events have a pair of handlers of their own, as nearly all time is spent in them.
    """

    def __init__(self) -> None:
        self.parser = xml.new_parser()
        self._repairs = Repairs()
        self._events = CellTable(self._repairs)
        self._traces = CellTable(self._repairs)
        self._header = CellTable(self._repairs)
        self._event_trace: list[int] = []
        self._strays: list[int] = []
        self._classifiers: dict[str, str] = {}
        self._column_types: dict[str, str] = {}
        self._path: list[str] = []
        self._scope = self._events
        self._in_attribute = False
        self._table = self._header
        self._listen_to_log()

    def _listen_to_log(self) -> None:
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, line = xml.local_name(tag), self.parser.CurrentLineNumber
        if self._in_attribute:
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
            key, value = attributes["key"], attributes.get("value")
            if key not in (TIME, START) or not (value or "").startswith(_NO_DATE):
                self._scope.defaults[key] = (name, value, line)
        elif name == "classifier" and attributes.get("scope", "event") == "event":
            keys = attributes.get("keys", "")
            self._classifiers.setdefault(attributes.get("name", keys), keys)
        elif name not in ("extension", "classifier"):
            return
        self._table.cells.pop()

    def _end(self, _tag: str) -> None:
        if self._in_attribute:
            self._in_attribute = False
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
        if self._in_attribute:
            self._in_attribute = False
        else:
            self._events.end_row()
            self._table = self._traces if self._path[-1] == "trace" else self._header
            self._listen_to_log()

    def _start_attribute(self, tag: str, attributes: dict[str, str]) -> None:
        if self._in_attribute:
            Inside(self.parser, self._end_nested).start(tag, attributes)
            return
        table, line = self._table, self.parser.CurrentLineNumber
        table.cells.append((table.rows, tag, attributes.get("key"), attributes.get("value"), line))
        if tag in TEXT_TYPES:
            self._column_types[attributes.get("key", "")] = tag
        self._in_attribute = True

    def _end_nested(self, text: str) -> None:
        self._in_attribute = False
        if self._path[-1] != "global" and self._table.cells:
            row, _, key, _, line = self._table.cells[-1]
            self._table.cells.append((row, "string", f"{key}{NESTED}", text, line))

    def in_blocks(self, source: Source) -> EventLog:
        """Reads plain XES the fast way, or raises `NotPlain`."""
        is_utf8 = codecs.lookup(source.encoding).name in ("utf-8", "utf-8-sig")
        if source.errors != "strict" or not is_utf8:
            raise NotPlain
        rest, line = self._read_head(source.chunks())
        frames, event_traces, trace_cells = [], [], []
        events = traces = 0
        for block in read_blocks(rest, line, self._events.defaults):
            events += block.events.height
            limits.check_events(events)
            frames.append(block.events)
            event_traces.append((block.event_trace + traces).astype(np.int32))
            trace_cells.append(block.trace_cells.with_columns(pl.col("row") + traces))
            traces += block.traces
            self._column_types |= block.column_types
            for repair in block.repairs:
                self._repairs.add(repair.kind, repair.example, repair.count)
        limits.check_columns(len({key for frame in frames for key in frame.columns}))
        trace_table = self._traces.from_cells(pl.concat(trace_cells), traces)
        return self._log(stack(frames), np.concatenate(event_traces), trace_table)

    def _read_head(self, chunks: Iterator[bytes]) -> tuple[Iterator[bytes], int]:
        """Parses the text before the first trace, which must hold no event or trace itself.

        Gives the rest, and the line on which that begins.
        """
        self.parser.StartDoctypeDeclHandler = _refuse
        try:
            self.parser.Parse("")  # After a text, bytes are UTF-8 whatever they declare.
            rest = xes_text.behind_head(chunks, self.parser.Parse)
            self.parser.Parse(b"</log>", True)
        except expat.ExpatError:
            raise NotPlain from None
        if self._events.rows or self._traces.rows:
            raise NotPlain
        return rest, self.parser.CurrentLineNumber

    def tag_by_tag(self, source: Source) -> EventLog:
        """Reads any XES, with a call from the parser for each tag."""
        xml.feed(self.parser, source)
        trace = np.array(self._event_trace, dtype=np.int32)
        events = self._events.finish()
        if self._strays:
            trace[self._strays] = self._traces.rows
            self._traces.end_row()
            order = np.argsort(trace, kind="stable")
            trace, events = trace[order], events[order]
        return self._log(events, trace, self._traces.finish())

    def _log(self, events: pl.DataFrame, trace: Ints, traces: pl.DataFrame) -> EventLog:
        _, default_name, _ = self._events.defaults.get(NAME, (None, None, None))
        events = with_micro_parents(with_software_names(events, default_name), trace)
        classifiers = {
            name: _classifier_keys(keys, events.columns) for name, keys in self._classifiers.items()
        }
        return EventLog(
            events=events,
            trace=trace,
            traces=with_names(traces),
            roles=find_roles(events, classifiers),
            classifiers=classifiers,
            attributes={key: value or "" for _, _, key, value, _ in self._header.cells if key},
            attribute_types={
                key: xml.local_name(tag) for _, tag, key, _, _ in self._header.cells if key
            },
            column_types=self._column_types,
            repairs=self._repairs.done(),
        )
