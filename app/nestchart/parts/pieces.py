"""Reads a file piece by piece. What is detected in the first piece holds for all."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import polars as pl

from nestchart.errors import EmptyInput, InputError, OpenDates
from nestchart.log.events import NAME, EventLog, Roles
from nestchart.parts import sizes
from nestchart.parts.cutters import Cutter, Rows, cutter_for
from nestchart.readers.files import naming, read_source
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source

_OPEN_ORDER = "assumed-day-first"
_GLANCE = 1 << 20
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
        piece = replace(source, options=self.options, data=self.opening + text, share=None)
        try:
            return self._in_place(read_source(piece), shift)
        except EmptyInput:
            if self.roles is None:
                raise
            return None
        except InputError as error:
            raise type(error)(error.cause, error.file, error.line and error.line + shift) from None

    def after(self, text: bytes, log: EventLog | None, cutter: Cutter) -> Position:
        """The position behind the bytes that come next, in which there is this log."""
        traces = self.traces + (log.traces.height if log is not None else 0)
        moved = replace(self, lines=self.lines + text.count(b"\n"), traces=traces)
        if self.roles or log is None:
            return moved
        options = _pinned(self.options, log)
        opening = cutter.opening(text, options.header_row or 0)
        return replace(moved, options=options, opening=opening, roles=log.roles)

    def with_dates(self, spelling: str) -> Position:
        """This position, with another spelling of dates."""
        return replace(self, options=replace(self.options, dates=spelling))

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
        position = Position(source.options)
        if isinstance(cutter, Rows) and (dates := _settled_dates(source, cutter, size)):
            position = Position(replace(source.options, dates=dates))
        for text, closing in _texts(source, cutter, size):
            if (log := position.read(source, text + closing)) is not None:
                yield log
            position = position.after(text, log, cutter)


def _settled_dates(source: Source, cutter: Cutter, size: int) -> str:
    """If a table's first dates leave a doubt, the spelling of the first ones that do not."""
    position, quiet = Position(source.options), replace(source, share=None)
    for text, _ in _texts(quiet, cutter, min(size, _GLANCE)):
        try:
            log = position.read(source, text)
            if log is not None and log.layout and not has_open_dates(log):
                return str(log.layout.options.get("dates", "")) if position.roles else ""
        except OpenDates:
            log = position.with_dates("day-first").read(source, text)
        except InputError:
            break  # Reading it in earnest will say what is wrong.
        position = position.after(text, log, cutter).with_dates("")
    return ""


def _texts(source: Source, cutter: Cutter, size: int) -> Iterator[tuple[bytes, bytes]]:
    """A file's bytes, cut between records, each with what closes it."""
    waiting, wanted, is_first = bytearray(), size, True
    for chunk in source.chunks():
        waiting += chunk
        if len(waiting) < wanted:
            continue
        if not (end := cutter.end(waiting)):
            wanted *= 2
            continue
        yield bytes(waiting[:end]), cutter.closing
        del waiting[:end]
        wanted, is_first = size, False
    if waiting.strip() or cutter.closing or is_first:
        yield bytes(waiting), b""
