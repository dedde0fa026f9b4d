"""Lays out a flow from left to right, as Petri nets and BPMN are drawn.

Blocks nest and never cross, so each simply takes the room of its parts. Only a network needs a
layered layout, and is then a block like any other.
"""

from typing import NamedTuple

from nestchart.diagrams.layout.layered import Extent, Layers, Vertex, label_box, layered
from nestchart.diagrams.layout.parts import Branch, Connection, Fan, Flow, Item, Network, Part, Wire
from nestchart.diagrams.layout.rows import ROW_GAP
from nestchart.diagrams.scene import Box, Point
from nestchart.model.guards import Guard
from nestchart.model.tree import Recursion, Tally, unwind

_WIRE = 12.0
"""The height of a branch that is only a line."""


def lay_out(branch: Branch, gap: float, mirrored: bool = False) -> Flow:
    """The flow of a branch that begins and ends with an item, with `gap` between its parts."""
    placer = _Placer(gap)
    width, above, below = unwind(placer.measure(branch))
    start = _Cursor(width, above, -1) if mirrored else _Cursor(0, above, 1)
    unwind(placer.place(branch, start))
    boxes = placer.boxes
    ends = [part for part in (branch.parts[0], branch.parts[-1]) if isinstance(part, Item)]
    placed_ends = tuple((item, boxes[item]) for item in ends)
    return Flow(width, above + below, above, list(boxes.items()), placer.wires, placed_ends)


class _Cursor(NamedTuple):
    """A point on a branch's axis, and the way that the branch runs: 1 to the right, else -1."""

    x: float
    y: float
    sign: int

    def ahead(self, distance: float, down: float = 0) -> _Cursor:
        return _Cursor(self.x + self.sign * distance, self.y + down, self.sign)

    @property
    def point(self) -> Point:
        return self.x, self.y


class _Port(NamedTuple):
    """A loose end: from an item (None for a bare line) to the border of a part, on its axis."""

    item: Item | None
    points: tuple[Point, ...]
    flow: Tally
    faces_fan: bool = False
    connection: Connection | None = None
    guard: Guard | None = None


_Ports = tuple[list[_Port], list[_Port]]
"""The ports by which a part is entered, and those by which it is left."""


