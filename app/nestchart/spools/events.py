"""Makes the log of a recording in memory, as reading its XES would."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from nestchart.log.arrays import Bools, Ints, distinct
from nestchart.log.events import INSTANT, LIFECYCLE, NAME, TIME, EventLog
from nestchart.log.keys import KEY, RUNNING, find_roles
from nestchart.spools import lanes
from nestchart.spools.folder import Entry
from nestchart.spools.merging import Merged
from nestchart.spools.pairing import UNFINISHED
from nestchart.spools.traces import Traced

_CLASSIFIERS = {"Function": (NAME,)}
_NUMBERS = ("line", "offset")


def log_of(merged: Merged, calls: Traced) -> tuple[EventLog, Ints]:
    """The log, and the call of each event."""
    order, call, tick = calls.event_order()
    is_start, entries = order < len(calls.start), merged.entries
    function, error = calls.function[call], np.where(is_start, 0, calls.error[call])
    site, thrown = np.where(is_start, calls.site[call], 0), np.maximum(error, 0)
    kind = np.where(is_start, 0, np.where(thrown, 2, 1))
    more = [entry.get("attributes", {}) for entry in entries]
    columns = {
        NAME: _values(entries, "function", function),
        **{KEY[role]: _values(entries, role, function) for role in ("file", "line")},
        **{key: _values(more, key, function) for key in dict.fromkeys(k for m in more for k in m)},
        LIFECYCLE: pl.Series(["start", "complete", "complete"]).gather(kind),
        KEY["kind"]: pl.Series(["call", "return", "throws"]).gather(kind),
        **{KEY[f"site_{key}"]: _values(entries, key, site) for key in ("file", *_NUMBERS)},
        KEY["error"]: _values(entries, "error", thrown),
        **_lanes(calls, call, is_start),
        TIME: pl.Series(merged.times[tick]).cast(INSTANT),
    }
    events = pl.DataFrame({key: values for key, values in columns.items() if values.count()})
    events = events.with_columns(pl.Series(RUNNING, error == UNFINISHED))
    trace = calls.trace[call].astype(np.int32)
    roles = find_roles(events, _CLASSIFIERS)
    return EventLog(events, trace, _traces(calls.traces), roles, _CLASSIFIERS), call


def _values(entries: Sequence[Entry], key: str, numbers: Ints) -> pl.Series:
    values = [entry.get(key) if key == "offset" else entry.get(key) or None for entry in entries]
    if key in _NUMBERS:
        return pl.Series(values, dtype=pl.Int64).gather(numbers)
    return pl.Series(list(map(_text, values)), dtype=pl.String).gather(numbers)


def _text(value: object) -> str | None:
    """A name from a file system may hold halves of surrogate pairs, which no text may."""
    return None if value is None else str(value).encode(errors="replace").decode()


def _lanes(calls: Traced, call: Ints, is_start: Bools) -> dict[str, pl.Series]:
    """A call that is not in its parent's lane names it."""
    found = lanes.assign(calls)
    apart = np.flatnonzero(found.is_apart)
    starters, number = distinct(calls.parent[apart])
    span, parent = np.zeros((2, len(calls.start)), dtype=np.int64)
    span[starters], parent[apart] = np.arange(1, len(starters) + 1), number + 1
    ids = pl.Series([None, *map(str, range(1, len(starters) + 1))], dtype=pl.String)
    return {
        KEY["span"]: ids.gather(span[call] * is_start),
        KEY["parent"]: ids.gather(parent[call] * is_start),
        KEY["thread"]: pl.Series(found.names, dtype=pl.String).gather(found.lane[call]),
    }


def _traces(traces: list[Entry]) -> pl.DataFrame:
    rows = [
        {
            NAME if key == "trace" else key: value if isinstance(value, int) else _text(value)
            for key, value in attributes.items()
            if value != "" or key == "trace"
        }
        for attributes in traces
    ]
    return pl.DataFrame(rows or {NAME: pl.Series(dtype=pl.String)}, infer_schema_length=None)
