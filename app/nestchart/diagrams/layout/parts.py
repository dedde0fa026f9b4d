"""What a Petri net or a BPMN process is put together from, and what its layout gives back."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from nestchart.diagrams.scene import Box, Point
from nestchart.model.arrows import Arrow
from nestchart.model.guards import Guard
from nestchart.model.tree import Edge, Node, Tally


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
    inner: Flow | None = None
    inner_at: Point = (0, 0)
    is_open: bool = False
    """Whether lines go through to the first and last item inside, or end at its border."""
    same_as: Item | None = None
    """Another item that this one only stands for."""
    looping: bool = False
    label_room: float = 0
    """The width to keep free for a label on each line that leaves it."""
    remark: str = ""
    """What there is to say about an item that has no node."""
    flow: Tally | None = None
    """The runs through it, where these may be fewer than those that enter its branch."""
    guard: Guard | None = None
    """When it repeats, or what it catches."""


class Branch(NamedTuple):
    """Parts in a row, and the runs that go along it."""

    parts: list[Part]
    flow: Tally
    guard: Guard | None = None
    lead: float = 0
    """On a way back, the width to keep free for a label before its first part."""


@dataclass
class Fan:
    """Branches side by side, the first in line. With `backward` ones, it lies between two items."""

    forward: list[Branch]
    backward: list[Branch] = field(default_factory=list)
    self_loop: Branch | None = None
    """A branch above the others that leads back to the item before the fan."""

    @property
    def branches(self) -> list[Branch]:
        return [*self.forward, *self.backward, *([self.self_loop] if self.self_loop else [])]


class Connection(NamedTuple):
    """An edge between two branches of a network, and the arrow of the model that it is, if one."""

    edge: Edge
    arrow: Arrow | None = None
    guard: Guard | None = None


@dataclass
class Network:
    """Branches joined in any way, like a graph's boxes. Each begins and ends with an item."""

    branches: list[Branch]
    connections: list[Connection]
    junctions: set[int]
    """The branches that are one small item, which lines may also reach from above and below."""


class Break:
    """A part across which no line runs."""


Part = Item | Fan | Network | Break


class Wire(NamedTuple):
    """A line from one item to another."""

    source: Item
    target: Item
    points: tuple[Point, ...]
    flow: Tally
    connection: Connection | None = None
    """What it draws, if it belongs to a network."""
    label: Box | None = None
    """The room for its label, if its source asked for any."""
    guard: Guard | None = None

    @property
    def on_error(self) -> bool:
        return self.connection is not None and self.connection.edge.on_error

    @property
    def inferred(self) -> bool:
        """Whether the code must have this way, though no run took it."""
        return self.connection is not None and not self.flow.count


@dataclass
class Flow:
    """Items and wires that have their places, with the origin in the upper left corner."""

    width: float = 0
    height: float = 0
    axis: float = 0
    items: list[tuple[Item, Box]] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    ends: tuple[tuple[Item, Box], ...] = ()
    """Its first and its last item."""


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
