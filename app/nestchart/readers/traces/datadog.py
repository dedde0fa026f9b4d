"""Datadog's spans: as tracers send them to the agent, and as its API and its UI give them."""

from typing import Any

from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs
from nestchart.readers.source import Source
from nestchart.readers.traces.intervals import CALENDAR_TIME
from nestchart.readers.traces.json_values import (
    SECOND,
    field,
    flattened,
    mapping,
    nanoseconds,
    objects,
    text,
)
from nestchart.readers.traces.spans import Span, end_of, identifier, instant, read_spans, span_log

KEYS = (
    "traces/span_id",
    "spans/span_id",
    "trace/root_id",
    "attributes/resource_name",
    "data/attributes/resource_name",
)
"""Any of these marks the format."""
SPAN_KEYS = {"trace_id", "span_id", "start"}
"""So do these together."""


def read(source: Source) -> EventLog:
    """Reads Datadog's JSON. A span is named after its resource, as Datadog shows it."""
    repairs = Repairs()
    return span_log(read_spans(source, _spans_in, repairs), repairs)


def _spans_in(document: Any) -> list[Span] | None:
    inner = field(field(document, "trace") or document, "traces", "spans", "data")
    if isinstance(inner, dict):  # The UI lists spans by their ids.
        inner = list(inner.values())
    content = document if inner is None else inner
    items = content if isinstance(content, list) else [content]
    entries = [e for item in items for e in objects(item if isinstance(item, list) else [item])]
    entries = [e if "span_id" in e else mapping(e.get("attributes")) for e in entries]
    return list(map(_span, entries)) if all("span_id" in entry for entry in entries) else None


def _span(entry: dict[str, Any]) -> Span:
    attributes = {"operation": field(entry, "name", "operation_name"), "type": entry.get("type")}
    for key in ("metrics", "meta", "attributes", "custom"):
        attributes |= flattened(mapping(entry.get(key)))
    start, end = _times(entry)
    span = Span(
        trace=identifier(entry.get("trace_id")),
        id=identifier(entry.get("span_id")),
        parent=identifier(entry.get("parent_id")),
        name=text(field(entry, "resource", "resource_name") or attributes["operation"]),
        service=text(entry.get("service")),
        start=start,
        end=end,
        failed=entry.get("error") not in (None, 0, "0", {}) or entry.get("status") == "error",
        attributes=attributes | flattened({"error": mapping(entry.get("error"))}),
        message=field(attributes, "error.message", "error.msg"),
    )
    for link in objects(entry.get("span_links")):
        span.add_link(link.get("trace_id"), link.get("span_id"), link.get("attributes"))
    for event in objects(entry.get("span_events")):
        time = nanoseconds(event.get("time_unix_nano"), 1)
        span.add_event(event.get("name"), time, event.get("attributes"))
    return span


def _times(entry: dict[str, Any]) -> tuple[int | None, int | None]:
    """A span's start and end: the agent takes nanoseconds, the UI has seconds, the API dates."""
    if "start_timestamp" in entry:
        start = instant(entry["start_timestamp"])
        # The dates have only milliseconds.
        exact = end_of(start, nanoseconds(field(entry.get("custom"), "duration"), 1))
        return start, exact or instant(entry.get("end_timestamp"))
    as_seconds = nanoseconds(entry.get("start"), SECOND) or 0
    unit = SECOND if as_seconds > CALENDAR_TIME and type(entry["start"]) is str else 1
    start = nanoseconds(entry.get("start"), unit)
    return start, end_of(start, nanoseconds(entry.get("duration"), unit))
