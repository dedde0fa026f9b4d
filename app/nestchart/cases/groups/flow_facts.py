"""The facts about what happens in a case: its activities, and which follows which."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from nestchart.cases.groups.facts import Family, Kind, by_size, by_value
from nestchart.cases.groups.subjects import Subjects
from nestchart.cases.rules.order import Order
from nestchart.cases.rules.syntax import Count, Follows, Name, Occurs, Term
from nestchart.log.arrays import Bools, Ints, distinct, run_bounds, run_starts
from nestchart.log.calls import CallLog


class FlowFacts:
    """Makes the families for a log's activities and paths, but for those that the rule names."""

    def __init__(self, calls: CallLog, in_group: Bools, subjects: Subjects) -> None:
        self._calls, self._in_group, self._subjects = calls, in_group, subjects
        self._names, codes = calls.log.activities
        self._activity = codes[calls.first].astype(np.int64)
        self._is_named = subjects.activities[self._activity]
        self._steps = np.flatnonzero(~calls.grouping & ~self._is_named)
        self._order = Order(calls)

    def families(self) -> Iterator[Family]:
        yield self.occurring("has", self._steps)
        for how in ("starts", "ends"):
            rows = self._order.outermost(last=how == "ends")
            # What would stand in the place of a named activity says only that it is absent.
            if how not in self._subjects.words and not self._is_named[rows].any():
                yield self.occurring(how, rows)
        yield from self._repeated()
        yield self._paths()

    def occurring(self, how: str, rows: Ints) -> Family:
        """For each activity, the fact that it is among these calls."""
        activity = self._activity[rows]
        family = by_value(
            Kind.ACTIVITY,
            self._calls.trace[rows],
            activity,
            self._in_group,
            lambda code: Occurs(how, self._name(code)),
        )
        return replace(family, calls=lambda code: (rows[activity == code],))

    def _name(self, code: int) -> Name:
        return Name(self._names[code])

    def _repeated(self) -> Iterator[Family]:
        rows, cases = self._steps, len(self._in_group)
        pairs, which = distinct(self._activity[rows] * cases + self._calls.trace[rows])
        (activity, trace), times = np.divmod(pairs, cases), np.bincount(which)
        for begin, end in run_bounds(run_starts(activity)):
            code, own = int(activity[begin]), times[begin:end]
            if own.min() < own.max():
                term = partial(self._count, code)
                family = by_size(Kind.ACTIVITY, trace[begin:end], own, self._in_group, term)
                yield replace(family, calls=partial(self._calls_of, code))

    def _count(self, code: int, least: float, _below: float) -> Term:
        return Count(self._name(code), ">=", int(least))

    def _calls_of(self, code: int, _fact: int) -> tuple[Ints, ...]:
        return (self._steps[self._activity[self._steps] == code],)

    def _paths(self) -> Family:
        first, second = self._order.neighbours()
        source, target = self._activity[first], self._activity[second]
        # A path that goes round a named activity says only that it is absent.
        bypasses = np.isin(source, source[self._is_named[second]]) & np.isin(
            target, target[self._is_named[first]]
        )
        free = ~(self._is_named[first] | self._is_named[second] | bypasses)
        first, second = first[free], second[free]
        pairs, path = distinct(source[free] * len(self._names) + target[free])

        def term(number: int) -> Term:
            one, other = divmod(int(pairs[number]), len(self._names))
            return Follows(self._name(one), self._name(other), directly=True)

        family = by_value(Kind.PATH, self._calls.trace[first], path, self._in_group, term)
        return replace(family, calls=lambda n: (first[path == n], second[path == n]))
