"""AWS X-Ray's segment documents: bare, as `batch-get-traces` gives them, or from the console."""

from collections.abc import Iterator
from typing import Any

from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs
from nestchart.readers.source import Source
from nestchart.readers.traces.json_text import decoded
from nestchart.readers.traces.json_values import (
    SECOND,
    field,
    flattened,
    mapping,
    nanoseconds,
    objects,
    text,
)
from nestchart.readers.traces.spans import Span, identifier, read_spans, span_log

KEYS = ("Traces/Segments", "Segments/Document", "TraceSegmentDocuments", "subsegments/start_time")
"""Any of these marks the format."""
SEGMENT_KEYS = {"trace_id", "id", "start_time"}
"""So do these together."""

_KEPT = ("origin", "namespace", "user", "inferred", "http", "aws", "sql", "annotations", "metadata")


def read(source: Source) -> EventLog:
    """Reads X-Ray's JSON, with a span for each segment and subsegment."""
    repairs = Repairs()
    spans = read_spans(source, _spans_in, repairs)
    # A segment may be sent while it is in progress, and again when it has ended.
    ended = {(span.trace, span.id) for span in spans if span.end is not None}
    latest = [span for span in spans if span.end is not None or (span.trace, span.id) not in ended]
    return span_log(latest, repairs)


def _spans_in(document: Any) -> list[Span] | None:
    keys = mapping(document).keys()
    if keys == {"format", "version"}:  # The line before each segment that is sent to the daemon.
        return []
    if "start_time" in keys:
        segments = [document]
    elif isinstance(field(document, "TraceSegmentDocuments"), list):
        segments = document["TraceSegmentDocuments"]
    elif keys & {"Traces", "Segments"}:
        traces = objects(document.get("Traces", [document]))
        segments = [s.get("Document") for trace in traces for s in objects(trace.get("Segments"))]
    else:
        return None
    parsed = objects([decoded(s) if isinstance(s, str) else s for s in segments])
    return [span for segment in parsed for span in _spans(segment)]


def _spans(segment: dict[str, Any]) -> Iterator[Span]:
    """A segment, which is named after its service, and all subsegments in it."""
    trace = text(segment.get("trace_id"))
    # X-Ray infers a segment for a service that sends none; it repeats the caller's subsegment.
    is_service = segment.get("type") != "subsegment" and not segment.get("inferred")
    service = text(segment.get("name")) if is_service else None
    pending = [(segment, identifier(segment.get("parent_id")))]
    while pending:
        entry, parent = pending.pop()
        exceptions = objects(field(entry.get("cause"), "exceptions"))
        error = exceptions[0] if exceptions else {}
        attributes = flattened({key: entry[key] for key in _KEPT if key in entry})
        span = Span(
            trace=trace and trace.lower(),
            id=identifier(entry.get("id")),
            parent=parent,
            name=_name(entry),
            service=service,
            start=nanoseconds(entry.get("start_time"), SECOND),
            end=nanoseconds(entry.get("end_time"), SECOND),
            failed=any(entry.get(flag) is True for flag in ("error", "fault", "throttle")),
            attributes=attributes | {"exception.type": error.get("type")},
            kind=_kind(entry, is_segment=entry is segment and entry.get("type") != "subsegment"),
            message=error.get("message"),
        )
        for link in objects(entry.get("links")):
            span.add_link(link.get("trace_id"), link.get("id"), link.get("attributes"))
        yield span
        pending += [(inner, span.id) for inner in reversed(objects(entry.get("subsegments")))]


def _name(entry: dict[str, Any]) -> str | None:
    """A call to one of Amazon's services is named after the service; this adds the operation."""
    name, operation = text(entry.get("name")), text(field(entry.get("aws"), "operation"))
    return f"{name}.{operation}" if name and operation and operation not in name else name


def _kind(entry: dict[str, Any], *, is_segment: bool) -> str | None:
    # Lambda's own segment hands the request on to the function's, which has the same name.
    if entry.get("namespace") in ("aws", "remote") or entry.get("origin") == "AWS::Lambda":
        return "CLIENT"
    return "SERVER" if is_segment else None
