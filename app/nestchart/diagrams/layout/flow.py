"""Lays out a block-structured flow from left to right, as Petri nets and BPMN are drawn.

Blocks nest and never cross, so each simply takes the room of its parts; no engine is needed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from nestchart.diagrams.scene import Box, Point
from nestchart.model.tree import Node, Recursion, Tally, unwind

_ROW_GAP = 14.0
_WIRE = 12.0
"""The height of a branch that is only a line."""


@dataclass(eq=False)
class Item:
    """A box whose lines come in on its left, and go out on its right, at the height `axis`."""

    role: str
    width: float
    height: float
    axis: float
    node: Node | None = None
    by_corners: bool = False
    """Whether lines to other heights leave by its top and bottom, as from a gateway."""
    inner: "Flow | None" = None
    inner_at: Point = (0, 0)
    is_open: bool = False
    """Whether lines go through to the first and last item inside, or end at its border."""
    same_as: "Item | None" = None
    """Another item that this one only stands for."""
    looping: bool = False


class Branch(NamedTuple):
    parts: "list[Part]"
    flow: Tally


@dataclass
class Fan:
    """Branches side by side, the first in line. With `backward` ones, it lies between two items."""

    forward: list[Branch]
    backward: list[Branch] = field(default_factory=list)
    petal: Branch | None = None
    """A branch above the others that leads back to the item before the fan."""


class Break:
    """No line joins the parts on either side."""


Part = Item | Fan | Break


class Wire(NamedTuple):
    source: Item
    target: Item
    points: tuple[Point, ...]
    flow: Tally


@dataclass
class Flow:
    width: float = 0
    height: float = 0
    axis: float = 0
    items: list[tuple[Item, Box]] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    ends: tuple[tuple[Item, Box], ...] = ()
    """Its first and its last item."""


class _Port(NamedTuple):
    """A loose end: from an item (None for a bare line) to the border of a piece, on its axis."""

    item: Item | None
    points: tuple[Point, ...]
    flow: Tally
    faces_fan: bool = False


def lay_out(branch: Branch, gap: float, mirrored: bool = False) -> Flow:
    """The branch begins and ends with an item."""
    placer = _Placer(gap)
    width, above, below = unwind(placer.measure(branch))
    unwind(placer.place(branch, 0, above, width, -1 if mirrored else 1, width * mirrored))
    boxes = placer.boxes
    ends = tuple(
        (part, boxes[part])
        for part in (branch.parts[0], branch.parts[-1])
        if isinstance(part, Item)
    )
    return Flow(width, above + below, above, list(boxes.items()), placer.wires, ends)


Size = tuple[float, float, float]
"""The width, and the heights above and below the axis."""
Ports = tuple[list[_Port], list[_Port]]


class _Placer:
    """Places along `origin + sign * distance`, so that a backward branch is simply mirrored."""

    def __init__(self, gap: float) -> None:
        self._gap = gap
        self._sizes: dict[int, Size] = {}
        self.boxes: dict[Item, Box] = {}
        self.wires: list[Wire] = []

    def measure(self, part: Branch | Part) -> "Recursion[Size]":
        sizes = []
        for inner in part.parts if isinstance(part, Branch) else _branches(part):
            sizes.append((yield self.measure(inner)))
        size: Size = (0, 0, 0)
        if isinstance(part, Item):
            size = part.width, part.axis, part.height - part.axis
        elif isinstance(part, Branch):
            widths, aboves, belows = zip(*sizes or [(0, _WIRE / 2, _WIRE / 2)], strict=True)
            size = sum(widths) + self._gap * (len(widths) - 1), max(aboves), max(belows)
        elif isinstance(part, Fan):
            rows = [above + below + _ROW_GAP for _, above, below in sizes]
            rows[-1] += _WIRE * bool(part.petal)
            count, (_, above, below) = len(part.forward), sizes[0]
            above, below = max(above, _WIRE), max(below, _WIRE)
            size = (
                max(s[0] for s in sizes) + self._gap,
                above + sum(rows[count:]),
                below + sum(rows[1:count]),
            )
        self._sizes[id(part)] = size
        return size

    def place(
        self, branch: Branch, start: float, y: float, room: float, sign: int, origin: float
    ) -> "Recursion[Ports]":
        """Returns the ports at its two ends, each running away from its item."""
        at = start + min(room - self._sizes[id(branch)][0], self._gap) / 2
        first: list[_Port] | None = None
        loose: list[_Port] = []
        for place, part in enumerate(branch.parts):
            width = self._sizes[id(part)][0]
            if isinstance(part, Item):
                entries, exits = self._put(part, origin + sign * at, y, sign, branch.flow)
                entries = [entries[0]._replace(faces_fan=_is_fan(branch.parts, place - 1))]
                exits = [exits[0]._replace(faces_fan=_is_fan(branch.parts, place + 1))]
            elif isinstance(part, Fan):
                entries, exits = yield self._fan(part, at, y, sign, origin)
            else:
                entries, exits = [], []
            if isinstance(part, Fan) and part.petal:
                yield self._petal(part, part.petal, loose[0], at, y, sign, origin)
            bare = [port for port in entries if port.item is None]
            self._join(loose, [port for port in entries if port.item])
            # A bare line goes on: it runs from the item before the fan to the one behind it.
            loose = exits + [
                p._replace(points=p.points + b.points[::-1], flow=b.flow)
                for p in loose
                for b in bare
            ]
            first = entries if first is None else first
            if place and isinstance(fan := branch.parts[place - 1], Fan) and fan.backward:
                before = at - self._gap - self._sizes[id(fan)][0]
                yield self._return(fan, branch.parts[place - 2], part, before, y, sign, origin)
            at += width + self._gap
        if first is None:
            return [_Port(None, (), branch.flow)], []
        return first, loose

    def _put(self, item: Item, x: float, y: float, sign: int, flow: Tally) -> Ports:
        box = self.boxes[item] = Box(
            min(x, x + sign * item.width), y - item.axis, item.width, item.height
        )
        ends = [(item, box)] * 2
        if item.is_open and item.inner:
            dx, dy = box.x + item.inner_at[0], box.y + item.inner_at[1]
            ends = [(inner, place.moved(dx, dy)) for inner, place in item.inner.ends]
        (first, entry), (last, exit_) = ends
        near, far = (entry.x, exit_.right) if sign > 0 else (entry.right, exit_.x)
        return [_Port(first, ((near, y),), flow)], [_Port(last, ((far, y),), flow)]

    def _fan(self, fan: Fan, at: float, y: float, sign: int, origin: float) -> "Recursion[Ports]":
        width = self._sizes[id(fan)][0]
        near, far = (
            origin + sign * (at - self._gap / 3),
            origin + sign * (at + width + self._gap / 3),
        )
        entries, exits, bottom = [], [], y
        for branch in fan.forward:
            _, above, below = self._sizes[id(branch)]
            row = y if branch is fan.forward[0] else bottom + _ROW_GAP + above
            bottom = row + max(below, _WIRE * (row == y))
            into, out = yield self.place(branch, at, row, width, sign, origin)
            to_near, to_far = ((near, row), (near, y)), ((far, row), (far, y))
            entries += [
                p._replace(points=(p.points if p.item else to_far[::-1]) + to_near) for p in into
            ]
            exits += [p._replace(points=p.points + to_far) for p in out]
        return entries, exits

    def _return(
        self, fan: Fan, first: Part, last: Part, at: float, y: float, sign: int, origin: float
    ) -> "Recursion[Ports]":
        """The backward branches: above the others, from the top of one item to the other's."""
        assert isinstance(first, Item) and isinstance(last, Item)
        width, top = self._sizes[id(fan)][0], y - max(self._sizes[id(fan.forward[0])][1], _WIRE)
        for branch in fan.backward:
            _, above, below = self._sizes[id(branch)]
            row = top - _ROW_GAP - below
            top = row - above
            up, down = (
                ((x, self.boxes[item].y), (x, row))
                for item in (last, first)
                for x in [self.boxes[item].centre[0]]
            )
            into, out = yield self.place(branch, 0, row, width, -sign, origin + sign * (at + width))
            leaving = [_Port(last, up, branch.flow)]
            self._join(leaving, [port for port in into if port.item])
            self._join(out if branch.parts else leaving, [_Port(first, down, branch.flow)])
        return [], []

    def _petal(
        self, fan: Fan, petal: Branch, centre: _Port, at: float, y: float, sign: int, origin: float
    ) -> "Recursion[Ports]":
        assert centre.item
        width, (_, above, below) = self._sizes[id(fan)][0], self._sizes[id(petal)]
        row = y - max(self._sizes[id(fan.forward[0])][1], _WIRE) - _ROW_GAP - below
        near, far = origin + sign * (at - self._gap / 3), origin + sign * (at + width)
        box, top = self.boxes[centre.item], row - above - _WIRE
        into, out = yield self.place(petal, at, row, width, sign, origin)
        self._join([centre._replace(points=(*centre.points, (near, y), (near, row)))], into)
        back = (box.centre[0], box.y), (box.centre[0], top), (far, top), (far, row)
        self._join(out, [_Port(centre.item, back, petal.flow)])
        return [], []

    def _join(self, exits: list[_Port], entries: list[_Port]) -> None:
        for out in exits:
            for into in entries:
                assert out.item and into.item
                points = self._by_corner(out, _corners(out.points + into.points[::-1]))
                points = self._by_corner(into, points[::-1])[::-1]
                flow = min(out.flow, into.flow, key=lambda tally: tally.count)
                self.wires.append(Wire(out.item, into.item, points, flow))

    def _by_corner(self, port: _Port, points: tuple[Point, ...]) -> tuple[Point, ...]:
        item = port.item
        if not (item and item.by_corners and port.faces_fan) or len(points) < 4:
            return points
        box, row = self.boxes[item], points[2][1]
        return (
            (box.centre[0], box.bottom if row > box.y else box.y),
            (box.centre[0], row),
            *points[3:],
        )


