"""OpenTelemetry's OTLP as JSON or JSON Lines, with keys in camel case or snake case."""

from collections.abc import Iterator
from typing import Any

from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs
from nestchart.readers.source import Source
from nestchart.readers.traces.json_values import (
    field,
    many_objects,
    mapping,
    nanoseconds,
    objects,
    text,
)
from nestchart.readers.traces.spans import Span, identifier, read_spans, span_log

_RESOURCE_KEYS = ("resourceSpans", "resource_spans", "batches")
_SCOPE_KEYS = (
    "scopeSpans",
    "scope_spans",
    "instrumentationLibrarySpans",
    "instrumentation_library_spans",
)
KEYS = tuple(
    around + key
    for around in ("", "result/", "trace/")
    for key in ("resourceSpans", "resource_spans", *(f"batches/{k}" for k in _SCOPE_KEYS))
)
"""Any of these marks the format."""

_LONG_KEYS = ("result", "trace", *_RESOURCE_KEYS, *_SCOPE_KEYS, "spans")
_ERROR = (2, "2", "STATUS_CODE_ERROR")
_NESTED_KINDS = {"arrayValue", "array_value", "kvlistValue", "kvlist_value"}
_DEEPEST_VALUE = 20


def read(source: Source) -> EventLog:
    """Reads OTLP's JSON, as one document or one on each line."""
    repairs = Repairs()
    return span_log(read_spans(source, spans_in, repairs, _LONG_KEYS), repairs)


def spans_in(document: Any) -> list[Span] | None:
    """The spans of an export, or of one resource, as Java's logging exporter prints it."""
    if field(document, *_SCOPE_KEYS) is not None:
        return list(_spans(document))
    resources = field(field(document, "result", "trace") or document, *_RESOURCE_KEYS)
    if resources is None:
        return None
    return [span for resource in many_objects(resources) for span in _spans(resource)]


def _spans(resource: dict[str, Any]) -> Iterator[Span]:
    shared = _attributes(resource.get("resource"))
    service = text(shared.get("service.name"))
    for scope in many_objects(field(resource, *_SCOPE_KEYS)):
        for entry in many_objects(scope.get("spans")):
            yield _span(entry, shared, service)


def _span(entry: dict[str, Any], shared: dict[str, Any], service: str | None) -> Span:
    get = entry.get  # With `field`, reading takes a tenth longer.
    status = mapping(get("status"))
    span = Span(
        trace=identifier(get("traceId", get("trace_id"))),
        id=identifier(get("spanId", get("span_id"))),
        parent=identifier(get("parentSpanId", get("parent_span_id"))),
        name=text(get("name")),
        service=service,
        start=nanoseconds(get("startTimeUnixNano", get("start_time_unix_nano")), 1),
        end=nanoseconds(get("endTimeUnixNano", get("end_time_unix_nano")), 1),
        failed=status.get("code") in _ERROR,
        attributes=shared | _attributes(entry),
        kind=get("kind"),
        message=status.get("message"),
    )
    if "events" in entry or "links" in entry:
        _add_events_and_links(span, entry)
    return span


def _add_events_and_links(span: Span, entry: dict[str, Any]) -> None:
    for event in objects(entry.get("events")):
        time = nanoseconds(field(event, "timeUnixNano", "time_unix_nano"), 1)
        span.add_event(event.get("name"), time, _attributes(event))
    for link in objects(entry.get("links")):
        attributes, target = _attributes(link), field(link, "spanId", "span_id")
        span.add_link(field(link, "traceId", "trace_id"), target, attributes)
        # This is how a span that came from OpenTracing or Jaeger keeps its kind of reference.
        if attributes.get("opentracing.ref_type") == "follows_from":
            span.follows |= identifier(target) == span.parent


def _attributes(owner: Any) -> dict[str, Any]:
    """The attributes of a resource, span, link or event."""
    entries = objects(field(owner, "attributes"))
    return {str(entry.get("key")): _unwrapped(entry.get("value")) for entry in entries}


def _unwrapped(value: Any, depth: int = 0) -> Any:
    """A plain value. OTLP wraps each in the name of its type."""
    if not isinstance(value, dict) or depth > _DEEPEST_VALUE:
        return value
    for kind, inner in value.items():
        if kind not in _NESTED_KINDS:
            return inner
        entries = objects(field(inner, "values"))
        if kind.startswith("array"):
            return [_unwrapped(entry, depth + 1) for entry in entries]
        return {str(e.get("key")): _unwrapped(e.get("value"), depth + 1) for e in entries}
    return None
