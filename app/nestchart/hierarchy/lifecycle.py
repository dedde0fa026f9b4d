"""What each event does to a call, and what follows once starts and completes are paired."""

from enum import IntEnum

import numpy as np

from nestchart.log.arrays import Bools, Ints, run_starts
from nestchart.log.calls import CallLog
from nestchart.log.events import NO_TIME, UNNAMED, EventLog
from nestchart.log.repairs import Repairs


class Step(IntEnum):
    START = 0
    COMPLETE = 1
    ABORT = 2
    """Ends a call if one is open, and is left out otherwise."""
    INSTANT = 3
    """An ordinary event: a whole call."""
    OTHER = 4


_WORDS = {
    Step.START: "start started begin enter call call_new calling",
    Step.COMPLETE: "complete completed end exit return return_new returning throw throws",
    Step.ABORT: "ate_abort pi_abort",
    Step.OTHER: "schedule assign reassign suspend resume withdraw autoskip manualskip handle",
}
_STEPS = {word: step for step, words in _WORDS.items() for word in words.split()}


def steps(log: EventLog) -> Ints:
    """Each event's `Step`. Values outside the standard's are ordinary events."""
    if log.roles.lifecycle is None:
        return np.full(len(log), Step.INSTANT, dtype=np.int8)
    words, codes = log.interned(log.roles.lifecycle)
    table = [_STEPS.get(word.strip().lower(), Step.INSTANT) for word in words]
    if Step.START not in table:
        # A log that records no starts has nothing to pair, and no complete lacks its start.
        table = [Step.INSTANT if step is Step.COMPLETE else step for step in table]
    return np.array([*table, Step.INSTANT], dtype=np.int8)[codes]


def threads(log: EventLog, step: Ints) -> Ints:
    """Each event's thread. Resources serve as threads if each completes all that it starts."""
    if log.roles.thread or not log.roles.resource:
        return log.codes(log.roles.thread)
    resource = log.codes(log.roles.resource)
    key = (log.trace.astype(np.int64) * (resource.max(initial=0) + 2)) + resource + 1
    balanced = np.array_equal(np.sort(key[step == Step.START]), np.sort(key[step == Step.COMPLETE]))
    return resource if balanced else log.codes(None)


def by_thread(log: EventLog, thread: Ints) -> Ints:
    """The events by trace, then by thread, and else in their order."""
    is_one = not len(thread) or thread.min() == thread.max()
    return np.arange(len(log)) if is_one else np.lexsort((thread, log.trace))


def report(repairs: Repairs, kind: str, log: EventLog, events: Ints | list[int]) -> None:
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
    return CallLog(
        log=log,
        names=names,
        name=codes[first],
        parent=parent,
        first=first,
        last=last,
        opens=first,
        closes=_closing_ticks(log, first, last) if closes is None else closes,
        grouping=np.zeros(len(first), dtype=bool),
        repairs=repairs.done(),
    )


def _closing_ticks(log: EventLog, first: Ints, last: Ints) -> Ints:
    """A call that took time closes first at its last instant: touching is no overlap."""
    instant_begins = run_starts(log.trace, log.times) | (log.times == NO_TIME)
    first_at_instant = np.maximum.accumulate(np.where(instant_begins, np.arange(len(log)), 0))
    return np.where(first_at_instant[last] > first, first_at_instant[last], last)


def in_time_order(log: EventLog, repairs: Repairs) -> EventLog:
    """Interleaves threads that were written one after the other. Else file order decides."""
    backward = _runs_backward(log.trace, log.times)
    if backward.any() and log.roles.thread:
        thread = log.codes(log.roles.thread)
        by_thread = np.lexsort((thread, log.trace))
        lane = np.cumsum(run_starts(log.trace[by_thread], thread[by_thread]), dtype=np.int64)
        unsortable = np.zeros(log.traces.height, dtype=bool)
        unsortable[log.trace[by_thread][_runs_backward(lane, log.times[by_thread])]] = True
        unsortable[log.trace[log.times == NO_TIME]] = True
        log = log.take(np.lexsort((np.where(unsortable[log.trace], 0, log.times), log.trace)))
        backward = _runs_backward(log.trace, log.times)
    report(repairs, "time-order", log, np.flatnonzero(backward))
    return log


def _runs_backward(group: Ints, times: Ints) -> Bools:
    backward: Bools = (times < np.roll(times, 1)) & (times != NO_TIME) & ~run_starts(group)
    return backward
