"""Finds the activities that run in parallel. That needs evidence: overlaps, or interleavings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from nestchart.discovery.bits import bit_set, components, members
from nestchart.discovery.call_errors import ABORTS
from nestchart.discovery.crowds import activities_at, is_crowded, meetings
from nestchart.discovery.follows import MAX_PAIRS
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Bools, Floats, Ints, distinct, padded, ranges, run_starts

_MOST_NAMES = 500
"""Interleavings are looked for in a table of all pairs, so larger sublogs skip that."""
_BALANCED = 0.2
"""Two activities follow each other freely if the rarer order is this share of the commoner."""
_ODDS = 20
"""How much likelier a `par` must make the log than a graph alone does."""

Group = list[int]
"""The branches of one `par`, each as a bit set of activities."""


class Branch(NamedTuple):
    """A part of a sublog, and for each of its events the row in the whole."""

    log: Sublog
    rows: Ints


def find_groups(log: Sublog, may_interleave: Bools) -> list[Group]:
    """The groups of activities that run in parallel in a sublog; no activity is in two.

    Only for the activities that `may_interleave` is their order evidence enough.
    """
    if log.size < 2:
        return []
    if log.overlaps is not None and (groups := _overlapping(log, log.overlaps)):
        return groups
    is_worth_trying = may_interleave.sum() > 1 and log.size <= _MOST_NAMES
    return _interleaved(log, may_interleave) if is_worth_trying else []


def collapsed(log: Sublog, groups: list[Group]) -> Branch:
    """The sublog with one event for each run of a group; their codes follow the activities'."""
    codes, begins = log.events.copy(), np.ones(len(log.events), dtype=bool)
    for number, group in enumerate(groups):
        inside = log.among(sum(group))
        codes[inside] = log.size + number
        begins[inside] = _run_begins(log, inside)
    rows = np.flatnonzero(begins)
    marks = None
    if log.marks is not None:  # An error that is caught is its branch's affair.
        last = log.marks[padded(rows[1:], len(codes)) - 1]
        marks = np.where((codes[rows] < log.size) | (last == ABORTS), last, 0)
    lengths = np.bincount(log.trace[rows], minlength=len(log.lengths))
    return Branch(Sublog.of(codes[rows], lengths, log.origin, log.weights, None, marks), rows)


def branches(log: Sublog, group: Group) -> Iterator[Branch]:
    """For each branch, what it does in each run of the group."""
    inside = log.among(sum(group))
    runs = log.cut_up(np.flatnonzero(inside), _run_begins(log, inside))
    for activities in group:
        own = log.among(activities)
        yield Branch(runs.project(np.flatnonzero(own[inside])), np.flatnonzero(own))


def _run_begins(log: Sublog, inside: Bools) -> Bools:
    """Where runs begin among a group's events. Rounds that each have every name once are runs."""
    begins: Bools = run_starts(log.trace, inside)[inside]
    events = log.events[inside]
    names = np.flatnonzero(np.bincount(events))
    lengths = np.diff(np.flatnonzero(begins), append=len(events))
    if (lengths % len(names)).any() or (np.sort(events.reshape(-1, len(names))) != names).any():
        return begins
    return np.asarray(np.arange(len(events)) % len(names) == 0)


def _neighbours(size: int, pairs: Ints) -> list[int]:
    """For each activity, the bit set of those that it is paired with."""
    found = [0] * size
    for a, b in pairs.tolist():
        found[a] |= 1 << b
        found[b] |= 1 << a
    return found


def _connected(concurrent: list[int]) -> list[int]:
    paired = bit_set(activity for activity, others in enumerate(concurrent) if others)
    return components(concurrent, paired)


