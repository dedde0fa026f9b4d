"""Tells apart the calls of one activity that run at once, by `concept:instance`."""

from dataclasses import replace

import numpy as np

from nestchart.decisions import Evidence, anywhere, decided
from nestchart.hierarchy.lifecycle import EventType
from nestchart.log.arrays import Ints, distinct, run_starts
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import EventLog

_LEAST_PAIRED = 0.9


def identities(log: EventLog, event_type: Ints) -> Ints | None:
    """A number for each activity and instance; None if instances do not pair starts with ends."""
    if not log.roles.instance or not anywhere("starts", (event_type == EventType.START).any()):
        return None
    name = log.activities[1]
    identity = _combined(name, log.codes(log.roles.instance) + 1)
    # Some loggers number each event, or only the starts.
    by_name, by_instance = (_pairs(_combined(log.trace, k), event_type) for k in (name, identity))
    pairs = {"by name": by_name, "by instance": by_instance}
    return identity if decided("instances pair", _instances_pair, pairs) else None


def _instances_pair(pairs: Evidence) -> bool:
    return pairs["by instance"] >= _LEAST_PAIRED * pairs["by name"]


def _combined(first: Ints, second: Ints) -> Ints:
    return distinct(first.astype(np.int64) * (int(second.max(initial=0)) + 1) + second)[1]


def _pairs(key: Ints, event_type: Ints) -> int:
    """How many starts have an end of their key."""
    ends = (event_type == EventType.COMPLETE) | (event_type == EventType.ABORT)
    counts = (np.bincount(key, weights=side) for side in (event_type == EventType.START, ends))
    return int(np.minimum(*counts).sum())


def concurrent_names(calls: CallLog) -> Ints:
    """The activities whose instances run side by side, and not inside each other.

    Those are the ones that overlap themselves as no recursion can, and outside of software logs
    those that hold no other activity.
    """
    log = calls.log
    thread = log.codes(log.roles.thread)[calls.first]
    order = np.lexsort((calls.first, calls.name, thread, calls.trace))
    name, first, last = calls.name[order], calls.first[order], calls.last[order]
    follows = ~run_starts(calls.trace[order], thread[order], name)
    crossing = name[follows & (first < np.roll(last, 1)) & (last > np.roll(last, 1))]
    seen = {"crosses": crossing}
    if not (log.roles.kind or log.roles.file):
        outer = calls.name[calls.parent]
        seen |= {"runs": calls.name, "holds": outer[(calls.parent != TOP) & (outer != calls.name)]}
    facts = {(how, calls.names[n]): 1 for how, names in seen.items() for n in np.unique(names)}
    concurrent = decided("concurrent", _concurrent, facts)
    return np.flatnonzero([name in concurrent for name in calls.names])


def _concurrent(facts: Evidence) -> set[str]:
    return {name for how, name in facts if how == "crosses" or ("holds", name) not in facts}


def side_by_side(calls: CallLog, names: Ints) -> CallLog:
    """The calls, with each of these activities beside another instance of it that holds it."""
    instance = calls.log.codes(calls.log.roles.instance)[calls.first]
    in_itself = (calls.name == calls.name[calls.parent]) & (instance != instance[calls.parent])
    parent = calls.parent.copy()
    for call in np.flatnonzero(in_itself & (parent != TOP) & np.isin(calls.name, names)).tolist():
        parent[call] = parent[parent[call]]  # Parents first, so the parent has moved already.
    return replace(calls, parent=parent)
