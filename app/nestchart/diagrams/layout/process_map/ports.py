"""Decides where each link meets its vertices: on the top or the bottom, or at a side."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from nestchart.diagrams.layout.graph import Link, Vertex
from nestchart.diagrams.layout.process_map.columns import End, Grid, Hop
from nestchart.diagrams.layout.process_map.spacing import LEFT, RIGHT, TURN, Cell, leeway

_PORT_GAP = 14.0
_SIDE_PORT_GAP = 11.0
_CLEARANCE = 9.0
_FIXED = 1e6
"""The weight of a port that does not give way."""


@dataclass(eq=False, slots=True)
class Port:
    """One end of a hop."""

    hop: Hop
    is_upper: bool
    x: float
    """Where the hop runs upright at this end. At a side, it is the x of the opposite port."""
    side: int = 0
    """`LEFT` or `RIGHT`; 0 for the bottom of the upper vertex, or the top of the lower."""
    offset: float = 0
    """At a side: how far below the vertex's middle."""
    opposite: Port = field(init=False, repr=False)

    @property
    def end(self) -> End:
        """The vertex or lane that the port is on."""
        return self.hop.upper if self.is_upper else self.hop.lower


def assign_ports(
    grid: Grid,
    rows: Sequence[Sequence[Cell]],
    xs: Sequence[float],
    vertices: Sequence[Vertex],
    links: Sequence[Link],
    loops: Mapping[int, int],
) -> list[Port]:
    """The upper port of each hop."""
    uppers = []
    for hop in grid.hops:
        upper = Port(hop, True, xs[hop.upper.column])
        lower = Port(hop, False, xs[hop.lower.column])
        upper.opposite, lower.opposite = lower, upper
        uppers.append(upper)
    bottoms = _by_vertex(uppers, links)
    tops = _by_vertex([upper.opposite for upper in uppers], links)
    sides = _Sides(grid, rows, xs, vertices, links, loops, uppers)
    for vertex, ports in (*bottoms, *tops):
        sides.take_outermost(vertex, ports, only_to_lanes=True)
    # The ports at both ends of a hop settle towards each other.
    edges = [
        (left, xs[grid.column_of[vertex]], vertices[vertex])
        for vertex, ports in (*bottoms, *tops)
        if (left := [port for port in ports if not port.side])
    ]
    for edge in edges * 2:
        _spread(*edge, links)
    for edge in edges:
        _straighten(*edge)
    for vertex, ports in (*bottoms, *tops):
        sides.take_outermost(vertex, ports, only_to_lanes=False)
    sides.share_out()
    return uppers


def _by_vertex(ports: Sequence[Port], links: Sequence[Link]) -> list[tuple[int, list[Port]]]:
    """Each vertex with those of the ports that it has, from left to right."""
    found = defaultdict(list)
    for port in sorted(ports, key=lambda p: (p.opposite.x, *_among_equals(p.hop, links))):
        if port.end.vertex is not None:
            found[port.end.vertex].append(port)
    return list(found.items())


def _among_equals(hop: Hop, links: Sequence[Link]) -> tuple[bool, bool, int]:
    """The order of hops between the same two vertices, which is the same at both ends."""
    return not hop.in_line, links[hop.link].backward, hop.link


def _spread(ports: Sequence[Port], centre: float, vertex: Vertex, links: Sequence[Link]) -> None:
    """Moves each port on a top or a bottom towards its opposite, and keeps them apart."""
    reach = leeway(vertex)
    low, high = centre - reach, centre + reach
    if len(ports) == 1:  # Most are alone.
        (port,) = ports
        is_centred = port.hop.in_line or vertex.outline != "box"
        port.x = centre if is_centred else min(max(port.opposite.x, low), high)
        return
    middle = next((n for n, port in enumerate(ports) if port.hop.in_line), None)
    if middle is None:
        _spread_between(ports, low, high, links)
    else:
        _spread_between(ports[: middle + 1], low, centre, links, fixed=ports[middle])
        _spread_between(ports[middle:], centre, high, links, fixed=ports[middle])
        ports[middle].x = centre


def _spread_between(
    ports: Sequence[Port], low: float, high: float, links: Sequence[Link], fixed: Port | None = None
) -> None:
    """The nearest positions that keep the order and the gaps (by pooling adjacent violators)."""
    if len(ports) == 1:  # It is the fixed one.
        return
    gaps = [_room_after(port, links) for port in ports[:-1]]
    squeeze = min(1, (high - low) / (sum(gaps) or 1))
    starts = [0.0]
    for gap in gaps:
        starts.append(starts[-1] + gap * squeeze)
    pools: list[tuple[float, float, int]] = []  # Each has its mean shift, weight and size.
    for port, start in zip(ports, starts, strict=False):
        wanted = min(max(port.opposite.x, low), high)
        weight = 1.0
        if port is fixed:
            wanted, weight = (low if port is ports[0] else high), _FIXED
        shift, size = wanted - start, 1
        while pools and pools[-1][0] > shift:
            other_shift, other_weight, other_size = pools.pop()
            shift = (shift * weight + other_shift * other_weight) / (weight + other_weight)
            weight += other_weight
            size += other_size
        pools.append((shift, weight, size))
    shifts = (shift for shift, _, size in pools for _ in range(size))
    for port, start, shift in zip(ports, starts, shifts, strict=False):
        port.x = start + min(max(shift, low), high - starts[-1])


