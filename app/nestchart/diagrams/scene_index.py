"""Finds the shapes of a scene that lie in an area or under a point."""

import math
from itertools import chain, pairwise

import numpy as np

from nestchart.diagrams.scene import Box, Path, Point, Scene, Shape, Text
from nestchart.log.arrays import Ints

_SMALLEST = 2.5
"""In pixels; a smaller shape is not worth painting."""
_SMALLEST_TEXT = 3.5
_REACH = 4.0


class SceneIndex:
    """A scene with the bounds of its shapes, for quick painting and hit tests."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        numbers = chain.from_iterable(shape.box for shape in scene.shapes)
        x, y, width, height = np.fromiter(numbers, float).reshape(-1, 4).T
        self._sides = x - _REACH, y - _REACH, x + width + _REACH, y + height + _REACH
        text_size = np.array([s.size if isinstance(s, Text) else 0 for s in scene.shapes])
        as_shape = text_size * _SMALLEST / _SMALLEST_TEXT
        self._size = np.where(text_size, as_shape, np.maximum(width, height))

    def within(self, area: Box) -> Ints:
        """The numbers of the shapes that reach into an area, back to front."""
        left, top, right, bottom = self._sides
        across = (left <= area.right) & (right >= area.x)
        return np.flatnonzero(across & (top <= area.bottom) & (bottom >= area.y))

    def visible(self, area: Box, zoom: float, most: int) -> Ints:
        """The shapes in an area that can be made out at this zoom; at most the `most` largest."""
        inside = self.within(area)
        numbers: Ints = inside[self._size[inside] * zoom >= _SMALLEST]
        if len(numbers) > most:
            numbers = np.sort(numbers[np.argsort(-self._size[numbers], kind="stable")[:most]])
        return numbers

    def key_at(self, point: Point) -> str:
        """The key of the topmost node at a point; empty if there is none."""
        return next((shape.key for shape in self._under(point) if shape.key), "")

    def tip_at(self, point: Point) -> str:
        """The tooltip of the topmost shape at a point that has one."""
        return next((shape.tip for shape in self._under(point) if shape.tip), "")

    def handle_at(self, point: Point) -> str:
        """The key of the node whose fold control is at a point; empty if there is none."""
        key = self.key_at(point)
        return key if key in self.scene.handles and self.scene.handles[key].holds(*point) else ""

    def _under(self, point: Point) -> list[Shape]:
        """Front to back."""
        shapes = (self.scene.shapes[number] for number in self.within(Box(*point, 0, 0))[::-1])
        return [shape for shape in shapes if _covers(shape, point)]


def _covers(shape: Shape, point: Point) -> bool:
    if isinstance(shape, Path) and not shape.closed:
        return any(_distance(point, *leg) <= _REACH for leg in pairwise(shape.points))
    return shape.box.holds(*point)


def _distance(point: Point, start: Point, end: Point) -> float:
    dx, dy = end[0] - start[0], end[1] - start[1]
    along = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / (dx * dx + dy * dy or 1)
    along = min(max(along, 0), 1)
    return math.dist(point, (start[0] + along * dx, start[1] + along * dy))
