"""Lower bounds on the cost of a body's rest: the calls that cannot run, and those that lack."""

from collections.abc import Sequence

import numpy as np

from nestchart.alignment.automaton import Automaton
from nestchart.alignment.lookahead import Reach
from nestchart.log.arrays import offsets


class Estimates:
    """The bounds for one body."""

    def __init__(self, machine: Automaton, body: Sequence[int]) -> None:
        bits = [machine.bit_of.get(code, 0) for code in body]
        self._to_come = [0] * (len(body) + 1)
        for position in reversed(range(len(body))):
            self._to_come[position] = self._to_come[position + 1] | bits[position]
        once = self._to_come[0] & ~machine.repeatable
        again = [
            bool(bit & once & later) for bit, later in zip(bits, self._to_come[1:], strict=True)
        ]
        self._surplus = np.array(again, dtype=bool)
        place = {code: number for number, code in enumerate(dict.fromkeys(body))}
        self._distinct = [machine.bit_of.get(code, 0) for code in place]
        self._which = np.array([place[code] for code in body], dtype=np.int64)
        self._length = len(body)
        self._lost_by_names: dict[int, list[int]] = {}
        self._lost_by_number: dict[int, list[int]] = {}

    def _lost(self, reach: Reach) -> list[int]:
        """For each position, how many calls from there on have to be inserted."""
        ever = reach.ever & self._to_come[0]
        if (counts := self._lost_by_names.get(ever)) is None:
            can_run = np.array([bool(bit & ever) for bit in self._distinct], dtype=bool)
            lost = ~can_run[self._which] | self._surplus
            counts = self._lost_by_names[ever] = offsets(lost[::-1])[::-1].tolist()
        self._lost_by_number[reach.number] = counts
        return counts

    def at(self, position: int, reach: Reach) -> int:
        """The least cost from a position on, in a state with this reach."""
        _, number, must, missing, shortest = reach
        lost = (self._lost_by_number.get(number) or self._lost(reach))[position]
        if missing and (coming := must & self._to_come[position]):
            missing -= coming.bit_count()
        too_few = shortest - (self._length - position - lost)
        return lost + (missing if missing > too_few else too_few)


def least_breaks(machine: Automaton, body: Sequence[int]) -> list[int]:
    """A bound from each position on, in any state: neighbours that no run has need a deviation."""
    least = [0] * (len(body) + 1)
    for at in reversed(range(len(body) - 1)):
        # One insertion mends the pairs on both sides of its call.
        least[at] = (
            least[at + 1] if machine.may_follow(body[at], body[at + 1]) else least[at + 2] + 1
        )
    return least
