"""Aligns one body with its context's tree: an inserted or a skipped call costs 1."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from nestchart.alignment.automaton import START, Automaton, State, Transition
from nestchart.alignment.estimates import Estimates
from nestchart.progress import Stage, report

INSERTED = -1
SKIPPED = -1

_BEAM = 6
_MOST_TRAILS = 64
_LONG = 2000


class Move(NamedTuple):
    """One step of an alignment: a call of the body, a node of the tree, or both."""

    position: int
    """In the body, or `SKIPPED` for a call that only the model has."""
    node: int
    """In the automaton, or `INSERTED` for a call that only the log has."""


@dataclass(frozen=True)
class Alignment:
    """A body beside a run of the tree. The cost is the number of moves that only one has."""

    moves: list[Move]
    cost: int
    exact: bool = True
    """False if the search passed its budget; the optimum may then be lower."""


@dataclass
class Budget:
    """How many states a search may expand: so many for each call, and a reserve for all."""

    per_call: int = 60
    per_body: int = 200_000
    reserve: int = 3_000_000

    def limit(self, calls: int) -> int:
        """The most steps for a body of so many calls."""
        return self.per_call * calls + min(self.per_body, self.reserve)

    def spend(self, steps: int, calls: int) -> None:
        """Takes from the reserve what the body's own calls do not pay for."""
        self.reserve = max(self.reserve - max(steps - self.per_call * calls, 0), 0)


Trail = tuple["Trail", int, Transition | None] | None
"""The way to a state, backward: what came before, a position, and its step if it took one."""


Surcharges = Mapping[int, Mapping[int, int]]
"""By position and then by node: what it costs to take a call for that node and not another."""

_FREE: dict[int, int] = {}


def align(
    machine: Automaton, body: Sequence[int], budget: Budget, surcharges: Surcharges | None = None
) -> Alignment:
    """Aligns a body with a tree.

    It gives the cheapest alignment, or a good one if the budget runs out. Surcharges only steer it.
    """
    surcharges = surcharges or {}
    if found := _fit(machine, body, surcharges) or _Search(machine, body, surcharges).run(budget):
        return _unrolled(machine, *found, exact=True)
    return _unrolled(machine, *_beam(machine, body, surcharges), exact=False)


def fitting_moves(machine: Automaton, body: Sequence[int]) -> list[Move] | None:
    """The alignment of a body that fits; None for any other."""
    found = _fit(machine, body, {})
    return _unrolled(machine, *found, exact=True).moves if found else None


def _fit(
    machine: Automaton, body: Sequence[int], surcharges: Surcharges
) -> tuple[Trail, State] | None:
    """Most bodies fit, and that takes one pass to see."""
    trails: dict[State, Trail] = {START: None}
    for position, code in enumerate(body):
        extra = surcharges.get(position)
        trails = {
            step.state: (trail, position, step)
            for state, trail in trails.items()
            for step in machine.free_steps(state, code)
            if not (extra and extra[step.node])
        }
        if not trails or len(trails) > _MOST_TRAILS:
            return None
    for state, trail in trails.items():
        if not machine.normal_lookahead(state).shortest:
            return trail, state
    return None


@dataclass(frozen=True)
class _Search:
    """A* over the positions of a body and the states of a tree."""

    _machine: Automaton
    _body: Sequence[int]
    _surcharges: Surcharges

    def run(self, budget: Budget) -> tuple[Trail, State] | None:
        limit, expanded = budget.limit(len(self._body)), 0
        best: dict[tuple[int, State], int] = {(0, START): 0}
        # Of equal estimates, the entry furthest on comes first, and of those the newest.
        queue: list[tuple[int, int, int, int, State, Trail]] = [(0, 0, 0, 0, START, None)]
        pushed, found, estimates = 0, None, Estimates(self._machine, self._body)
        while expanded < limit:
            _, back, _, cost, state, trail = heapq.heappop(queue)
            position = -back
            if position == len(self._body):
                found = trail, state
                break
            if best[position, state] < cost:
                continue
            expanded += 1
            if not expanded % _LONG:
                report(Stage.CHECKING, 0)
            extra = self._surcharges.get(position, _FREE)
            for step in (*self._machine.steps(state, self._body[position]), None):
                following = step.state if step else state
                total = cost + (step.cost + extra.get(step.node, 0) if step else 1)
                if total < best.get((position + 1, following), total + 1):
                    best[position + 1, following] = total
                    pushed -= 1
                    rank = (
                        total + estimates.at(position + 1, self._machine.reach(following)),
                        back - 1,
                        pushed,
                    )
                    heapq.heappush(queue, (*rank, total, following, (trail, position, step)))
        budget.spend(expanded, len(self._body))
        return found


def _beam(machine: Automaton, body: Sequence[int], surcharges: Surcharges) -> tuple[Trail, State]:
    """Some alignment, in linear time: it follows only the few cheapest ways."""
    ways: dict[State, tuple[int, Trail]] = {START: (0, None)}
    for position, code in enumerate(body):
        if not position % _LONG:
            report(Stage.CHECKING, 0)
        longer: dict[State, tuple[int, Trail]] = {
            state: (cost + 1, (trail, position, None)) for state, (cost, trail) in ways.items()
        }
        for state, (cost, trail) in ways.items():
            for step in machine.steps(state, code):
                total = cost + step.cost + surcharges.get(position, _FREE).get(step.node, 0)
                if step.state not in longer or total <= longer[step.state][0]:
                    longer[step.state] = total, (trail, position, step)
        ways = dict(sorted(longer.items(), key=lambda way: way[1][0])[:_BEAM])
    state = min(ways, key=lambda state: ways[state][0] + machine.lookahead(state).shortest)
    return ways[state][1], state


def _unrolled(machine: Automaton, trail: Trail, state: State, exact: bool) -> Alignment:
    skipped = machine.skips.named_nodes
    moves = [Move(SKIPPED, node) for node in reversed(skipped(machine.finish(state)))]
    cost = len(moves)
    while trail:
        trail, position, step = trail
        moves.append(Move(position, step.node if step else INSERTED))
        if step and step.cost:
            moves += [Move(SKIPPED, node) for node in reversed(skipped(step.skipped))]
        cost += step.cost if step else 1
    return Alignment(moves[::-1], cost, exact)
