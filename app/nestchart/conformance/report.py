"""How well a model and a log agree, as the API and `nestchart check` give it."""

import json
from dataclasses import dataclass, field

from nestchart.conformance.aligned import Conformance, Deviation
from nestchart.conformance.precision import precision
from nestchart.words import counted, place_of, quote

BOUND = "the search passed its budget, so the cost is an upper bound and the fitness a lower one"
_LISTED = 20


@dataclass(frozen=True)
class Report:
    """The fitness and precision of a model on a log, and the calls in which they differ."""

    fitness: float
    precision: float
    cost: int
    exact: bool
    """If not, `cost` is an upper bound and `fitness` a lower one."""
    deviations: list[Deviation] = field(repr=False)

    @classmethod
    def of(cls, found: Conformance) -> Report:
        """The report on a log's alignments. This works out the precision."""
        return cls(found.fitness, precision(found), found.cost, found.exact, found.deviations)

    @property
    def f_score(self) -> float:
        """The harmonic mean of fitness and precision."""
        both = self.fitness + self.precision
        return 2 * self.fitness * self.precision / both if both else 0.0

    @property
    def f_score_text(self) -> str:
        """Rounded as precision is, but never up to 1 for a log that does not fit."""
        return f"{min(self.f_score, 0.999) if self.cost else self.f_score:.3f}"

    @property
    def fitness_text(self) -> str:
        """Rounded down, so that only a log that fits shows 1."""
        text = f"{int(self.fitness * 1000 + 1e-9) / 1000:.3f}"
        return text if self.exact else f"≥ {text}"

    def to_json(self) -> str:
        """The figures and the deviations, as `check --json` prints them."""
        deviations = [
            {"context": d.context, "name": d.name, "kind": d.kind, "count": d.count}
            for d in self.deviations
        ]
        names = ("fitness", "precision", "f_score", "cost", "exact")
        figures = {name: getattr(self, name) for name in names}
        return json.dumps({**figures, "deviations": deviations}, indent=1)

    def __str__(self) -> str:
        lines = [
            f"fitness    {self.fitness_text}",
            f"precision  {self.precision:.3f}",
            f"F          {self.f_score_text}",
            f"cost       {'' if self.exact else '≤ '}{self.cost:,}",
        ]
        for d in self.deviations[:_LISTED]:
            lines.append(f"{d.count:>9,}  {d.kind} {quote(d.name)} {place_of(d.context)}")
        if more := len(self.deviations[_LISTED:]):
            lines.append(f"and {counted(more, 'more deviation')}; --json lists all")
        return "\n".join(lines)
