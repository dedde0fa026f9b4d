"""Places values on a scale from 0 to 1, for colour and line weight."""

import math
from dataclasses import dataclass

from nestchart.model.tree import Node, walk


@dataclass(frozen=True)
class Scale:
    """A logarithmic scale, as a hot loop's count is thousands of times that of its caller."""

    low: float
    high: float
    floor: float = 0
    """The heat of the least value."""

    @classmethod
    def of(cls, root: Node) -> Scale:
        """The scale for the calls of a whole model, so that folding changes no colour."""
        counts = [max(node.calls.count, 1) for node in walk(root) if node.named]
        return cls(min(counts, default=1), max(counts, default=1))

    def heat(self, value: float) -> float:
        """Where a value lies on the scale, from 0 to 1."""
        if value < self.low:
            return 0
        # A narrow range uses only part of the scale: twice as often is not an extreme.
        share = math.log(value / self.low) / math.log(max(self.high / self.low, 10))
        return round(self.floor + (1 - self.floor) * min(share, 1), 2)

    def ticks(self, most: int) -> list[float]:
        """So many values from the least to the greatest, evenly spread over the scale."""
        return [self.low * (self.high / self.low) ** (step / (most - 1)) for step in range(most)]
