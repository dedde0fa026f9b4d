"""Counts overlaps one activity at a time, for sublogs that have too many pairs to list them."""

from collections.abc import Iterator

import numpy as np

from nestchart.discovery.bits import packed
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Bools, Ints, offsets

_FEW_PAIRS = 10_000
_PAIR_COST = 8
"""Listing a pair takes as long as so many events do in the pass for one activity."""


def is_crowded(log: Sublog, overlaps: Ints) -> bool:
    """Whether a pass over the events for each activity is quicker than a list of the pairs."""
    return bool(overlaps.sum() > max(_FEW_PAIRS, log.size * len(log.events) / _PAIR_COST))


def meetings(log: Sublog, reach: Ints) -> Iterator[tuple[Ints, Ints]]:
    """For each activity and event: how many calls of it reach the event, and the event reaches.

    `reach` says for each event how many of the next ones it reaches.
    """
    stop = np.arange(1, len(reach) + 1) + reach
    for activity in range(log.size):
        own = log.events == activity
        begun = offsets(own)
        over = np.cumsum(np.bincount(stop[own], minlength=len(begun)))
        yield (begun - over)[:-1], begun[stop] - begun[1:]


def activities_at(log: Sublog, chosen: Bools) -> int:
    """The bit set of the activities of some events."""
    present = np.zeros(log.size, dtype=bool)
    present[log.events[chosen]] = True
    return packed(present)