def _branches(part: Part) -> list[Branch]:
    return (
        [*part.forward, *part.backward, *filter(None, [part.petal])]
        if isinstance(part, Fan)
        else []
    )


def _is_fan(parts: list[Part], place: int) -> bool:
    return 0 <= place < len(parts) and isinstance(parts[place], Fan)


def _corners(points: tuple[Point, ...]) -> tuple[Point, ...]:
    """Without the points at which the line does not turn."""
    kept = [points[0]]
    for point in points[1:]:
        if len(kept) > 1 and any(kept[-2][n] == kept[-1][n] == point[n] for n in (0, 1)):
            kept.pop()
        if point != kept[-1]:
            kept.append(point)
    return tuple(kept)


def unfolded(root: Flow) -> Iterator[tuple[Flow, Point, Item | None, int]]:
    """Each flow, outer ones first: where its corner is, the item that holds it, and how deep."""
    stack: list[tuple[Flow, Point, Item | None, int]] = [(root, (0, 0), None, 0)]
    while stack:
        flow, (x, y), _, nesting = entry = stack.pop()
        yield entry
        for item, box in reversed(flow.items):
            if item.inner:
                corner = x + box.x + item.inner_at[0], y + box.y + item.inner_at[1]
                stack.append((item.inner, corner, item, nesting + 1))
