"""The columns that mark a log of spans, and which side of a remote call each span is."""

import polars as pl

from nestchart.log.events import EventLog

TRACE_ID = "span:trace"
OPERATION = "span:operation"
"""A span's name as its file has it."""
KIND = "span:kind"
FOLLOWS = "span:follows"
"""The id of the span that set this one off, and did not wait for it."""
LINKS = "span:links"
EVENTS = "span:events"
"""Each holds a list, as JSON."""

SHORT_ID = 16
"""Hexadecimal digits. Older tracers pass on only this lower half of a trace's id."""

_KIND_KEYS = (KIND, "span.kind", "span_kind", "spankind", "kind")
_OTLP_KINDS = {"2": "server", "3": "client", "4": "producer", "5": "consumer"}


def are_spans(log: EventLog) -> bool:
    """Whether a log's events are the spans of services, and not the calls of one program."""
    roles = log.roles
    return bool(roles.span and roles.parent and (roles.service or TRACE_ID in log.events.columns))


def sends(log: EventLog) -> pl.Series:
    """For each span, whether it is a client's or a producer's."""
    return kinds(log).is_in(["client", "producer"])


def receives(log: EventLog) -> pl.Series:
    """For each span, whether it is a server's or a consumer's."""
    return kinds(log).is_in(["server", "consumer"])


def kinds(log: EventLog) -> pl.Series:
    """For each span, its kind as a word in lower case; empty if it has none."""
    given = [log.text(key) for key in log.events.columns if key.lower() in _KIND_KEYS]
    words = pl.select(pl.coalesce(*given, pl.repeat("", len(log), eager=True))).to_series()
    written = words.unique()
    plain = written.str.to_lowercase().str.replace(r"^span_?kind[._]", "").replace(_OTLP_KINDS)
    return words.replace(written, plain)
