"""Zipkin's v2 JSON: a list of spans, or a list of such lists."""

from collections import defaultdict
from typing import Any

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs
from nestchart.readers.source import Source
from nestchart.readers.traces.json_values import (
    MICROSECOND,
    field,
    mapping,
    nanoseconds,
    objects,
    text,
)
from nestchart.readers.traces.spans import Span, end_of, identifier, read_spans, span_log
from nestchart.words import excerpt

_MOST_HALVES = 100
"""How many spans of one id are searched. A broken tracer may give all the same id."""


def read(source: Source) -> EventLog:
    """Reads Zipkin's JSON. A server's span goes inside the client's whose id it shares."""
    repairs = Repairs()
    by_id: dict[tuple[str, str | None], list[Span]] = defaultdict(list)
    for span in read_spans(source, _spans_in, repairs):
        _add(by_id[span.trace_key, span.id], span, repairs)
    spans = [span for halves in by_id.values() for span in halves]
    shared = {key: halves for key, halves in by_id.items() if len(halves) > 1}
    callers = [
        (span, _caller(span, halves))
        for span in spans
        if (halves := shared.get((span.trace_key, span.parent)))
    ]
    for halves in shared.values():
        _put_servers_inside(halves)
    for span, caller in callers:
        if span.parent != (span.id or "").partition("/")[0]:
            span.parent = caller.id
    return span_log(spans, repairs)


def _spans_in(item: Any) -> list[Span]:
    return [_span(entry) for entry in objects(item if isinstance(item, list) else [item])]


def _span(entry: dict[str, Any]) -> Span:
    if "id" not in entry or "traceId" not in entry:
        raise InputError(f"a Zipkin span has an id and a traceId, and {entry!r:.60} has not")
    tags = mapping(entry.get("tags"))
    start = nanoseconds(entry.get("timestamp"), MICROSECOND)
    remote = field(entry.get("remoteEndpoint"), "serviceName")
    span = Span(
        trace=identifier(entry["traceId"]),
        id=identifier(entry["id"]),
        parent=identifier(entry.get("parentId")),
        name=text(entry.get("name")),
        service=text(field(entry.get("localEndpoint"), "serviceName")),
        start=start,
        end=end_of(start, nanoseconds(entry.get("duration"), MICROSECOND)),
        failed="error" in tags,
        attributes={"peer.service": remote, **tags, "span:shared": entry.get("shared")},
        kind=entry.get("kind"),
    )
    for note in objects(entry.get("annotations")):
        span.add_event(note.get("value"), nanoseconds(note.get("timestamp"), MICROSECOND))
    return span


def _add(halves: list[Span], span: Span, repairs: Repairs) -> None:
    """Adds a span to those with its id. One with no time is late data, and joins the earlier."""
    same = next((half for half in halves if half.service == span.service), None)
    if same is None or (span.start is not None and same.start is not None):
        if span in halves[:_MOST_HALVES]:
            repairs.add("repeated-span", f"span {excerpt(span.id or '')}")
        else:
            halves.append(span)
        return
    repairs.add("span-fragment", f"span {excerpt(span.id or '')}")
    same.name = same.name or span.name
    same.parent = same.parent or span.parent
    same.start = same.start or span.start
    same.end = same.end or span.end
    same.kind = same.kind or span.kind
    same.failed |= span.failed
    same.events = [*(same.events or ()), *(span.events or ())] or None
    same.attributes |= {key: value for key, value in span.attributes.items() if value is not None}


def _is_server(span: Span) -> bool:
    return bool(span.attributes["span:shared"]) or span.kind == "SERVER"


def _caller(child: Span, halves: list[Span]) -> Span:
    """Which of the spans that share an id is meant by a child that names it as its parent."""

    def likelihood(half: Span) -> tuple[bool, bool, bool]:
        is_running = (half.start or 0) <= (child.start or 0) <= (half.end or 0)
        return half.service == child.service, _is_server(half), is_running

    return max(halves[:_MOST_HALVES], key=likelihood)


def _put_servers_inside(halves: list[Span]) -> None:
    """Gives each server's span an id of its own. A request that was sent again has several."""
    servers = [half for half in halves if _is_server(half)]
    has_client = len(servers) < len(halves)
    for number, server in enumerate(servers if has_client else servers[1:], start=1):
        if has_client:
            server.parent = server.id
        server.id = f"{server.id}/server{number if number > 1 else ''}"
