"""Calls from events that each have a start and an end, or name their parent."""

import numpy as np
import polars as pl

from nestchart.decisions import anywhere
from nestchart.hierarchy import lifecycle
from nestchart.log.arrays import Ints, run_bounds, run_starts
from nestchart.log.calls import TOP, CallLog, preorder
from nestchart.log.events import NO_TIME, EventLog
from nestchart.log.repairs import Repairs


def are_intervals(log: EventLog) -> bool:
    """Whether each event of a log is a whole call, and not just its start or its end."""
    if log.roles.end_time:
        return True
    if not log.roles.span:
        return False
    return not anywhere("starts", (lifecycle.event_types(log) == lifecycle.EventType.START).any())


def flat(log: EventLog) -> CallLog:
    """A call for each event, all on the top level."""
    return _calls(log, np.full(len(log), TOP), Repairs(log.repairs))


def nested(log: EventLog) -> CallLog:
    """A call for each event, inside the parent that it names or else the one that encloses it."""
    repairs = Repairs(log.repairs)
    if log.roles.span:
        parent = _referenced_parents(log, repairs)
    else:
        parent, crossing = enclosing(log)
        lifecycle.report(repairs, "crossing-call", log, crossing)
    calls = _calls(log, parent, repairs)
    return calls.take(preorder(parent, calls.opens))


def _calls(log: EventLog, parent: Ints, repairs: Repairs) -> CallLog:
    rows = np.arange(len(log))
    if log.roles.end_time:
        ends = log.events[log.roles.end_time].to_physical().fill_null(NO_TIME).to_numpy()
        lifecycle.report(
            repairs, "no-duration", log, np.flatnonzero((ends < log.times) & (log.times != NO_TIME))
        )
    return lifecycle.calls_between(log, rows, rows, parent, repairs, closes=_closing_ticks(log))


def _closing_ticks(log: EventLog) -> Ints:
    """For each event, the first of its trace that starts when it has ended. Events are in order."""
    instants, rank = np.unique(np.concatenate((log.times, log.end_times)), return_inverse=True)
    starts, ends = rank.reshape(2, -1) + log.trace.astype(np.int64) * len(instants)
    later: Ints = np.searchsorted(np.maximum.accumulate(starts), ends)
    return np.maximum(later, np.arange(len(log)))


def _referenced_parents(log: EventLog, repairs: Repairs) -> Ints:
    if not (log.roles.span and log.roles.parent):
        return np.full(len(log), TOP)
    spans = pl.DataFrame({"trace": log.trace, "id": log.text(log.roles.span)}).with_row_index()
    wanted = pl.DataFrame({"trace": log.trace, "id": log.text(log.roles.parent).replace("", None)})
    known = spans.unique(["trace", "id"], keep="first")
    found = wanted.join(known, on=["trace", "id"], how="left", maintain_order="left")["index"]
    orphans = (wanted["id"].is_not_null() & found.is_null()).to_numpy()
    lifecycle.report(repairs, "missing-parent", log, np.flatnonzero(orphans))
    parent = found.cast(pl.Int64).fill_null(TOP).to_numpy().copy()
    lifecycle.report(repairs, "parent-cycle", log, _break_cycles(parent))
    return parent


def _break_cycles(parent: Ints) -> list[int]:
    """Moves one call of each cycle of parents to the top level, and gives those calls."""
    if (parent < np.arange(len(parent))).all():
        return []
    unreached = np.ones(len(parent), dtype=bool)
    unreached[preorder(parent, np.arange(len(parent)))] = False
    seen_from: dict[int, int] = {}
    cut = []
    for start in np.flatnonzero(unreached).tolist():
        row = start
        while row not in seen_from:
            seen_from[row] = start
            row = int(parent[row])
        if seen_from[row] == start:
            cut.append(row)
    parent[cut] = TOP
    return cut


def enclosing(log: EventLog) -> tuple[Ints, list[int]]:
    """For each event, the innermost that encloses it on its thread; and those that cross one."""
    thread = log.codes(log.roles.thread or log.roles.resource)
    parent, crossing = enclosing_among(log.trace, thread, log.times, log.end_times)
    if not (log.roles.thread or log.roles.kind):
        _lift_duplicates(log, parent)
    return parent, crossing


def _lift_duplicates(log: EventLog, parent: Ints) -> None:
    """Puts an event beside the one that it repeats. Off a program's thread it is no recursion."""
    is_duplicate = parent >= 0
    for column in (log.activities[1], log.times, log.end_times):
        is_duplicate &= column == column[parent]
    for row in np.flatnonzero(is_duplicate).tolist():
        parent[row] = parent[parent[row]]


def enclosing_among(
    trace: Ints, thread: Ints, times: Ints, end_times: Ints
) -> tuple[Ints, list[int]]:
    """What `enclosing` gives, for any intervals."""
    starts, ends = times.tolist(), end_times.tolist()
    # Of two that start together, the longer comes first. `~` reverses even `NO_TIME`'s order.
    order = np.lexsort((~end_times, times, thread, trace))
    parent = [TOP] * len(starts)
    crossing = []
    for begin, end in run_bounds(run_starts(trace[order], thread[order])):
        stack: list[int] = []
        for row in order[begin:end].tolist():
            crosses = False
            while stack and (ends[stack[-1]] <= starts[row] or ends[stack[-1]] < ends[row]):
                crosses |= starts[row] < ends[stack.pop()]
            if crosses:
                crossing.append(row)
            parent[row] = stack[-1] if stack else TOP
            stack.append(row)
    return np.array(parent, dtype=np.int64), crossing
