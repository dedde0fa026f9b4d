"""What the span formats share."""

import re
from base64 import b64decode
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import msgspec
import numpy as np
import polars as pl

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.log.keys import KEY
from nestchart.log.repairs import Repairs
from nestchart.log.spans import EVENTS, FOLLOWS, KIND, LINKS, SHORT_ID, TRACE_ID
from nestchart.readers import limits
from nestchart.readers.source import Source
from nestchart.readers.traces.attributes import Attributes
from nestchart.readers.traces.intervals import BATCH, CALENDAR_TIME, column_log
from nestchart.readers.traces.json_columns import fields, text_column
from nestchart.readers.traces.json_text import CutOff, JsonText
from nestchart.readers.traces.json_values import LATEST, SECOND, text
from nestchart.words import excerpt

_ERROR_KEYS = ("exception.type", "error.type", "error.kind")
_FILE_KEYS = ("code.file.path", "code.filepath")
_LINE_KEYS = ("code.line.number", "code.lineno")
_THREAD_KEYS = ("thread.id", "thread.name")
_PLAIN_ID = re.compile(r"[0-9a-f]{1,32}")
_HEXADECIMAL = re.compile(r"(?:0x)?([0-9a-f]+)", re.I)
_BASE64 = re.compile(r"[A-Za-z0-9+/]{11}=|[A-Za-z0-9+/]{22}==")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.:](\d+))? ?(Z|[+-][\d:]+)?", re.A)
_1970 = datetime(1970, 1, 1, tzinfo=UTC)


class Span(msgspec.Struct, kw_only=True, gc=False):
    """One span of a distributed trace, whatever its format, with times in nanoseconds."""

    trace: str | None
    id: str | None
    parent: str | None
    name: str | None
    service: str | None
    start: int | None
    end: int | None
    failed: bool
    attributes: dict[str, Any]
    kind: Any = None
    message: Any = None
    other_parents: Sequence[str | None] = ()
    """These stand in, in turn, if the file does not hold `parent`."""
    follows: bool = False
    """Whether the parent only set it off, and does not wait for it."""
    links: list[dict[str, Any]] | None = None
    events: list[dict[str, Any]] | None = None
    """Most spans have no list of either, which spares the garbage collector."""

    @property
    def trace_key(self) -> str:
        """What its trace's long id and short id have in common."""
        return (self.trace or "")[-SHORT_ID:].lstrip("0")

    def add_link(self, trace: Any, span: Any, attributes: Any = None) -> None:
        """Keeps a reference to a span that is not its parent."""
        link = {"trace": identifier(trace), "span": identifier(span)}
        self.links = self.links or []
        self.links.append(link | ({"attributes": attributes} if attributes else {}))

    def add_event(self, name: Any, time: int | None, attributes: Any = None) -> None:
        """Keeps what happened at one moment of the span. An exception names the span's error."""
        event = {"name": name, "time": time}
        self.events = self.events or []
        self.events.append(event | ({"attributes": attributes} if attributes else {}))
        if name == "exception" and isinstance(attributes, dict):
            self.attributes |= attributes


SpansIn = Callable[[Any], Iterable[Span] | None]
"""Gives the spans in one JSON value of a format, or None if the value is of another kind."""


def read_spans(
    source: Source, spans_in: SpansIn, repairs: Repairs, long_keys: Collection[str] = ()
) -> list[Span]:
    """The spans of a file that is one JSON value, a list of them, or several in a row.

    `long_keys` lead to the spans, and `spans_in` reads the lists under them with `many_objects`.
    """
    spans: list[Span] = []
    json = JsonText(source, repairs)
    try:
        for document in json.documents(long_keys):
            spans += spans_at(json.value_line, document, spans_in, repairs)
    except CutOff as error:
        if not spans:
            raise
        repairs.add("cut-off", f"line {error.line}")  # A collector may still be writing.
    return spans


def spans_at(line: int, document: Any, spans_in: SpansIn, repairs: Repairs) -> list[Span]:
    """The spans in the value that begins at a line. A value of another kind is reported."""
    try:
        found = spans_in(document)
        if found is None:
            repairs.add("bad-event", f"line {line}")
        return list(found or ())
    except InputError as error:
        raise InputError(error.cause, line=line) from None


def identifier(value: Any) -> str | None:
    """An id in one spelling: exporters write hexadecimal in either case, with 0x, or as Base64."""
    if type(value) is str and _PLAIN_ID.fullmatch(value):
        return value
    written = text(value)
    if not written:
        return None
    if digits := _HEXADECIMAL.fullmatch(written):
        return digits[1].lower()
    return b64decode(written).hex() if _BASE64.fullmatch(written) else written


