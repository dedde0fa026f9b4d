"""The choices that turn a model into a picture."""

from dataclasses import dataclass, replace
from enum import StrEnum

from nestchart.diagrams.labels import Labels
from nestchart.model.tree import Kind, Node


class Direction(StrEnum):
    DOWN = "down"
    RIGHT = "right"


@dataclass(frozen=True)
class Folds:
    """States are folded from level `depth` on, but for those the user has toggled."""

    depth: int | None = None
    toggled: frozenset[str] = frozenset()

    def is_folded(self, node: Node, level: int) -> bool:
        return node.kind is Kind.SUB and self.holds(node.key, level)

    def holds(self, key: str, level: int) -> bool:
        return (self.depth is not None and level >= self.depth) != (key in self.toggled)

    def toggling(self, *keys: str) -> "Folds":
        return replace(self, toggled=self.toggled ^ frozenset(keys))


@dataclass(frozen=True, kw_only=True)
class ViewOptions:
    direction: Direction = Direction.DOWN
    labels: Labels = Labels.AUTO
    folds: Folds = Folds()
