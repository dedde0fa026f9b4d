"""Nested Calls: a call that runs within another, on the same thread, is its child."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nestchart.hierarchy import brackets, instances, intervals, lifecycle
from nestchart.hierarchy.gathering import with_groups
from nestchart.hierarchy.lifecycle import EventType
from nestchart.hierarchy.options import HierarchyOptions
from nestchart.hierarchy.reshape import without_hidden
from nestchart.hierarchy.starters import under_starters
from nestchart.hierarchy.wrappers import without_doubled_spans
from nestchart.log.arrays import Bools, Ints, padded, run_bounds, run_starts
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import NO_TIME, EventLog
from nestchart.log.repairs import Repairs
from nestchart.progress import Stage, report

_BATCH = 500_000
_START, _COMPLETE, _ABORT, _INSTANT = (
    EventType.START,
    EventType.COMPLETE,
    EventType.ABORT,
    EventType.INSTANT,
)


def build(log: EventLog, options: HierarchyOptions) -> CallLog:
    """Nests a log's calls by their starts and ends, or by the parents that they name."""
    if intervals.are_intervals(log):
        calls = intervals.nested(log)
    else:
        calls = under_starters(_from_events(log))
    calls = without_doubled_spans(_without_calling_side(calls))
    return with_groups(without_hidden(calls, options.hide), options)


def _without_calling_side(calls: CallLog) -> CallLog:
    """XES's software extension may log a call twice: `calling` around the callee's `call`."""
    if not calls.log.roles.kind:
        return calls
    kind = calls.log.text(calls.log.roles.kind)
    if not kind.eq_missing("calling").any():
        return calls
    calling = padded(kind.eq_missing("calling").to_numpy()[calls.first], False)
    is_callee = calling[calls.parent] & ~calling[:-1] & (calls.name == calls.name[calls.parent])
    doubled = np.zeros(len(calls), dtype=bool)
    doubled[calls.parent[is_callee]] = True
    repairs = Repairs(calls.repairs)
    lifecycle.report(repairs, "calling-side", calls.log, calls.first[doubled])
    return replace(calls.lifted(doubled), repairs=repairs.done())


def _from_events(log: EventLog) -> CallLog:
    repairs = Repairs(log.repairs)
    log = lifecycle.in_time_order(log, repairs)
    event_type = lifecycle.event_types(log)
    thread = lifecycle.threads(log, event_type)
    identity = instances.identities(log, event_type)
    name = log.activities[1] if identity is None else identity
    order = lifecycle.by_thread(log, thread)
    begins = run_starts(log.trace[order], thread[order])
    event_at = padded(order, TOP)
    parent, last = np.empty_like(order), np.empty_like(order)
    repaired: dict[str, list[int]] = defaultdict(list)
    for batch in _batches(begins):
        report(Stage.NESTING, batch.start / len(log))
        events = order[batch]
        found = _pair(name[events], event_type[events], log.times[events], begins[batch])
        for column, positions in ((parent, found.parent), (last, found.last)):
            column[events] = event_at[np.where(positions < 0, TOP, positions + batch.start)]
        for kind, positions in found.repaired.items():
            repaired[kind] += events[positions].tolist()
    first = np.flatnonzero(last >= 0)
    call_at = padded(np.cumsum(last >= 0) - 1, TOP)
    calls = lifecycle.calls_between(log, first, last[first], call_at[parent[first]], repairs)
    if identity is not None:
        concurrent = instances.concurrent_names(calls)
        calls = instances.side_by_side(calls, concurrent)
        crossing = np.array(repaired["crossing-call"], dtype=np.int64)
        is_expected = np.isin(log.activities[1][crossing], concurrent)
        repaired["crossing-call"] = crossing[~is_expected].tolist()
    for kind, affected in repaired.items():
        lifecycle.report(repairs, kind, log, affected)
    return replace(calls, repairs=repairs.done())


