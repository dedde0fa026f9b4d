"""Flat: every call is on the top level."""

import numpy as np

from nestchart.hierarchy import intervals, lifecycle
from nestchart.hierarchy.lifecycle import EventType
from nestchart.hierarchy.options import HierarchyOptions, Lifecycle
from nestchart.hierarchy.paths import nest_by_paths
from nestchart.hierarchy.reshape import without_hidden
from nestchart.log.arrays import Ints, run_starts, stable_order
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs


def build(log: EventLog, options: HierarchyOptions) -> CallLog:
    """Makes a log's calls, with none inside anything but a group."""
    calls = calls_of(log, options)
    if not options.groups:
        return calls
    return nest_by_paths(calls, [(name,) for name in calls.names], calls.name, options)


def calls_of(log: EventLog, options: HierarchyOptions) -> CallLog:
    """A log's calls, all on the top level, for a heuristic to nest."""
    if options.lifecycle is Lifecycle.PAIR and intervals.are_intervals(log):
        calls = intervals.flat(log)
    else:
        calls = _from_events(log, options)
    return without_hidden(calls, options.hide)


def _from_events(log: EventLog, options: HierarchyOptions) -> CallLog:
    repairs = Repairs(log.repairs)
    log = lifecycle.in_time_order(log, repairs)
    if options.lifecycle is Lifecycle.PAIR:
        first, last = pair(log, repairs)
    else:
        first = last = np.arange(len(log))
    return lifecycle.calls_between(log, first, last, np.full(len(first), TOP), repairs)


def pair(log: EventLog, repairs: Repairs) -> tuple[Ints, Ints]:
    """The first and last event of each call. What finds no partner is an instant call."""
    event_type = lifecycle.event_types(log)
    starts, ends = _matches(log, event_type)
    partner = np.arange(len(log))
    partner[starts], partner[ends] = ends, starts
    alone = partner == np.arange(len(log))
    left_out = alone & ((event_type == EventType.OTHER) | (event_type == EventType.ABORT))
    for kind, affected in (
        ("left-out-lifecycle", left_out),
        ("unmatched-start", alone & (event_type == EventType.START)),
        ("unmatched-complete", alone & (event_type == EventType.COMPLETE)),
    ):
        lifecycle.report(repairs, kind, log, np.flatnonzero(affected))
    first = np.flatnonzero((alone | (event_type == EventType.START)) & ~left_out)
    return first, partner[first]


def _matches(log: EventLog, event_type: Ints) -> tuple[Ints, Ints]:
    """Gives each end the latest open start of its activity, thread and instance."""
    rows = np.flatnonzero(event_type <= EventType.ABORT)
    if not (event_type == EventType.START).any():
        return rows[:0], rows[:0]
    keys = (
        log.activities[1],
        *map(log.codes, filter(None, (log.roles.thread, log.roles.instance))),
    )
    for key in keys:
        rows = rows[stable_order(key[rows] + 1)]
    begins = run_starts(log.trace[rows], *(key[rows] for key in keys))
    is_start = event_type[rows] == EventType.START
    # An end pairs with the start before it on its level. One with nothing open finds none there.
    level = np.cumsum(np.where(is_start, 1, -1)) - is_start
    order = stable_order(level - level.min())
    group, is_start, rows = np.cumsum(begins)[order], is_start[order], rows[order]
    paired = is_start[:-1] & ~is_start[1:] & (group[:-1] == group[1:])
    return rows[:-1][paired], rows[1:][paired]
