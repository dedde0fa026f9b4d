"""Divides the calls of a recording into traces: its tests, its requests, or else the whole run."""

from typing import NamedTuple

import numpy as np

from nestchart.log.arrays import Bools, Ints, padded
from nestchart.log.calls import TOP
from nestchart.spools.folder import Entry
from nestchart.spools.merging import Merged, Period
from nestchart.spools.pairing import UNFINISHED

_NO_TRACE = -1


class Traced(NamedTuple):
    """The calls of the log, in the order of their starts."""

    traces: list[Entry]
    """Each trace's attributes; its name is under `trace`."""
    begins: Ints
    """The tick at which each trace begins."""
    whole_run: int
    """The trace of all calls that lie in no other, or -1."""
    outside: int
    """How many calls are left out, as they lie in no trace."""
    trace: Ints
    process: Ints
    thread: Ints
    function: Ints
    site: Ints
    error: Ints
    start: Ints
    end: Ints
    parent: Ints

    def event_order(self) -> tuple[Ints, Ints, Ints]:
        """The log's events as places among all starts and then all ends backward; their calls,
        and their ticks. Of calls that end at one tick, the innermost is first."""
        rows = np.arange(len(self.start))
        call, tick = np.append(rows, rows[::-1]), np.append(self.start, self.end[::-1])
        order = np.argsort(self.trace[call] * (tick.max(initial=0) + 1) + tick, kind="stable")
        return order, call[order], tick[order]


def divide(merged: Merged, title: str, *, had_traces: bool = False) -> Traced:
    """The calls in their traces, without the hand-overs that link them.

    With `had_traces`, this is a later stretch of a recording that has tests or requests.
    """
    periods = merged.periods
    trace = _in_periods(merged)
    request, requests = _requests(merged, trace == _NO_TRACE)
    limit = np.array([*(period.ends for period in periods), len(merged.times)])[trace]
    trace = np.where((trace == _NO_TRACE) & (request != TOP), len(periods) + request, trace)
    found = [(period.begins, period.attributes) for period in periods] + requests
    keeps_outside = any("keeps_outside" in entry for entry in merged.entries)
    if has_whole_run := keeps_outside or not (found or had_traces):
        trace = np.where(trace == _NO_TRACE, len(found), trace)
        found.append((0, {"trace": title}))
    order = np.argsort([begins for begins, _ in found], kind="stable")
    trace = padded(np.argsort(order), _NO_TRACE)[trace]

    wanted = merged.is_call & _wanted_functions(merged.entries)[merged.entry]
    kept = wanted & (trace != _NO_TRACE)
    parent = padded(nearest_marked(merged.parent, wanted), TOP)[merged.parent]
    parent[trace[parent] != trace] = TOP
    # Work has the call site at which it was handed over.
    has_site = merged.site > 0
    above = padded(nearest_marked(merged.parent, merged.is_call | has_site), TOP)[merged.parent]
    is_handed = ~has_site & (above != TOP) & ~merged.is_call[above]
    site = np.where(is_handed, merged.site[above], merged.site)
    return Traced(
        traces=[found[place][1] for place in order],
        begins=np.array([found[place][0] for place in order], dtype=np.int64),
        whole_run=int(np.argmax(order)) if has_whole_run else -1,
        outside=int(wanted.sum() - kept.sum()),
        trace=trace[kept],
        process=merged.process[kept],
        thread=merged.thread[kept],
        function=merged.entry[kept],
        site=site[kept],
        error=np.where(merged.end > limit, UNFINISHED, merged.error)[kept],
        start=merged.start[kept],
        end=np.minimum(merged.end, limit)[kept],
        parent=padded(np.cumsum(kept) - 1, TOP)[parent[kept]],
    )


def _wanted_functions(entries: list[Entry]) -> Bools:
    """Once `--include` matches some of the project's own code, the rest of that is left out."""
    own = np.array([bool(entry.get("own")) for entry in entries])
    included = np.array([bool(entry.get("included")) for entry in entries])
    is_function = np.array(["function" in entry for entry in entries])
    return is_function & (included | ~own) if (own & included).any() else is_function


def nearest_marked(parent: Ints, marked: Bools) -> Ints:
    """For each row, itself if it is marked, else its nearest marked ancestor, or `TOP`."""
    nearest = padded(np.where(marked, np.arange(len(parent)), parent), TOP)
    while not np.array_equal(further := nearest[nearest], nearest):
        nearest = further
    return nearest[:-1]


def _in_periods(merged: Merged) -> Ints:
    """For each row, the period that it starts in: its process's, or else one of those above."""
    trace = np.full(len(merged.start), _NO_TRACE)
    by_process: dict[int, list[tuple[int, Period]]] = {}
    for number, period in enumerate(merged.periods):
        by_process.setdefault(period.process, []).append((number, period))
    bounds = {
        process: np.array([(number, p.begins, p.ends) for number, p in periods]).T
        for process, periods in by_process.items()
    }
    for process in range(len(merged.process_above) if bounds else 0):
        rows = np.flatnonzero(merged.process == process)
        while process != TOP and len(rows):
            if process in bounds:
                numbers, begins, ends = bounds[process]
                latest = np.searchsorted(begins, merged.start[rows]) - 1
                inside = (latest >= 0) & (merged.start[rows] <= ends[latest])
                trace[rows[inside]] = numbers[latest[inside]]
                rows = rows[~inside]
            process = merged.process_above[process]
    return trace


def _requests(merged: Merged, is_free: Bools) -> tuple[Ints, list[tuple[int, Entry]]]:
    """For each row the number of its request, or `TOP`; and each one's start and attributes.

    A request that is made inside another, or inside a test, is part of that.
    """
    number = np.full(len(merged.start) + 1, TOP)
    noted = np.flatnonzero(~merged.is_call & (merged.entry > 0) & is_free).tolist()
    begins = np.zeros(len(merged.start), dtype=bool)
    begins[[row for row in noted if _begins_trace(merged.entries[merged.entry[row]])]] = True
    if not begins.any():
        return number[:-1], []
    nearest = padded(nearest_marked(merged.parent, begins), TOP)
    requests: list[tuple[int, Entry]] = []
    for row in noted:
        entry = merged.entries[merged.entry[row]]
        around = number[nearest[merged.parent[row]]]
        if begins[row] and around == TOP:
            number[row] = len(requests)
            is_test = "trace" in entry
            attributes = entry if is_test else {"method": entry["method"], "route": entry["path"]}
            requests.append((int(merged.start[row]), dict(attributes)))
        elif begins[row]:
            number[row] = around
        elif around != TOP:
            requests[around][1].update(entry)
    for _, attributes in requests:
        if "trace" not in attributes:
            attributes["trace"] = f"{attributes['method']} {attributes['route']}"
    return number[nearest[:-1]], requests


def _begins_trace(entry: Entry) -> bool:
    """A test that may run beside others is handed over as a request is, but comes with its name."""
    return "method" in entry or "trace" in entry
