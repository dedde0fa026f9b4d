"""Ranks the facts that go with a group of cases, and leaves out those that tell nothing more."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from heapq import nlargest
from math import exp

import numpy as np

from nestchart.cases.groups.attribute_facts import attribute_families
from nestchart.cases.groups.facts import Family, Kind
from nestchart.cases.groups.flow_facts import FlowFacts
from nestchart.cases.groups.significance import FALSE_ALARMS, Counts, Margins, Strata
from nestchart.cases.groups.subjects import Subjects
from nestchart.cases.rules.syntax import Count, Not, Occurs, Term
from nestchart.discovery.discover import ContextLog
from nestchart.log.arrays import Bools, Floats, distinct

_LEAST_ODDS_RATIO = 1.5
_LEAST_GAP = 0.02
"""Between the groups' shares. Among very many cases, even a slight lean is no chance."""
_LEAST_OWN_SHARE = 1 / 3
"""Of its χ². A fact that keeps less, given the rows above it, tells what those do."""
_ALIKE = 0.8
"""The correlation from which two facts hold in nearly the same cases."""
_PLAINER = 0.97
"""Of two facts that are about as strong, the plainer is listed."""
_MOST_ROWS = 15
_MOST_ALIKE = 5
_MOST_WEIGHED = 300


@dataclass(frozen=True)
class Association:
    """A fact that holds more often in a group of cases than in the others. It may be no cause."""

    kind: str
    """`attribute`, `activity` or `path`."""
    rule: str
    """The fact, as `keep` takes it."""
    new: int
    old: int
    """In how many cases of the group it holds, and in how many of the others."""
    p: float
    """The most that the chance is of a random group leaning so, with no correction."""
    alike: tuple[str, ...] = ()
    """Other facts, which hold in nearly the same cases."""
    nodes: tuple[str, ...] = field(default=(), repr=False)
    """The keys of its place in the model: one, two for a path, or none."""


@dataclass(frozen=True)
class _Candidate:
    """A fact, or its absence, that has passed the test."""

    family: Family
    fact: int
    is_absence: bool
    z: float
    log_p: float

    def holds(self, cases: int) -> Bools:
        holds = self.family.holds(self.fact, cases)
        return ~holds if self.is_absence else holds

    @property
    def term(self) -> Term:
        term = self.family.term(self.fact)
        if not self.is_absence:
            return term
        return replace(term, sign="<") if isinstance(term, Count) else Not(term)

    @property
    def rank(self) -> float:
        term, family = self.family.term(self.fact), self.family
        is_plain = not family.of_events or (isinstance(term, Occurs) and term.how == "has")
        blemishes = self.is_absence + (not is_plain) + (family.layer is not None)
        return self.z * _PLAINER**blemishes

    def is_told_by(self, other: _Candidate) -> bool:
        """An attribute of the case and the steps that it leads to are both worth knowing."""
        own, theirs = self.family, other.family
        if own.kind is Kind.ATTRIBUTE and own.of_events:
            return True
        return own.of_events == theirs.of_events and (
            not own.of_events or theirs.kind is not Kind.ATTRIBUTE
        )


def associations(log: ContextLog, in_group: Bools, subjects: Subjects) -> list[Association]:
    """What goes with the group, the strongest first."""
    families = [
        family
        for family in (
            *attribute_families(log.calls, in_group, subjects),
            *FlowFacts(log.calls, in_group, subjects).families(),
        )
        if (family.counts.in_all % len(in_group)).any()
    ]
    # Each family has an equal part of the chance, so a million values cost the others no power.
    passing = partial(_passing, in_group=in_group, chance=FALSE_ALARMS / max(len(families), 1))
    candidates = [candidate for family in families for candidate in passing(family)]
    listing = _Listing(log, in_group)
    for candidate in nlargest(10 * _MOST_WEIGHED, candidates, key=lambda one: one.rank):
        listing.offer(candidate)
    return listing.rows


