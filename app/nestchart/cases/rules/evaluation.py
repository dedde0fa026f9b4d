"""Finds the cases for which a rule holds."""

from functools import reduce

import numpy as np
import polars as pl

from nestchart.cases.rules.lookup import Lookup
from nestchart.cases.rules.order import Order, Pairing
from nestchart.cases.rules.parser import parse
from nestchart.cases.rules.syntax import (
    SIGNS,
    All,
    Count,
    Follows,
    Joined,
    Name,
    Not,
    Occurs,
    Term,
    Timed,
    Valued,
)
from nestchart.cases.rules.values import compared
from nestchart.decisions import anywhere
from nestchart.log.arrays import Bools, Ints, intern
from nestchart.log.calls import CallLog
from nestchart.log.order import case_spans


def matching(rule: str, calls: CallLog, *, strict: bool = True) -> Bools:
    """For each trace of a log, whether a rule holds for it.

    A name that the log lacks is a `RuleError`; unless not `strict`, when it only matches nothing.
    """
    return _Evaluation(calls, Lookup(rule, calls, strict=strict)).holds(parse(rule))


class _Evaluation:
    """One rule on one log."""

    def __init__(self, calls: CallLog, lookup: Lookup) -> None:
        self._calls, self._lookup, self._order = calls, lookup, Order(calls)
        self._cases = calls.log.traces.height

    def holds(self, term: Term) -> Bools:
        match term:
            case All():
                return np.ones(self._cases, dtype=bool)
            case Not():
                return ~self.holds(term.part)
            case Joined():
                join = np.logical_and if term.word == "and" else np.logical_or
                return reduce(join, map(self.holds, term.parts))
            case Occurs():
                return self._occurs(term)
            case Count():
                return self._count(term)
            case Follows():
                return self._follows(term)
            case Timed():
                return self._timed(term)
            case Valued():
                return self._valued(term)

    def _among(self, traces: Ints) -> Bools:
        found = np.zeros(self._cases, dtype=bool)
        found[traces] = True
        return found

    def _occurs(self, term: Occurs) -> Bools:
        named = self._lookup.calls_named(term.activity)
        if term.how == "has":
            return self._among(self._calls.trace[named])
        rows = self._order.outermost(last=term.how == "ends")
        return self._among(self._calls.trace[rows[self._order.steps_in(named)[rows]]])

    def _count(self, term: Count) -> Bools:
        traces = self._calls.trace[self._lookup.calls_named(term.activity)]
        found: Bools = SIGNS[term.sign](np.bincount(traces, minlength=self._cases), term.times)
        return found

    def _follows(self, term: Follows) -> Bools:
        first, second = map(self._lookup.calls_named, (term.first, term.second))
        pairing = Pairing(term.within, term.after, self._codes(term.same), self._codes(term.other))
        if pairing.is_timed and not (self._calls.log.roles.time or self._calls.log.roles.clock):
            self._lookup.refuse(term.first.position, "the log has no times")
        find = self._order.followed_directly if term.directly else self._order.followed
        return self._among(self._calls.trace[find(first, second, pairing)])

    def _codes(self, attribute: Name | None) -> Ints | None:
        """A number for each call's value: that of its first event, or else of its last."""
        if attribute is None:
            return None
        calls, columns = self._calls, self._lookup.columns(attribute)
        if not columns:
            return np.full(len(calls), -1)
        codes = intern(columns[0].values.cast(pl.String))[1]
        if columns[0].of_cases:
            return codes[calls.trace]
        return np.where(codes[calls.first] >= 0, codes[calls.first], codes[calls.last])

    def _timed(self, term: Timed) -> Bools:
        trace, start, end = case_spans(self._calls.log)
        if not anywhere("times", len(trace)):
            self._lookup.refuse(term.position, "the log has no times")
        values = {"duration": end - start, "start": start, "end": end}[term.what]
        return self._among(trace[SIGNS[term.sign](values, term.nanoseconds)])

    def _valued(self, term: Valued) -> Bools:
        found = np.zeros(self._cases, dtype=bool)
        for values, of_cases in self._lookup.columns(term.attribute):
            rows = compared(values, term.sign, term.value)
            if rows is None:
                kind = "numbers" if values.dtype.is_numeric() else "text"
                kind = "dates such as 2011-03-01" if values.dtype.is_temporal() else kind
                problem = f"{term.attribute} holds {kind}, so it cannot be {term.sign} {term.value}"
                self._lookup.refuse(term.value.position, problem)
            elif of_cases:
                found |= rows.to_numpy()
            else:
                found |= self._among(self._calls.log.trace[rows.to_numpy()])
        return found
