"""The detection table, and the one way in: a path gives a log or an `InputError`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs
from nestchart.readers import calls, xes
from nestchart.readers.merge import merge
from nestchart.readers.source import Source
from nestchart.readers.xml import local_name

_XML_ROOT = re.compile(
    r"(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>)*+<([\w:.-]+)", re.S | re.I
)


@dataclass(frozen=True)
class Format:
    name: str
    endings: tuple[str, ...]
    """For file dialogs only: content decides."""
    matches: Callable[[Source], bool]
    read: Callable[[Source], EventLog]


def _xml_root(source: Source) -> str | None:
    root = _XML_ROOT.match(source.opening)
    return local_name(root[1]) if root else None


def _is_plain_text(source: Source) -> bool:
    return "\0" not in source.opening and not source.opening.startswith(("<", "{", "["))


FORMATS = (
    Format("XES", (".xes",), lambda source: _xml_root(source) == "log", xes.read),
    Format("Calls", (".calls",), _is_plain_text, calls.read),
)


def read_file(path: Path) -> EventLog:
    source = Source(path)
    try:
        return _read_decoded(_detect(source), source)
    except InputError as error:
        raise error.in_file(source.name) from None


def _detect(source: Source) -> Format:
    if not source.opening:
        raise InputError("the file is empty")
    for candidate in FORMATS:
        if candidate.matches(source):
            return candidate
    root = _xml_root(source)
    if root == "html" or source.opening[:14].lower() == "<!doctype html":
        raise InputError("this is a web page, not a log; download the file that it links to")
    if root:
        raise InputError(f"this is XML, but its root is <{root[:40]}> where a log has <log>")
    if source.opening.startswith("<"):
        raise InputError("the XML is broken or cut off before its first element", line=1)
    raise InputError(f"not a known kind of log ({', '.join(known.name for known in FORMATS)})")


def _read_decoded(found: Format, source: Source) -> EventLog:
    try:
        return found.read(source)
    except UnicodeError:
        if source.encoding.lower().startswith(("utf-16", "utf-32")):
            raise InputError(f"the {source.encoding.upper()} text is damaged or cut off") from None
    legacy = source.as_legacy_text()
    try:
        log = found.read(legacy)
    except UnicodeError:
        raise InputError("the text is in no known encoding; save it as UTF-8") from None
    repairs = Repairs(log.repairs)
    repairs.add("assumed-encoding", legacy.encoding)
    return replace(log, repairs=repairs.done())


def read_files(paths: Sequence[Path]) -> EventLog:
    """Several files are one log."""
    if not paths:
        raise InputError("name at least one log")
    return merge([(path.name, read_file(path)) for path in paths])
