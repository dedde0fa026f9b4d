"""The prefix tree of a sublog, on which the effect of an arrow on precision can be read off."""

from dataclasses import dataclass

import numpy as np

from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Floats, Ints, padded

BORDER = -1
"""The box that stands for the start of a body, and for its end."""

_SAMPLE = 0.2
"""A step counts as seen only by its chance to occur in a sample of this share of the log, as a
model also has to suit traces that it was not mined from."""
_LEAST_SAMPLE = 10
"""In bodies. In a log of three, what one of them does is no noise."""


@dataclass(frozen=True, eq=False)
class Prefixes:
    """The distinct prefixes of some traces, and the steps from each to the next or to the end.

    The empty prefix has the number `BORDER`, as has the target of a step that ends a trace. So
    each array that is indexed by prefix has a last, extra slot for it.
    """

    of_event: Ints
    """For each event, the prefix that ends with it."""
    parent: Ints
    activity: Ints
    """For each prefix: the one that is an event shorter, and its last activity."""
    source: Ints
    target: Ints
    count: Floats
    seen: Floats
    """For each step: its prefixes, its count, and how many visits to its source see it as taken."""

    @classmethod
    def of(cls, log: Sublog) -> Prefixes:
        """The prefixes of a sublog's traces."""
        _, firsts, of_event = np.unique(log.prefix_hashes, return_index=True, return_inverse=True)
        parent = np.where(log.is_first[firsts], BORDER, of_event[firsts - 1])
        visits = np.append(np.bincount(of_event, log.weights[log.trace]), log.weights.sum())
        parent = padded(parent, BORDER)
        ends = visits - np.bincount(parent[:-1] % len(visits), visits[:-1], len(visits))
        ending = np.flatnonzero(ends)
        source = np.concatenate((parent[:-1], np.where(ending < len(firsts), ending, BORDER)))
        target = np.concatenate((np.arange(len(firsts)), np.full(len(ending), BORDER)))
        count = np.concatenate((visits[:-1], ends[ending]))
        sample = np.clip(_LEAST_SAMPLE / log.weights.sum(), _SAMPLE, 1)
        # Whole numbers add up to the same in any order.
        seen = np.rint(16 * visits[source] * (1 - (1 - sample) ** count)) / 16
        activity = padded(log.events[firsts], BORDER)
        return cls(of_event, parent, activity, source, target, count, seen)

    def arrows(self, box: Ints) -> tuple[Ints, Ints, Floats, Floats]:
        """Given each prefix's box: the arrows' sources, targets and counts, and their escapes.

        An arrow escapes at each visit to its source whose prefix is never seen to take it.
        """
        size = int(box.max()) + 2
        sources = box[self.source] + 1
        pairs, arrow = np.unique(sources * size + box[self.target] + 1, return_inverse=True)
        escapes = np.bincount(sources, self.count)[pairs // size] - np.bincount(arrow, self.seen)
        return pairs // size - 1, pairs % size - 1, np.bincount(arrow, self.count), escapes
