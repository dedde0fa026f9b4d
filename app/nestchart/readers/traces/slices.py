"""Nests the slices of one thread of a Chrome trace."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from nestchart.log.repairs import Repairs
from nestchart.words import excerpt

_ROUNDING = 1
"""A start and a duration are rounded apart, so an end may be off by a nanosecond."""


class Mark(NamedTuple):
    phase: str
    name: str | None
    time: int
    length: int
    attributes: dict[str, Any]


@dataclass(slots=True)
class Slice:
    name: str | None
    start: int
    end: int
    attributes: dict[str, Any]
    begun: int | None = None
    ended: int = 0
    """For a B and its E, their places among the marks. These settle what equal times cannot."""
    parent: int | None = None


def nest_thread(marks: list[Mark], repairs: Repairs) -> list[Slice]:
    """The slices, parents first, each with its parent's place in the list."""
    whole = [
        Slice(m.name, m.time, m.time + m.length, m.attributes) for m in marks if m.phase == "X"
    ]
    if _children_come_first(whole):
        # Of two equal slices the later is then the outer. Those that take no time hold nothing.
        whole = [s for s in reversed(whole) if s.end > s.start] + [
            s for s in whole if s.end == s.start
        ]
    last = max(mark.time + mark.length for mark in marks)
    paired = _pair(
        sorted((m for m in marks if m.phase != "X"), key=lambda m: m.time), last, repairs
    )
    keyed = [*zip(_reach(paired), paired, strict=True), *((piece.end, piece) for piece in whole)]
    slices = [piece for _, piece in sorted(keyed, key=lambda entry: (entry[1].start, -entry[0]))]
    stack: list[int] = []
    for place, piece in enumerate(slices):
        crossing = False
        while stack and not _holds(slices[stack[-1]], piece):
            before = slices[stack.pop()]
            crossing |= before.end - piece.start > _ROUNDING
            if before.end - piece.start == _ROUNDING and before.start < piece.start:
                before.end = piece.start
        if crossing:
            repairs.add("crossing-call", excerpt(piece.name or ""))
        piece.parent = stack[-1] if stack else None
        stack.append(place)
    return slices


def _children_come_first(slices: list[Slice]) -> bool:
    """Most tracers write a slice when it ends; some sort them by their starts."""
    starts_fall = sum(b.start < a.start for a, b in pairwise(slices))
    return starts_fall > sum(b.end < a.end for a, b in pairwise(slices))


def _pair(marks: list[Mark], last: int, repairs: Repairs) -> list[Slice]:
    slices: list[Slice] = []
    stack: list[Slice] = []
    for place, mark in enumerate(marks):
        if mark.phase == "B":
            slices.append(Slice(mark.name, mark.time, last, mark.attributes, place, len(marks)))
            stack.append(slices[-1])
            continue
        if not stack:
            repairs.add("stray-end", f"{excerpt(mark.name or 'E')} at {mark.time / 1000:.0f} µs")
            continue
        # An E need not have a name. If it names an outer slice, the inner ones lost their ends.
        depth = next((n for n, s in enumerate(reversed(stack[-64:]), 1) if s.name == mark.name), 1)
        for inner in range(depth, 0, -1):
            piece = stack.pop()
            piece.end, piece.ended = mark.time, place
            if inner > 1:
                repairs.add("unmatched-start", excerpt(piece.name or ""))
        piece.attributes |= mark.attributes
    if stack:
        repairs.add("unmatched-start", excerpt(stack[0].name or ""), len(stack))
    return slices


def _reach(paired: list[Slice]) -> list[int]:
    """Sorting puts the longer first; with these ends, B's at one time keep their order."""
    ends = [piece.end for piece in paired]
    for place in reversed(range(len(paired) - 1)):
        if paired[place].start == paired[place + 1].start:
            ends[place] = max(ends[place], ends[place + 1])
    return ends


def _holds(outer: Slice, inner: Slice) -> bool:
    if outer.begun is not None and inner.begun is not None:
        return inner.begun < outer.ended
    return inner.start < outer.end and inner.end <= outer.end + _ROUNDING
