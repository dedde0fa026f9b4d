"""Pairs the events of one process into calls, and finds the call that each was made in."""

from typing import NamedTuple

import numpy as np

from nestchart.log.arrays import Bools, Ints, padded, run_starts, stable_order
from nestchart.log.calls import TOP
from nestchart.recorder.spool import HAND_OVER, RESUME, START, SUSPEND, TAKE_OVER, THROW
from nestchart.spools.folder import Events

UNFINISHED = -1


class Paired(NamedTuple):
    """Calls and hand-overs, in the order of their starts. A hand-over is a call of no length."""

    first: Ints
    last: Ints
    """The events at which each starts and ends."""
    parent: Ints
    """The one that ran on its thread when it started."""
    error: Ints
    """The entry of an exception, 0, or `UNFINISHED`."""
    taken: Ints
    """The key of the work that it is part of, or 0."""


class _Runs(NamedTuple):
    """The stretches in which frames run without waiting, by thread and frame."""

    first: Ints
    last: Ints
    """For one whose end is missing, the latest that it can be."""
    is_ended: Bools
    begins_call: Bools


def pair(events: Events) -> Paired:
    """The calls in the events of a process. A coroutine is one call, however often it waits."""
    kind = events["kind"]
    runs = _runs(events)
    hand_overs = np.flatnonzero(kind == HAND_OVER)
    # A call goes by its first event, until all are in order.
    call_firsts = runs.first[runs.begins_call]
    call_at = np.full(len(events) + 1, TOP)
    call_at[runs.first] = call_firsts[np.cumsum(runs.begins_call) - 1]
    around, last = _nest(
        np.append(runs.first, hand_overs),
        np.append(runs.last, hand_overs),
        np.append(runs.is_ended, np.ones(len(hand_overs), dtype=bool)),
        events["thread"],
    )
    final = np.roll(runs.begins_call, -1)
    ends = last[runs.first[final]]
    waits = runs.is_ended[final] & (kind[ends] == SUSPEND)
    last[call_firsts] = np.where(waits, len(events) - 1, ends)
    error = np.zeros(len(events), dtype=np.int64)
    thrown = np.where(kind[ends] == THROW, events["detail"][ends].astype(np.int64), 0)
    error[call_firsts] = np.where(waits | ~runs.is_ended[final], UNFINISHED, thrown)

    first = np.sort(np.append(call_firsts, hand_overs))
    row_at = np.full(len(events) + 1, TOP)
    row_at[first] = np.arange(len(first))
    parent = row_at[call_at[around[first]]]
    return Paired(first, last[first], parent, error[first], _taken(events)[first])


def _runs(events: Events) -> _Runs:
    """The events of a frame follow each other, whatever else is lost or lies between them."""
    rows = np.flatnonzero(events["kind"] <= THROW)
    threads, frames = _numbered(events["thread"][rows]), _numbered(events["key"][rows])
    frame = threads * (frames.max(initial=0) + 1) + frames
    order = stable_order(frame)
    rows = rows[order]
    kind = events["kind"][rows]
    new_frame = run_starts(frame[order])
    goes_on = ~(new_frame | run_starts(events["entry"][rows].astype(np.int64)))
    enters = (kind == START) | (kind == RESUME)
    ends_run = goes_on & ~enters & np.roll(enters, 1)
    resumes = goes_on & (kind == RESUME) & np.roll(ends_run & (kind == SUSPEND), 1)
    is_ended, following = np.roll(ends_run, -1), np.roll(rows, -1)
    latest = np.where(np.roll(new_frame, -1), len(events), following) - 1
    last = np.where(is_ended, following, latest)
    return _Runs(rows[enters], last[enters], is_ended[enters], ~resumes[enters])


def _numbered(addresses: Ints) -> Ints:
    """Small numbers in their place, which sort much faster."""
    ordered = np.sort(addresses)
    return np.searchsorted(ordered[run_starts(ordered)], addresses)


def _nest(first: Ints, last: Ints, is_ended: Bools, threads: Ints) -> tuple[Ints, Ints]:
    """At the first event of each run: that of the run around it, and its own last event.

    A run whose end is missing ends with the one around it.
    """
    order = np.lexsort((first, threads[first]))
    first, last, is_ended = first[order], last[order], is_ended[order]
    thread = threads[first]
    if not is_ended.all():
        ended_around = _enclosing(first, np.where(is_ended, last, -1), thread)
        limit = padded(last, len(threads))[ended_around]
        outer: list[int] = []
        for run in np.flatnonzero(~is_ended).tolist():
            while outer and (thread[outer[-1]] != thread[run] or last[outer[-1]] < first[run]):
                outer.pop()
            last[run] = min(last[run], limit[run], *last[outer[-1:]])
            outer.append(run)
    around, last_at = np.full((2, len(threads)), TOP)
    around[first] = padded(first, TOP)[_enclosing(first, last, thread)]
    last_at[first] = last
    return around, last_at


def _enclosing(first: Ints, last: Ints, thread: Ints) -> Ints:
    """For runs in order of thread and start, the latest one before each that has not ended."""
    rows = np.arange(len(first))
    around = np.where(run_starts(thread), TOP, rows - 1)
    ends = padded(last, np.iinfo(np.int64).max)
    # What had ended before an earlier run began has ended now too, and is jumped over.
    while len(rows := rows[ends[around[rows]] < first[rows]]):
        around[rows] = around[around[rows]]
    return around


def _taken(events: Events) -> Ints:
    """For each event, the key of the `TAKE_OVER` just before it on its thread, or 0."""
    taken = np.zeros(len(events), dtype=np.int64)
    if (events["kind"] == TAKE_OVER).any():
        order = np.argsort(events["thread"], kind="stable")
        follows = ~run_starts(events["thread"][order])[1:]
        places = np.flatnonzero(follows & (events["kind"][order[:-1]] == TAKE_OVER))
        taken[order[places + 1]] = events["key"][order[places]]
    return taken
