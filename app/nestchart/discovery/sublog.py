"""What the miner works on: counted traces of activities, held end to end in arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nestchart.discovery.bits import members
from nestchart.discovery.call_errors import CAUGHT, SIGNALS
from nestchart.log.arrays import Bools, Ints, offsets


@dataclass(frozen=True, eq=False)
class Sublog:
    """The counted traces that the miner works on, in arrays.

    Those of a part that is split off know which variant they come from.
    """

    alphabet: Ints
    """The codes of the activities that occur, in name order. `events` indexes this."""
    events: Ints
    lengths: Ints
    origin: Ints
    weights: Ints
    """For each trace: its length, its variant, and how often that occurs."""
    overlaps: Ints | None = None
    """For each event, how many of the next ones start before it ends. None if that is never."""
    marks: Ints | None = None
    """For each event, what its error does (see `call_errors`). None if none has one."""

    @classmethod
    def of(
        cls,
        codes: Ints,
        lengths: Ints,
        origin: Ints,
        weights: Ints,
        overlaps: Ints | None = None,
        marks: Ints | None = None,
    ) -> Sublog:
        """The sublog of these events, end to end. Its alphabet is their distinct codes."""
        used = np.bincount(codes) > 0
        events = codes.astype(np.int64, copy=False) if used.all() else (np.cumsum(used) - 1)[codes]
        if overlaps is not None and not overlaps.any():
            overlaps = None
        if marks is not None and not marks.any():
            marks = None
        return cls(np.flatnonzero(used), events, lengths, origin, weights, overlaps, marks)

    @property
    def size(self) -> int:
        """The number of distinct activities."""
        return len(self.alphabet)

    @cached_property
    def trace(self) -> Ints:
        """For each event, its trace."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @cached_property
    def is_first(self) -> Bools:
        """For each event, whether it begins its trace."""
        first = np.zeros(len(self.events) + 1, dtype=bool)
        first[offsets(self.lengths)] = True
        return first[:-1]

    @cached_property
    def is_last(self) -> Bools:
        """For each event, whether it ends its trace."""
        return np.roll(self.is_first, -1)

    @cached_property
    def prefix_hashes(self) -> Ints:
        """For each event, a hash of its trace up to it. The sums wrap around, as they should."""
        begins = np.repeat(offsets(self.lengths)[:-1], self.lengths)
        factors = np.random.default_rng(0).integers(1 << 62, size=self.lengths.max(initial=0))
        sums = offsets(factors[np.arange(len(self.events)) - begins] * (self.events + 1))
        hashes: Ints = sums[1:] - sums[begins]
        return hashes

    def among(self, activities: int) -> Bools:
        """For each event, whether its activity is in a bit set."""
        chosen = np.zeros(self.size, dtype=bool)
        chosen[list(members(activities))] = True
        return chosen[self.events]

    def marked(self, mark: int) -> Bools:
        """For each event, whether it has this mark."""
        return np.zeros(len(self.events), dtype=bool) if self.marks is None else self.marks == mark

    def caught(self) -> Bools:
        """For each event, whether it raises an error that is caught within this sublog."""
        return self.marked(CAUGHT) | (self.marked(SIGNALS) & ~self.is_last)

    def project(self, rows: Ints, without: Ints | None = None) -> Sublog:
        """Every trace but those at `without`, with only the events at `rows`."""
        traces = np.arange(len(self.lengths))
        if without is not None and len(without):
            traces, rows = np.delete(traces, without), rows[~np.isin(self.trace[rows], without)]
        lengths = np.bincount(self.trace[rows], minlength=len(self.lengths))
        return self._derive(rows, lengths[traces], traces)

    def cut_up(self, rows: Ints, begins: Bools) -> Sublog:
        """The events at `rows`, as new traces that begin where `begins` is true."""
        firsts = np.flatnonzero(begins)
        return self._derive(rows, np.diff(firsts, append=len(rows)), self.trace[rows[firsts]])

    def empties(self, traces: Ints) -> Sublog:
        """An empty trace for each of `traces`."""
        return self._derive(traces[:0], np.zeros_like(traces), traces)

    def plus_empties(self, other: Sublog) -> Sublog:
        """This sublog with the traces of another, which must all be empty."""
        return Sublog(
            self.alphabet,
            self.events,
            np.concatenate((self.lengths, other.lengths)),
            np.concatenate((self.origin, other.origin)),
            np.concatenate((self.weights, other.weights)),
            self.overlaps,
            self.marks,
        )

    def without_empties(self) -> Sublog:
        """This sublog without its empty traces."""
        kept = self.lengths > 0
        return replace(
            self, lengths=self.lengths[kept], origin=self.origin[kept], weights=self.weights[kept]
        )

    def _derive(self, rows: Ints, lengths: Ints, traces: Ints) -> Sublog:
        overlaps = None
        if self.overlaps is not None:
            stops = np.searchsorted(rows, rows + self.overlaps[rows], side="right")
            trace_stops = np.repeat(offsets(lengths)[1:], lengths)
            overlaps = np.minimum(stops, trace_stops) - np.arange(1, len(rows) + 1)
        marks = None if self.marks is None else self.marks[rows]
        part = Sublog.of(
            self.events[rows], lengths, self.origin[traces], self.weights[traces], overlaps, marks
        )
        return replace(part, alphabet=self.alphabet[part.alphabet])
