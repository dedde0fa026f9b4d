"""Places counts on a scale from 0 to 1, for colour and line weight."""

import math
from dataclasses import dataclass

from nestchart.model.tree import Node, walk


@dataclass(frozen=True)
class Scale:
    """Logarithmic, as a hot loop's count is thousands of times that of its caller."""

    low: int
    high: int

    @classmethod
    def of(cls, root: Node) -> "Scale":
        """Spans the whole model, so that folding changes no colour."""
        counts = [max(node.calls.count, 1) for node in walk(root) if node.named]
        return cls(min(counts, default=1), max(counts, default=1))

    def heat(self, count: int) -> float:
        if count <= self.low:
            return 0
        # A narrow range uses only part of the scale: twice as often is not an extreme.
        span = math.log(max(self.high / self.low, 10))
        return round(min(math.log(count / self.low) / span, 1), 2)

    def ticks(self, most: int = 5) -> list[int]:
        steps = (self.low * (self.high / self.low) ** (i / (most - 1)) for i in range(most))
        return sorted({round(step) for step in steps})
