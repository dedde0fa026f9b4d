"""Precision by escaping edges: how much the log does of what the model allows next."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from nestchart.analysis.alignment import INSERTED, SKIPPED, Move
from nestchart.analysis.automaton import START, Automaton, State
from nestchart.analysis.conformance import Conformance
from nestchart.log.arrays import offsets
from nestchart.progress import Stage, report

_END = 1 << 40
"""Stands for "the open call completes", beside the codes of names."""

Walk = list[tuple[int, int, int]]
"""Each step of an aligned body: how many things are allowed, which is taken, and by which child."""


def precision(conformance: Conformance) -> float:
    """Aligned traces are walked as start and complete events through a tree of their prefixes."""
    walker = _Walker(conformance)
    following: dict[tuple[int, int], int] = {}
    visits, seen, allowed = [0], [0], 0
    traces = walker.distinct_traces()
    for done, (trace, weight) in enumerate(traces.items()):
        prefix = 0
        for count, (options, taken) in enumerate(walker.steps(trace)):
            if not count % 5000:
                report(Stage.CHECKING, done / len(traces))
            visits[prefix] += weight
            allowed += weight * options
            longer = following.setdefault((prefix, taken), len(visits))
            if longer == len(visits):
                seen[prefix] += 1
                visits.append(0)
                seen.append(0)
            prefix = longer
    return sum(map(int.__mul__, visits, seen)) / allowed if allowed else 1.0


class _Walker:
    """Calls and traces both own a body; traces are numbered after the calls."""

    def __init__(self, conformance: Conformance) -> None:
        self._calls = calls = conformance.log.calls
        owner = calls.owner
        self._children = np.argsort(owner, kind="stable").tolist()
        owners = len(calls) + calls.log.traces.height
        self._first_child = offsets(np.bincount(owner, minlength=owners)).tolist()
        self._walks: list[Walk] = [[(1, _END, SKIPPED)]]
        walk_of = np.zeros(owners, dtype=np.int64)
        for aligned in conformance.contexts.values():
            walk_of[aligned.bodies.owners] = aligned.bodies.variant + len(self._walks)
            options = Options(aligned.machine)
            self._walks += [options.walk(alignment.moves) for alignment in aligned.alignments]
        self._walk_of = walk_of

    def distinct_traces(self) -> Counter[int]:
        """One owner for each kind of trace, and how often it occurs."""
        calls, traces = self._calls, self._calls.log.traces.height
        rows = np.stack((calls.name, calls.level, self._walk_of[: len(calls)]), axis=1)
        bounds = offsets(np.bincount(calls.trace, minlength=traces)).tolist()
        first: dict[bytes, int] = {}
        return Counter(
            first.setdefault(rows[bounds[trace] : bounds[trace + 1]].tobytes(), len(calls) + trace)
            for trace in range(traces)
        )

    def steps(self, trace: int) -> Iterator[tuple[int, int]]:
        walk_of, walks = self._walk_of.item, self._walks
        stack = [(trace, iter(walks[walk_of(trace)]))]
        while stack:
            owner, walk = stack[-1]
            options, taken, position = next(walk)
            yield options, taken
            if taken == _END:
                stack.pop()
            elif position == SKIPPED:
                yield 1, _END
            else:
                child = self._children[self._first_child[owner] + position]
                stack.append((child, iter(walks[walk_of(child)])))


class Options:
    """What a tree allows after a prefix, whichever way it was run."""

    def __init__(self, machine: Automaton) -> None:
        self._machine = machine
        self._after: dict[tuple[frozenset[State], int], frozenset[State]] = {}
        self._counts: dict[frozenset[State], int] = {}

    def walk(self, moves: list[Move]) -> Walk:
        states, walk = frozenset[State]({START}), []
        for position, node in moves:
            if node != INSERTED:
                code = self._machine.code_of[node]
                walk.append((self._count(states), code, position))
                if (states, code) not in self._after:
                    steps = (
                        step for state in states for step in self._machine.free_steps(state, code)
                    )
                    self._after[states, code] = frozenset(step.state for step in steps)
                states = self._after[states, code]
        return [*walk, (self._count(states), _END, SKIPPED)]

    def _count(self, states: frozenset[State]) -> int:
        if states not in self._counts:
            names, may_end = 0, False
            for outlook in map(self._machine.normal_outlook, states):
                names, may_end = names | outlook.next, may_end or not outlook.shortest
            self._counts[states] = names.bit_count() + may_end
        return self._counts[states]
