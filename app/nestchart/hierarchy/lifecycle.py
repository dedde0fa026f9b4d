"""What each event does to a call, and what follows once starts and completes are paired."""

from enum import IntEnum

import numpy as np
import polars as pl

from nestchart.decisions import anywhere
from nestchart.hierarchy import interruptions
from nestchart.log.arrays import Bools, Ints, run_starts
from nestchart.log.calls import CallLog
from nestchart.log.events import NO_TIME, UNNAMED, EventLog
from nestchart.log.repairs import Repairs
from nestchart.log.transitions import Transition, transition_of


class EventType(IntEnum):
    """What an event's lifecycle value means for its call."""

    START = 0
    COMPLETE = 1
    ABORT = 2
    """Ends a call if one is open, and is left out otherwise."""
    INSTANT = 3
    """An ordinary event: a whole call."""
    OTHER = 4


_TYPES = {
    Transition.START: EventType.START,
    Transition.RUN: EventType.START,
    Transition.COMPLETE: EventType.COMPLETE,
    Transition.FAIL: EventType.COMPLETE,
    Transition.ABORT: EventType.ABORT,
    Transition.SUSPEND: EventType.OTHER,
    Transition.RESUME: EventType.OTHER,
    Transition.OTHER: EventType.OTHER,
    None: EventType.INSTANT,
}


def event_types(log: EventLog) -> Ints:
    """Each event's `EventType`. Lifecycle values outside the standard's are ordinary events."""
    if log.roles.lifecycle is None:
        return np.full(len(log), EventType.INSTANT, dtype=np.int8)
    words, codes = log.interned(log.roles.lifecycle)
    transitions = [transition_of(word) for word in words]
    table = [_TYPES[transition] for transition in transitions]
    has_starts = anywhere(f"start words in {log.roles.lifecycle}", EventType.START in table)
    if not has_starts:
        # A log that records no starts has nothing to pair, and no complete lacks its start.
        table = [EventType.INSTANT if kind is EventType.COMPLETE else kind for kind in table]
    event_type: Ints = np.array([*table, EventType.INSTANT], dtype=np.int8)[codes]
    if Transition.RUN in transitions:
        event_type[_runs_on(log, codes)] = EventType.OTHER
    unknown = [bool(word.strip()) and t is None for word, t in zip(words, transitions, strict=True)]
    if has_starts and any(unknown):
        # Between an activity's start and its end, such an event is a step of that call.
        event_type[np.array([*unknown, False])[codes] & _is_open(log, event_type)] = EventType.OTHER
    return event_type


def _by_call(log: EventLog, values: pl.Expr, **columns: Ints | Bools) -> Bools:
    """A test of each event, worked out over the events of its trace, activity and instance."""
    keys = {
        "trace": log.trace,
        "name": log.activities[1],
        "instance": log.codes(log.roles.instance),
    }
    frame = pl.DataFrame(keys | columns)
    return frame.select(values.over(*keys).fill_null(False)).to_series().to_numpy()


def _runs_on(log: EventLog, word: Ints) -> Bools:
    """The events in the state of running that start nothing, as their call was under way."""
    running, suspended = (
        interruptions.marked(log, t) for t in (Transition.RUN, Transition.SUSPEND)
    )
    refined = pl.col("running").shift() & (pl.col("word").shift() != pl.col("word"))
    test = pl.col("running") & (pl.col("suspended").shift() | refined)
    return _by_call(log, test, running=running, suspended=suspended, word=word)


def _is_open(log: EventLog, event_type: Ints) -> Bools:
    """For each event, whether a call of its activity has started and not ended."""
    ends = (event_type == EventType.COMPLETE) | (event_type == EventType.ABORT)
    change = (event_type == EventType.START).astype(np.int64) - ends
    balance = pl.col("change").cum_sum()
    # An end with no start lowers the balance for good.
    return _by_call(log, balance > balance.cum_min().clip(upper_bound=0), change=change)


def threads(log: EventLog, event_type: Ints) -> Ints:
    """Each event's thread. Resources serve as threads if each completes all that it starts."""
    if log.roles.thread or not log.roles.resource:
        return log.codes(log.roles.thread)
    resource = log.codes(log.roles.resource)
    key = (log.trace.astype(np.int64) * (resource.max(initial=0) + 2)) + resource + 1
    balanced = np.array_equal(
        np.sort(key[event_type == EventType.START]), np.sort(key[event_type == EventType.COMPLETE])
    )
    return log.codes(None) if anywhere("unbalanced resources", not balanced) else resource


def by_thread(log: EventLog, thread: Ints) -> Ints:
    """The rows of a log by trace, then by thread, and else in their order."""
    is_one = not len(thread) or thread.min() == thread.max()
    return np.arange(len(log)) if is_one else np.lexsort((thread, log.trace))


def report(repairs: Repairs, kind: str, log: EventLog, events: Ints | list[int]) -> None:
    """Counts a repair for each of these events, with the first as its example."""
    if len(events):
        repairs.add(kind, log.describe(int(np.min(events))), len(events))


def calls_between(
    log: EventLog,
    first: Ints,
    last: Ints,
    parent: Ints,
    repairs: Repairs,
    closes: Ints | None = None,
) -> CallLog:
    """The calls that run from the events `first` to the events `last`."""
    names, codes = log.activities
    if UNNAMED in names:
        report(repairs, "missing-name", log, np.flatnonzero(codes == names.index(UNNAMED)))
    pauses = interruptions.find_pauses(log, first, last)
    return CallLog(
        log=interruptions.with_paused_times(interruptions.with_failures(log, last), first, pauses),
        names=names,
        name=codes[first],
        parent=interruptions.outside_pauses(parent, first, pauses),
        first=first,
        last=last,
        opens=first,
        closes=_closing_ticks(log, first, last) if closes is None else closes,
        grouping=np.zeros(len(first), dtype=bool),
        repairs=repairs.done(),
    )


def _closing_ticks(log: EventLog, first: Ints, last: Ints) -> Ints:
    """When each call closes. To touch the next call at one instant is not to overlap it."""
    instant_begins = run_starts(log.trace, log.times) | (log.times == NO_TIME)
    first_at_instant = np.maximum.accumulate(np.where(instant_begins, np.arange(len(log)), 0))
    return np.where(first_at_instant[last] > first, first_at_instant[last], last)


def in_time_order(log: EventLog, repairs: Repairs) -> EventLog:
    """The log with threads interleaved by time, if they were written one after the other.

    Within a thread, file order decides, and a time that runs backward is reported.
    """
    backward = _runs_backward(log.trace, log.times)
    if backward.any() and log.roles.thread:
        thread = log.codes(log.roles.thread)
        order = np.lexsort((thread, log.trace))
        group = np.cumsum(run_starts(log.trace[order], thread[order]), dtype=np.int64)
        unsortable = np.zeros(log.traces.height, dtype=bool)
        unsortable[log.trace[order][_runs_backward(group, log.times[order])]] = True
        unsortable[log.trace[log.times == NO_TIME]] = True
        log = log.take(np.lexsort((np.where(unsortable[log.trace], 0, log.times), log.trace)))
        backward = _runs_backward(log.trace, log.times)
    report(repairs, "time-order", log, np.flatnonzero(backward))
    return log


def _runs_backward(group: Ints, times: Ints) -> Bools:
    backward: Bools = (times < np.roll(times, 1)) & (times != NO_TIME) & ~run_starts(group)
    return backward
