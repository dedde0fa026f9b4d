"""Auto: picks the heuristic that suits a log, and says why."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nestchart.decisions import Evidence, anywhere, decided
from nestchart.hierarchy import intervals, lifecycle, overlaps
from nestchart.hierarchy.lifecycle import EventType
from nestchart.hierarchy.options import Heuristic, HierarchyOptions, Instances, Lifecycle
from nestchart.log.arrays import run_starts
from nestchart.log.events import EventLog
from nestchart.log.names import split_name

SEPARATORS = (".", "::", "/")
PREFIX_MARKS = ("_", "+", ":", "-")
"""Separators that are no sign of a hierarchy by themselves."""
_INSIDE = "calls start and complete inside other calls"


@dataclass(frozen=True)
class Pick:
    """The options that Auto has chosen for a log, and its reason in words."""

    options: HierarchyOptions
    reason: str


def pick(log: EventLog, options: HierarchyOptions) -> Pick:
    """Chooses a heuristic: by the options that are given, else by what the log looks like."""

    def picked(heuristic: Heuristic, reason: str, separator: str = options.separator) -> Pick:
        return Pick(replace(options, heuristic=heuristic, separator=separator), reason)

    if options.pattern:
        return picked(Heuristic.PATTERN, "a pattern is given")
    if options.attributes:
        return picked(Heuristic.ATTRIBUTES, "attributes are given")
    if options.separator != HierarchyOptions.separator:
        return picked(Heuristic.NAMES, "a separator is given")
    if options.instances is Instances.CASE and not options.groups:
        mark = _separator_in(log, (*SEPARATORS, *PREFIX_MARKS))
        if mark in PREFIX_MARKS:
            # Such a sign also stands between words, as in `O_SENT_BACK`, so only its first splits.
            by_prefix = replace(options, heuristic=Heuristic.PATTERN, pattern=prefix_pattern(mark))
            return Pick(by_prefix, f"subprocesses are asked for, and prefixes end in '{mark}'")
    reason = _sign_of_nesting(log) if options.lifecycle is Lifecycle.PAIR else None
    side_by_side = reason == _INSIDE and _is_side_by_side(log)
    if reason and not side_by_side:
        return picked(Heuristic.NESTED, reason)
    if separator := _separator_in(log, SEPARATORS):
        reason = f"the names have parts, split by '{separator}', and share their first ones"
        return picked(Heuristic.NAMES, reason, separator)
    if side_by_side:
        reason = "steps overlap as work side by side does; --hierarchy nested takes them for calls"
        return picked(Heuristic.FLAT, reason)
    return picked(Heuristic.FLAT, "events do not nest like calls, and names are not paths")


def _separator_in(log: EventLog, separators: tuple[str, ...]) -> str | None:
    rule = partial(shared_separator, separators=separators)
    return decided(f"separator {separators}", rule, dict.fromkeys(log.activities[0], 1))


def _is_side_by_side(log: EventLog) -> bool:
    """Only a log's beginning is looked at, and so of its parts the first."""
    return decided("side by side", _first, {overlaps.is_work_side_by_side(log): 1})


def _first(verdicts: Evidence) -> bool:
    return bool(next(iter(verdicts), False))


def _sign_of_nesting(log: EventLog) -> str | None:
    """What shows that the log's calls lie inside each other, if anything does."""
    are_intervals = intervals.are_intervals(log)
    if are_intervals and log.roles.parent:
        return "the log says which call each one lies in"
    if _intervals_nest(log) if are_intervals else _calls_nest(log):
        return _INSIDE
    if log.roles.kind and anywhere("calls", "call" in log.text(log.roles.kind)):
        return "the log says that its events are a program's calls"
    return None


def _intervals_nest(log: EventLog) -> bool:
    """True if many lie within another, and hardly any cross one, as work side by side would."""
    parent, crossing = intervals.enclosing(log)
    inside = int(((parent >= 0) & (log.end_times > log.times)).sum())
    counts = {"events": len(log), "inside": inside, "crossing": len(crossing)}
    return decided("intervals nest", _mostly_inside, counts)


def _mostly_inside(counts: Evidence) -> bool:
    inside = counts["inside"]
    return inside > 0 and inside >= 0.2 * counts["events"] and counts["crossing"] <= 0.02 * inside


def _calls_nest(log: EventLog) -> bool:
    """True if events behave like a call stack: they pair up, nest, and do not cross."""
    event_type = lifecycle.event_types(log)
    thread = lifecycle.threads(log, event_type)
    rows = lifecycle.by_thread(log, thread)
    rows = rows[event_type[rows] <= EventType.COMPLETE]
    is_start = event_type[rows] == EventType.START
    name = log.activities[1][rows]
    after_start = np.roll(is_start, 1) & ~run_starts(log.trace[rows], thread[rows])
    counts = {
        "events": len(rows),
        "starts": int(is_start.sum()),
        "nesting": int((after_start & is_start).sum()),
        # Right after a start, a stack allows that call's own complete and no other.
        "crossing": int((after_start & ~is_start & (name != np.roll(name, 1))).sum()),
        "leaves": int((after_start & ~is_start).sum()),
    }
    return decided("calls nest", _like_a_stack, counts)


def _like_a_stack(counts: Evidence) -> bool:
    events, starts, nesting, crossing = (
        counts[what] for what in ("events", "starts", "nesting", "crossing")
    )
    # A crash leaves a few calls open, however short the log.
    paired = abs(2 * starts - events) <= max(3, 0.25 * events) and starts < events
    orderly = crossing <= 1 or (crossing <= 0.05 * counts["leaves"] and nesting > 2 * crossing)
    return nesting > 0 and paired and orderly


def prefix_pattern(mark: str) -> str:
    """The pattern for two levels: what stands before a mark's first occurrence, and behind it."""
    return f"(.+?){re.escape(mark)}(.+)"


def shared_separator(names: Collection[str], separators: tuple[str, ...]) -> str | None:
    """The first separator that splits most names, and into fewer groups than there are names."""
    for separator in separators:
        paths = [split_name(name, [separator]) for name in names]
        # A space beside the separator, or a number before it, marks prose: "1. Check", "A / B".
        groups = [
            path[0]
            for path in paths
            if len(path) > 1 and " " not in path[0] + path[1][0] and not path[0].isdigit()
        ]
        if len(groups) >= 0.7 * len(names) and len(set(groups)) < len(groups):
            return separator
    return None