def instant(value: Any) -> int | None:
    """A date in ISO 8601 as nanoseconds since 1970, or None. With no zone it is in UTC."""
    parts = _DATE.match(value) if isinstance(value, str) else None
    if not parts:
        return None
    try:
        seconds = (datetime.fromisoformat(parts[1] + (parts[3] or "Z")) - _1970) // timedelta(0, 1)
    except ValueError:
        return None
    time = seconds * SECOND + int((parts[2] or "").ljust(9, "0")[:9])
    return time if abs(time) < LATEST else None


def end_of(start: int | None, length: int | None) -> int | None:
    """When a span ends, if both its start and its length are known."""
    return None if start is None or length is None else start + length


def span_log(spans: list[Span], repairs: Repairs) -> EventLog:
    """A log with a trace for each trace id, and an event for each span."""
    if not spans:
        raise InputError("the file holds no spans")
    limits.check_events(len(spans))
    _choose_parents(spans)
    has_dates = any((span.end or span.start or 0) > CALENDAR_TIME for span in spans)
    for span in spans:
        if has_dates and span.start == 0:  # Protocol Buffers have 0 for what was never set.
            span.start = span.end or None
            span.end = None
        if span.start is None or span.end is None or span.end < span.start:
            example = f"{excerpt(span.name or '')}, span {excerpt(span.id or '')}"
            repairs.add("bad-date" if span.start is None else "no-duration", example)
            span.end = span.end if span.start is None else span.start
    return column_log(
        pl.Series([span.trace or "" for span in spans], dtype=pl.String),
        pl.Series([span.name for span in spans], dtype=pl.String),
        pl.Series([span.start for span in spans], dtype=pl.Int64),
        pl.Series([span.end for span in spans], dtype=pl.Int64),
        _columns(spans),
        repairs,
    )


def _choose_parents(spans: list[Span]) -> None:
    """Gives each span the first of its parents that is there, with or without leading zeros."""
    by_key: dict[str, dict[str, str]] = defaultdict(dict)
    one_of_each = {span.trace: span for span in spans}
    ids = {trace: by_key[span.trace_key] for trace, span in one_of_each.items()}
    for span in spans:
        if span.id:
            ids[span.trace][span.id.lstrip("0")] = span.id
    for span in spans:
        known, named, span.parent = ids[span.trace], (span.parent, *span.other_parents), None
        for parent in named:
            if parent and (digits := parent.lstrip("0")):
                if digits in known:
                    span.parent = known[digits]
                    break
                span.parent = span.parent or parent


def _columns(spans: list[Span]) -> dict[str, pl.Series]:
    attributes, rows = Attributes(), np.arange(len(spans))
    parts: dict[str, list[pl.Series]] = defaultdict(list)
    for begin in range(0, len(spans), BATCH):
        batch = spans[begin : begin + BATCH]
        attributes.add(rows[begin : begin + BATCH], [span.attributes for span in batch])
        for key, values in _own_values(batch).items():
            parts[key].append(text_column(values))
    own = {key: pl.concat(columns, rechunk=True) for key, columns in parts.items()}
    return attributes.columns(len(spans), rows, own)


def _own_values(spans: list[Span]) -> dict[str, list[Any]]:
    """The values of the columns that every format of spans has."""
    attributes = [span.attributes for span in spans]
    present = set().union(*attributes)

    def first(keys: tuple[str, ...]) -> list[Any]:
        found: list[Any] = [None] * len(spans)
        for key in filter(present.__contains__, reversed(keys)):
            found = [a or b for a, b in zip(fields(attributes, key), found, strict=True)]
        return found

    errors = zip(spans, first(_ERROR_KEYS), strict=True)
    threads = zip(spans, first(_THREAD_KEYS), strict=True)
    return {
        TRACE_ID: [span.trace or "" for span in spans],
        KEY["span"]: [span.id or "" for span in spans],
        KEY["parent"]: [span.parent for span in spans],
        KEY["service"]: [span.service for span in spans],
        KEY["error"]: [(error or "error") if span.failed else None for span, error in errors],
        KEY["file"]: first(_FILE_KEYS),
        KEY["line"]: first(_LINE_KEYS),
        # Each process numbers its threads for itself.
        KEY["thread"]: [f"{s.service}/{id}" if id and s.service else id for s, id in threads],
        KIND: [span.kind for span in spans],
        "span:message": [span.message or None for span in spans],
        FOLLOWS: [span.parent if span.follows else None for span in spans],
        LINKS: [span.links for span in spans],
        EVENTS: [span.events for span in spans],
    }
