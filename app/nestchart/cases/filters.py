"""Keeps or drops whole cases."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from nestchart.cases.rules import instant_text, length_text, matching, parse, quoted, unknown_values
from nestchart.cases.rules.lookup import CASE, EVENT
from nestchart.cases.tables.steps import plain_calls
from nestchart.cases.tables.variants import traces_of_variant
from nestchart.decisions import anywhere
from nestchart.discovery.contexts import ROOT
from nestchart.discovery.discover import ContextLog
from nestchart.errors import InputError
from nestchart.log.arrays import Bools, Ints
from nestchart.log.calls import CallLog
from nestchart.log.events import NAME
from nestchart.words import harmless


@dataclass(frozen=True)
class Through:
    """Cases with a call of this node."""

    key: str
    name: str

    def __str__(self) -> str:
        return f"through {self.name}"

    def traces(self, log: ContextLog) -> Ints:
        """The number of each trace for which the condition holds, once or more."""
        return log.calls.trace[log.calls_at(self.key)]


@dataclass(frozen=True)
class Variant:
    """Cases in which a call of this node, or with no key the case itself, has this body."""

    key: str
    name: str
    body: tuple[str, ...]

    def __str__(self) -> str:
        return f"with {self.name or 'the trace'} as {' → '.join(self.body[:50]) or 'empty'}"

    def traces(self, log: ContextLog) -> Ints:
        """The number of each trace for which the condition holds, once or more."""
        bodies = log.bodies.get(log.context_of(self.key) if self.key else ROOT)
        if bodies is None:
            traces = Through(self.key, self.name).traces(log)  # A leaf has only empty bodies.
            return traces[:0] if self.body else traces
        names = log.calls.names
        found = [
            n
            for n, body in enumerate(bodies.variants())
            if tuple(names[c] for c in body) == self.body
        ]
        return bodies.trace[np.isin(bodies.variant, found)]


@dataclass(frozen=True)
class WholeVariant:
    """Cases of one variant, with all their levels. Its digest spares a workspace its calls."""

    digest: str
    length: int
    name: str
    key: str = ""
    """Always that of the top level."""

    def __str__(self) -> str:
        return f"of the variant {self.name}"

    def traces(self, log: ContextLog) -> Ints:
        """The number of each trace for which the condition holds."""
        return traces_of_variant(plain_calls(log.calls), self.digest, self.length)


@dataclass(frozen=True)
class Along:
    """Cases that take an arrow in the body of this node, or with no key, on the top level."""

    key: str
    name: str
    steps: tuple[tuple[str, ...], ...]
    """Pairs of names, of which one follows the other. The start and the end have an empty name."""
    among: tuple[str, ...] = ()
    """If given, calls of other names are passed over."""
    but: tuple[str, ...] = ()
    """The cases that take such a step only between other boxes of these names."""

    def __str__(self) -> str:
        return f"along {self.name}"

    def traces(self, log: ContextLog) -> Ints:
        """The number of each trace for which the condition holds, once or more."""
        bodies = log.bodies.get(log.context_of(self.key) if self.key else ROOT)
        if bodies is None:
            return log.calls.trace[:0]
        steps, among, found = set(self.steps), set(self.among or log.calls.names), []
        for number, body in enumerate(bodies.variants()):
            names = [name for code in body if (name := log.calls.names[code]) in among]
            if not steps.isdisjoint(pairwise(["", *names, ""])):
                found.append(number)
        traces = bodies.trace[np.isin(bodies.variant, found)]
        is_excepted: Bools = log.calls.log.traces[NAME].is_in(self.but).to_numpy()
        return traces[~is_excepted[traces]]


@dataclass(frozen=True)
class Rule:
    """Cases for which a rule holds, such as `has A`. A text that is no rule is a `RuleError`."""

    text: str
    strict: bool = True
    """Whether a name that the log lacks is an error. Else it matches nothing."""

    def __post_init__(self) -> None:
        parse(self.text)

    def __str__(self) -> str:
        return str(parse(self.text))

    def cases(self, calls: CallLog) -> Bools:
        """For each trace, whether the rule holds for it."""
        return matching(self.text, calls, strict=self.strict)


@dataclass(frozen=True)
class Attribute:
    """A rule on an attribute's value, as workspaces of the first release store it."""

    attribute: str
    value: str

    def __str__(self) -> str:
        whose = "" if self.attribute.startswith(CASE) else EVENT
        return f"{quoted(whose + self.attribute)} = {quoted(self.value)}"


