"""The ways through a graph's boxes that have the fewest calls."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from math import inf

Box = int | None
"""A position among a graph's children; None is its start, or its end."""
_Arrows = Mapping[Box, Collection[Box]]

_EFFORT = 20
"""What a search from both ends costs before its first box, in boxes."""


def _dijkstra(arrows: _Arrows, calls: list[int], origin: Box) -> dict[Box, Box]:
    """The box before each that can be reached; None for the origin. Only boxes cost calls."""
    came_from: dict[Box, Box] = dict.fromkeys(arrows[origin])
    queue = sorted((calls[box], box) for box in came_from if box is not None)
    while queue:
        cost, box = heapq.heappop(queue)
        for target in arrows[box]:
            if target not in came_from:
                came_from[target] = box
                if target is not None:
                    heapq.heappush(queue, (cost + calls[target], target))
    return came_from


class _Flood:
    """A search from one box, which takes all the boxes at one distance together, as a set."""

    def __init__(self, arrows: _Arrows, calls: list[int], odd: set[Box], origin: Box) -> None:
        """The `odd` boxes are None, and those that have not just one call."""
        self._arrows, self._calls, self._odd = arrows, calls, odd
        self.between: dict[Box, int] = {}
        """The calls between the origin and each box that is found."""
        self._waiting: dict[int, set[Box]] = defaultdict(set)
        self._find(set(arrows[origin]), 0)

    @property
    def reach(self) -> float:
        """All the ways with fewer calls than this have been followed."""
        return min(self._waiting, default=inf)

    def expand(self) -> set[Box]:
        """Follows the arrows of the nearest boxes that wait, and gives the boxes that are new."""
        boxes = self._waiting.pop(cost := min(self._waiting))
        targets = set[Box]().union(*map(self._arrows.__getitem__, boxes))
        return self._find(targets.difference(self.between), cost)

    def _find(self, boxes: set[Box], cost: int) -> set[Box]:
        self.between.update(dict.fromkeys(boxes, cost))
        if usual := boxes - self._odd:
            self._waiting[cost + 1] |= usual
        for box in boxes & self._odd:
            if box is not None:
                self._waiting[cost + self._calls[box]].add(box)
        return boxes

    def ways_to(self, boxes: set[int], sources: _Arrows) -> set[int]:
        """These boxes, and all that lie on a shortest way from the origin to one of them."""
        found, between = set(todo := list(boxes)), self.between
        for box in todo:
            for before in sources[box]:
                if before is None or before in found or before not in between:
                    continue
                if between[before] + self._calls[before] == between[box]:
                    found.add(before)
                    todo.append(before)
        return found


class ShortestWays:
    """The shortest ways of one graph, found as they are asked for."""

    def __init__(self, arrows: dict[Box, list[Box]], calls: list[int]) -> None:
        self._calls = calls
        self._arrows = {source: set(targets) for source, targets in arrows.items()}
        self._sources: dict[Box, set[Box]] = defaultdict(set)
        for source, targets in arrows.items():
            for target in targets:
                self._sources[target].add(source)
        self._odd: set[Box] = {None, *(box for box, count in enumerate(calls) if count != 1)}
        self._everywhere: dict[Box, dict[Box, Box]] = {}
        self._open: dict[Box, set[Box]] = {}
        self._to_the_end = _Flood(self._sources, calls, self._odd, None)
        """Shared by all searches for the end, which may have thousands of arrows."""
        self._known: dict[tuple[Box, Box], list[int] | None] = {}
        self._searched = Counter[Box]()
        """For each source, about how many boxes the searches for single targets have looked at."""

    def way(self, source: Box, target: Box) -> list[int] | None:
        """The boxes between two on the way with the fewest calls; None for no way."""
        if target in self._arrows[source]:
            return []
        if (source, target) not in self._known:
            self._known[source, target] = _traced(self._came_from(source, target), target)
        return self._known[source, target]

    def is_open(self, source: Box, target: Box) -> bool:
        """Whether there is a way with no call between two boxes, which is far quicker to see."""
        if source not in self._open:
            found = self._open[source] = set(todo := list(self._arrows[source]))
            for box in todo:
                if box is not None and not self._calls[box]:
                    todo += (fresh := self._arrows[box] - found)
                    found |= fresh
        return target in self._open[source]

    def _came_from(self, source: Box, target: Box) -> dict[Box, Box]:
        """A source that is often asked about gets one search for all targets."""
        if self._searched[source] < len(self._calls):
            boxes = {target, *self._on_shortest_ways(source, target)}
            arrows = {box: self._arrows[box] & boxes for box in (source, *boxes)}
            return _dijkstra(arrows, self._calls, source)
        if source not in self._everywhere:
            self._everywhere[source] = _dijkstra(self._arrows, self._calls, source)
        return self._everywhere[source]

    def _on_shortest_ways(self, source: Box, target: Box) -> set[int]:
        """Searches from both ends until each shortest way has a box that both have found."""
        ahead, back = _Flood(self._arrows, self._calls, self._odd, source), self._to_the_end
        if target is not None:
            back = _Flood(self._sources, self._calls, self._odd, target)
        met: dict[int, int] = {}
        fresh = ahead.between.keys() & back.between.keys()
        while True:
            for box in fresh:
                if box is not None:
                    met[box] = ahead.between[box] + self._calls[box] + back.between[box]
            least, reach = min(met.values(), default=inf), ahead.reach + back.reach
            if least < reach or reach == inf:
                break
            one, other = (ahead, back) if len(ahead.between) <= len(back.between) else (back, ahead)
            fresh = other.between.keys() & one.expand()
        self._searched[source] += _EFFORT + len(ahead.between)
        middle = {box for box, cost in met.items() if cost == least}
        return ahead.ways_to(middle, self._sources) | back.ways_to(middle, self._arrows)


def _traced(came_from: dict[Box, Box], target: Box) -> list[int] | None:
    if target not in came_from:
        return None
    boxes, box = [], came_from[target]
    while box is not None:
        boxes.append(box)
        box = came_from[box]
    return boxes[::-1]
