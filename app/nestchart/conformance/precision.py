"""Precision by escaping edges: how much the log does of what the model allows next."""

from collections import Counter
from collections.abc import Iterator, Set

import numpy as np

from nestchart.alignment.allowed import END, Allowed, Choice
from nestchart.alignment.search import SKIPPED, Budget
from nestchart.conformance.aligned import Aligned, Conformance
from nestchart.log.arrays import offsets
from nestchart.progress import Stage, report

_REPORT_EVERY = 5000
_MOST_TRIED = 400_000


def precision(conformance: Conformance) -> float:
    """The escaping-edges precision: Σ seen / Σ allowed, over every step of every aligned trace."""
    aligned, prefixes = _AlignedTraces(conformance), _Prefixes()
    traces = aligned.distinct()
    for done, (trace, weight) in enumerate(traces.items()):
        prefix = 0
        for count, choice in enumerate(aligned.choices(trace)):
            if not count % _REPORT_EVERY:
                report(Stage.CHECKING, done / len(traces))
            prefix = prefixes.visit(prefix, choice, weight)
    return prefixes.precision()


class _Prefixes:
    """The tree of the aligned traces' prefixes, each with what is allowed and seen after it."""

    def __init__(self) -> None:
        self._longer: dict[tuple[int, int | None], int] = {}
        self._visits, self._seen = [0], [0]
        self._allowed: list[Set[int]] = [frozenset()]

    def visit(self, prefix: int, choice: Choice, weight: int) -> int:
        """Counts one step, and returns the prefix that it leads to."""
        self._visits[prefix] += weight
        # Traces with one prefix may stand in two nodes of a name, which allow different calls.
        if (before := self._allowed[prefix]) is not choice.allowed:
            self._allowed[prefix] = before | choice.allowed if before else choice.allowed
        self._seen[prefix] += (prefix, choice.taken) not in self._longer
        longer = self._extended(prefix, choice.taken)
        # A skipped call has no body to walk, so it parts from the traces that go into one.
        is_hollow = choice.has_body and choice.position == SKIPPED
        return self._extended(longer, None) if is_hollow else longer

    def _extended(self, prefix: int, code: int | None) -> int:
        longer = self._longer.setdefault((prefix, code), len(self._visits))
        if longer == len(self._visits):
            self._visits.append(0)
            self._seen.append(0)
            self._allowed.append(frozenset())
        return longer

    def precision(self) -> float:
        seen = sum(n * seen for n, seen in zip(self._visits, self._seen, strict=True))
        allowed = sum(n * len(codes) for n, codes in zip(self._visits, self._allowed, strict=True))
        return seen / allowed if allowed else 1.0


def _choices(aligned: Aligned, budget: Budget) -> Iterator[list[Choice]]:
    """The steps of each distinct body. Where its calls are tied to nodes, their alignment stays."""
    allowed = Allowed(aligned.machine)
    for body, alignment in zip(aligned.bodies.variants(), aligned.alignments, strict=True):
        has_choice = alignment.cost and alignment.exact and not aligned.pinned
        if has_choice:
            report(Stage.CHECKING, 0)
        earliest = allowed.earliest(body, alignment.cost, budget) if has_choice else None
        yield allowed.choices(earliest or alignment.moves)


class _AlignedTraces:
    """Each trace as the model runs it. Bodies are numbered by their owners: calls, then traces."""

    def __init__(self, conformance: Conformance) -> None:
        self._calls = calls = conformance.log.calls
        owners = len(calls) + calls.log.traces.height
        children, lengths = conformance.log.siblings.children(np.arange(owners))
        self._children, self._first_child = children.tolist(), offsets(lengths).tolist()
        self._bodies = [[Choice(frozenset({END}), END)]]
        self._body_of = np.zeros(owners, dtype=np.int64)
        budget = Budget(per_body=_MOST_TRIED, reserve=20 * _MOST_TRIED)
        for aligned in conformance.contexts.values():
            self._body_of[aligned.bodies.owners] = aligned.bodies.variant + len(self._bodies)
            self._bodies += _choices(aligned, budget)

    def distinct(self) -> Counter[int]:
        """One owner for each kind of trace, and how often it occurs."""
        calls, traces = self._calls, self._calls.log.traces.height
        rows = np.stack((calls.name, calls.level, self._body_of[: len(calls)]), axis=1)
        bounds = offsets(np.bincount(calls.trace, minlength=traces)).tolist()
        first: dict[bytes, int] = {}
        found = Counter[int]()
        for trace, weight in enumerate(calls.log.weights.tolist()):
            steps = rows[bounds[trace] : bounds[trace + 1]].tobytes()
            found[first.setdefault(steps, len(calls) + trace)] += weight
        return found

    def choices(self, trace: int) -> Iterator[Choice]:
        """A leaf is one step; a call with a body is followed by that body's steps, and its end."""
        body_of, bodies = self._body_of.item, self._bodies
        stack = [(trace, iter(bodies[body_of(trace)]))]
        while stack:
            owner, body = stack[-1]
            yield (choice := next(body))
            if choice.taken == END:
                stack.pop()
            elif choice.has_body and choice.position != SKIPPED:
                child = self._children[self._first_child[owner] + choice.position]
                stack.append((child, iter(bodies[body_of(child)])))
