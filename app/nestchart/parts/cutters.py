"""Where a file may be cut, so that each piece can be read like a small file of its own."""

import json
import re

from nestchart.readers.formats import detect
from nestchart.readers.source import Source

_LONGEST_CELL = 1 << 20
_BEGINS_CELL = rb"(?:(?<![^,;\t|\n])|(?<=[,;|] )|(?<=\xef\xbb\xbf))"
_CLOSED = re.compile(rb'(?:[^"]++|%b"(?:[^"]++|"")*+"|(?!%b)")*+' % (_BEGINS_CELL, _BEGINS_CELL))
"""A quote inside a cell, as in `15" wide`, opens nothing."""
_MAY_BE_JSON_LINES = ("OTLP", "Jaeger", "OpenTelemetry console", "X-Ray", "Datadog", "Zipkin")


class Cutter:
    """For a format that is read only whole."""

    closing = b""
    """What makes a file of a piece that is not the last."""

    def end(self, text: bytes | bytearray) -> int:
        """Where the last whole record ends, in bytes that begin with one; 0 if there is none."""
        return 0

    def may_end(self, text: bytes) -> bool:
        """Whether some bytes that go on behind their `end` look like a finished file."""
        return False

    def opening(self, first: bytes, header_row: int) -> bytes:
        """The bytes of the first piece that every later one needs before it."""
        return b""


class Lines(Cutter):
    """For a format with a record on each line."""

    def end(self, text: bytes | bytearray) -> int:
        return text.rfind(b"\n") + 1


class Rows(Lines):
    """For CSV, whose quoted cells may have several lines."""

    def end(self, text: bytes | bytearray) -> int:
        end = last = super().end(text)
        while (opening := _unclosed(text, end)) < end:
            if last - opening > _LONGEST_CELL:  # It is a stray quote, then.
                return last
            end = text.rfind(b"\n", 0, opening) + 1
        return end

    def opening(self, first: bytes, header_row: int) -> bytes:
        lines = first.split(b"\n", header_row)[:header_row]
        end = sum(len(line) + 1 for line in lines)
        while _unclosed(first, end) < end and (more := first.find(b"\n", end) + 1):
            end = more
        return first[:end]


def _unclosed(text: bytes | bytearray, end: int) -> int:
    """Where a quoted cell begins that is still open at `end`; else `end`."""
    closed = _CLOSED.match(text, 0, end)
    return closed.end() if closed else 0


class JsonLines(Lines):
    """For spans, if the file has a whole JSON value on each line."""

    def end(self, text: bytes | bytearray) -> int:
        try:
            json.loads(re.match(rb"\s*([^\n]*\n)?", text)[1] or b"")  # type: ignore[index]
        except ValueError, RecursionError:
            return 0
        return super().end(text)

    def may_end(self, text: bytes) -> bool:
        try:
            json.loads(text[self.end(text) :])
        except ValueError, RecursionError:
            return not self.end(text) and text.rstrip().endswith(b"\n}")
        return True


class Traces(Cutter):
    """For XES."""

    closing = b"</log>"

    def end(self, text: bytes | bytearray) -> int:
        end = text.rfind(b"</trace>")
        while end > 0 and (comment := text.rfind(b"<!--", 0, end)) > text.rfind(b"-->", 0, end):
            end = text.rfind(b"</trace>", 0, comment)
        return end + len(b"</trace>") if end > 0 else 0

    def opening(self, first: bytes, header_row: int) -> bytes:
        tags = re.finditer(rb"<!--.*?-->|(<trace[\s/>])", first, re.S)
        return first[: next((tag.start() for tag in tags if tag[1]), 0)]


def cutter_for(source: Source) -> Cutter:
    """The cutter of a file's format."""
    name = detect(source).name
    if source.encoding.lower().startswith(("utf-16", "utf-32")):
        return Cutter()
    if b"\n" not in source.head and b"\r" in source.head.rstrip():  # As on the classic Mac OS.
        return Cutter()
    if name in _MAY_BE_JSON_LINES:
        return JsonLines()
    return {"XES": Traces, "CSV": Rows, ".calls": Lines}.get(name, Cutter)()
