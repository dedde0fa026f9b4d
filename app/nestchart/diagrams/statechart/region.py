"""One region of a statechart as a flat graph: states, junctions, and the transitions between."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from nestchart.model.arrows import Arrow, is_state
from nestchart.model.tree import REGIONS, Edge, Kind, Node, Recursion, Tally, unwind


class Role(Enum):
    """What a vertex of a region stands for."""

    START = auto()
    END = auto()
    STATE = auto()
    """A named node; or a `par`, `cancel` or `retry`, whose regions are graphs of their own."""
    CHOICE = auto()
    MERGE = auto()
    LOOP = auto()


_JUNCTIONS = (Role.CHOICE, Role.MERGE, Role.LOOP)


@dataclass(frozen=True, eq=False)
class StateVertex:
    """What a transition starts or ends at: a state, a junction, or the region's start or end."""

    role: Role
    node: Node | None = None
    in_graph: bool = False
    """Whether it is a point at which the arrows of a `graph` node meet."""


@dataclass(frozen=True)
class Transition:
    """An arrow of a region."""

    source: StateVertex
    target: StateVertex
    flow: Tally
    arrow: Arrow
    """Which arrow of the model it draws."""
    closes_loop: bool = False
    on_error: bool = False
    in_graph: bool = False
    """Whether it is an edge of a `graph` node, and not part of a block."""

    @property
    def inferred(self) -> bool:
        """Whether the miner concluded it from the code's structure, though no run took it."""
        return self.in_graph and not self.flow.count


@dataclass
class Region:
    """The inside of a state. The first vertex is its start, and the last its end."""

    vertices: list[StateVertex] = field(default_factory=list)
    transitions: list[Transition] = field(default_factory=list)


def region_of(content: Node, is_box: Callable[[Node], bool] | None = None) -> Region:
    """The region that shows a node, down to the states in it.

    With `is_box`, it is a map: the nodes for which that holds are states too, and a junction stays
    only where many arrows meet many.
    """
    builder = _Builder(is_box)
    start = builder.add(Role.START)
    last = unwind(builder.visit(content, start))
    builder.leave(content, last, builder.add(Role.END))
    region = _without_needless_merges(_without_ports(builder.region, lambda v: v.in_graph))
    return _without_ports(region, lambda vertex: vertex.role in _JUNCTIONS) if is_box else region


def inner_regions(node: Node) -> tuple[Node, ...]:
    """The children that are drawn inside a state, each as a region."""
    return node.children[:1] if node.kind in REGIONS else node.children