def _overlapping(log: Sublog, overlaps: Ints) -> list[Group]:
    """Two activities are concurrent if half of the rarer one's calls overlap the other's."""
    while overlaps.sum() > MAX_PAIRS:
        overlaps = np.minimum(overlaps, overlaps.max() // 2)
    find = _by_activity if is_crowded(log, overlaps) else _by_pair
    concurrent, beside_another = find(log, overlaps)
    groups, weight = [], log.weights[log.trace]
    apart = [~others for others in concurrent]
    for activities in _connected(concurrent):
        inside = log.among(activities)
        if 2 * weight[inside & beside_another].sum() >= weight[inside].sum():
            parts = components(apart, activities)
            groups.append(parts if len(parts) > 1 else _coloured(concurrent, activities))
    return groups


def _by_pair(log: Sublog, overlaps: Ints) -> tuple[list[int], Bools]:
    """What is concurrent with each activity, and which events overlap such a call."""
    rows, weight = np.arange(len(log.events)), log.weights[log.trace]
    earlier, later = np.repeat(rows, overlaps), ranges(rows + 1, overlaps)
    low, high = np.sort((log.events[earlier], log.events[later]), axis=0)
    keys, pair = distinct(low * log.size + high)
    pairs = np.stack(np.divmod(keys, log.size), axis=1)
    calls = np.bincount(log.events, weight)[pairs].min(1)
    often = (2 * np.bincount(pair, weight[earlier]) >= calls) & (pairs[:, 0] != pairs[:, 1])
    beside_another = np.zeros(len(rows), dtype=bool)
    beside_another[earlier[often[pair]]] = beside_another[later[often[pair]]] = True
    return _neighbours(log.size, pairs[often]), beside_another


def _by_activity(log: Sublog, overlaps: Ints) -> tuple[list[int], Bools]:
    """What `_by_pair` gives, in no more memory than the events take."""
    weight = log.weights[log.trace]
    calls = np.bincount(log.events, weight)
    concurrent, beside_another = [], np.zeros(len(weight), dtype=bool)
    for activity, (earlier, later) in enumerate(meetings(log, overlaps)):
        met = earlier + later
        often = 2 * np.bincount(log.events, met * weight) >= np.minimum(calls, calls[activity])
        often[activity] = False
        beside = often[log.events] & (met > 0)
        concurrent.append(activities_at(log, beside))
        beside_another |= beside
    return concurrent, beside_another


def _coloured(concurrent: list[int], activities: int) -> Group:
    """Each activity goes into the first branch that has nothing concurrent with it."""
    parts: Group = []
    for activity in members(activities):
        free = [number for number, part in enumerate(parts) if not part & concurrent[activity]]
        if free:
            parts[free[0]] |= 1 << activity
        else:
            parts.append(1 << activity)
    return parts


def _interleaved(log: Sublog, may_interleave: Bools) -> list[Group]:
    """The groups that describe the log more briefly than a graph alone does, best first."""
    follows = _follows(log)[:-1, :-1]
    np.fill_diagonal(follows, 0)
    rarer, commoner = np.minimum(follows, follows.T), np.maximum(follows, follows.T)
    mutual = (rarer > 0) & ~_short_loops(log) & np.outer(may_interleave, may_interleave)
    if not mutual.any():
        return []
    candidates = {
        tuple(group)
        for concurrent in (mutual, mutual & (rarer >= _BALANCED * commoner))
        for group in _candidates(concurrent, commoner)
    }
    plain = _description_length(log) - np.log(_ODDS)
    scored = sorted((_with_group(log, list(group)), group) for group in candidates)
    groups, taken = [], 0
    for length, group in scored:
        if length < plain and not sum(group) & taken:
            groups.append(list(group))
            taken |= sum(group)
    return groups


def _candidates(concurrent: Bools, commoner: Floats) -> Iterator[Group]:
    """A branch is held together by what is never concurrent; in a sparse log, by fixed orders."""
    others = _neighbours(len(concurrent), np.argwhere(concurrent))
    strongest = np.minimum.outer(commoner.max(1), commoner.max(1))
    ordered = _neighbours(len(others), np.argwhere(~concurrent & (commoner > strongest / 4)))
    for activities in _connected(others):
        parts = components([~bits for bits in others], activities)
        if len(parts) < 2:
            parts = _merged(components(ordered, activities), others)
        if len(parts) > 1:
            yield parts


def _merged(parts: Group, concurrent: list[int]) -> Group:
    """Joins parts of which fewer than half of the pairs are concurrent, the fewest first."""

    def share(pair: tuple[int, int]) -> float:
        one, other = pair
        pairs = sum((concurrent[activity] & other).bit_count() for activity in members(one))
        return pairs / (one.bit_count() * other.bit_count())

    while len(parts) > 1 and share(pair := min(combinations(parts, 2), key=share)) < 1 / 2:
        parts = sorted([sum(pair), *(part for part in parts if part not in pair)])
    return parts


def _follows(log: Sublog) -> Floats:
    """How often each activity directly follows each. The last row and column are the border."""
    size = log.size + 1
    following = np.where(log.is_last, log.size, np.roll(log.events, -1))
    first = np.full(len(log.lengths), log.size)
    first[log.lengths > 0] = log.events[log.is_first]
    cells = np.concatenate((log.events * size + following, log.size * size + first))
    weights = np.concatenate((log.weights[log.trace], log.weights))
    return np.bincount(cells, weights, size * size).reshape(size, size)


def _short_loops(log: Sublog) -> Bools:
    """The pairs at minimum self-distance: `a b a` occurs and `a a` does not, so `b` is a redo."""
    events, trace = log.events, log.trace
    repeats = np.zeros(log.size, dtype=bool)
    repeats[events[1:][(events[1:] == events[:-1]) & (trace[1:] == trace[:-1])]] = True
    around = np.flatnonzero((events[2:] == events[:-2]) & (trace[2:] == trace[:-2]))
    around = around[~repeats[events[around]]]
    loops = np.zeros((log.size, log.size), dtype=bool)
    loops[events[around], events[around + 1]] = True
    either: Bools = loops | loops.T
    return either


def _description_length(log: Sublog) -> float:
    """Of the traces by a Markov chain, and of that chain's arrows; in nats."""
    follows = _follows(log)
    share = (follows / follows.sum(1, keepdims=True))[follows > 0]
    choices = len(share) - len(follows)
    return float(-follows[follows > 0] @ np.log(share) + choices * np.log(follows.sum()) / 2)


def _with_group(log: Sublog, group: Group) -> float:
    """The description length with a `par`: of the rest, of each branch, and of how they mix."""
    log = replace(log, overlaps=None, marks=None)
    parts = [branch.log for branch in branches(log, group)]
    lengths = np.array([part.lengths for part in parts])
    log_factorial = np.append(0, np.cumsum(np.log(np.arange(1, lengths.sum(0).max() + 1))))
    mixing = log_factorial[lengths.sum(0)] - log_factorial[lengths].sum(0)
    length = sum(map(_description_length, (collapsed(log, [group]).log, *parts)))
    return round(length + float(mixing @ parts[0].weights), 3)
