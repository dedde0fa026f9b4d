"""Pairs starts with completes as brackets are paired, for all threads at once."""

from typing import NamedTuple

import numpy as np

from nestchart.hierarchy.lifecycle import EventType
from nestchart.log.arrays import Bools, Ints, padded, stable_order
from nestchart.log.calls import TOP


class Pairing(NamedTuple):
    """Each call's parent and last event, at the position of its first event; -1 elsewhere."""

    parent: Ints
    last: Ints
    unended: Bools
    """Its thread ends first, and it is taken to end there."""
    in_doubt: Bools
    """For every event: its thread does not behave like a stack, and the above means nothing."""


def pair(name: Ints, event_type: Ints, begins: Bools) -> Pairing:
    """Pairs each start with its complete, and finds its parent.

    The events are those of one thread after another; `begins` marks each thread's first.
    """
    starts = event_type == EventType.START
    ends = (event_type == EventType.COMPLETE) | (event_type == EventType.ABORT)
    thread = np.cumsum(begins, dtype=np.int32) - 1
    firsts = np.flatnonzero(begins)
    # How many calls of its thread are open after each event.
    change = starts.astype(np.int8) - ends
    depth = np.cumsum(change, dtype=np.int32)
    depth -= (depth - change)[firsts][thread]
    calling = starts | (event_type == EventType.INSTANT)
    level = np.maximum(np.where(starts, depth, depth + 1), 0)
    # On one level, each start is followed by its own complete.
    order = stable_order(level)
    order = order[(calling | ends)[order]]
    follower = np.roll(order, -1)
    closed = starts[order] & ends[follower] & (thread[order] == thread[follower])
    # A call that never completes lasts until its thread's last event.
    last = np.where(starts, padded(firsts[1:], len(event_type))[thread] - 1, -1)
    last[order[closed]] = follower[closed]
    last[calling & ~starts] = np.flatnonzero(calling & ~starts)
    unended = starts.copy()
    unended[order[closed]] = False
    # No stack has an end with nothing open, or an end of another name than its start.
    wrong = depth < 0
    wrong[order[closed]] |= name[order[closed]] != name[follower[closed]]
    in_doubt = (np.bincount(thread[wrong], minlength=len(firsts)) > 0)[thread]
    return Pairing(_parents(order[calling[order]], level, len(event_type)), last, unended, in_doubt)


def _parents(calls: Ints, level: Ints, events: int) -> Ints:
    """Each call's parent: the latest call one level up. `calls` go by level, then position."""
    keys = level[calls].astype(np.int64) * events + calls
    parent = np.full(events, TOP)
    parent[calls] = np.where(level[calls] > 1, calls[np.searchsorted(keys, keys - events) - 1], TOP)
    return parent