def _batches(begins: Bools) -> list[slice]:
    """Cuts the events into batches of whole threads, to bound memory and allow a stop."""
    firsts = np.flatnonzero(begins)
    cuts = [*firsts[run_starts(firsts // _BATCH)].tolist(), len(begins)]
    return [slice(begin, end) for begin, end in pairwise(cuts)]


class _Paired(NamedTuple):
    """The parents and last events of `brackets.Pairing`, and the events that needed each repair."""

    parent: Ints
    last: Ints
    repaired: dict[str, Ints]


def _pair(name: Ints, event_type: Ints, times: Ints, begins: Bools) -> _Paired:
    """Pairs the events of whole threads. Only those that need repairs are replayed on a stack."""
    parent, last, unended, in_doubt = brackets.pair(name, event_type, begins)
    rows = np.flatnonzero(in_doubt)
    stacks = _Stacks(name[rows].tolist(), event_type[rows].tolist(), times[rows])
    for begin, end in run_bounds(begins[rows]):
        stacks.replay(range(begin, end))
    position = padded(rows, TOP)
    parent[rows] = position[np.array(stacks.parent, int)]
    last[rows] = position[np.array(stacks.last, int)]
    repaired: dict[str, Ints] = {kind: rows[events] for kind, events in stacks.repaired.items()}
    for kind, sure in (
        ("unmatched-start", unended),
        ("left-out-lifecycle", event_type == EventType.OTHER),
    ):
        repaired[kind] = np.append(repaired.get(kind, rows[:0]), np.flatnonzero(sure & ~in_doubt))
    return _Paired(parent, last, repaired)


@dataclass
class _Stacks:
    """Replays each thread on a call stack. A call goes by the row of its first event."""

    name: list[int]
    event_type: list[int]
    times: Ints
    repaired: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        self.parent = [TOP] * len(self.name)
        self.last = [-1] * len(self.name)

    def replay(self, events: range) -> None:
        """Sets the parent and the last event of each call of one thread."""
        name, event_type, parent, last = self.name, self.event_type, self.parent, self.last
        stack = [TOP]
        unended = None
        for event in events:
            if event_type[event] == _START:
                parent[event] = stack[-1]
                stack.append(event)
            elif event_type[event] > _ABORT:
                self._lone(event, stack)
            elif len(stack) > 1 and name[stack[-1]] == name[event]:
                last[stack.pop()] = event
            else:
                unended = unended or self._unended(events)
                self._end_out_of_turn(event, stack, unended)
        for call in stack[1:]:
            self._abandon(call, events[-1])

    def _unended(self, events: range) -> Counter[int]:
        """By name, how many more starts than ends the thread has."""
        balance: Counter[int] = Counter()
        for event in events:
            if self.event_type[event] <= _ABORT:
                balance[self.name[event]] += 1 if self.event_type[event] == _START else -1
        return balance

    def _end_out_of_turn(self, event: int, stack: list[int], unended: Counter[int]) -> None:
        """An end that is not the innermost call's: it has no start, or calls are open above it."""
        depths = range(len(stack) - 1, 0, -1)
        depth = next((d for d in depths if self.name[stack[d]] == self.name[event]), None)
        if depth is None:
            unended[self.name[event]] += 1
            self._lone(event, stack)
            return
        ending, *above = stack[depth:]
        del stack[depth:]
        self.last[ending] = event
        for call in above:
            if unended[self.name[call]] > 0:
                unended[self.name[call]] -= 1
                self._abandon(call, event)
                continue
            # Its end is still to come, so it was never inside the call that ends here.
            now = self.times[event]
            touches = now != NO_TIME and self.times[call] == now and self.times[ending] != now
            if self.parent[call] != stack[-1] and not touches:
                self.repaired["crossing-call"].append(call)
            self.parent[call] = stack[-1]
            stack.append(call)

    def _abandon(self, call: int, event: int) -> None:
        """Ends a call that never completes at this event."""
        self.repaired["unmatched-start"].append(call)
        self.last[call] = event

    def _lone(self, event: int, stack: list[int]) -> None:
        """Takes an event that has no partner: an instant call, or one to leave out."""
        if self.event_type[event] not in (_COMPLETE, _INSTANT):
            self.repaired["left-out-lifecycle"].append(event)
            return
        if self.event_type[event] == _COMPLETE:
            self.repaired["unmatched-complete"].append(event)
        self.parent[event] = stack[-1]
        self.last[event] = event
