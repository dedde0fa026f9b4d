"""What goes into a layout, and what comes out. Sizes and numbers only: no user text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from nestchart.diagrams.scene import Box, Point

NODE_GAP = 20.0


class Vertex(NamedTuple):
    """The size and outline of something to lay out."""

    width: float
    height: float
    outline: str = "box"
    """`box`, or for a junction, whose edges may leave by its sides, `circle` or `diamond`."""

    def turned(self) -> Vertex:
        """The same vertex in a layout that runs the other way."""
        return self._replace(width=self.height, height=self.width)


class Link(NamedTuple):
    """An arrow to lay out, between two vertices that are given by their numbers."""

    source: int
    target: int
    weight: int = 1
    backward: bool = False
    label: tuple[float, float] | None = None
    """The size of the room to keep for a label."""

    @property
    def ends(self) -> tuple[int, int]:
        """The link's upper vertex, and then its lower one."""
        return (self.target, self.source) if self.backward else (self.source, self.target)

    def turned(self) -> Link:
        """The same link in a layout that runs the other way."""
        return self._replace(label=self.label and self.label[::-1])


class Route(NamedTuple):
    """The line of a link, and the centre of its label."""

    points: tuple[Point, ...]
    """The corners, from the source's border to the target's."""
    label: Point | None = None

    def moved(self, dx: float, dy: float) -> Route:
        """A copy that is shifted by so much."""
        label = self.label and (self.label[0] + dx, self.label[1] + dy)
        return Route(tuple((x + dx, y + dy) for x, y in self.points), label)


@dataclass(frozen=True)
class Layout:
    """Where each vertex and each link lies, in the order in which they were given."""

    width: float
    height: float
    boxes: tuple[Box, ...]
    routes: tuple[Route, ...]

    @classmethod
    def around(cls, boxes: Sequence[Box], routes: Sequence[Route], labels: Sequence[Box]) -> Layout:
        """The smallest layout that holds all of these, with its corner at the origin."""
        points = [point for route in routes for point in route.points]
        for box in (*boxes, *labels):
            points += [(box.x, box.y), (box.right, box.bottom)]
        xs, ys = zip(*points, strict=True)
        left, top = min(xs), min(ys)
        return cls(
            max(xs) - left,
            max(ys) - top,
            tuple(box.moved(-left, -top) for box in boxes),
            tuple(route.moved(-left, -top) for route in routes),
        )

    def turned(self) -> Layout:
        """The layout mirrored on its diagonal: what ran down runs to the right."""
        routes = (
            Route(tuple((y, x) for x, y in points), label and label[::-1])
            for points, label in self.routes
        )
        boxes = (Box(y, x, height, width) for x, y, width, height in self.boxes)
        return Layout(self.height, self.width, tuple(boxes), tuple(routes))
