"""Flat: every call is on the top level."""

from collections import defaultdict

import numpy as np

from nestchart.hierarchy import intervals, lifecycle
from nestchart.hierarchy.lifecycle import Step
from nestchart.hierarchy.options import HierarchyOptions, Lifecycle
from nestchart.hierarchy.reshape import hidden
from nestchart.log.arrays import Ints
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs


def build(log: EventLog, options: HierarchyOptions) -> CallLog:
    whole = options.lifecycle is Lifecycle.PAIR and intervals.are_intervals(log)
    return hidden(intervals.flat(log) if whole else _from_events(log, options), options.hide)


def _from_events(log: EventLog, options: HierarchyOptions) -> CallLog:
    repairs = Repairs(log.repairs)
    log = lifecycle.in_time_order(log, repairs)
    if options.lifecycle is Lifecycle.PAIR:
        first, last = _pair(log, repairs)
    else:
        first = last = np.arange(len(log))
    return lifecycle.calls_between(log, first, last, np.full(len(first), TOP), repairs)


def _pair(log: EventLog, repairs: Repairs) -> tuple[Ints, Ints]:
    """The first and last event of each call. What finds no partner is an instant call."""
    step = lifecycle.steps(log)
    starts, ends = _matches(log, step)
    partner = np.arange(len(log))
    partner[starts], partner[ends] = ends, starts
    alone = partner == np.arange(len(log))
    left_out = alone & ((step == Step.OTHER) | (step == Step.ABORT))
    for kind, affected in (
        ("left-out-lifecycle", left_out),
        ("unmatched-start", alone & (step == Step.START)),
        ("unmatched-complete", alone & (step == Step.COMPLETE)),
    ):
        lifecycle.report(repairs, kind, log, np.flatnonzero(affected))
    first = np.flatnonzero((alone | (step == Step.START)) & ~left_out)
    return first, partner[first]


def _matches(log: EventLog, step: Ints) -> tuple[list[int], list[int]]:
    """Gives each end the latest open start of its activity, thread and instance."""
    rows = np.flatnonzero((step <= Step.ABORT) & (step == Step.START).any())
    columns = (
        log.trace,
        log.activities[1],
        *map(log.codes, (log.roles.thread, log.roles.instance)),
    )
    keys = zip(*(column[rows].tolist() for column in columns), strict=True)
    is_start = (step[rows] == Step.START).tolist()
    waiting: dict[tuple[int, ...], list[int]] = defaultdict(list)
    starts, ends = [], []
    for row, key, opening in zip(rows.tolist(), keys, is_start, strict=True):
        if opening:
            waiting[key].append(row)
        elif key in waiting:
            starts.append(waiting[key].pop())
            ends.append(row)
            if not waiting[key]:
                del waiting[key]
    return starts, ends
