"""Reads a file piece by piece. What is detected in the first piece holds for all."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import polars as pl

from nestchart.errors import EmptyInput, InputError
from nestchart.log.events import NAME, EventLog, Roles
from nestchart.parts import sizes
from nestchart.parts.cutters import Cutter, cutter_for
from nestchart.readers.files import naming, read_source
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source

_OPEN_ORDER = "assumed-day-first"
_PINNED = {option.name for option in fields(ReadOptions)} - {"encoding"}


@dataclass(frozen=True)
class Position:
    """How far a file has been read, and all that reading on from there needs."""

    options: ReadOptions
    opening: bytes = b""
    roles: Roles | None = None
    lines: int = 0
    traces: int = 0

    def read(self, source: Source, text: bytes) -> EventLog | None:
        """The log in the bytes that come next, or None if they hold none."""
        shift = self.lines - self.opening.count(b"\n")
        piece = replace(source, options=self.options, data=self.opening + text)
        try:
            return self._in_place(read_source(piece), shift)
        except EmptyInput:
            if self.roles is None:
                raise
            return None
        except InputError as error:
            raise type(error)(error.cause, error.file, error.line and error.line + shift) from None

    def after(self, text: bytes, log: EventLog | None, cutter: Cutter) -> "Position":
        """The position behind the bytes that come next, in which there is this log."""
        traces = self.traces + (log.traces.height if log is not None else 0)
        moved = replace(self, lines=self.lines + text.count(b"\n"), traces=traces)
        if self.roles or log is None:
            return moved
        options = _pinned(self.options, log)
        opening = cutter.opening(text, options.header_row or 0)
        return replace(moved, options=options, opening=opening, roles=log.roles)

    def _in_place(self, log: EventLog, shift: int) -> EventLog:
        """A piece's log with the file's roles, and its numbers of lines and traces."""
        if self.roles is None:
            return log
        numbers = pl.int_range(1, log.traces.height + 1, eager=True)
        if not log.layout and log.traces[NAME].cast(pl.String).equals(numbers.cast(pl.String)):
            names = (numbers + self.traces).cast(pl.String).alias(NAME)
            log = replace(log, traces=log.traces.with_columns(names))
        if log.layout and _has_columns(log, self.roles):
            log = replace(log, roles=self.roles)

        def shifted(example: str) -> str:
            return re.sub(r"(?<=^line )\d+", lambda n: str(int(n[0]) + shift), example)

        repairs = (replace(repair, example=shifted(repair.example)) for repair in log.repairs)
        return replace(log, repairs=tuple(repairs))


def _has_columns(log: EventLog, roles: Roles) -> bool:
    keys = {*roles.activity, *(key for key in vars(roles).values() if isinstance(key, str))}
    same_times = (roles.time, roles.end_time) == (log.roles.time, log.roles.end_time)
    return same_times and keys <= set(log.events.columns)


def _pinned(options: ReadOptions, log: EventLog) -> ReadOptions:
    if not log.layout:
        return options
    found = {name: value for name, value in log.layout.options.items() if name in _PINNED}
    if log.roles.time in log.layout.header and not log.roles.end_time:
        found.setdefault("time", log.roles.time)
    return replace(options, **found)  # type: ignore[arg-type]


def has_open_dates(log: EventLog) -> bool:
    """Whether a later piece may still show that the month comes first in this log's dates."""
    return any(repair.kind == _OPEN_ORDER for repair in log.repairs)


def pieces_of(source: Source) -> Iterator[EventLog]:
    """The logs in the pieces of a file. A trace may go on in a later piece."""
    with naming(source):
        cutter, size = cutter_for(source), sizes.PIECE_MEMORY // sizes.growth(source)
        if type(cutter) is Cutter:
            yield read_source(source)
            return
        logs = _logs(source, cutter, size)
        first = next(logs)
        if has_open_dates(first) and (dates := _settled_dates(source, cutter, size)):
            logs = _logs(
                replace(source, options=replace(source.options, dates=dates)), cutter, size
            )
        else:
            yield first
        yield from logs


def _settled_dates(source: Source, cutter: Cutter, size: int) -> str:
    """The spelling in the first piece that leaves no doubt about it, if there is one."""
    for log in _logs(source, cutter, size, pins_dates=False):
        if log.layout and not has_open_dates(log):
            return str(log.layout.options.get("dates", ""))
    return ""


def _logs(
    source: Source, cutter: Cutter, size: int, *, pins_dates: bool = True
) -> Iterator[EventLog]:
    position, waiting, wanted = Position(source.options), bytearray(), size
    quiet = replace(source, share=None)
    for chunk in source.chunks():
        waiting += chunk
        if len(waiting) < wanted:
            continue
        if not (end := cutter.end(waiting)):
            wanted *= 2
            continue
        text, wanted = bytes(waiting[:end]), size
        del waiting[:end]
        if (log := position.read(quiet, text + cutter.closing)) is not None:
            yield log
        position = position.after(text, log, cutter)
        if not pins_dates:
            position = replace(position, options=replace(position.options, dates=""))
    if waiting.strip() or cutter.closing or not position.roles:
        log = position.read(quiet, bytes(waiting))
        yield from [] if log is None else [log]
