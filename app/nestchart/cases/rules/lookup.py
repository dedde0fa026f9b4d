"""Finds the activities and attributes that a rule names in a log."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.cases.rules.faults import RuleError
from nestchart.cases.rules.spelling import quoted
from nestchart.cases.rules.syntax import TIMES, Name
from nestchart.decisions import everything
from nestchart.log.arrays import Bools
from nestchart.log.calls import CallLog
from nestchart.log.events import NAME, EventLog
from nestchart.log.names import CODE_SEPARATORS
from nestchart.words import nearest

CASE, EVENT = "case:", "event:"
"""Before an attribute's name, these say whose it is."""
ROLES = ("resource", "thread", "service", "error", "file", "lifecycle")
"""Each of these words stands for the attribute that has that role."""


class Column(NamedTuple):
    """An attribute's values: one for each case, or one for each event."""

    values: pl.Series
    of_cases: bool


class Lookup:
    """The names of one log, for one rule. Unless it is strict, an unknown name matches nothing."""

    def __init__(self, rule: str, calls: CallLog, *, strict: bool) -> None:
        self._rule, self._calls, self._strict = rule, calls, strict

    def refuse(self, position: int, problem: str) -> None:
        """Raises the error for a rule that does not suit the log, if this is strict."""
        if self._strict:
            raise RuleError.at(self._rule, position, problem)

    def calls_named(self, name: Name) -> Bools:
        """Marks the calls of a name, as the model or as the events have it."""
        calls, full = self._calls, self._full_name(name)
        activities, activity = calls.log.activities
        found = np.zeros(len(calls), dtype=bool)
        if full in calls.names:
            found |= calls.name == calls.names.index(full)
        if full in activities and (full not in calls.names or calls.grouping.any()):
            found |= (activity[calls.first] == activities.index(full)) & ~calls.grouping
        return found

    @cached_property
    def _names(self) -> list[str]:
        calls = self._calls
        return everything("names in rules", (*calls.names, *calls.log.activities[0]))

    def _full_name(self, name: Name) -> str | None:
        """A function may be named by the end of its name, where no other ends so."""
        if name.text in self._names:
            return name.text
        ends = tuple(separator + name.text for separator in CODE_SEPARATORS)
        found = [full for full in self._names if _has_end(full, ends)]
        if len(found) == 1:
            return found[0]
        if found:
            problem = f"{name} may be any of {_some(found, 5)}"
            raise RuleError.at(self._rule, name.position, problem)
        self._unknown("activity", name, self._names)
        return None

    def columns(self, name: Name) -> list[Column]:
        """The columns of an attribute; two, if both the cases and the events have it."""
        log = self._calls.log
        keys = attribute_names(log)
        by_spelling = {key.casefold(): key for key in reversed(keys)}
        for key in (name.text, by_spelling.get(name.text.casefold())):
            if key is not None and (found := _columns(log, key)):
                return found
        if self._strict and (meant := nearest(name.text, [*TIMES, *keys], 0.75)) in TIMES:
            self.refuse(name.position, f"the log has no attribute {name}; did you mean `{meant}`?")
        self._unknown("attribute", name, keys)
        return []

    def _unknown(self, what: str, name: Name, known: list[str]) -> None:
        if self._strict:
            meant = nearest(name.text, known, 0.45)
            advice = (
                f"it has {_some(known, 20)}" if meant is None else f"the nearest is {quoted(meant)}"
            )
            self.refuse(name.position, f"the log has no {what} {name}; {advice}")


def _some(names: list[str], most: int) -> str:
    listed = [quoted(name[:200]) for name in names[:most]]
    return ", ".join([*listed, "…"] if names[most:] else listed) or "none"


def _has_end(name: str, ends: tuple[str, ...]) -> bool:
    """With its parameters or without them."""
    return name.endswith(ends) or f".{name.partition('(')[0]}".endswith(ends)


def attribute_names(log: EventLog) -> list[str]:
    """A log's attributes, and the plain words that stand for those with a role."""
    roles = [role for role in ROLES if getattr(log.roles, role)]
    return list(
        dict.fromkeys([*log.events.columns, *log.traces.columns, "case", "activity", *roles])
    )


def _columns(log: EventLog, key: str) -> list[Column]:
    found = [Column(log.events[key], False)] if key in log.events.columns else []
    if key in log.traces.columns and not (key == NAME and found):
        found.append(Column(log.traces[key], True))
    if found:
        return found
    if key.startswith(CASE) and key.removeprefix(CASE) in log.traces.columns:
        return [Column(log.traces[key.removeprefix(CASE)], True)]
    if key.startswith(EVENT) and (found := _columns(log, key.removeprefix(EVENT))):
        return found[:1]
    if key == "case":
        return [Column(log.traces[NAME], True)]
    if key == "activity":
        names, codes = log.activities
        return [Column(pl.Series(names, dtype=pl.String).gather(codes), False)]
    column = getattr(log.roles, key) if key in ROLES else None
    return _columns(log, column) if column and column != key else []
