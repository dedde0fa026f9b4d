"""The directly-follows graph of a sublog, and its IMf filter."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nestchart.discovery.bits import bit_set
from nestchart.discovery.call_errors import ABORTS
from nestchart.discovery.crowds import activities_at, is_crowded, meetings
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Bools, Ints, offsets, padded, ranges

MAX_PAIRS = 20_000_000
"""Past this many overlapping pairs in a sublog, the longest overlaps are cut short."""


@dataclass(frozen=True)
class Graph:
    """A directly-follows graph with no counts, in which cuts are looked for.

    Sets of activities are bit sets. `after[a]` holds what directly follows `a`.
    """

    nodes: int
    after: list[int]
    before: list[int]
    starts: int
    ends: int


@dataclass(frozen=True, eq=False)
class Follows:
    """A directly-follows graph with a count for each edge.

    The extra node `size` stands for both the start and the end of a trace.
    """

    size: int
    source: Ints
    target: Ints
    weight: Ints

    def frequent(self, noise: float) -> Follows:
        """Without the edges that are rare beside the strongest edge out of the same node."""
        strongest = np.zeros(self.size + 1, dtype=np.int64)
        np.maximum.at(strongest, self.source, self.weight)
        kept = self.weight >= noise * strongest[self.source] - 1e-9
        ending = self.target == self.size
        if not kept[ending].any():
            kept |= ending & (self.weight == self.weight[ending].max())
        return Follows(self.size, self.source[kept], self.target[kept], self.weight[kept])

    def graph(self) -> Graph:
        """The same edges as bit sets, without their counts."""
        inner = (self.source < self.size) & (self.target < self.size)
        after, before = [0] * self.size, [0] * self.size
        for a, b in zip(self.source[inner].tolist(), self.target[inner].tolist(), strict=True):
            after[a] |= 1 << b
            before[b] |= 1 << a
        starts = bit_set(self.target[self.source == self.size].tolist())
        ends = bit_set(self.source[self.target == self.size].tolist())
        return Graph((1 << self.size) - 1, after, before, starts, ends)


def directly_follows(log: Sublog) -> Follows:
    """The directly-follows graph of a sublog that has no empty trace."""
    if log.overlaps is not None:
        return _counted(log, *_pairs_with_overlap(log, _reach(log, log.overlaps)))
    source = np.concatenate((log.events, np.full(len(log.lengths), log.size)))
    following = np.where(log.is_last, log.size, np.roll(log.events, -1))
    target = np.concatenate((following, log.events[log.is_first]))
    return _counted(log, source, target, np.concatenate((log.weights[log.trace], log.weights)))


def crowded_graph(log: Sublog) -> Graph | None:
    """The graph of a sublog in which very many calls overlap, found without listing their pairs.

    None for any other sublog.
    """
    if log.overlaps is None or not is_crowded(log, log.overlaps):
        return None
    reach, after, before = _reach(log, log.overlaps), [], []
    both = zip(meetings(log, reach.forward), meetings(log, reach.overlaps), strict=True)
    for (following, preceding), (begun_later, begun_earlier) in both:
        after.append(activities_at(log, following + begun_earlier > 0))
        before.append(activities_at(log, preceding + begun_later > 0))
    only_borders = _pairs_with_overlap(log, reach._replace(forward=np.zeros_like(reach.forward)))
    return replace(_counted(log, *only_borders).graph(), after=after, before=before)


def _counted(log: Sublog, source: Ints, target: Ints, weight: Ints) -> Follows:
    border = log.size
    if log.marks is not None:
        source, target, weight = _without_aborted_ends(log, source, target, weight)
    edges, total = _sum_by(source * (border + 1) + target, weight, (border + 1) ** 2)
    return Follows(border, edges // (border + 1), edges % (border + 1), total)


def _without_aborted_ends(log: Sublog, *edges: Ints) -> tuple[Ints, ...]:
    """An abort is no way to end, unless the sublog has no other."""
    source, target, _ = edges
    aborted = log.marked(ABORTS)
    normal = np.isin(source, log.events[_last_to_end(log) & ~aborted]) | (target != log.size)
    return (
        tuple(column[normal] for column in edges) if (target[normal] == log.size).any() else edges
    )


def _last_to_end(log: Sublog) -> Bools:
    if log.overlaps is None:
        return log.is_last
    reach: Ints = np.arange(len(log.events)) + log.overlaps
    return log.is_last[reach]


def _sum_by(keys: Ints, weight: Ints, possible: int) -> tuple[Ints, Ints]:
    if possible <= 16 * len(keys):
        totals = np.bincount(keys, weight)
        used = np.flatnonzero(totals)
        return used, totals[used].astype(np.int64)
    used, place = np.unique(keys, return_inverse=True)
    return used, np.bincount(place, weight).astype(np.int64)


class _Reach(NamedTuple):
    """For each event: how many of the next ones it overlaps, and how many directly follow it."""

    overlaps: Ints
    forward: Ints
    is_start: Bools
    is_end: Bools


def _reach(log: Sublog, overlaps: Ints) -> _Reach:
    """Calls that overlap follow each other both ways; else a call follows with none in between."""
    rows = np.arange(len(log.events))
    trace_stop = offsets(log.lengths)[1:][log.trace]
    while True:
        stop = rows + overlaps + 1
        # `soonest[i]`: the first call that starts after some call from i on has ended.
        soonest = padded(np.minimum.accumulate(stop[::-1])[::-1], len(rows))
        is_end = stop == trace_stop
        forward = np.where(is_end, stop, soonest[stop]) - rows - 1
        if forward.sum() <= MAX_PAIRS or not overlaps.any():
            break
        overlaps = np.minimum(overlaps, overlaps.max() // 2)
    return _Reach(overlaps, forward, rows < soonest[trace_stop - log.lengths[log.trace]], is_end)


def _pairs_with_overlap(log: Sublog, reach: _Reach) -> tuple[Ints, Ints, Ints]:
    overlaps, forward, is_start, is_end = reach
    rows = np.arange(len(log.events))
    earlier, later = np.repeat(rows, forward), ranges(rows + 1, forward)
    mutual = later <= (rows + overlaps)[earlier]
    border = np.full(1, len(rows))
    source = (earlier, later[mutual], rows[is_end], border.repeat(is_start.sum()))
    target = (later, earlier[mutual], border.repeat(is_end.sum()), rows[is_start])
    sources, targets = np.concatenate(source), np.concatenate(target)
    activity = padded(log.events, log.size)
    return (
        activity[sources],
        activity[targets],
        log.weights[log.trace[np.minimum(sources, targets)]],
    )
