"""Sets of boxes that answer: does anything lie here?"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from operator import or_

import numpy as np

from nestchart.diagrams.scene import Box, Point
from nestchart.log.arrays import Ints

_TOUCH = 0.01
_GROUP = 2048
"""A group's tables grow with the square of its size."""


class Obstacles:
    """The boxes that are taken in a picture, kept in arrays so that a search is quick."""

    def __init__(self, boxes: Iterable[Box] = ()) -> None:
        self.boxes: list[Box] = []
        self._sides = np.empty((4, 16))
        for box in boxes:
            self.add(box)

    def add(self, box: Box) -> None:
        """Marks a box as taken. Its number is its position in `boxes`."""
        if len(self.boxes) == self._sides.shape[1]:
            self._sides = np.hstack((self._sides, np.empty_like(self._sides)))
        self._sides[:, len(self.boxes)] = box.x, box.y, box.right, box.bottom
        self.boxes.append(box)

    def within(self, area: Box) -> Ints:
        """The numbers of the boxes that reach into an area; touching it is not enough."""
        left, top, right, bottom = self._sides[:, : len(self.boxes)]
        area = area.grown(-_TOUCH)
        across = (left < area.right) & (right > area.x)
        found: Ints = (across & (top < area.bottom) & (bottom > area.y)).nonzero()[0]
        return found


class FixedObstacles:
    """Boxes that are all known beforehand, for the thousands of searches that arrays are slow at.

    A set of boxes is a number with a bit for each. Those that begin before some x are the start of
    a sorted list, so a search is four bisections.
    """

    def __init__(self, boxes: Sequence[Box]) -> None:
        self._groups = [
            (first, _sides(boxes[first : first + _GROUP])) for first in range(0, len(boxes), _GROUP)
        ]

    def within(self, area: Box) -> int:
        """The bits of the boxes that reach into an area; touching it is not enough."""
        x, y, width, height = area
        x, y, found = x + _TOUCH, y + _TOUCH, 0
        right, bottom = x + (width - 2 * _TOUCH), y + (height - 2 * _TOUCH)
        for first, (lefts, tops, rights, bottoms) in self._groups:
            across = lefts[1][bisect_left(lefts[0], right)] & rights[1][bisect_left(rights[0], -x)]
            down = tops[1][bisect_left(tops[0], bottom)] & bottoms[1][bisect_left(bottoms[0], -y)]
            found |= (across & down) << first
        return found


def _sides(boxes: Sequence[Box]) -> list[tuple[list[float], list[int]]]:
    """Left, top, right and bottom: each sorted from outside in, and the bits before each place."""
    x, y, width, height = np.array(list(zip(*boxes, strict=True)), float)
    bits, tables = [1 << number for number in range(len(boxes))], []
    for side in (x, y, -(x + width), -(y + height)):
        order = side.argsort()
        before = accumulate(map(bits.__getitem__, order.tolist()), or_, initial=0)
        tables.append((side[order].tolist(), list(before)))
    return tables


def legs(corners: Sequence[Point]) -> list[Box]:
    """The straight pieces of a square route, as boxes with no breadth."""
    return [
        Box(min(x1, x2), min(y1, y2), abs(x2 - x1), abs(y2 - y1))
        for (x1, y1), (x2, y2) in pairwise(corners)
    ]
