"""The choices that turn a model into a picture."""

from dataclasses import dataclass, replace
from enum import StrEnum

from nestchart.diagrams.labels import Labels
from nestchart.diagrams.overlay import Overlay
from nestchart.model.tree import Kind, Node


class Direction(StrEnum):
    AUTO = "auto"
    DOWN = "down"
    RIGHT = "right"


class Lifelines(StrEnum):
    AUTO = "auto"
    CLASS = "class"
    MODULE = "module"
    SERVICE = "service"
    RESOURCE = "resource"
    LEVEL = "level"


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
    direction: Direction = Direction.AUTO
    labels: Labels = Labels.AUTO
    lifelines: Lifelines = Lifelines.AUTO
    folds: Folds = Folds()
    overlay: Overlay | None = None
    """With none, nodes show their calls."""