class _Placer:
    """Measures the parts of a flow, then gives them boxes and joins them by wires."""

    def __init__(self, gap: float) -> None:
        self._gap = gap
        self._extents: dict[int, Extent] = {}
        self._layers: dict[int, Layers] = {}
        self.boxes: dict[Item, Box] = {}
        self.wires: list[Wire] = []

    def measure(self, part: Branch | Part) -> Recursion[Extent]:
        extent, inner = Extent(0, 0, 0), []
        for piece in _pieces(part):
            inner.append((yield self.measure(piece)))
        if isinstance(part, Item):
            overhang = max(part.label_room - self._gap * 0.7, 0)
            extent = Extent(part.width + overhang, part.axis, part.height - part.axis)
        elif isinstance(part, Branch):
            widths, aboves, belows = zip(*inner or [Extent(0, _WIRE / 2, _WIRE / 2)], strict=True)
            extent = Extent(sum(widths) + self._gap * (len(widths) - 1), max(aboves), max(belows))
        elif isinstance(part, Fan):
            extent = self._measure_fan(part, inner)
        elif isinstance(part, Network):
            extent = self._measure_network(part, inner)
        self._extents[id(part)] = extent
        return extent

    def _measure_fan(self, fan: Fan, branches: list[Extent]) -> Extent:
        heights = [above + below + ROW_GAP for _, above, below in branches]
        if fan.self_loop:
            heights[-1] += _WIRE
        forward = len(fan.forward)
        return Extent(
            max(e.width + b.lead for e, b in zip(branches, fan.branches, strict=True)) + self._gap,
            max(branches[0].above, _WIRE) + sum(heights[forward:]),
            max(branches[0].below, _WIRE) + sum(heights[1:forward]),
        )

    def _measure_network(self, network: Network, branches: list[Extent]) -> Extent:
        vertices = [Vertex(extent) for extent in branches]
        for number in network.junctions:
            (item,) = network.branches[number].parts
            assert isinstance(item, Item)
            vertices[number] = Vertex(
                branches[number]._replace(width=item.width), True, item.label_room
            )
        edges = tuple(connection.edge for connection in network.connections)
        self._layers[id(network)] = layered(tuple(vertices), edges, self._gap)
        return self._layers[id(network)].extent

    def place(self, branch: Branch, at: _Cursor) -> Recursion[_Ports]:
        """Places a branch, and returns the ports at its two ends."""
        first: list[_Port] | None = None
        loose: list[_Port] = []
        for place, part in enumerate(branch.parts):
            entries, exits = yield self._place_part(branch, place, at)
            if isinstance(part, Fan) and part.self_loop:
                yield self._self_loop(part, part.self_loop, loose[0], at)
            self._join(loose, [port for port in entries if port.item])
            # A bare line goes on: it runs from the item before the fan to the one behind it.
            loose = exits + [
                port._replace(
                    points=port.points + bare.points[::-1], flow=bare.flow, guard=bare.guard
                )
                for port in loose
                for bare in entries
                if bare.item is None
            ]
            first = entries if first is None else first
            if place and isinstance(fan := branch.parts[place - 1], Fan) and fan.backward:
                yield self._ways_back(fan, branch.parts[place - 2], part, at.ahead(-self._gap))
            at = at.ahead(self._extents[id(part)].width + self._gap)
        if first is None:
            return [_Port(None, (), branch.flow)], []
        return first, loose

    def _place_part(self, branch: Branch, place: int, at: _Cursor) -> Recursion[_Ports]:
        part = branch.parts[place]
        if isinstance(part, Fan):
            return (yield self._fan(part, at))
        if isinstance(part, Network):
            return (yield self._network(part, at))
        if not isinstance(part, Item):
            return [], []
        entry, exit_ = self._put(part, at, part.flow or branch.flow)
        return (
            [entry._replace(faces_fan=_is_fan(branch.parts, place - 1))],
            [exit_._replace(faces_fan=_is_fan(branch.parts, place + 1))],
        )

    def _put(self, item: Item, at: _Cursor, flow: Tally) -> tuple[_Port, _Port]:
        left = min(at.x, at.ahead(item.width).x)
        box = self.boxes[item] = Box(left, at.y - item.axis, item.width, item.height)
        ends = [(item, box), (item, box)]
        if item.is_open and item.inner:
            dx, dy = box.x + item.inner_at[0], box.y + item.inner_at[1]
            ends = [(inner, place.moved(dx, dy)) for inner, place in item.inner.ends]
        (first, entry), (last, exit_) = ends
        near, far = (entry.x, exit_.right) if at.sign > 0 else (entry.right, exit_.x)
        return _Port(first, ((near, at.y),), flow), _Port(last, ((far, at.y),), flow)

    def _inside(self, fan: Fan, branch: Branch, at: _Cursor) -> _Cursor:
        """Where a branch begins, on a row of a fan that begins at the cursor."""
        spare = self._extents[id(fan)].width - self._extents[id(branch)].width
        return at.ahead(min(spare, self._gap) / 2)

    def _fan(self, fan: Fan, at: _Cursor) -> Recursion[_Ports]:
        near = at.ahead(-self._gap / 3).x
        far = at.ahead(self._extents[id(fan)].width + self._gap / 3).x
        entries, exits, bottom = [], [], at.y
        for number, branch in enumerate(fan.forward):
            _, above, below = self._extents[id(branch)]
            row = bottom + ROW_GAP + above if number else at.y
            bottom = row + (below if number else max(below, _WIRE))
            into, out = yield self.place(branch, self._inside(fan, branch, at._replace(y=row)))
            to_near, to_far = ((near, row), (near, at.y)), ((far, row), (far, at.y))
            for port in into:
                points = port.points if port.item else to_far[::-1]
                entries.append(port._replace(points=points + to_near, guard=branch.guard))
            exits += [port._replace(points=port.points + to_far) for port in out]
        return entries, exits

    def _top(self, fan: Fan, at: _Cursor) -> float:
        return at.y - max(self._extents[id(fan.forward[0])].above, _WIRE)

    def _ways_back(self, fan: Fan, first: Part, last: Part, end: _Cursor) -> Recursion[_Ports]:
        """The backward branches: above the others, from the top of one item to the other's."""
        assert isinstance(first, Item) and isinstance(last, Item)
        top = self._top(fan, end)
        for branch in fan.backward:
            _, above, below = self._extents[id(branch)]
            row = top - ROW_GAP - below
            top = row - above
            start = self._inside(fan, branch, _Cursor(end.x, row, -end.sign)).ahead(branch.lead)
            into, out = yield self.place(branch, start)
            leaving = [self._top_port(last, row, branch.flow)._replace(guard=branch.guard)]
            self._join(leaving, [port for port in into if port.item])
            self._join(out if branch.parts else leaving, [self._top_port(first, row, branch.flow)])
        return [], []

    def _top_port(self, item: Item, row: float, flow: Tally) -> _Port:
        box = self.boxes[item]
        return _Port(item, ((box.centre[0], box.y), (box.centre[0], row)), flow)

    def _self_loop(self, fan: Fan, loop: Branch, before: _Port, at: _Cursor) -> Recursion[_Ports]:
        assert before.item
        _, above, below = self._extents[id(loop)]
        row = self._top(fan, at) - ROW_GAP - below
        near, far = at.ahead(-self._gap / 3).x, at.ahead(self._extents[id(fan)].width).x
        into, out = yield self.place(loop, self._inside(fan, loop, at._replace(y=row)))
        self._join([before._replace(points=(*before.points, (near, at.y), (near, row)))], into)
        top = row - above - _WIRE
        back = self._top_port(before.item, top, loop.flow)
        self._join(out, [back._replace(points=(*back.points, (far, top), (far, row)))])
        return [], []

    def _network(self, network: Network, at: _Cursor) -> Recursion[_Ports]:
        layers = self._layers[id(network)]
        ports = []
        for number, (branch, place) in enumerate(zip(network.branches, layers.places, strict=True)):
            (entry,), (exit_,) = yield self.place(branch, at.ahead(*place))
            if number in network.junctions:  # The route says by which side.
                entry, exit_ = entry._replace(points=()), exit_._replace(points=())
            ports.append((entry, exit_))
        entries, exits = [], []
        for connection, route in zip(network.connections, layers.routes, strict=True):
            source, target = connection.edge.source, connection.edge.target
            points = tuple(at.ahead(*corner).point for corner in route)
            if source is None:
                assert target is not None
                entries.append(_along(ports[target][0], points[::-1], connection))
            elif target is None:
                exits.append(_along(ports[source][1], points, connection))
            else:
                self._join([_along(ports[source][1], points, connection)], [ports[target][0]])
        return entries, exits

    def _join(self, exits: list[_Port], entries: list[_Port]) -> None:
        for out in exits:
            for into in entries:
                assert out.item and into.item
                points = self._by_corner(out, _corners(out.points + into.points[::-1]))
                points = self._by_corner(into, points[::-1])[::-1]
                label = _label_room(points, out.item.label_room)
                flow = _flow_between(out, into)
                connection = out.connection or into.connection
                guard = (out.guard or into.guard) if label else None
                self.wires.append(Wire(out.item, into.item, points, flow, connection, label, guard))

    def _by_corner(self, port: _Port, points: tuple[Point, ...]) -> tuple[Point, ...]:
        """Lets a line that turns off at once leave a gateway by its top or bottom."""
        item = port.item
        if not (item and item.by_corners and port.faces_fan) or len(points) < 4:
            return points
        box, row = self.boxes[item], points[2][1]
        middle = box.centre[0]
        return (middle, box.bottom if row > box.y else box.y), (middle, row), *points[3:]


