"""What a tree allows next at each step of an aligned body, which is what precision counts."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import reduce
from itertools import accumulate
from typing import Any, NamedTuple

from nestchart.alignment.automaton import START, Automaton, State
from nestchart.alignment.estimates import Estimates, least_breaks
from nestchart.alignment.lookahead import Lookahead
from nestchart.alignment.search import INSERTED, SKIPPED, Budget, Move

END = 1 << 40
"""Stands for "the body ends", beside the codes of names."""

States = frozenset[State]
_Known = dict[int, tuple[State, ...]]
"""For one state, where each code leads that has been tried."""

_FEW_CODES = 64


class _Codes(Set[int]):
    """The codes that can come next. They stay a bit set, as a wide tree allows thousands."""

    def __init__(self, machine: Automaton, ahead: Lookahead) -> None:
        self._machine, self._bits, self._may_end = machine, ahead.next, not ahead.shortest
        self._size = ahead.next.bit_count() + self._may_end

    def __len__(self) -> int:
        return self._size

    def __contains__(self, code: object) -> bool:
        bits: Mapping[Any, int] = self._machine.bit_of
        return self._may_end if code == END else bool(self._bits & bits.get(code, 0))

    def __iter__(self) -> Iterator[int]:
        yield from self._machine.codes_in(self._bits)
        if self._may_end:
            yield END

    @classmethod
    def _from_iterable[T](cls, codes: Iterable[T]) -> frozenset[T]:
        return frozenset(codes)


class Choice(NamedTuple):
    """One step of an aligned body: the codes that the tree allows, and the one that is taken."""

    allowed: Set[int]
    taken: int
    position: int = SKIPPED
    has_body: bool = False
    """Whether the tree gives the call that is taken a body."""


class _Steps:
    """Where each call leads from some states. All the places that end one choice share them."""

    __slots__ = ("after", "of_states", "skips")

    def __init__(self, of_states: list[tuple[State, _Known]]) -> None:
        self.of_states = of_states
        self.after: dict[int, _Place] = {}
        self.skips: dict[_Place, int] | None = None


class _Place:
    """The states that a run can be in after some prefix. Each is made once."""

    __slots__ = ("allowed", "reach", "steps")

    def __init__(self, machine: Automaton, states: States, steps: _Steps) -> None:
        codes = _Codes(machine, reduce(Lookahead.otherwise, map(machine.normal_lookahead, states)))
        self.allowed: Set[int] = frozenset(codes) if len(codes) <= _FEW_CODES else codes
        self.reach = machine.reach_of(reduce(Lookahead.otherwise, map(machine.lookahead, states)))
        self.steps = steps


class Allowed:
    """The names that a tree allows after a prefix, whichever way through it the prefix took."""

    def __init__(self, machine: Automaton) -> None:
        self.machine = machine
        self._places: dict[States, _Place] = {}
        self._steps: dict[States, _Steps] = {}
        self._known: dict[State, _Known] = defaultdict(dict)
        self.first = self._place(frozenset({START}))

    def choices(self, moves: Sequence[Move]) -> list[Choice]:
        """One for each move of the model, and a last one for the end."""
        machine, place, choices = self.machine, self.first, []
        for position, node in moves:
            if node != INSERTED:
                code, has_body = machine.code_of[node], machine.tree.nodes[node].has_body
                choices.append(Choice(place.allowed, code, position, has_body))
                place = self.step(place, code)
        return [*choices, Choice(place.allowed, END)]

    def earliest(self, body: Sequence[int], cost: int, budget: Budget) -> list[Move] | None:
        """The alignment of this least cost that deviates first; None if the budget runs out.

        Precision depends on which is taken, so a rule picks it, and not the luck of a search. An
        insertion comes before a skip, and skips in the order of their names.
        """
        return _Earliest(self, body, budget).run(cost)

    def step(self, place: _Place, code: int) -> _Place:
        """Where a call that is allowed leads."""
        if (after := place.steps.after.get(code)) is None:
            found: list[State] = []
            for start, known in place.steps.of_states:
                if (own := known.get(code)) is None:
                    own = known[code] = tuple(self.machine.free_states(start, code))
                found += own
            states = frozenset(found)
            after = place.steps.after[code] = self._places.get(states) or self._place(states)
        return after

    def skips(self, place: _Place) -> dict[_Place, int]:
        """Where one skip can lead, each with the first code that leads there."""
        if (skips := place.steps.skips) is None:
            skips = place.steps.skips = {}
            for code in sorted(code for code in place.allowed if code != END):
                skips.setdefault(self.step(place, code), code)
        return skips

    def _place(self, states: States) -> _Place:
        alike = frozenset(map(self.machine.alike, states))
        if alike not in self._steps:
            self._steps[alike] = _Steps([(one, self._known[one]) for one in alike])
        place = self._places[states] = _Place(self.machine, states, self._steps[alike])
        return place


_Point = tuple[int, _Place]
"""A position in a body, and the place after the run so far."""
_Seeds = tuple[_Point | None, int, Collection[_Place]]
"""A point, and the position and the places that one deviation there leads to."""


class _Earliest:
    """The search for one body. Each round spends one deviation more than the last."""

    def __init__(self, allowed: Allowed, body: Sequence[int], budget: Budget) -> None:
        self._allowed, self._body, self._budget = allowed, body, budget
        self._estimates = Estimates(allowed.machine, body)
        self._breaks = least_breaks(allowed.machine, body)
        self._came_from: dict[int, dict[_Place, _Point | _Place | None]] = defaultdict(dict)
        """By position and place: the point before a deviation, or the place before a call."""
        self._passed: list[_Point] = []
        self._limit = budget.limit(len(body))
        self._steps = 0
        """The points, and the deviations: one that is turned down is work too."""

    def run(self, cost: int) -> list[Move] | None:
        seeds: Iterable[_Seeds] = [(None, 0, [self._allowed.first])]
        for left in range(cost, -1, -1):
            found = self._round(seeds, left)
            if found or self._steps > self._limit:
                self._budget.spend(self._steps, len(self._body))
                return self._moves(found) if found else None
            points, self._passed = self._passed, []
            if left > 1 and self._are_too_many(points, left - 1):
                self._budget.spend(self._limit + 1, len(self._body))
                return None
            seeds = self._deviations(points, left - 1)
        return None

    def _round(self, seeds: Iterable[_Seeds], left: int) -> _Point | None:
        """Follows the seeds that can do with the cost that is left, while the budget lasts."""
        estimate, limit, found = self._estimates.at, self._limit, None
        for before, position, places in seeds:
            came_from = self._came_from[position]
            for place in places:
                self._steps += 1
                if place not in came_from and estimate(position, place.reach) <= left:
                    came_from[place] = before
                    found = self._follow(position, place, left)
                if found or self._steps > limit:
                    return found
        return None

    def _follow(self, position: int, place: _Place, left: int) -> _Point | None:
        """Goes on for as long as the body fits, and notes each point. Gives the end, if any."""
        body = self._body
        while True:
            self._steps += 1
            if left:
                self._passed.append((position, place))
            if position == len(body):
                return (position, place) if END in place.allowed else None
            if (after := place.steps.after.get(code := body[position])) is None:
                if code not in place.allowed:
                    return None
                after = self._allowed.step(place, code)
            position += 1
            if after in (came_from := self._came_from[position]):
                return None
            came_from[after], place = place, after

    def _deviations(self, points: list[_Point], left: int) -> Iterator[_Seeds]:
        """The insertion and the skips at each point, made only as far as the search gets."""
        for point in points:
            position, place = point
            if position < len(self._body) and self._breaks[position + 1] <= left:
                yield point, position + 1, (place,)
            if self._breaks[position] <= left:
                yield point, position, self._allowed.skips(place)

    def _are_too_many(self, points: list[_Point], left: int) -> bool:
        """Whether their deviations pass the budget. Only the last round can end before its last."""
        counts = (len(places) for _, _, places in self._deviations(points, left))
        return any(steps > self._limit for steps in accumulate(counts, initial=self._steps))

    def _moves(self, end: _Point) -> list[Move]:
        (position, place), nodes_of, moves = end, self._allowed.machine.nodes_of, []
        while before := self._came_from[position][place]:
            if isinstance(before, _Place):
                before = position - 1, before
                moves.append(Move(position - 1, nodes_of[self._body[position - 1]][0]))
            elif before[0] < position:
                moves.append(Move(position - 1, INSERTED))
            else:
                moves.append(Move(SKIPPED, nodes_of[self._allowed.skips(before[1])[place]][0]))
            position, place = before
        return moves[::-1]
