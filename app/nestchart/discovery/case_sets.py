"""Sets of cases as bits, one for each trace, which is how a `Tally` holds them."""

import numpy as np

from nestchart.discovery.bits import packed
from nestchart.log.arrays import Ints
from nestchart.log.events import EventLog
from nestchart.model.tree import Tally


class _Weighted(int):
    """The bits of a summary's traces. Each counts as often as its trace's weight says."""

    digits: list[int]
    """For each binary digit of the weights, the traces in which it is 1."""

    @classmethod
    def of(cls, bits: int, digits: list[int]) -> _Weighted:
        found = cls(bits)
        found.digits = digits
        return found

    def __or__(self, other: int) -> _Weighted:
        return self.of(int(self) | int(other), self.digits)

    __ror__ = __or__

    def bit_count(self) -> int:
        return sum((self & ones).bit_count() << place for place, ones in enumerate(self.digits))


class CaseSets:
    """Makes the tallies of one log."""

    def __init__(self, log: EventLog) -> None:
        places = int(log.weights.max(initial=0)).bit_length() if log.is_summary else 0
        self._digits = [packed(log.weights >> place & 1 == 1) for place in range(places)]

    def tally(self, count: int, traces: Ints) -> Tally:
        """The tally of `count` runs in these traces, which may be listed more than once."""
        present = np.zeros(traces.max(initial=0) + 1, dtype=bool)
        present[traces] = True
        members = _Weighted.of(packed(present), self._digits) if self._digits else packed(present)
        return Tally(count, members.bit_count(), members)
