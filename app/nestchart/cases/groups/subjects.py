"""What the rule that picks a group is about. A fact about the same thing would only restate it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from nestchart.cases.filters import Filter, Through
from nestchart.cases.rules import parse
from nestchart.cases.rules.lookup import Lookup
from nestchart.cases.rules.order import Order
from nestchart.cases.rules.syntax import (
    Count,
    Follows,
    Name,
    Occurs,
    Term,
    Timed,
    Valued,
    leaves,
)
from nestchart.discovery.discover import ContextLog
from nestchart.log.arrays import Bools
from nestchart.log.events import Roles


@dataclass
class Subjects:
    """The activities, the attributes and the words such as `duration` or `ends` in some filters."""

    activities: Bools
    """For each of the log's activities, whether a rule names it."""
    attributes: set[str] = field(default_factory=set)
    words: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, filters: Iterable[Filter], log: ContextLog) -> Subjects:
        calls = log.calls
        found = cls(np.zeros(len(calls.log.activities[0]), dtype=bool))
        named = np.zeros(len(calls), dtype=bool)
        for each in filters:
            if isinstance(each.condition, Through):
                named[log.calls_at(each.condition.key)] = True
            elif each.rule:
                lookup = Lookup(each.rule.text, calls, strict=False)
                for term in leaves(parse(each.rule.text)):
                    for name in found._take(term, lookup, calls.log.roles):
                        named |= lookup.calls_named(name)
        found.activities[calls.log.activities[1][calls.first[Order(calls).steps_in(named)]]] = True
        return found

    def _take(self, term: Term, lookup: Lookup, roles: Roles) -> list[Name]:
        """Notes a term's words and attributes, and gives its activities."""
        activities, attributes = [], []
        match term:
            case Occurs():
                activities = [term.activity]
                self.words.add(term.how)
            case Count():
                activities = [term.activity]
            case Follows():
                activities = [term.first, term.second]
                attributes = [name for name in (term.same, term.other) if name]
            case Timed():
                self.words.add(term.what)
            case Valued():
                attributes = [term.attribute]
                if term.attribute.text in ("activity", *roles.activity):
                    activities = [term.value]
        self.attributes |= {c.values.name for name in attributes for c in lookup.columns(name)}
        return activities
