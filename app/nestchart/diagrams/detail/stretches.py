"""Quiet stretches of a long body, each of which can be folded into one box."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, pairwise

from nestchart.diagrams.statechart.map_graph import MapArrow, MapBox, MapGraph
from nestchart.diagrams.statechart.region import Role
from nestchart.model.tree import Node, Recursion, named_nodes, unwind

Weight = Callable[[Node], float]

_FEW = 5
"""So many parts of a body are shown at once."""
_PIVOTS = 3
_SHORTEST = 3
_MOSTLY = 0.75
"""The share of the runs that must pass a box, for that to be called the way in or out."""
_APART = 3
"""Merging two boxes of a map costs so many times more for each kind of arrow that it blurs."""


@dataclass(frozen=True, eq=False)
class Stretch[T]:
    """Some members of a body, and what one unfolding makes of them."""

    nodes: tuple[Node, ...]
    """The named nodes on the body's level, in reading order."""
    members: tuple[T, ...]
    parts: tuple[Stretch[T] | T, ...]
    ends: tuple[Node, ...]
    """The one or two nodes that name it: where it is entered and left, or else the heaviest."""
    urgency: float = 1
    """Above 1 if folding it hides where its arrows start and end."""
    link: str = "…"
    """What stands between those: an arrow if they are all, and a comma if they are no ends."""
    runs: int | None = None
    """How often it is entered, in a map."""

    @property
    def key(self) -> str:
        """An id that lasts for as long as its ends and its size do."""
        return f"{self.nodes[0].key}…{self.nodes[-1].key}…{len(self.members)}"


