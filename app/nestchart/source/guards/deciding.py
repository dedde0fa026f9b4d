"""Picks, from all that held in the runs of a way, what decides between it and the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile

from nestchart.model.guards import ELSE, Guard
from nestchart.source.flow.graph import Decision, Outcome
from nestchart.source.guards.evidence import Evidence
from nestchart.source.guards.wording import Grammar, briefly, spell, without_implied

_LONGEST_NEGATION = 24
"""Beside its opposite, a longer one is `else`."""


@dataclass(frozen=True)
class Taken:
    """The evidence of the passages along one way of a choice."""

    passages: Sequence[Evidence]
    is_bypass: bool
    repeats: bool
    beside: frozenset[int] = frozenset()
    """The likely outcomes of the runs that came from the same calls, and went elsewhere."""

    @property
    def sure(self) -> list[int]:
        """The outcomes that all its runs had."""
        first, *others = self.passages or [Evidence()]
        return [node for node in first.sure if all(node in other.sure for other in others)]

    def rivals(self, other: Taken) -> bool:
        """Not if both lead to one call site, where an object decides and no condition."""
        goals = [
            {evidence.goal for evidence in way.passages if evidence.goal} for way in (self, other)
        ]
        return other is not self and not (len(goals[0]) == 1 and goals[0] == goals[1])


def guards_of(
    ways: Sequence[Taken], outcomes: Mapping[int, Outcome], grammar: Grammar
) -> list[Guard | None]:
    """The guard of each way of a choice, where it has one."""
    deciding = [_deciding(way, list(filter(way.rivals, ways)), outcomes) for way in ways]
    guards: list[Guard | None] = []
    for way, own in zip(ways, deciding, strict=True):
        others = [(w, found) for w, found in zip(ways, deciding, strict=True) if way.rivals(w)]
        ruled_out = {outcomes[node].opposite for node in way.sure}
        # A bypass may not be drawn, so no other way may lean on its words.
        told = {node for w, found in others for node in found if not w.is_bypass}
        news = [n for n in own if not (outcomes[n].is_else and outcomes[n].opposite in told)]
        news = without_implied([*news, own[-1]] if news and own[-1] not in news else news, outcomes)
        whole, text = spell(own, outcomes, grammar), spell(news, outcomes, grammar)
        is_rest = all(
            not (other.is_bypass or ruled_out.isdisjoint(found)) and spell(found, outcomes, grammar)
            for other, found in others
        )
        is_short = len(own) == 1 and 0 < len(whole) <= _LONGEST_NEGATION
        if own and not text and is_rest and not is_short:
            text = brief = ELSE
        else:
            brief = briefly(news if text else own, outcomes, grammar)
        lines = tuple(sorted({outcomes[node].line for node in own}))
        guards.append(Guard(text or whole, whole or text, brief, lines) if brief else None)
    return guards


def _deciding(way: Taken, others: Sequence[Taken], outcomes: Mapping[int, Outcome]) -> list[int]:
    """The outcomes that a way always had, and for which the other ways had the opposite."""
    rivals = [evidence for other in others for evidence in other.passages]

    def decides(node: int) -> bool:
        if rivals and all(node in rival.sure for rival in rivals):
            return False
        decision = outcomes[node].decision
        if decision is Decision.HANDLER or (decision is Decision.LOOP and way.repeats):
            return True
        return any(outcomes[node].opposite in rival.likely for rival in rivals)

    found = list(filter(decides, sure := way.sure))
    # The model may have put what the code decides last into an earlier choice.
    later = sure[sure.index(found[-1]) + 1 :] if found else []
    found += [node for node in later if outcomes[node].opposite in way.beside]
    found = [node for node in found if not any(node in outcomes[n].parts for n in found)]
    last = list(takewhile(lambda n: outcomes[n].decision is Decision.CONDITION, reversed(found)))
    # Conditions that another way may have had too are only a part of the truth.
    is_partial = any(rival.is_plain and rival.likely.issuperset(last) for rival in rivals)
    found = found[: len(found) - len(last)] if is_partial else found
    # A jump out of a loop has a reason of its own, and to be in the loop is not it.
    is_vague = way.is_bypass and found and outcomes[found[-1]].decision is Decision.LOOP
    return [] if is_vague else found
