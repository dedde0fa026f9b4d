"""How well a model and a log agree, as the API and `nestchart check` give it."""

import json
from dataclasses import dataclass, field

from nestchart.analysis.conformance import Conformance, Deviation
from nestchart.analysis.precision import precision
from nestchart.words import counted, place_of, quote

BOUND = "the search passed its budget, so the cost is an upper bound and the fitness a lower one"
_LISTED = 20


@dataclass(frozen=True)
class Report:
    fitness: float
    precision: float
    cost: int
    exact: bool
    """If not, `cost` is an upper bound and `fitness` a lower one."""
    deviations: list[Deviation] = field(repr=False)

    @classmethod
    def of(cls, found: Conformance) -> "Report":
        return cls(found.fitness, precision(found), found.cost, found.exact, found.deviations)

    @property
    def fitness_text(self) -> str:
        """Rounded down, so that only a log that fits shows 1."""
        return "≥ " * (not self.exact) + f"{int(self.fitness * 1000 + 1e-9) / 1000:.3f}"

    def to_json(self) -> str:
        deviations = [
            {"context": d.context, "name": d.name, "kind": d.kind, "count": d.count}
            for d in self.deviations
        ]
        figures = {name: getattr(self, name) for name in ("fitness", "precision", "cost", "exact")}
        return json.dumps({**figures, "deviations": deviations}, indent=1)

    def __str__(self) -> str:
        lines = [
            f"fitness    {self.fitness_text}",
            f"precision  {self.precision:.3f}",
            f"cost       {'≤ ' * (not self.exact)}{self.cost:,}",
        ]
        for d in self.deviations[:_LISTED]:
            lines.append(f"{d.count:>9,}  {d.kind} {quote(d.name)} {place_of(d.context)}")
        if more := len(self.deviations[_LISTED:]):
            lines.append(f"and {counted(more, 'more deviation')}; --json lists all")
        return "\n".join(lines)