def _pieces(part: Branch | Part) -> list[Part] | list[Branch]:
    if isinstance(part, Branch):
        return part.parts
    return part.branches if isinstance(part, Fan | Network) else []


def _is_fan(parts: list[Part], place: int) -> bool:
    return 0 <= place < len(parts) and isinstance(parts[place], Fan)


def _along(port: _Port, points: tuple[Point, ...], connection: Connection) -> _Port:
    flow = connection.edge.flow
    return _Port(port.item, port.points + points, flow, False, connection, connection.guard)


def _flow_between(out: _Port, into: _Port) -> Tally:
    """An edge knows its runs, and so does a branch of a fan; the item beside the fan does not."""
    ports = [port for port in (out, into) if port.connection]
    ports = ports or [port for port in (out, into) if not port.faces_fan] or [out]
    return min((port.flow for port in ports), key=lambda flow: flow.count)


def _label_room(points: tuple[Point, ...], width: float) -> Box | None:
    """Above the start of a wire, or inside its first corner if it leaves up or down."""
    if not width:
        return None
    first = points[0]
    corner, following = points[:2] if first[1] == points[1][1] else points[1:3]
    return label_box(corner, first[1], width, leftward=following[0] < corner[0])


def _corners(points: tuple[Point, ...]) -> tuple[Point, ...]:
    """Without the points at which the line does not turn."""
    kept = [points[0]]
    for point in points[1:]:
        if len(kept) > 1 and any(kept[-2][n] == kept[-1][n] == point[n] for n in (0, 1)):
            kept.pop()
        if point != kept[-1]:
            kept.append(point)
    return tuple(kept)