def _straighten(ports: Sequence[Port], centre: float, vertex: Vertex) -> None:
    """A port gives up its label's room, and comes nearer to a corner, for a hop with no bend."""
    reach = max(leeway(vertex), vertex.width / 2 - _CLEARANCE)
    for number, port in enumerate(ports):
        low = ports[number - 1].x + _CLEARANCE if number else centre - reach
        high = ports[number + 1].x - _CLEARANCE if port is not ports[-1] else centre + reach
        if vertex.outline == "box" and low <= port.opposite.x <= high:
            port.x = port.opposite.x


def _room_after(port: Port, links: Sequence[Link]) -> float:
    """A short link has its label on its right; a long one has it beside its lane."""
    label = links[port.hop.link].label
    return label[0] + 6 if label and port.opposite.end.vertex is not None else _PORT_GAP


class _Sides:
    """Moves ports to the sides of vertices, which saves a link two of its corners."""

    def __init__(
        self,
        grid: Grid,
        rows: Sequence[Sequence[Cell]],
        xs: Sequence[float],
        vertices: Sequence[Vertex],
        links: Sequence[Link],
        loops: Mapping[int, int],
        uppers: Sequence[Port],
    ) -> None:
        self._lane_ends = {
            (port.end.column, port.is_upper): port
            for upper in uppers
            for port in (upper, upper.opposite)
            if port.end.vertex is None
        }
        self._grid, self._rows, self._xs = grid, rows, xs
        self._vertices, self._links = vertices, links
        self._looped = {(links[link].source, side) for link, side in loops.items()}
        self._ports = defaultdict[tuple[int, int], list[Port]](list)
        self._reach: dict[tuple[int, int], float] = {}
        """How far from a vertex's centre the ports of one side lead."""

    def take_outermost(self, vertex: int, ports: Sequence[Port], only_to_lanes: bool) -> None:
        """From the outside in, as a link from a side would cross one further out."""
        centre = self._xs[self._grid.column_of[vertex]]
        nearest = self._vertices[vertex].width / 2 + TURN
        for side, outermost_first in ((LEFT, ports), (RIGHT, ports[::-1])):
            for port in outermost_first:
                if port.side:
                    continue
                if only_to_lanes and port.opposite.end.vertex is not None:
                    break
                distance = side * (port.opposite.x - centre)
                if distance < nearest:
                    break
                if not (self._has_room(vertex, side, port) and self._is_free(vertex, side, port)):
                    break
                port.side, port.x = side, port.opposite.x
                self._ports[vertex, side].append(port)
                self._reach[vertex, side] = max(distance, self._reach.get((vertex, side), 0))

    def share_out(self) -> None:
        """Gives the ports of each side their heights, nested so that they do not cross."""
        for (vertex, side), ports in self._ports.items():
            if not ports or self._vertices[vertex].outline != "box":
                continue
            upward = sorted((p for p in ports if not p.is_upper), key=lambda p: side * p.x)
            downward = sorted((p for p in ports if p.is_upper), key=lambda p: -side * p.x)
            height = self._vertices[vertex].height
            step = min(height / len(ports), 2 * _SIDE_PORT_GAP) - 1
            for number, port in enumerate((*upward, *downward)):
                port.offset = (number - (len(ports) - 1) / 2) * step

    def _has_room(self, vertex: int, side: int, port: Port) -> bool:
        others, shape = self._ports[vertex, side], self._vertices[vertex]
        if port.opposite.side or (vertex, side) in self._looped:
            return False
        if shape.outline == "box":
            return len(others) < round(shape.height / _SIDE_PORT_GAP)
        # Links share the one port at a junction's side, if all leave by it or all enter.
        return all(self._leaves(other) == self._leaves(port) for other in others)

    def _leaves(self, port: Port) -> bool:
        return port.is_upper != self._links[port.hop.link].backward

    def _is_free(self, vertex: int, side: int, port: Port) -> bool:
        """Whether nothing in the vertex's rank is in the way out to the opposite port."""
        centre, rank = self._xs[port.end.column], self._grid.ranks[vertex]
        distance = side * (port.opposite.x - centre)
        for cell in self._rows[rank]:
            away = side * (self._xs[cell.column] - centre)
            if away <= 0:
                continue
            if cell.vertex is not None:
                extent = cell.left if side == RIGHT else cell.right
                extent = max(extent, self._reach.get((cell.vertex, -side), 0))
                if away - extent < distance + _CLEARANCE:
                    return False
            elif abs(away - distance) < _CLEARANCE:
                return False
            elif away < distance:
                # A lane that turns off beyond the opposite port would be crossed twice.
                lane_end = self._lane_ends.get((cell.column, port.is_upper))
                turns_here = lane_end and lane_end.hop.gap == port.hop.gap
                if lane_end and turns_here and side * (lane_end.opposite.x - centre) > distance:
                    return False
        return True
