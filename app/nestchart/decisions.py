"""What is decided for a whole log, also where the code sees only a part of it.

Such code states its evidence, which adds up over the parts, and the rule that judges it. A part is
given the verdicts that are known so far. If all the evidence leads to others, it is done again.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

Evidence = Counter[Any]
Verdicts = Mapping[str, object]


@dataclass
class Ballot:
    """The evidence of some parts on each topic, with its rule and the verdicts that they used."""

    evidence: dict[str, Evidence] = field(default_factory=dict)
    rules: dict[str, Callable[[Evidence], object]] = field(default_factory=dict)
    used: dict[str, list[object]] = field(default_factory=dict)

    def add(self, other: Ballot, sign: int = 1) -> None:
        """Counts further parts in; or with a sign of -1, out again."""
        self.rules |= other.rules
        for topic, evidence in other.evidence.items():
            own = self.evidence.setdefault(topic, Counter())
            own.update({key: sign * count for key, count in evidence.items()})
            used = self.used.setdefault(topic, [])
            used += [verdict for verdict in other.used[topic] if verdict not in used]

    def verdicts(self) -> Verdicts:
        """What all the evidence leads to."""
        return {topic: self.rules[topic](+found) for topic, found in self.evidence.items()}

    @property
    def holds(self) -> bool:
        """Whether every part has used just those verdicts."""
        return all(self.used[topic] == [verdict] for topic, verdict in self.verdicts().items())


_voting: ContextVar[tuple[Ballot, Verdicts] | None] = ContextVar("voting", default=None)


@contextmanager
def voting(verdicts: Verdicts) -> Iterator[Ballot]:
    """Has the work on a part, within a block, use these verdicts, and collects its evidence."""
    token = _voting.set((ballot := Ballot(), verdicts))
    try:
        yield ballot
    finally:
        _voting.reset(token)


def decided[T](topic: str, rule: Callable[[Evidence], T], evidence: Mapping[Any, int]) -> T:
    """The verdict of a rule on the whole log's evidence. The rule must be fit to pickle."""
    own = +Counter(evidence)
    if (state := _voting.get()) is None:
        return rule(own)
    ballot, verdicts = state
    if topic not in ballot.used:
        ballot.rules[topic] = rule
        ballot.used[topic] = [verdicts[topic] if topic in verdicts else rule(own)]
    ballot.evidence.setdefault(topic, Counter()).update(own)
    return ballot.used[topic][0]  # type: ignore[return-value]


def anywhere(topic: str, is_here: object) -> bool:
    """Whether something holds in any part of the log."""
    return decided(topic, bool, {True: int(bool(is_here))})


def everything[H: Hashable](topic: str, here: Iterable[H]) -> list[H]:
    """The distinct values that all parts of the log have, in order."""
    own = dict.fromkeys(here, 1)
    return sorted({*decided(topic, sorted, own), *own})  # type: ignore[type-var]
