"""Nests the slices of one thread of a Chrome trace."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestchart.log.arrays import padded
from nestchart.log.repairs import Repairs
from nestchart.words import excerpt

WHOLE, BEGIN, END = range(3)
"""The phases X, B and E."""

EVENT = np.dtype(
    [("time", "i8"), ("length", "i8"), ("number", "i4"), ("name", "i4"), ("phase", "i4")],
    align=True,
)
"""One event of a Chrome trace. Its number is its place in the file, and its name is a code."""

SLICE = np.dtype(
    [("start", "i8"), ("end", "i8")]
    + [(key, "i4") for key in ("name", "first", "last", "begun", "ended", "parent", "closer")],
    align=True,
)
"""One call: an X event, or a B with its E.

`first` and `last` are the numbers of its own events, and `closer` is that of the E that ended it,
which may be an outer slice's. `begun` and `ended` are the places in time of that B and E, and
settle what equal times cannot. Each may be `NONE`.
"""
NONE = -1

Events = NDArray[np.void]
Slices = NDArray[np.void]
Names = Sequence[str | None]

_ROUNDING = 1
"""A start and a duration are rounded apart, so an end may be off by a nanosecond."""
_MOST_LOST_ENDS = 64


def slices_of(events: Events) -> Slices:
    """A slice for each event, as far as that event alone tells."""
    slices = np.full(len(events) * SLICE.itemsize, NONE, np.int8).view(SLICE)
    slices["start"], slices["end"] = events["time"], events["time"] + events["length"]
    slices["name"], slices["first"] = events["name"], events["number"]
    return slices


def nest_thread(events: Events, names: Names, repairs: Repairs) -> Slices:
    """One thread's slices, parents first, each with its parent's place among them."""
    slices = _in_start_order(events, names, repairs)
    if crossed := set_parents(slices):
        repairs.add("crossing-call", excerpt(names[slices["name"][crossed[0]]] or ""), len(crossed))
    return slices


def views(records: NDArray[np.void], *keys: str) -> list[Any]:
    """Some columns as a loop reads and writes them fastest, with no object kept for a number."""
    return [records[key].data for key in keys]


def set_parents(slices: Slices) -> list[int]:
    """Puts each slice, in start order, in the one around it. Gives those that cross another."""
    starts, ends, begun, ended, parents = views(slices, "start", "end", "begun", "ended", "parent")
    crossed: list[int] = []
    outer = NONE
    for place, (start, end, begin) in enumerate(zip(starts, ends, begun, strict=True)):
        while outer != NONE:
            outer_end = ends[outer]
            if begin != NONE and begun[outer] != NONE:
                if begin < ended[outer]:
                    break
            elif start < outer_end and end <= outer_end + _ROUNDING:
                break
            if outer_end > start:
                if outer_end - start > _ROUNDING:
                    crossed += [] if crossed[-1:] == [place] else [place]
                elif starts[outer] < start:
                    ends[outer] = start
            outer = parents[outer]
        parents[place] = outer
        outer = place
    return crossed


def _in_start_order(events: Events, names: Names, repairs: Repairs) -> Slices:
    """The slices by their starts; of those that start together, the outer one first."""
    is_whole = events["phase"] == WHOLE
    whole = slices_of(events.compress(is_whole))
    if _children_come_first(whole):
        # Of two equal slices the later is then the outer. Those that take no time hold nothing.
        lasts = whole["end"] > whole["start"]
        whole = whole.take(np.append(np.flatnonzero(lasts)[::-1], np.flatnonzero(~lasts)))
    if is_whole.all():
        return whole.take(np.lexsort((-whole["end"], whole["start"])))
    last = int((events["time"] + events["length"]).max())
    halves = events.compress(~is_whole)
    paired = _pair(halves.take(np.argsort(halves["time"], kind="stable")), last, names, repairs)
    slices = np.concatenate((paired, whole))
    ends = np.concatenate((_ends_to_sort_by(paired), whole["end"]))
    written = np.concatenate((paired["first"], _written_inside(whole, paired)))
    in_order: Slices = slices.take(np.lexsort((written, -ends, slices["start"])))
    return in_order


def _written_inside(whole: Slices, paired: Slices) -> NDArray[np.int32]:
    """The number of each X that was written between a B and an E with its times; else `NONE`."""
    written = np.full(len(whole), NONE, np.int32)
    rivals = paired[np.isin(paired["start"], whole["start"])][["start", "end", "first", "closer"]]
    outermost = {(start, end): (first, last) for start, end, first, last in rivals[::-1].tolist()}
    for place in np.flatnonzero(np.isin(whole["start"], rivals["start"])).tolist():
        start, end, _, number, *_ = whole[place].item()
        if pair := outermost.get((start, end)):
            is_inside = pair[0] < number and (pair[1] == NONE or number < pair[1])
            written[place] = number if is_inside else NONE
    return written


def _children_come_first(slices: Slices) -> bool:
    """Whether slices were written as they ended, as most tracers do, and not by their starts."""
    starts, ends = slices["start"], slices["end"]
    return bool((starts[1:] < starts[:-1]).sum() > (ends[1:] < ends[:-1]).sum())


def _pair(events: Events, last: int, names: Names, repairs: Repairs) -> Slices:
    """Makes a slice of each B and its E. One that never ends lasts until `last`."""
    begins = np.flatnonzero(events["phase"] == BEGIN)
    ends = _places_of_ends(events, names, repairs)[begins]
    slices = slices_of(events.take(begins))
    slices["begun"], slices["ended"] = begins, ends
    slices["end"] = padded(events["time"], last)[ends]
    slices["closer"] = padded(events["number"], NONE)[ends]
    outermost = np.unique(ends, return_index=True)[1]
    slices["last"][outermost] = slices["closer"][outermost]
    return slices


def _places_of_ends(events: Events, names: Names, repairs: Repairs) -> NDArray[np.int64]:
    """For each B, the place of the E that ends it, or the place after all events."""
    places = np.full(len(events), len(events))
    phases, codes, times = views(events, "phase", "name", "time")
    ends: Any = places.data
    begun_names = set(np.unique(events["name"][events["phase"] == BEGIN]).tolist())
    stack: list[int] = []
    for place, (phase, name) in enumerate(zip(phases, codes, strict=True)):
        if phase == BEGIN:
            stack.append(place)
        elif not stack:
            repairs.add("stray-end", stray_end(names[name] or "E", times[place]))
        else:
            # An E need not have a name. If it names an outer slice, the inner ones lost their ends.
            if name in begun_names and codes[stack[-1]] != name:
                running = [codes[begin] for begin in stack[: -_MOST_LOST_ENDS - 1 : -1]]
                for lost in running[: running.index(name) if name in running else 0]:
                    ends[stack.pop()] = place
                    repairs.add("unmatched-start", excerpt(names[lost] or ""))
            ends[stack.pop()] = place
    if stack:
        repairs.add("unmatched-start", excerpt(names[codes[stack[0]]] or ""), len(stack))
    return places


def stray_end(name: str, time: int) -> str:
    """The example for an end that has no begin."""
    return f"{excerpt(name)} at {time / 1000:.0f} µs"


def _ends_to_sort_by(paired: Slices) -> NDArray[np.int64]:
    """Sorting puts the longer slice first; by these ends, B's at one time keep their order."""
    ends: NDArray[np.int64] = paired["end"].copy()
    for place in np.flatnonzero(np.diff(paired["start"]) == 0)[::-1].tolist():
        ends[place] = max(ends[place], ends[place + 1])
    return ends
