"""Pairs starts with completes as brackets are paired, for all threads at once."""

from typing import NamedTuple

import numpy as np

from nestchart.hierarchy.lifecycle import Step
from nestchart.log.arrays import Bools, Ints, stable_order
from nestchart.log.calls import TOP


class Pairing(NamedTuple):
    """By the position of an event that begins a call; -1 elsewhere."""

    parent: Ints
    last: Ints
    unended: Bools
    """Its thread ends first, and it is taken to end there."""
    in_doubt: Bools
    """For every event: its thread does not behave like a stack, and the above means nothing."""


def pair(name: Ints, step: Ints, begins: Bools) -> Pairing:
    """The events are those of one thread after another; `begins` marks each thread's first."""
    starts, ends = step == Step.START, (step == Step.COMPLETE) | (step == Step.ABORT)
    thread, firsts = np.cumsum(begins, dtype=np.int32) - 1, np.flatnonzero(begins)
    change = starts.astype(np.int8) - ends
    depth = np.cumsum(change, dtype=np.int32)
    depth -= (depth - change)[firsts][thread]
    calling = starts | (step == Step.INSTANT)
    level = np.maximum(depth + ~starts, 0)
    # On one level, each start is followed by its own complete.
    order = stable_order(level)
    order = order[(calling | ends)[order]]
    follower = np.roll(order, -1)
    closed = starts[order] & ends[follower] & (thread[order] == thread[follower])
    last = np.where(starts, np.append(firsts[1:], len(step))[thread] - 1, -1)
    last[order[closed]] = follower[closed]
    last[calling & ~starts] = np.flatnonzero(calling & ~starts)
    unended = starts.copy()
    unended[order[closed]] = False
    wrong = depth < 0
    wrong[order[closed]] |= name[order[closed]] != name[follower[closed]]
    in_doubt = (np.bincount(thread[wrong], minlength=len(firsts)) > 0)[thread]
    return Pairing(_parents(order[calling[order]], level, len(step)), last, unended, in_doubt)


def _parents(calls: Ints, level: Ints, events: int) -> Ints:
    """`calls` are in order of level, then of position. A parent is the latest one a level up."""
    keys = level[calls].astype(np.int64) * events + calls
    parent = np.full(events, TOP)
    parent[calls] = np.where(level[calls] > 1, calls[np.searchsorted(keys, keys - events) - 1], TOP)
    return parent
