"""Finds a free spot for each link's label, beside its line."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from nestchart.diagrams.layout.graph import Link
from nestchart.diagrams.layout.obstacles import FixedObstacles, Obstacles, legs
from nestchart.diagrams.layout.process_map.routes import Corners
from nestchart.diagrams.scene import Box

_HALF_LINE = 1.0
_HALF_HEAD = 4.0
_HEAD = 8.0
_CLEARLY_APART = 4.5
_ROUNDING = 1e-6
_STEP = 13.0
_MOST_STEPS = 12
"""Of the spots that are tried along one straight piece."""


def place_labels(
    boxes: Sequence[Box], routes: Sequence[Corners], links: Sequence[Link]
) -> dict[int, Box]:
    """The room of each label that finds any. Short links choose first, as they have few spots."""
    if not any(link.label for link in links):
        return {}
    drawn, own, lengths = list(boxes), [], []
    for route in routes:
        first, pieces = len(drawn), legs(route)
        drawn += [*[leg.grown(_HALF_LINE) for leg in pieces], _arrowhead(route)]
        own.append(range(first, len(drawn)))
        lengths.append(sum([leg.width + leg.height for leg in pieces]))
    taken, rooms = _Taken(drawn, range(len(boxes), len(drawn))), {}
    for number in sorted(range(len(links)), key=lengths.__getitem__):
        if size := links[number].label:
            is_loop = links[number].source == links[number].target
            spots = _spots(routes[number][1:3] if is_loop else routes[number], *size)
            if room := taken.best_spot(spots, own[number]):
                rooms[number] = room
                taken.labels.add(room)
    return rooms


class _Taken:
    """The boxes and the pieces of lines that are drawn, and the labels that are placed so far."""

    def __init__(self, drawn: Sequence[Box], lines: range) -> None:
        self._drawn, self._lines = drawn, _bits(lines)
        self._fixed, self.labels = FixedObstacles(drawn), Obstacles()

    def best_spot(self, spots: Iterator[Box], own: range) -> Box | None:
        """The first free spot with no other link's line close by; else the first that is free."""
        doubtful, others = None, self._lines & ~_bits(own)
        for spot in spots:
            is_clear = not self._fixed.within(spot.grown(_CLEARLY_APART)) & others
            if (is_clear or not doubtful) and self._is_free(spot):
                if is_clear:
                    return spot
                doubtful = spot
        return doubtful

    def _is_free(self, spot: Box) -> bool:
        area = spot.grown(_ROUNDING)
        hits = self._fixed.within(area)
        while hits:
            if _overlap(spot, self._drawn[last := hits.bit_length() - 1]):
                return False
            hits ^= 1 << last
        labels = self.labels
        return not any(_overlap(spot, labels.boxes[hit]) for hit in labels.within(area).tolist())


def _bits(numbers: range) -> int:
    return (1 << numbers.stop) - (1 << numbers.start)


def _overlap(one: Box, other: Box) -> bool:
    """Touching is not enough."""
    x, y, width, height = one
    left, top, across, down = other
    return min(x + width - left, left + across - x, y + height - top, top + down - y) > 0.01


def _arrowhead(route: Corners) -> Box:
    (x1, y1), (x2, y2) = route[-2:]
    if abs(x2 - x1) > abs(y2 - y1):
        return Box(x2 - _HEAD if x2 > x1 else x2, y2 - _HALF_HEAD, _HEAD, 2 * _HALF_HEAD)
    return Box(x2 - _HALF_HEAD, y2 - _HEAD if y2 > y1 else y2, 2 * _HALF_HEAD, _HEAD)


def _spots(route: Corners, width: float, height: float) -> Iterator[Box]:
    """Near the source first: on the right of upright pieces and above level ones; then opposite."""
    for side in (1, -1):
        for start, end in pairwise(route):
            if abs(end[0] - start[0]) > abs(end[1] - start[1]):
                top = start[1] - side * (height / 2 + _HALF_LINE) - height / 2
                for x in _along(start[0], end[0], width):
                    yield Box(x - width / 2, top, width, height)
            else:
                left = start[0] + side * (width / 2 + _HALF_LINE) - width / 2
                for y in _along(start[1], end[1], height):
                    yield Box(left, y - height / 2, width, height)


def _along(start: float, end: float, size: float) -> Iterator[float]:
    """Where the middle of a label of this size may lie on a piece."""
    direction, play = (1 if end > start else -1), abs(end - start) - size
    if play < 0:
        yield (start + end) / 2
        return
    steps = min(int(play / _STEP), _MOST_STEPS)
    offsets = [play * step / (steps + 1) for step in range(1, steps + 1)]
    near_start = min(play / 2, 9)
    for offset in (near_start, min(play, 2), *offsets, max(play - 2, 0)):
        yield start + direction * (size / 2 + offset)
