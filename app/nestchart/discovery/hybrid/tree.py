"""Turns a context's state machine, after the paths filter, into its tree."""

from collections import Counter
from collections.abc import Callable, Mapping

from nestchart.discovery.hybrid.blocks import Block, find_block, is_one_box
from nestchart.discovery.hybrid.flows import START, Flows, boxes_of, summed
from nestchart.discovery.hybrid.machine import Machine
from nestchart.discovery.hybrid.prefixes import BORDER
from nestchart.discovery.hybrid.pruning import rare_below
from nestchart.discovery.hybrid.ways import Pair
from nestchart.discovery.nodes import NodeFacts
from nestchart.model.tree import REGIONS, Edge, Kind, Node, Raises, Recursion, Tally, unwind

Leaf = Callable[[NodeFacts, Tally, bool], Node]
"""Makes a named node from its facts and its flow, and from whether it aborts anything."""
Watch = Callable[[Node, Machine, Flows, Block | None], None]
"""Is told of each node that a graph becomes, and of the cut that it got."""


class TreeBuilder:
    """Builds the tree of one context. Its `sub` nodes have no content yet."""

    def __init__(
        self, nodes: Mapping[int, NodeFacts], paths: float, leaf: Leaf, watch: Watch | None = None
    ) -> None:
        self._nodes, self._paths, self._leaf, self._watch = nodes, paths, leaf, watch
        self.kept: dict[Machine, set[Pair]] = {}
        """The arrows that the filter has left to each machine that was built."""
        self._allowance: dict[Machine, float] = {}

    def build(self, machine: Machine) -> Node:
        """The tree of a machine after the paths filter: blocks where they hold, else graphs."""
        return unwind(self._machine(machine, 1))

    def _machine(self, machine: Machine, allowance: float) -> Recursion[Node]:
        """A call in a branch can deviate there and around it, so each gets half of the loss."""
        self._allowance[machine] = allowance
        own = allowance * (1 - machine.in_branches / 2)
        self.kept[machine] = machine.pruning.kept(self._paths, own)
        flows = machine.arrows.flows(self.kept[machine])
        return (yield self._graph(machine, flows, frozenset()))

    def _graph(self, machine: Machine, flows: Flows, caught: frozenset[int]) -> Recursion[Node]:
        """`caught` are the boxes whose errors a region around this graph catches."""
        is_plain = len(flows) == 1 or is_one_box(flows)
        block = None if is_plain else find_block(flows, machine.code)
        node = yield self._node(machine, flows, block, caught)
        if self._watch:
            self._watch(node, machine, flows, block)
        return node

    def _node(
        self, machine: Machine, flows: Flows, block: Block | None, caught: frozenset[int]
    ) -> Recursion[Node]:
        flow = sum((tally for (source, _), tally in flows.items() if source == START), Tally())
        boxes = boxes_of(flows)
        if not boxes:
            return Node(Kind.TAU, flow=flow)
        if is_one_box(flows):
            return (yield self._box(machine, boxes[0], flow, caught))
        children = []
        if not block:
            boxes = _in_reading_order(flows)
            inflow = summed((target, tally) for (_, target), tally in flows.items())
            for box in boxes:
                children.append((yield self._box(machine, box, inflow[box], caught)))
            return Node(Kind.GRAPH, tuple(children), flow=flow, edges=_edges(flows, boxes))
        for part in block.parts:
            children.append((yield self._graph(machine, part, caught | block.triggers)))
        uncaught = self._uncaught(machine, block.parts[0], caught) if block.kind in REGIONS else ()
        return Node(block.kind, tuple(children), flow=flow, uncaught=uncaught)

    def _box(
        self, machine: Machine, number: int, flow: Tally, caught: frozenset[int]
    ) -> Recursion[Node]:
        box, children = machine.boxes[number], []
        for branch in box.branches:
            children.append((yield self._machine(branch, self._allowance[machine] / 2)))
        if children:
            return Node(box.kind, tuple(children), flow=flow)
        aborts = number in caught or number in machine.arrows.aborting
        callees = [self._nodes[symbol] for symbol in box.symbols]
        if len(callees) == 1:
            return self._leaf(callees[0], flow, aborts)
        total = sum(facts.calls.count for facts in callees)
        commonest = max(callees, key=lambda facts: facts.calls.count)
        for facts in callees:
            if facts is commonest or rare_below(facts.calls.count / total) <= self._paths:
                children.append(self._leaf(facts, facts.calls, aborts))
        return Node(box.kind, tuple(children), flow=flow)

    def _uncaught(self, machine: Machine, body: Flows, caught: frozenset[int]) -> Raises:
        """The errors in a region's body that are meant for further out."""
        counts = Counter[str]()
        for number in boxes_of(body):
            for symbol in machine.boxes[number].all_symbols:
                facts = self._nodes[symbol]
                for error, count in facts.raises if number in caught else facts.escapes:
                    counts[error] += count
        return tuple(sorted(counts.items()))


def _in_reading_order(flows: Flows) -> list[int]:
    """The boxes with the main path first, and each before those that it leads to, cycles aside."""
    targets: dict[int, list[int]] = {}
    for source, target in sorted(flows, key=lambda arrow: (flows[arrow].count, arrow)):
        targets.setdefault(source.box, []).append(target)
    seen, finished, path = {BORDER}, [], [BORDER]
    while path:
        if not targets[path[-1]]:
            finished.append(path.pop())
        elif (box := targets[path[-1]].pop()) not in seen:
            seen.add(box)
            path.append(box)
    return finished[-2::-1]


def _edges(flows: Flows, boxes: list[int]) -> tuple[Edge, ...]:
    position: dict[int, int | None] = {BORDER: None} | {box: n for n, box in enumerate(boxes)}
    normal = {(source.box, target) for source, target in flows if not source.on_error}
    pairs = summed(((source.box, target), tally) for (source, target), tally in flows.items())
    edges = [Edge(position[a], position[b], pairs[a, b], (a, b) not in normal) for a, b in pairs]

    def rank(edge: Edge) -> tuple[int, int]:
        source, target = edge[:2]
        return -1 if source is None else source, len(boxes) if target is None else target

    return tuple(sorted(edges, key=rank))