def of_children(
    children: Sequence[Node], weight: Weight, *, in_order: bool
) -> tuple[Stretch[Node] | Node, ...]:
    """The children of a block: the heaviest by themselves, and those between them in stretches."""

    def parts_of(run: Sequence[Node]) -> Recursion[tuple[Stretch[Node] | Node, ...]]:
        if len(run) <= _FEW:
            return tuple(run)
        # Of equal weights, those that part the run evenly stand out.
        even = [len(run) * (n + 1) // (_PIVOTS + 1) for n in range(_PIVOTS)]
        rank = [(-weight(node), min(abs(n - e) for e in even)) for n, node in enumerate(run)]
        pivots = sorted(heapq.nsmallest(_PIVOTS, range(len(run)), key=rank.__getitem__))
        parts: list[Stretch[Node] | Node] = []
        for before, pivot in pairwise([-1, *pivots, len(run)]):
            between = tuple(run[before + 1 : pivot])
            nodes = tuple(node for member in between for node in named_nodes(member))
            if len(between) >= _SHORTEST and nodes:
                ends = (nodes[0], nodes[-1]) if in_order else _heaviest(nodes, weight)
                inside = yield parts_of(between)
                parts.append(Stretch(nodes, between, inside, ends, link="…" if in_order else ","))
            else:
                parts += between
            parts += run[pivot : pivot + 1]
        return tuple(parts)

    return unwind(parts_of(children))


def _heaviest(nodes: Sequence[Node], weight: Weight) -> tuple[Node, ...]:
    """The two heaviest with different names."""
    by_name = {node.name: node for node in sorted(nodes, key=weight)}
    return tuple(heapq.nlargest(2, by_name.values(), key=weight))


def of_map(graph: MapGraph, weight: Weight) -> tuple[Stretch[int] | int, ...]:
    """The positions of a map's boxes, with neighbours merged again and again, the lightest first.

    A stretch with one way in and one way out comes before one that other arrows touch.
    """
    return _Merging(graph, weight).run()


class _Merging:
    """Groups of a map's boxes, by numbers that are never used twice."""

    def __init__(self, graph: MapGraph, weight: Weight) -> None:
        self._boxes: list[MapBox] = graph.boxes
        self._weight = weight
        inner = [n for n, box in enumerate(graph.boxes) if box.role not in (Role.START, Role.END)]
        self._groups: dict[int, Stretch[int] | int] = {n: n for n in inner}
        self._weights = {
            n: weight(box.node) if box.node else 0 for n, box in enumerate(graph.boxes)
        }
        self._after, self._before = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
        for arrow in graph.arrows:
            if arrow.source != arrow.target:
                self._after[arrow.source].add(arrow.target)
                self._before[arrow.target].add(arrow.source)
        self._numbers = count(len(graph.boxes))
        self._touching = defaultdict[int, list[MapArrow]](list)
        for arrow in graph.arrows:
            self._touching[arrow.source].append(arrow)
            self._touching[arrow.target].append(arrow)

    def run(self) -> tuple[Stretch[int] | int, ...]:
        self._merge_alternatives()
        queue = sorted(entry for group in self._groups for entry in self._pairs(group))
        while queue and len(self._groups) > _FEW:
            cost, one, other = heapq.heappop(queue)
            if one not in self._groups or other not in self._groups:
                continue
            if self._cost(one, other) > cost:
                heapq.heappush(queue, (self._cost(one, other), one, other))
                continue
            for entry in self._pairs(self._merge(one, other, self._apart(one, other))):
                heapq.heappush(queue, entry)
        return tuple(self._groups.values())

    def _merge_alternatives(self) -> None:
        """Boxes with the same ways in and out are one choice, and go together before all else."""
        alike = defaultdict[object, list[tuple[float, int]]](list)
        for box in self._groups:
            ways = frozenset(self._before[box]), frozenset(self._after[box])
            alike[ways].append((self._weights[box], box))
        for heap in map(sorted, alike.values()):
            while len(heap) > 1 and len(self._groups) > _FEW and heap[0][0]:
                merged = self._merge(heapq.heappop(heap)[1], heapq.heappop(heap)[1], urgency=1)
                heapq.heappush(heap, (self._weights[merged], merged))

    def _pairs(self, group: int) -> Iterator[tuple[float, int, int]]:
        pairs = [(group, n) for n in self._after[group]] + [(n, group) for n in self._before[group]]
        for one, other in pairs:
            if {one, other} <= self._groups.keys() and self._weights[one] + self._weights[other]:
                yield self._cost(one, other), one, other

    def _apart(self, one: int, other: int) -> float:
        blurred = self._after[one] - {other}, self._before[other] - {one}, one in self._after[other]
        return float(_APART ** sum(map(bool, blurred)))

    def _cost(self, one: int, other: int) -> float:
        return (self._weights[one] + self._weights[other]) * self._apart(one, other)

    def _crossing(self, members: list[int], end: str) -> dict[int, int]:
        """For each box, how often it is entered from outside; or for `target`, left."""
        inside = set(members)
        return {
            box: sum(a.flow.count for a in self._touching[box] if getattr(a, end) not in inside)
            for box in members
        }

    def _stretch(self, parts: tuple[Stretch[int] | int, ...], urgency: float) -> Stretch[int]:
        """It is named by its ends only if most runs do come in by one and go out by another."""
        members = sorted(n for p in parts for n in (p.members if isinstance(p, Stretch) else [p]))
        named = {n: named_nodes(node) for n in members if (node := self._boxes[n].node)}
        nodes = tuple(node for inside in named.values() for node in inside)
        into, out = (self._crossing(members, end) for end in ("source", "target"))
        first, last = (max(ways, key=ways.__getitem__) for ways in (into, out))
        runs, ends, link = sum(into.values()), _heaviest(nodes, self._weight), ","
        is_pair = len(members) == len(nodes) == 2 and not any(node.has_body for node in nodes)
        has_ends = len(ends) > 1 and first != last and named.get(first) and named.get(last)
        if (
            is_pair
            and len(ends) > 1
            and all(a in self._after[b] for a, b in (members, members[::-1]))
        ):
            link = "⇄"
        elif has_ends and min(into[first], out[last]) >= _MOSTLY * runs:
            ends, link = (named[first][0], named[last][-1]), "→" if is_pair else "…"
        return Stretch(nodes, tuple(members), parts, ends, urgency, link, runs)

    def _merge(self, one: int, other: int, urgency: float) -> int:
        number, parts = next(self._numbers), (self._groups.pop(one), self._groups.pop(other))
        self._groups[number] = self._stretch(parts, urgency)
        self._weights[number] = self._weights[one] + self._weights[other]
        for own, opposite in ((self._after, self._before), (self._before, self._after)):
            own[number] = (own[one] | own[other]) - {one, other}
            for neighbour in own[number]:
                opposite[neighbour] = opposite[neighbour] - {one, other} | {number}
        return number