def _passing(family: Family, in_group: Bools, chance: float) -> list[_Candidate]:
    margins, counts = Margins.of(in_group), family.counts
    size = len(counts.in_all)
    if family.negatable:
        counts = Counts(*map(np.append, counts, margins.negated(counts), strict=True))
    level, log_p = margins.log_level(counts, chance), margins.log_p(counts)
    is_large = (margins.odds_ratio(counts) >= _LEAST_ODDS_RATIO) & (
        margins.gap(counts) >= _LEAST_GAP
    )
    passed = np.flatnonzero(is_large & (log_p <= level))
    z = _z(margins, Counts(counts.in_group[passed], counts.in_all[passed]))
    found = [
        _Candidate(family, int(passed[n]) % size, bool(passed[n] >= size), z[n], log_p[passed[n]])
        for n in np.argsort(-z, kind="stable")[:_MOST_WEIGHED]
    ]
    if found and family.layer is not None:
        found = list(_within_layers(found, Strata(family.layer, in_group), level))
    return nlargest(1, found, key=lambda one: one.z) if family.is_ladder else found


def _z(margins: Margins, counts: Counts) -> Floats:
    """What `Strata.z` gives for one layer."""
    share, holders = margins.group / margins.cases, counts.in_all.astype(float)
    variance = share * (1 - share) * holders * (margins.cases - holders) / (margins.cases - 1)
    return np.asarray((counts.in_group - share * holders) / np.sqrt(variance))


def _within_layers(found: list[_Candidate], strata: Strata, level: float) -> Iterator[_Candidate]:
    for candidate in found:
        holds = candidate.holds(len(strata.layer))
        # The exact test is slow, and nothing within two standard errors would pass it.
        if (z := strata.z(holds)) > 2 and (log_p := strata.log_p(holds)) <= level:
            yield replace(candidate, z=min(z, candidate.z), log_p=max(log_p, candidate.log_p))


class _Listing:
    """Takes facts, the strongest first, and makes a row of each that tells something new."""

    def __init__(self, log: ContextLog, in_group: Bools) -> None:
        self._log, self._in_group = log, in_group
        self.rows: list[Association] = []
        self._listed: list[tuple[_Candidate, Bools]] = []
        self._strata: dict[tuple[int, ...], Strata] = {}

    def offer(self, candidate: _Candidate) -> None:
        holds = candidate.holds(len(self._in_group))
        above = tuple(n for n, (row, _) in enumerate(self._listed) if candidate.is_told_by(row))
        if (twin := next((n for n in above if _alike(holds, self._listed[n][1])), -1)) >= 0:
            self._note_alike(twin, candidate)
        elif len(self.rows) < _MOST_ROWS:
            own = max(self._given(above).z(holds), 0) / self._given(()).z(holds)
            if own**2 >= _LEAST_OWN_SHARE:
                self._listed.append((candidate, holds))
                self.rows.append(self._row(candidate, holds))

    def _given(self, rows: tuple[int, ...]) -> Strata:
        """A layer for each way in which the facts of these rows hold together."""
        if rows not in self._strata:
            pattern = np.zeros(len(self._in_group), dtype=np.int64)
            for row in rows:
                pattern = 2 * pattern + self._listed[row][1]
            self._strata[rows] = Strata(distinct(pattern)[1], self._in_group)
        return self._strata[rows]

    def _note_alike(self, number: int, candidate: _Candidate) -> None:
        row, subject = self.rows[number], self._listed[number][0].family.subject
        is_mirror = subject and subject == candidate.family.subject
        if not is_mirror and len(row.alike) < _MOST_ALIKE:
            self.rows[number] = replace(row, alike=(*row.alike, str(candidate.term)))

    def _row(self, candidate: _Candidate, holds: Bools) -> Association:
        log, new = self._log, int((holds & self._in_group).sum())
        places = (calls for calls in candidate.family.calls(candidate.fact) if len(calls))
        # The box that has most of the group's calls; for an absence, most of the others'.
        weights = np.where(self._in_group != candidate.is_absence, 1, 1e-9)
        nodes = (
            np.bincount(log.contexts.node_of_call[calls], weights[log.calls.trace[calls]]).argmax()
            for calls in places
        )
        return Association(
            candidate.family.kind.value,
            str(candidate.term),
            new,
            int(holds.sum()) - new,
            exp(candidate.log_p),
            nodes=tuple(log.node_keys[node] for node in nodes),
        )


def _alike(one: Bools, other: Bools) -> bool:
    """Whether the φ coefficient of two facts is high."""
    a, b, both = (np.count_nonzero(holds) / len(one) for holds in (one, other, one & other))
    return bool(both - a * b >= _ALIKE * (a * (1 - a) * b * (1 - b)) ** 0.5)
