"""Which calls come first and last in a case, and which follow one another.

These look at *steps*: the calls that have events of their own. A group, such as a package or a
subprocess, stands for the steps in it, so that a rule says the same under each heuristic.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from nestchart.log.arrays import Bools, Ints, padded, run_starts
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import NO_TIME
from nestchart.metrics.timing import spans


class Pairing(NamedTuple):
    """What must hold for a pair of calls. Values are numbered for each call, with -1 for none."""

    within: int | None
    after: int | None
    same: Ints | None
    other: Ints | None

    @property
    def is_timed(self) -> bool:
        return self.within is not None or self.after is not None


class Order:
    """The steps of a log in the order of their starts."""

    def __init__(self, calls: CallLog) -> None:
        self._calls = calls

    def steps_in(self, marked: Bools) -> Bools:
        """The marked steps, and those in a marked group."""
        calls = self._calls
        marked, is_group = padded(marked, False), padded(calls.grouping, False)
        while (more := (marked & is_group)[calls.parent] & ~marked[:-1]).any():
            marked[:-1] |= more
        steps: Bools = marked[:-1] & ~calls.grouping
        return steps

    @cached_property
    def times(self) -> tuple[Ints, Ints]:
        """When each call starts and ends, or `NO_TIME`."""
        frame = spans(self._calls).fill_null(NO_TIME)
        return frame["start"].to_numpy(), frame["end"].to_numpy()

    @cached_property
    def _bodies(self) -> tuple[Ints, Ints]:
        """The steps, body by body; and whose body each is in, with cases as negative numbers."""
        calls = self._calls
        parent, is_group = calls.parent, padded(calls.grouping, False)
        while is_group[parent].any():
            parent = np.where(is_group[parent], parent[parent], parent)
        owner = np.where(parent == TOP, calls.trace - calls.log.traces.height, parent)
        rows = np.flatnonzero(~calls.grouping)
        if calls.grouping.any():  # Else siblings are in start order already.
            rows = rows[np.argsort(calls.opens[rows], kind="stable")]
        rows = rows[np.argsort(owner[rows], kind="stable")]
        return rows, owner[rows]

    def outermost(self, *, last: bool) -> Ints:
        """The first, or the last, step on each case's top level."""
        rows, owner = self._bodies
        begins = run_starts(owner)
        found: Ints = rows[(np.roll(begins, -1) if last else begins) & (owner < 0)]
        return found

    def neighbours(self) -> tuple[Ints, Ints]:
        """Each step that has a next one in the same body, and that one."""
        rows, owner = self._bodies
        is_pair = owner[:-1] == owner[1:]
        return rows[:-1][is_pair], rows[1:][is_pair]

    def followed_directly(self, first: Bools, second: Bools, pairing: Pairing) -> Ints:
        """The steps of `first` whose next one in the same body is of `second`."""
        a, b = self.neighbours()
        is_pair = self._usable(first, pairing)[a] & self._usable(second, pairing)[b]
        a, b = a[is_pair], b[is_pair]
        holds = np.ones(len(a), dtype=bool)
        if pairing.within is not None:
            holds &= self.times[0][b] - self.times[1][a] <= pairing.within
        if pairing.after is not None:
            holds &= self.times[0][b] - self.times[1][a] > pairing.after
        if pairing.same is not None:
            holds &= pairing.same[a] == pairing.same[b]
        if pairing.other is not None:
            holds &= pairing.other[a] != pairing.other[b]
        found: Ints = a[holds]
        return found

    def followed(self, first: Bools, second: Bools, pairing: Pairing) -> Ints:
        """The steps of `first` after whose start one of `second` starts, on any level.

        No pairs are made, as one trace may have millions. In sorted order, the partners that a
        step can have are one stretch, which is found by bisection.
        """
        first, second = self._usable(first, pairing), self._usable(second, pairing)
        rows, group = self._sorted(np.flatnonzero(first | second), pairing)
        is_a, is_b = first[rows], second[rows]
        a, b = rows[is_a], rows[is_b]
        if not len(b):
            return b
        low = np.cumsum(is_b)[is_a]
        high: Ints = np.searchsorted(group[is_b], group[is_a], side="right")

        def starting_by(length: int) -> Ints:
            start, end = self.times
            limit = np.minimum(end[a], np.iinfo(np.int64).max - length) + length
            return _bisect(group[is_b], start[b], group[is_a], limit)

        if pairing.after is not None:
            low = np.maximum(low, starting_by(pairing.after))
        if pairing.within is not None:
            high = starting_by(pairing.within)
        a, low, high = a[low < high], low[low < high], high[low < high]
        if pairing.other is None:
            return a
        values = pairing.other[b]
        run = np.cumsum(run_starts(values))
        found: Ints = a[(values[low] != pairing.other[a]) | (run[low] != run[high - 1])]
        return found

    def _usable(self, marked: Bools, pairing: Pairing) -> Bools:
        """The marked steps that have the times and values that are to be compared."""
        marked = self.steps_in(marked)
        for values in (pairing.same, pairing.other):
            if values is not None:
                marked &= values >= 0
        if pairing.is_timed:
            marked &= (self.times[0] != NO_TIME) & (self.times[1] != NO_TIME)
        return marked

    def _sorted(self, rows: Ints, pairing: Pairing) -> tuple[Ints, Ints]:
        """The rows by group and start, and their groups: one for each case and `same` value."""
        calls = self._calls
        groups = [calls.trace[rows]] + ([] if pairing.same is None else [pairing.same[rows]])
        starts = [self.times[0][rows]] if pairing.is_timed else []
        order = np.lexsort((calls.first[rows], *starts, *groups))
        return rows[order], np.cumsum(run_starts(*(group[order] for group in groups)))


def _bisect(groups: Ints, times: Ints, group: Ints, time: Ints) -> Ints:
    """For each `group` and `time`, how many of the sorted pairs do not come after it."""
    known = np.unique(times)

    def keys(groups: Ints, times: Ints) -> Ints:
        return groups * (len(known) + 1) + np.searchsorted(known, times, side="right")

    return np.searchsorted(keys(groups, times), keys(group, time), side="right")
