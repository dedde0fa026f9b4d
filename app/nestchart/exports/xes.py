"""A log as XES that keeps to IEEE 1849, and that ProM's parser opens."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any
from xml.sax.saxutils import quoteattr

import polars as pl

from nestchart.diagrams.text import printable
from nestchart.exports.cells import date_texts
from nestchart.log.events import LIFECYCLE, NAME, TIME, EventLog
from nestchart.progress import Stage, report
from nestchart.readers.xes_nested import NESTED

_BATCH = 20_000
_NOT_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
_ESCAPES = {
    "&": "&amp;",
    "<": "&lt;",
    ">": "&gt;",
    '"': "&quot;",
    "\n": "&#10;",
    "\r": "&#13;",
    "\t": "&#9;",
}
_EXTENSIONS = {
    "concept": "Concept",
    "time": "Time",
    "lifecycle": "Lifecycle",
    "org": "Organizational",
    "identity": "Identity",
    "cost": "Cost",
    "semantic": "Semantic",
    "micro": "Micro",
    "swevent": "Software Event",
    "swcomm": "Software Communication",
    "swtel": "Software Telemetry",
}
_VALUES = {
    "int": r"[+-]?[0-9]{1,19}",
    "float": r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|Infinity)|NaN",
    "boolean": "true|false|1|0",
    "date": r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9:.]+(Z|[+-][0-9:]+)?",
    "id": "[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}",
}
"""One value that does not fit its type would have the whole file refused."""
# XML Schema spells it INF, which ProM's parser refuses; all known readers take Java's spelling.
_INFINITIES = {"inf": "Infinity", "-inf": "-Infinity", "INF": "Infinity", "-INF": "-Infinity"}
_GLOBAL_VALUES = {"int": "0", "float": "0.0", "boolean": "false", "date": "1970-01-01T00:00:00Z"}


def pieces(log: EventLog, events: pl.DataFrame, notes: list[str]) -> Iterator[str]:
    """The text of a log with these events, piece by piece. What it cannot hold is noted."""
    texts = (c for frame in (events, log.traces) for c in frame if c.dtype == pl.String)
    if any(column.str.contains(_NOT_XML).any() for column in texts):
        notes.append("XML cannot hold control characters; each is written as U+FFFD")
    event_tags, trace_tags = (_tags(frame, log, notes) for frame in (events, log.traces))
    yield from _head(log, events, event_tags)
    trace_heads = _attributes(log.traces, trace_tags).to_list()
    opened = 0
    for begin in range(0, len(log), _BATCH):
        report(Stage.WRITING, begin / len(log))
        lines = []
        cells = _attributes(events.slice(begin, _BATCH), event_tags)
        for trace, event in zip(log.trace[begin : begin + _BATCH].tolist(), cells, strict=True):
            while opened <= trace:
                if opened:
                    lines.append("</trace>\n")
                lines.append(f"<trace>{trace_heads[opened]}\n")
                opened += 1
            lines.append(f"<event>{event}</event>\n")
        yield "".join(lines)
    if opened:
        yield "</trace>\n"
    yield "".join(f"<trace>{head}</trace>\n" for head in trace_heads[opened:]) + "</log>\n"


def _head(log: EventLog, events: pl.DataFrame, tags: Mapping[str, str]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<log xes.version="1849-2016" xes.features="nested-attributes" xmlns="http://www.xes-standard.org/">\n'
    all_keys = (*events.columns, *log.traces.columns, *log.attributes)
    for prefix, name in _EXTENSIONS.items():
        if any(key.startswith(f"{prefix}:") for key in all_keys):
            yield f'<extension name="{name}" prefix="{prefix}" uri="http://www.xes-standard.org/{prefix}.xesext"/>\n'
    classifiers = {name: keys for name, keys in log.classifiers.items() if set(keys) <= set(tags)}
    # The standard wants a classifier's keys to be global, and a global to be in every event.
    wanted = (NAME, TIME, LIFECYCLE, *(key for keys in classifiers.values() for key in keys))
    declared = (
        _element(tags[key], key, _GLOBAL_VALUES.get(tags[key], "UNKNOWN"))
        for key in dict.fromkeys(wanted)
        if key in tags and not events[key].null_count()
    )
    yield f'<global scope="trace">{_element("string", NAME, "UNKNOWN")}</global>\n'
    yield f'<global scope="event">{"".join(declared)}</global>\n'
    for name, keys in classifiers.items():
        spelt = " ".join(f"'{key}'" if " " in key else key for key in keys)
        yield f"<classifier name={_quoted(name)} keys={_quoted(spelt)}/>\n"
    for key, value in log.attributes.items():
        if not key.endswith(NESTED):
            inner = _nested(log.attributes.get(key + NESTED, "[]"))
            yield _element(log.attribute_types.get(key, "string"), key, value, inner) + "\n"


def _quoted(text: str) -> str:
    return quoteattr(printable(text))


def _element(tag: str, key: str, value: str, inner: str = "") -> str:
    """One attribute. It is written as a string if its value does not fit its type."""
    if tag in ("list", "container"):
        return f"<{tag} key={_quoted(key)}>{inner}</{tag}>"
    if tag == "float":
        value = _INFINITIES.get(value, value)
    if tag not in _VALUES or not re.fullmatch(_VALUES[tag], value):
        tag = "string"
    ending = f">{inner}</{tag}>" if inner else "/>"
    return f"<{tag} key={_quoted(key)} value={_quoted(value)}{ending}"


def _tags(frame: pl.DataFrame, log: EventLog, notes: list[str]) -> dict[str, str]:
    """The type that each column is written as."""
    tags = {}
    for column in frame:
        tag = _tag(column)
        declared = log.column_types.get(column.name)
        if tag == "string" and declared == "container":
            tag = declared
        elif tag == "string" and declared == "id":
            if column.cast(pl.String).str.contains(f"^{_VALUES['id']}$").all():
                tag = declared
            else:
                notes.append(f"the ids in {column.name!r} are no UUIDs, and are written as strings")
        tags[column.name] = tag
    return tags


def _tag(column: pl.Series) -> str:
    if column.dtype.is_numeric():
        return "int" if column.dtype.is_integer() else "float"
    if isinstance(column.dtype, pl.Datetime):
        return "date"
    return "boolean" if column.dtype == pl.Boolean else "string"


def _attributes(frame: pl.DataFrame, tags: Mapping[str, str]) -> pl.Series:
    """For each row, its attributes as XML."""
    cells = [pl.repeat("", frame.height, eager=True)]
    for column in frame:
        if column.name.endswith(NESTED) and column.name.removesuffix(NESTED) in frame.columns:
            continue
        tag, key = tags[column.name], _quoted(column.name)
        holder = "container" if tag == "container" else "list"
        tag = "string" if tag == "container" else tag
        value = _values(column)
        cell = f'<{tag} key={key} value="' + value + '"/>'
        if (nested := frame.get_column(column.name + NESTED, default=None)) is not None:
            texts = nested.cast(pl.String)
            inner = pl.Series([text and _nested(text) for text in texts], dtype=pl.String)
            whole = f'<{tag} key={key} value="' + value + '">' + inner + f"</{tag}>"
            cell = whole.fill_null(f"<{holder} key={key}>" + inner + f"</{holder}>").fill_null(cell)
        cells.append(cell.alias(str(len(cells))))
    return pl.select(pl.concat_str(cells, ignore_nulls=True)).to_series()


def _values(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Datetime):
        return date_texts(column)
    if column.dtype.is_float():
        return column.cast(pl.String).replace(_INFINITIES)
    return column.cast(pl.String).str.replace_many(_ESCAPES).str.replace_all(_NOT_XML, "\ufffd")


def _nested(text: str) -> str:
    def element(entry: dict[str, Any]) -> str:
        inner = "".join(map(element, entry["children"]))
        if entry["type"] == "values":
            return f"<values>{inner}</values>"
        key, value = entry.get("key", ""), entry.get("value", "")
        if entry["type"] == "id":  # A nested id keeps its type, even if it is no UUID.
            return f"<id key={_quoted(key)} value={_quoted(value)}>{inner}</id>"
        return _element(entry["type"], key, value, inner)

    try:
        return "".join(map(element, json.loads(text)))
    except ValueError, TypeError, KeyError, RecursionError:  # A column that is only named so.
        return _element("string", "nested", text)
