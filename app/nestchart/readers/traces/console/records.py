"""The span that each language's console exporter prints as an object."""

from typing import Any

from nestchart.readers.traces import otlp
from nestchart.readers.traces.json_values import (
    MICROSECOND,
    SECOND,
    field,
    mapping,
    nanoseconds,
    objects,
    text,
)
from nestchart.readers.traces.spans import Span, end_of, identifier, instant

KEYS = ("context/span_id", "SpanContext/SpanID", "scopeSpans", "instrumentationLibrarySpans")
"""Any of these marks such a span in JSON."""
JAVASCRIPT_KEYS = {"parentSpanContext", "attributes", "instrumentationScope", "status"}
"""With one of these, a span that has a `traceId` is not Zipkin's."""

_JAVASCRIPT_KINDS = {
    "0": "INTERNAL",
    "1": "SERVER",
    "2": "CLIENT",
    "3": "PRODUCER",
    "4": "CONSUMER",
}


def spans_in(record: Any) -> list[Span] | None:
    """The spans in one printed object; None for a log record, a metric or anything else."""
    keys = mapping(record).keys()
    if field(field(record, "context"), "span_id") and "start_time" in keys:
        return [_of_python(record)]
    if keys >= {"traceId", "id", "name"}:
        return [_of_javascript(record)]
    if keys >= {"SpanContext", "StartTime"}:
        return [_of_go(record)]
    return otlp.spans_in(record)


def _of_python(record: dict[str, Any]) -> Span:
    resource, status = mapping(record.get("resource")), record.get("status")
    shared = mapping(resource.get("attributes", resource))
    span = Span(
        trace=identifier(record["context"].get("trace_id")),
        id=identifier(record["context"]["span_id"]),
        parent=identifier(record.get("parent_id")),
        name=text(record.get("name")),
        service=text(shared.get("service.name")),
        start=instant(record["start_time"]),
        end=instant(record.get("end_time")),
        failed=field(status, "status_code") == "ERROR",
        attributes=shared | mapping(record.get("attributes")),
        kind=record.get("kind"),
        message=field(status, "description"),
    )
    for event in objects(record.get("events")):
        span.add_event(event.get("name"), instant(event.get("timestamp")), event.get("attributes"))
    for link in objects(record.get("links")):
        target = mapping(link.get("context"))
        span.add_link(target.get("trace_id"), target.get("span_id"), link.get("attributes"))
    return span


def _of_javascript(record: dict[str, Any]) -> Span:
    shared, status = mapping(field(record.get("resource"), "attributes")), record.get("status")
    start = nanoseconds(record.get("timestamp"), MICROSECOND)
    parent = field(record.get("parentSpanContext"), "spanId") or record.get("parentId")
    span = Span(
        trace=identifier(record["traceId"]),
        id=identifier(record["id"]),
        parent=identifier(parent),
        name=text(record["name"]),
        service=text(shared.get("service.name")),
        start=start,
        end=end_of(start, nanoseconds(record.get("duration"), MICROSECOND)),
        failed=text(field(status, "code")) == "2",
        attributes=shared | mapping(record.get("attributes")),
        kind=_JAVASCRIPT_KINDS.get(text(record.get("kind")) or ""),
        message=field(status, "message"),
    )
    for event in _printed_objects(record.get("events")):
        span.add_event(event.get("name"), _hr_time(event.get("time")), event.get("attributes"))
    for link in _printed_objects(record.get("links")):
        target = mapping(link.get("context"))
        span.add_link(target.get("traceId"), target.get("spanId"), link.get("attributes"))
    return span


def _printed_objects(value: Any) -> list[dict[str, Any]]:
    """The objects of a list, less those for which Node has printed only `[Object]`."""
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _hr_time(value: Any) -> int | None:
    """Node's pair of seconds and nanoseconds."""
    if not isinstance(value, list) or len(value) != 2:
        return None
    return end_of(nanoseconds(value[0], SECOND), nanoseconds(value[1], 1))


def _of_go(record: dict[str, Any]) -> Span:
    shared, status = _go_attributes(record.get("Resource")), record.get("Status")
    span = Span(
        trace=identifier(field(record["SpanContext"], "TraceID")),
        id=identifier(field(record["SpanContext"], "SpanID")),
        parent=identifier(field(record.get("Parent"), "SpanID")),
        name=text(record.get("Name")),
        service=text(shared.get("service.name")),
        start=instant(record["StartTime"]),
        end=instant(record.get("EndTime")),
        failed=field(status, "Code") == "Error",
        attributes=shared | _go_attributes(record.get("Attributes")),
        kind=record.get("SpanKind"),
        message=field(status, "Description"),
    )
    for event in objects(record.get("Events")):
        attributes = _go_attributes(event.get("Attributes"))
        span.add_event(event.get("Name"), instant(event.get("Time")), attributes)
    for link in objects(record.get("Links")):
        target, attributes = (
            mapping(link.get("SpanContext")),
            _go_attributes(link.get("Attributes")),
        )
        span.add_link(target.get("TraceID"), target.get("SpanID"), attributes)
    return span


def _go_attributes(entries: Any) -> dict[str, Any]:
    return {str(entry.get("Key")): field(entry.get("Value"), "Value") for entry in objects(entries)}
