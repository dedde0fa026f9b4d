"""The detection table. Content decides; a file's ending only settles what content cannot."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from nestchart.errors import EmptyInput, InputError
from nestchart.log.events import EventLog
from nestchart.readers import calls, mxml, textbook, xes
from nestchart.readers.ocel import from_json, from_sqlite, from_xml
from nestchart.readers.profiles import cpuprofile, jfr, jfr_chunks, speedscope
from nestchart.readers.source import Source
from nestchart.readers.tables import delimited, excel, parquet
from nestchart.readers.tables.table import Table
from nestchart.readers.traces import chrome, datadog, jaeger, otlp, xray, zipkin
from nestchart.readers.traces.console import output, records
from nestchart.readers.traces.json_keys import key_paths
from nestchart.readers.traces.json_text import BETWEEN_VALUES
from nestchart.readers.xml import local_name
from nestchart.words import excerpt

_XML_ROOT = re.compile(
    r"(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>)*+<([\w:.-]+)", re.S | re.I
)
_JSON = re.compile(BETWEEN_VALUES + r"""(?:\{\s*(["}]|$)|\[[\s,]*([\[\]{]|$))""")
_OWN_JSON = re.compile(r'\{\s*"format"\s*:\s*"nestchart-')
_SPEEDSCOPE = re.compile(
    r'speedscope\.app\\?/file-format|"type"\s*:\s*"(sampled|evented)"|"shared"\s*:\s*{\s*"frames"'
)
_SPAN_KEYS = {
    *(key for module in (otlp, jaeger, xray, datadog, records) for key in module.KEYS),
    "traceId",
    "trace_id",
}
ROW_NUMBER = "row_in_table"
OWN_TABLES = (
    "id,parent,level,context,name,kind,calls,cases",
    "cases,events,variants,activities,resources,",
    "case,start,end,duration,events,variant",
    "variant,cases,duration_median,",
    "name,count,cases,starts,ends,",
    "name,count,cases,duration_median,",
    "from,to,count,cases,waiting_sum,",
    "name,count,cases,own_sum,",
    f"{ROW_NUMBER},",
)
"""How the table of nodes begins, each of those of `stats`, and any other of the window."""


class NotALog(InputError):
    """A file is not a broken log but something else, which a folder may hold beside its logs."""


@dataclass(frozen=True)
class Format:
    """A kind of log file: its usual endings, how it is recognised, and its reader."""

    name: str
    endings: tuple[str, ...]
    matches: Callable[[Source], bool]
    read: Callable[[Source], EventLog | Table]


def _xml_root(source: Source) -> str | None:
    root = _XML_ROOT.match(source.opening)
    return local_name(root[1]) if root else None


def _is_ocel_xml(source: Source) -> bool:
    return _xml_root(source) == "log" and from_xml.has_its_parts(source)


def _json_with(*keys: str) -> Callable[[Source], bool]:
    key = re.compile(rf'"(?:{"|".join(keys)})"\s*:')
    return lambda source: bool(_JSON.match(source.opening) and key.search(source.opening))


def _outer_keys(source: Source) -> frozenset[str]:
    return key_paths(source.opening) if _JSON.match(source.opening) else frozenset()


def _json_marked(any_of: Collection[str], all_of: Collection[str] = ()) -> Callable[[Source], bool]:
    """A test for JSON that has one of some keys, or all of some others, each at its place."""

    def matches(source: Source) -> bool:
        keys = _outer_keys(source)
        return not keys.isdisjoint(any_of) or bool(all_of and keys.issuperset(all_of))

    return matches


def _is_chrome(source: Source) -> bool:
    """Whether this is a Chrome trace, whose events may stand behind other, long fields."""
    keys = _outer_keys(source)
    if keys & {"traceEvents", "ph"}:
        return True
    is_object = source.opening.startswith("{") and bool(keys)
    if not is_object or keys & _SPAN_KEYS:
        return False
    is_further_on = '"traceEvents"' not in source.opening
    return is_further_on and any(b'"traceEvents"' in chunk for chunk in source.chunks())


def _is_console_output(source: Source) -> bool:
    keys = _outer_keys(source)
    if keys & {*records.KEYS} or ({"traceId", "id"} <= keys and keys & records.JAVASCRIPT_KEYS):
        return True
    is_json_list = bool(keys) and source.opening.startswith("[")
    return not is_json_list and output.matches(source)


def _is_speedscope(source: Source) -> bool:
    return bool(_JSON.match(source.opening) and _SPEEDSCOPE.search(source.opening))


def _is_plain_text(source: Source) -> bool:
    opening = source.opening
    is_binary = 20 * opening.count("\0") > len(opening) or "\0" in opening[:20]
    return not (is_binary or opening.startswith(("<", "%PDF")) or _JSON.match(opening))


def _is_textbook(source: Source) -> bool:
    return source.ending == ".calls" and textbook.occurs_in(source.opening)


def _is_calls(source: Source) -> bool:
    """Whether this is .calls text. Any words would pass, also "Not Found" saved as .xes."""
    if _is_textbook(source):
        return True
    named_otherwise = source.ending != ".calls" and source.ending in ENDINGS
    return _is_plain_text(source) and (not named_otherwise or "(" in source.opening)


def _is_table(source: Source) -> bool:
    return (
        _is_plain_text(source) and not _is_textbook(source) and delimited.looks_like_table(source)
    )


FORMATS = (
    Format("Excel", (".xlsx", ".xls", ".xlsm", ".xlsb", ".ods"), excel.matches, excel.read),
    Format("Parquet", (".parquet",), lambda source: source.head[:4] == b"PAR1", parquet.read),
    Format("JFR", (".jfr",), lambda source: source.head[:4] == jfr_chunks.MAGIC, jfr.read),
    Format("OCEL SQLite", (".sqlite",), from_sqlite.matches, from_sqlite.read),
    Format("OCEL JSON", (".jsonocel", ".json"), from_json.matches, from_json.read),
    Format("OCEL XML", (".xmlocel",), _is_ocel_xml, from_xml.read),
    Format("XES", (".xes",), lambda source: _xml_root(source) == "log", xes.read),
    Format("MXML", (".mxml",), lambda source: _xml_root(source) == "workflowlog", mxml.read),
    Format("Chrome trace", (".json", ".profile"), _is_chrome, chrome.read),
    Format("OTLP", (".json", ".jsonl"), _json_marked(otlp.KEYS), otlp.read),
    Format("Jaeger", (".json",), _json_marked(jaeger.KEYS), jaeger.read),
    Format("OpenTelemetry console", (".json",), _is_console_output, output.read),
    Format("X-Ray", (".json",), _json_marked(xray.KEYS, xray.SEGMENT_KEYS), xray.read),
    Format("Datadog", (".json",), _json_marked(datadog.KEYS, datadog.SPAN_KEYS), datadog.read),
    Format("Zipkin", (".json",), _json_marked(["traceId"]), zipkin.read),
    Format("V8 profile", (".cpuprofile",), _json_with("callFrame"), cpuprofile.read),
    Format("speedscope", (".json",), _is_speedscope, speedscope.read),
    Format("CSV", (".csv", ".tsv"), _is_table, delimited.read),
    Format(".calls", (".calls",), _is_calls, calls.read),
)
ENDINGS = tuple(dict.fromkeys(ending for known in FORMATS for ending in known.endings))


def is_export(source: Source) -> bool:
    """Whether Nestchart wrote this file, as JSON or CSV that could pass for a log and is none."""
    return source.opening.startswith(OWN_TABLES) or bool(_OWN_JSON.match(source.opening))


def detect(source: Source) -> Format:
    """The format of a file; or an `InputError` that says what the file is instead."""
    if not source.opening:
        raise EmptyInput("the file is empty")
    if found := next((known for known in FORMATS if known.matches(source)), None):
        return found
    root = _xml_root(source)
    if root == "html" or source.opening[:14].lower() == "<!doctype html":
        raise InputError("this is a web page, not a log; download the file that it links to")
    if root:
        raise NotALog(f"this is XML, but its root is <{root[:40]}>, which is not XES or MXML")
    if source.opening.startswith("<"):
        raise InputError("the XML is broken or cut off before its first element", line=1)
    if _json_with("format")(source) and '"nestchart-' in source.opening:
        raise NotALog("this is a model or a workspace, and not a log (in Python, use read_model)")
    if _JSON.match(source.opening):
        raise NotALog("this JSON holds no Chrome trace events and no spans of a known kind")
    if _is_plain_text(source):
        raise InputError(f"this is no {source.ending} log; it reads {excerpt(source.opening, 40)}")
    raise NotALog(f"not a known kind of log ({', '.join(known.name for known in FORMATS)})")
