"""Turns the stacks of a profile into calls."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.log.keys import KEY
from nestchart.log.repairs import SAMPLED, Repairs
from nestchart.readers import limits
from nestchart.readers.traces.attributes import Attributes
from nestchart.readers.traces.intervals import BATCH, column_log
from nestchart.readers.traces.json_values import LATEST

ANONYMOUS = "(anonymous)"


class Function(NamedTuple):
    """A function, and as far as the profile says, where it is."""

    name: str
    file: str | None = None
    line: int | None = None
    column: int | None = None


class Position(NamedTuple):
    """Where in its code a function stands, which is the call site of the next on the stack."""

    file: str | None
    line: int | None
    offset: int | None = None


class Frame(NamedTuple):
    """One entry of a stack."""

    function: Function
    position: Position | None = None


class Sample(NamedTuple):
    """A thread's stack from the outermost frame in, and the nanoseconds that it stands for."""

    start: int
    end: int
    stack: Sequence[Frame]


@dataclass(slots=True)
class _Call:
    """A call in a thread, with its caller's place among all calls."""

    thread: str
    function: Function
    site: Position | None
    parent: int | None
    start: int
    end: int


class Profile:
    """Collects the calls of a profile, one thread after the other."""

    def __init__(self) -> None:
        self.repairs = Repairs()
        self._calls: list[_Call] = []
        self._open: list[int] = []
        self._thread = ""
        self._threads: Counter[str] = Counter()

    def begin_thread(self, name: str) -> None:
        """Starts the trace that the following calls go to. Equal names are numbered."""
        self._threads[name] += 1
        count = self._threads[name]
        self._thread = f"{name} ({count})" if count > 1 else name

    @property
    def innermost(self) -> Function | None:
        """The function of the last call that is still open."""
        return self._calls[self._open[-1]].function if self._open else None

    def open(self, function: Function, time: int, site: Position | None = None) -> None:
        """Starts a call inside those that are open."""
        parent = self._open[-1] if self._open else None
        self._open.append(len(self._calls))
        self._calls.append(_Call(self._thread, function, site, parent, time, time))
        limits.check_nesting(len(self._open))
        limits.check_events(len(self._calls))

    def close(self, time: int) -> None:
        """Ends the innermost call."""
        self._calls[self._open.pop()].end = time

    def add_samples(self, samples: Iterable[Sample]) -> None:
        """Adds a thread's samples in order. A call lasts while they show it, from the same site."""
        self.mark_sampled()
        before = Sample(0, 0, ())
        for sample in samples:
            stack = sample.stack
            kept = _lasting(before.stack, stack)
            while len(self._open) > kept:
                self.close(min(before.end, sample.start))
            for depth in range(kept, len(stack)):
                site = stack[depth - 1].position if depth else None
                self.open(stack[depth].function, sample.start, site)
            before = sample
        while self._open:
            self.close(before.end)

    def mark_sampled(self) -> None:
        """Notes that the current thread was sampled, for the window and the commands to say."""
        self.repairs.add(SAMPLED, self._thread)

    def log(self) -> EventLog:
        """The log, with a trace for each thread that made a call."""
        if not self._calls:
            raise InputError("the profile holds no call; let the program run for longer")
        if any(abs(call.end) >= LATEST or abs(call.start) >= LATEST for call in self._calls):
            raise InputError("the profile's times are out of range")
        names = _distinct_names({call.function for call in self._calls})
        return column_log(
            pl.Series([call.thread for call in self._calls], dtype=pl.String),
            pl.Series([names[call.function] for call in self._calls], dtype=pl.String),
            pl.Series([call.start for call in self._calls], dtype=pl.Int64),
            pl.Series([call.end for call in self._calls], dtype=pl.Int64),
            _columns(self._calls),
            self.repairs,
        )


def _lasting(before: Sequence[Frame], after: Sequence[Frame]) -> int:
    """How many calls of one sample's stack go on in the next."""
    for depth, (old, new) in enumerate(zip(before, after, strict=False)):
        if old != new:
            # A function that has moved on is still the same call, but what it calls is not.
            return depth + 1 if old.function == new.function else depth
    return min(len(before), len(after))


def _columns(calls: list[_Call]) -> dict[str, pl.Series]:
    attributes, rows = Attributes(), np.arange(len(calls))
    for begin in range(0, len(calls), BATCH):
        batch = rows[begin : begin + BATCH]
        attributes.add(batch, [_attributes(row, calls[row]) for row in batch.tolist()])
    return attributes.columns(len(calls), rows, {})


def _attributes(number: int, call: _Call) -> dict[str, object]:
    values = {
        "thread": call.thread,
        "span": number,
        "parent": call.parent,
        "file": call.function.file,
        "line": call.function.line,
    }
    if call.site:
        values.update(zip(("site_file", "site_line", "site_offset"), call.site, strict=True))
    return {KEY[role]: str(value) for role, value in values.items() if value is not None}


def _distinct_names(functions: Iterable[Function]) -> dict[Function, str]:
    """A name for each function. Namesakes get their place, or they would pass for a recursion."""
    namesakes = defaultdict(list)
    for function in functions:
        namesakes[function.name].append(function)
    names = {}
    for group in namesakes.values():
        spellings = {function: _spellings(function) for function in group}
        users = Counter(name for own in spellings.values() for name in set(own))
        for function, own in spellings.items():
            names[function] = next((name for name in own if users[name] == 1), own[-1])
    return names


def _spellings(function: Function) -> list[str]:
    """A function's possible names, from the shortest to the most exact."""
    name, file, line, column = function
    if not file:
        return [name]
    short = PureWindowsPath(file).name  # It splits at both kinds of slash.
    places = [(short, line), (file, line), (file, line, column)]
    placed = [
        f"{name} ({':'.join(str(part) for part in place if part is not None)})" for place in places
    ]
    return placed if name == ANONYMOUS else [name, *placed]
