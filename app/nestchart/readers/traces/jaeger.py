"""Jaeger's JSON, as its UI and its query API give it."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs
from nestchart.readers.source import Source
from nestchart.readers.traces.json_values import (
    MICROSECOND,
    field,
    many_objects,
    mapping,
    nanoseconds,
    objects,
    text,
)
from nestchart.readers.traces.spans import Span, end_of, identifier, read_spans, span_log

KEYS = ("spanID", "spans/spanID", "data/spanID", "data/spans/spanID", "data/traceID")
"""Any of these marks the format."""

Process = tuple[str | None, dict[str, Any]]
"""The name of a service, and the tags that all its spans have."""


def read(source: Source) -> EventLog:
    """Reads Jaeger's JSON: a response, a trace or a span, or several of them."""
    repairs = Repairs()
    return span_log(read_spans(source, _spans_in, repairs, ("data", "spans")), repairs)


def _spans_in(document: Any) -> Iterator[Span] | None:
    if not {"data", "spans", "spanID"} & mapping(document).keys():
        return None
    data = document.get("data", document)
    traces = many_objects([data] if isinstance(data, dict) else data)
    return chain.from_iterable(map(_spans, traces))


def _spans(trace: dict[str, Any]) -> Iterator[Span]:
    listed: dict[str, Process] = {}
    for entry in many_objects(trace.get("spans", [trace] if "spanID" in trace else [])):
        own, key = entry.get("process"), str(entry.get("processID"))
        if not own and key not in listed:
            listed[key] = _process(field(trace.get("processes"), key))
        yield _span(entry, trace, _process(own) if own else listed[key])


def _process(process: Any) -> Process:
    return text(field(process, "serviceName")), _tags(field(process, "tags"))


def _span(entry: dict[str, Any], trace: dict[str, Any], process: Process) -> Span:
    service, shared = process
    tags = shared | _tags(entry.get("tags"))
    start = nanoseconds(entry.get("startTime"), MICROSECOND)
    span = Span(
        trace=identifier(entry.get("traceID") or trace.get("traceID")),
        id=identifier(entry.get("spanID")),
        parent=identifier(entry.get("parentSpanID")),
        name=text(entry.get("operationName")),
        service=service,
        start=start,
        end=end_of(start, nanoseconds(entry.get("duration"), MICROSECOND)),
        failed=tags.get("error") in (True, "true") or tags.get("otel.status_code") == "ERROR",
        attributes=tags,
    )
    for log in objects(entry.get("logs")):
        fields = _tags(log.get("fields"))
        tags |= {key: fields[key] for key in ("exception.type", "error.kind") if key in fields}
        time = nanoseconds(log.get("timestamp"), MICROSECOND)
        span.add_event(fields.pop("event", None), time, fields)
    _add_references(span, objects(entry.get("references")))
    return span


def _add_references(span: Span, references: list[dict[str, Any]]) -> None:
    """A span is the child of one in its trace; else it follows one there. The rest are links."""
    parents: list[str | None] = []
    followed: list[str | None] = []
    for reference in references:
        trace = reference.get("traceID")
        if trace == span.trace or identifier(trace) in (span.trace, None):
            of_its_kind = followed if reference.get("refType") == "FOLLOWS_FROM" else parents
            of_its_kind.append(identifier(reference.get("spanID")))
    if own := parents or followed:
        span.parent, *span.other_parents = own
        span.follows = not parents
    if len(references) > 1 or not own:
        for reference in references:
            kind = {"refType": reference.get("refType")}
            span.add_link(reference.get("traceID", span.trace), reference.get("spanID"), kind)


def _tags(tags: Any) -> dict[str, Any]:
    return {str(tag.get("key")): tag.get("value") for tag in objects(tags)}
