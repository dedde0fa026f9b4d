"""What goes into a layout, and what comes out. Sizes and numbers only: no user text."""

from dataclasses import dataclass
from typing import NamedTuple

from nestchart.diagrams.scene import Box, Point

RANK_GAP = 20.0
NODE_GAP = 20.0


class Vertex(NamedTuple):
    width: float
    height: float
    outline: str = "box"
    """`box`, or for a junction, whose edges may leave by its sides, `circle` or `diamond`."""
    lane: int = 0
    """Vertices of one lane line up, where they can."""

    def turned(self) -> "Vertex":
        return self._replace(width=self.height, height=self.width)


class Link(NamedTuple):
    source: int
    target: int
    weight: int = 1
    backward: bool = False
    label: tuple[float, float] | None = None
    """The size of the room to keep for a label."""

    @property
    def ends(self) -> tuple[int, int]:
        """The upper vertex, then the lower."""
        return (self.target, self.source) if self.backward else (self.source, self.target)

    def turned(self) -> "Link":
        return self._replace(label=self.label and self.label[::-1])


class Route(NamedTuple):
    points: tuple[Point, ...]
    """From the source's border to the target's: corners, or if `curved` a chain of cubic curves."""
    label: Point | None = None
    curved: bool = False


@dataclass(frozen=True)
class Layout:
    width: float
    height: float
    boxes: tuple[Box, ...]
    routes: tuple[Route, ...]

    def turned(self) -> "Layout":
        """Mirrored on the diagonal: what ran down runs to the right."""
        routes = (
            Route(tuple((y, x) for x, y in points), label and label[::-1], curved)
            for points, label, curved in self.routes
        )
        boxes = (Box(y, x, height, width) for x, y, width, height in self.boxes)
        return Layout(self.height, self.width, tuple(boxes), tuple(routes))
