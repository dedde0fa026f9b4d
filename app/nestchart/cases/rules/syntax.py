"""The tree of a rule. Each part prints as the text that parses to it."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from nestchart.cases.rules.spelling import instant_text, length_text, quoted

SIGNS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
TIMES = ("duration", "start", "end")
"""What a `Timed` rule can be about."""


@dataclass(frozen=True)
class Name:
    """An activity, an attribute or a value, with its position in the rule's text."""

    text: str
    position: int = field(default=0, compare=False)
    is_number: bool = False
    """Whether it is a value written as a bare number, so that `7` also equals `7.0`."""

    def __str__(self) -> str:
        return self.text if self.is_number else quoted(self.text)


@dataclass(frozen=True)
class All:
    """`all`, which holds for every case."""

    def __str__(self) -> str:
        return "all"


@dataclass(frozen=True)
class Occurs:
    """`has A`, `starts A` or `ends A`."""

    how: str
    activity: Name

    def __str__(self) -> str:
        return f"{self.how} {self.activity}"


@dataclass(frozen=True)
class Count:
    """`count A >= 2`."""

    activity: Name
    sign: str
    times: int

    def __str__(self) -> str:
        return f"count {self.activity} {self.sign} {self.times}"


@dataclass(frozen=True)
class Follows:
    """`A -> B` or `A ->> B`, with what else must hold for one and the same pair."""

    first: Name
    second: Name
    directly: bool
    within: int | None = None
    after: int | None = None
    """Nanoseconds from the end of the first to the start of the second."""
    same: Name | None = None
    other: Name | None = None

    def __str__(self) -> str:
        lengths = {"after": self.after, "within": self.within}
        attributes = {"same": self.same, "other": self.other}
        parts = [f"{self.first} {'->' if self.directly else '->>'} {self.second}"]
        parts += [f"{word} {length_text(n)}" for word, n in lengths.items() if n is not None]
        parts += [f"{word} {name}" for word, name in attributes.items() if name]
        return " ".join(parts)


@dataclass(frozen=True)
class Timed:
    """`duration > 70d`, `start >= 2011-03-01` or `end < 2012-01-01`."""

    what: str
    sign: str
    nanoseconds: int
    position: int = field(default=0, compare=False)

    def __str__(self) -> str:
        spell = length_text if self.what == "duration" else instant_text
        return f"{self.what} {self.sign} {spell(self.nanoseconds)}"


@dataclass(frozen=True)
class Valued:
    """`ATTR = VALUE`, or the same with another sign."""

    attribute: Name
    sign: str
    value: Name

    def __str__(self) -> str:
        return f"{self.attribute} {self.sign} {self.value}"


@dataclass(frozen=True)
class Not:
    """`not RULE`."""

    part: Term

    def __str__(self) -> str:
        return f"not ({self.part})" if isinstance(self.part, Joined) else f"not {self.part}"


@dataclass(frozen=True)
class Joined:
    """Two or more rules with `and`, or with `or`."""

    word: str
    parts: tuple[Term, ...]

    def __str__(self) -> str:
        texts = (f"({part})" if isinstance(part, Joined) else str(part) for part in self.parts)
        return f" {self.word} ".join(texts)


Term = All | Occurs | Count | Follows | Timed | Valued | Not | Joined


def leaves(term: Term) -> Iterator[Term]:
    """The terms that a rule joins and negates, from left to right."""
    stack = [term]
    while stack:
        match term := stack.pop():
            case Not():
                stack.append(term.part)
            case Joined():
                stack += reversed(term.parts)
            case _:
                yield term