@dataclass(frozen=True)
class Period:
    """A rule for the cases that are under way between two instants, stored likewise."""

    least: int
    greatest: int

    def __str__(self) -> str:
        return f"end >= {instant_text(self.least)} and start <= {instant_text(self.greatest)}"


@dataclass(frozen=True)
class Lasting:
    """A rule for the cases that last between two lengths of time, stored likewise."""

    least: int
    greatest: int

    def __str__(self) -> str:
        return f"duration >= {length_text(self.least)} and duration <= {length_text(self.greatest)}"


AtNode = Through | Variant | WholeVariant | Along
Condition = AtNode | Rule | Attribute | Period | Lasting


def as_rule(condition: Rule | Attribute | Period | Lasting) -> Rule:
    """The rule that a condition is, or stands for."""
    return condition if isinstance(condition, Rule) else Rule(str(condition))


@dataclass(frozen=True)
class Filter:
    """A condition on cases, and whether those that meet it are kept or dropped."""

    condition: Condition
    keep: bool = True

    @property
    def rule(self) -> Rule | None:
        """Its condition as a rule; None for one that is tied to a node of the model."""
        return None if isinstance(self.condition, AtNode) else as_rule(self.condition)

    def lenient(self) -> Filter:
        """This filter, for a log that may lack the names in its rule."""
        return replace(self, condition=Rule(self.rule.text, strict=False)) if self.rule else self

    def __str__(self) -> str:
        if self.rule:
            return f"{'Keep' if self.keep else 'Drop'}: {self.rule}"
        return f"{'Only' if self.keep else 'No'} cases {self.condition}"


def passing(
    calls: CallLog, filters: tuple[Filter, ...], divide: Callable[[CallLog], ContextLog]
) -> Bools:
    """For each trace, whether it passes all filters.

    A node is picked in the model of the cases that the filters before it leave, where a name may
    stand in other boxes than in the whole log's. `divide` gives the nodes of those cases.
    """
    kept: Bools = np.ones(calls.log.traces.height, dtype=bool)
    for each in filters:
        condition, holds = each.condition, np.zeros(len(kept), dtype=bool)
        if not isinstance(condition, AtNode):
            holds = as_rule(condition).cases(calls)
        elif condition.key and kept.any() and not kept.all():
            holds[np.flatnonzero(kept)[condition.traces(divide(calls.of_traces(kept)))]] = True
        else:
            holds[condition.traces(divide(calls))] = True
        kept &= holds == each.keep
    return kept


def filtered(
    calls: CallLog,
    filters: tuple[Filter, ...],
    divide: Callable[[CallLog], ContextLog],
    *,
    rest: bool = False,
) -> CallLog:
    """The calls of the cases that pass all filters; with `rest`, of the other cases."""
    return calls.of_traces(some_of(passing(calls, filters, divide) != rest, calls, filters))


def some_of(kept: Bools, calls: CallLog, filters: tuple[Filter, ...]) -> Bools:
    """The marks of the cases that the filters keep; or if there is none, an `InputError`."""
    if not anywhere("kept", kept.any()):
        which = " (" + "; ".join(map(str, filters))[:300] + ")"
        cause = (
            f"with {'this filter' if len(filters) == 1 else 'these filters'} no case would be left"
        )
        raise InputError(harmless("; ".join([cause + which, *remarks_on(filters, calls)])))
    return kept


def remarks_on(filters: tuple[Filter, ...], calls: CallLog) -> list[str]:
    """What looks mistyped in the values of the filters' rules."""
    rules = (rule.text for each in filters if (rule := each.rule))
    return [f"in `{rule}` {remark}" for rule in rules for remark in unknown_values(rule, calls)]
