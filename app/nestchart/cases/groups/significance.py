"""Fisher's exact test of a fact about cases against their groups, and its stratified form.

Only the cases count, never their events: the events of one case are not independent.
"""

from functools import lru_cache
from math import log
from typing import NamedTuple

import numpy as np

from nestchart.log.arrays import Bools, Floats, Ints, padded, run_starts

FALSE_ALARMS = 0.005
"""The most that the chance may be for a list to hold anything where the groups are random."""
_NEGLIGIBLE = 1e-30


class Counts(NamedTuple):
    """For each of some facts, in how many cases of the group it holds, and in how many in all."""

    in_group: Ints
    in_all: Ints


class Margins(NamedTuple):
    """How many cases the group has, and how many there are in all."""

    group: int
    cases: int

    @classmethod
    def of(cls, in_group: Bools) -> Margins:
        return cls(int(in_group.sum()), len(in_group))

    def negated(self, counts: Counts) -> Counts:
        """The counts of the cases in which the facts do not hold."""
        return Counts(self.group - counts.in_group, self.cases - counts.in_all)

    def log_p(self, counts: Counts) -> Floats:
        """The logarithm of the chance that a random group has each fact at least this often.

        The terms of the tail fall ever faster, so a geometric series bounds it closely from above.
        """
        hits, holders = (np.asarray(column, dtype=np.int64) for column in counts)
        neither = self.cases - self.group - holders + hits
        ratio = (holders - hits) * (self.group - hits) / ((hits + 1) * (neither + 1))
        bound = self.log_chance(hits, holders) - np.log(np.maximum(1 - ratio, _NEGLIGIBLE))
        return np.asarray(np.where(ratio < 1, np.minimum(bound, 0), 0))

    def log_chance(self, hits: Ints, holders: Ints | int) -> Floats:
        """The logarithm of the hypergeometric chance of exactly so many hits."""
        table = _log_factorials(self.cases.bit_length())

        def log_choose(n: Ints | int, k: Ints | int) -> Floats:
            return np.asarray(table[n] - table[k] - table[n - k])

        ways = log_choose(holders, hits) + log_choose(self.cases - holders, self.group - hits)
        return np.asarray(ways - log_choose(self.cases, self.group))

    def log_level(self, counts: Counts, chance: float) -> float:
        """The level for each of these facts at which all together have this chance of an alarm.

        As Tarone showed, a fact too rare to pass with any group need not be counted.
        """
        at_best = self.log_p(Counts(np.minimum(counts.in_all, self.group), counts.in_all))
        return log(chance / max(int((at_best <= log(chance)).sum()), 1))

    def gap(self, counts: Counts) -> Floats:
        """Each fact's share of the group, less its share of the other cases."""
        others = (counts.in_all - counts.in_group) / (self.cases - self.group)
        return np.asarray(counts.in_group / self.group - others)

    def odds_ratio(self, counts: Counts) -> Floats:
        """With half a case added to each cell, so that it is finite."""
        both, only_fact = counts.in_group + 0.5, counts.in_all - counts.in_group + 0.5
        neither = self.cases - self.group + 1 - only_fact
        return np.asarray(both * neither / (only_fact * (self.group + 1 - both)))


@lru_cache(maxsize=32)
def _log_factorials(bits: int) -> Floats:
    return np.append(0, np.cumsum(np.log(np.arange(1, 1 << bits))))


class Cuts(NamedTuple):
    """The facts `value >= cut`: each cut, the greatest value below it, and the counts."""

    at: Floats
    below: Floats
    counts: Counts


def cuts_of(values: Floats, in_group: Bools, most: int, also_at: int) -> Cuts:
    """Cuts the values evenly, and below the `also_at` greatest. The groups have no say in where."""
    order = np.argsort(-values, kind="stable")
    falling = values[order]
    sizes = padded(np.flatnonzero(run_starts(falling))[1:], len(values))
    if len(sizes) > most:
        wanted = np.append(np.linspace(0, len(values), most)[1:], min(also_at, len(values)))
        sizes = np.unique(sizes[np.searchsorted(sizes, wanted)])
    hits = np.cumsum(in_group[order])[sizes - 1]
    return Cuts(falling[sizes - 1], padded(falling, -np.inf)[sizes], Counts(hits, sizes))


class Strata:
    """The cases in layers. A fact counts only as far as it goes with the group within a layer."""

    def __init__(self, layer: Ints, in_group: Bools) -> None:
        self.layer, self._in_group = layer, in_group
        self._cases = np.maximum(np.bincount(layer), 1)
        self._group = np.bincount(layer, in_group)

    def z(self, holds: Bools) -> float:
        """The Cochran–Mantel–Haenszel statistic: by how many standard errors the group leads."""
        holders, share = self._holders(holds), self._group / self._cases
        spread = share * (1 - share) * holders * (self._cases - holders)
        variance = float((spread / np.maximum(self._cases - 1, 1)).sum())
        excess = np.count_nonzero(holds & self._in_group) - float(holders @ share)
        return excess / variance**0.5 if variance else 0

    def log_p(self, holds: Bools) -> float:
        """As `Margins.log_p`, for a group that is random within each layer."""
        chances, least = np.ones(1), 0
        layers = zip(self._group.tolist(), self._cases.tolist(), self._holders(holds), strict=True)
        for group, cases, holders in ((int(g), n, int(h)) for g, n, h in layers):
            hits = np.arange(max(group + holders - cases, 0), min(group, holders) + 1)
            own = np.exp(Margins(group, cases).log_chance(hits, holders))
            likely = np.flatnonzero(own > _NEGLIGIBLE)
            chances, least = np.convolve(chances, own[likely]), least + int(hits[likely[0]])
        observed = np.count_nonzero(holds & self._in_group)
        return log(float(chances[max(observed - least, 0) :].sum()) + _NEGLIGIBLE)

    def _holders(self, holds: Bools) -> Ints:
        return np.bincount(self.layer[holds], minlength=len(self._cases))