class _Builder:
    """Adds the vertices and transitions of nodes to a region."""

    def __init__(self, is_box: Callable[[Node], bool] | None) -> None:
        self._is_box = is_box
        self.region = Region()

    def add(self, role: Role, node: Node | None = None) -> StateVertex:
        self.region.vertices.append(StateVertex(role, node))
        return self.region.vertices[-1]

    def enter(self, node: Node, source: StateVertex, target: StateVertex) -> StateVertex:
        """Adds the transition by which a node is entered, and returns its target."""
        self.region.transitions.append(Transition(source, target, node.flow, Arrow.into(node)))
        return target

    def leave(
        self, node: Node, source: StateVertex, target: StateVertex, closes_loop: bool = False
    ) -> StateVertex:
        """Adds the transition by which a node is left, and returns its target."""
        transition = Transition(source, target, node.flow, Arrow.out_of(node), closes_loop)
        self.region.transitions.append(transition)
        return target

    def visit(self, node: Node, source: StateVertex) -> Recursion[StateVertex]:
        """Adds the node behind `source`, and returns the vertex by which it is left."""
        if self._is_box and self._is_box(node):
            return self.enter(node, source, self.add(Role.STATE, node))
        if node.kind is Kind.XOR:
            return (yield self._choice(node, source))
        if node.kind is Kind.LOOP:
            return (yield self._loop(node, source))
        if node.kind is Kind.GRAPH:
            return (yield self._graph(node, source))
        if node.kind in REGIONS:
            return (yield self._guarded(node, source))
        if is_state(node):
            return self.enter(node, source, self.add(Role.STATE, node))
        for child in node.children:
            source = yield self.visit(child, source)
        return source

    def _choice(self, node: Node, source: StateVertex) -> Recursion[StateVertex]:
        split = self.enter(node, source, self.add(Role.CHOICE))
        lasts = []
        for child in node.children:
            lasts.append((yield self.visit(child, split)))
        merge = self.add(Role.MERGE)
        for child, last in zip(node.children, lasts, strict=True):
            self.leave(child, last, merge)
        return merge

    def _guarded(self, node: Node, source: StateVertex) -> Recursion[StateVertex]:
        """The body is a state, which an error leaves from its border."""
        body, handler = node.children
        transitions = self.region.transitions
        again = node.kind is Kind.RETRY
        entered = node
        if again and handler.kind is not Kind.TAU:
            source = self.enter(node, source, self.add(Role.LOOP))
            entered = body
        state = self.enter(entered, source, self.add(Role.STATE, node))
        first = len(transitions)
        last = yield self.visit(handler, state)
        end = state if again else self.add(Role.MERGE)
        if not again:
            self.leave(handler, last, end)
            unharmed = max(node.flow.count - handler.flow.count, 0)
            flow = Tally(unharmed, min(unharmed, node.flow.cases))
            transitions.append(Transition(state, end, flow, Arrow.out_of(body)))
        elif last is state:
            self.leave(handler, state, state)
        else:
            self.leave(handler, last, source, closes_loop=True)
        transitions[first] = replace(transitions[first], on_error=True)
        return end

    def _loop(self, node: Node, source: StateVertex) -> Recursion[StateVertex]:
        body, *redos = node.children
        if is_state(body) and [redo.kind for redo in redos] == [Kind.TAU]:
            state = self.enter(node, source, self.add(Role.STATE, body))
            return self.leave(redos[0], state, state)
        entry = self.enter(node, source, self.add(Role.LOOP))
        last = yield self.visit(body, entry)
        decision = self.leave(body, last, self.add(Role.CHOICE))
        for redo in redos:
            last = yield self.visit(redo, decision)
            self.leave(redo, last, entry, closes_loop=True)
        return decision

    def _graph(self, node: Node, source: StateVertex) -> Recursion[StateVertex]:
        """Each box is built behind a port of its own, so that any arrow can lead to it."""
        entries: dict[int | None, StateVertex] = {}
        exits: dict[int | None, StateVertex] = {}
        exits[None] = self.enter(node, source, self._port())
        for position, box in enumerate(node.children):
            entries[position] = self._port()
            exits[position] = yield self.visit(box, entries[position])
        entries[None] = self._port()

        def transition(edge: Edge) -> Transition:
            ends = exits[edge.source], entries[edge.target]
            arrow = Arrow.of_edge(node, edge)
            return Transition(*ends, edge.flow, arrow, on_error=edge.on_error, in_graph=True)

        self.region.transitions += map(transition, node.edges)
        return entries[None]

    def _port(self) -> StateVertex:
        self.region.vertices.append(StateVertex(Role.MERGE, in_graph=True))
        return self.region.vertices[-1]


def _without_ports(region: Region, is_port: Callable[[StateVertex], bool]) -> Region:
    """A graph's arrows go straight to their boxes; a port stays only where many meet many."""
    ports = [vertex for vertex in region.vertices if is_port(vertex)]
    if not ports:
        return region
    transitions = dict(enumerate(region.transitions))
    into, out_of = defaultdict[StateVertex, set[int]](set), defaultdict[StateVertex, set[int]](set)
    for number, transition in transitions.items():
        out_of[transition.source].add(number)
        into[transition.target].add(number)

    def take_only(numbers: set[int]) -> Transition | None:
        """Removes the transition, if it is the only one and no edge of a graph."""
        if len(numbers) != 1 or transitions[number := min(numbers)].in_graph:
            return None
        only = transitions.pop(number)
        out_of[only.source].remove(number)
        into[only.target].remove(number)
        return only

    removed = set()
    for port in ports:
        if onward := take_only(out_of[port]):
            for number in into[port]:
                transitions[number] = replace(transitions[number], target=onward.target)
            into[onward.target] |= into[port]
            removed.add(port)
        elif before := take_only(into[port]):
            for number in out_of[port]:
                old = transitions[number]
                on_error = old.on_error or before.on_error
                transitions[number] = replace(old, source=before.source, on_error=on_error)
            out_of[before.source] |= out_of[port]
            removed.add(port)
    vertices = [vertex for vertex in region.vertices if vertex not in removed]
    return Region(vertices, list(transitions.values()))


def _without_needless_merges(region: Region) -> Region:
    """A merge that leads straight to another, or back to the top of a loop, becomes one with it."""
    in_graphs = {step.source for step in region.transitions if step.in_graph}
    joins: dict[StateVertex, StateVertex] = {}
    for step in reversed(region.transitions):
        if step.source.role is Role.MERGE and step.source not in in_graphs and _gathers(step):
            joins[step.source] = joins.get(step.target, step.target)
    return Region(
        [vertex for vertex in region.vertices if vertex not in joins],
        [
            replace(step, target=joins.get(step.target, step.target))
            for step in region.transitions
            if step.source not in joins
        ],
    )


def _gathers(step: Transition) -> bool:
    return step.target.role is Role.MERGE or (step.target.role is Role.LOOP and step.closes_loop)
