"""The hybrid miner's decisions for one context: its state machines, and their cuts."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from nestchart.discovery.bits import bit_set
from nestchart.discovery.discover import ContextLog, named_node
from nestchart.discovery.hybrid.blocks import Block
from nestchart.discovery.hybrid.flows import Flows, boxes_of, summed
from nestchart.discovery.hybrid.machine import Machine
from nestchart.discovery.hybrid.prefixes import BORDER
from nestchart.discovery.hybrid.tree import TreeBuilder
from nestchart.discovery.hybrid.ways import Pair
from nestchart.log.arrays import run_starts
from nestchart.model.tree import Kind, Node, Recursion, named_nodes, unwind, walk
from nestchart.teaching.steps import Decided, Edge, still_to_mine
from nestchart.words import counted

_CUTS = {
    Kind.XOR: ("Choice", "No arrow joins two parts, so each run stays within one, or skips all."),
    Kind.SEQ: ("Sequence", "Every way out of a part leads to every way into the next."),
    Kind.LOOP: ("Loop", "Every end of part 1 leads back to every start, through any other part."),
    Kind.CANCEL: ("Cancel region", "Only an error in part 1 leads to part 2, or past the rest."),
    Kind.RETRY: ("Retry region", "An error in part 1 leads back to its start, through any part 2."),
}
_BOXES = {
    Kind.TAU: ("No call", "These runs pass with no call."),
    Kind.XOR: ("One call site", "It reaches several callees, so it is a choice among them."),
    Kind.PAR: ("Parallel branches", "These calls overlap or interleave, so each branch is mined."),
    Kind.GRAPH: ("Graph", "Every block would allow more than these arrows do, so they stay."),
}
_ONE_BOX = "Single box", "One box is left, and it does not repeat."


class _Cut(NamedTuple):
    """A graph on the way, with the node that it became."""

    node: Node
    machine: Machine
    flows: Flows | None
    """None for the whole machine, before it is cut."""
    block: Block | None = None


class HybridSteps:
    """The hybrid miner's decisions for one context, parents first."""

    def __init__(self, log: ContextLog, context: int, noise: float) -> None:
        self._nodes = log.nodes[context]
        cuts: dict[Node, _Cut] = {}

        def watch(node: Node, machine: Machine, flows: Flows, block: Block | None) -> None:
            cuts[node] = _Cut(node, machine, flows, block)

        self._builder = TreeBuilder(self._nodes, 1 - noise, partial(named_node, log), watch)
        self._tree = self._builder.build((log.machines or {})[context])
        self._cuts: list[_Cut] = []
        begun: set[Machine] = set()
        for cut in (cuts[node] for node in walk(self._tree) if node in cuts):
            if cut.machine not in begun:
                begun.add(cut.machine)
                self._cuts.append(_Cut(cut.node, cut.machine, None))
            self._cuts.append(cut)

    def __len__(self) -> int:
        return len(self._cuts)

    def decided(self, number: int) -> Decided:
        """The decision with this number, from 0."""
        node, machine, flows, block = self._cuts[number]
        if flows is None:
            return self._whole(machine)
        boxes = boxes_of(flows)
        inside = machine.log.among(bit_set(boxes))
        log = machine.log.cut_up(
            np.flatnonzero(inside), run_starts(machine.log.trace, inside)[inside]
        )
        parts = enumerate(block.parts if block else (), 1)
        part_of = {box: part for part, inner in parts for box in boxes_of(inner)}
        pairs = summed(((source.box, target), tally) for (source, target), tally in flows.items())
        counts = {pair: tally.count for pair, tally in pairs.items()}
        title, reason = _CUTS[block.kind] if block else _BOXES.get(node.kind, _ONE_BOX)
        names, edges = self._names(machine, boxes), _edges(counts, set(counts), boxes)
        return Decided(title, reason, log, names, [part_of.get(box, 0) for box in boxes], edges)

    def _whole(self, machine: Machine) -> Decided:
        boxes, counts = list(range(len(machine.boxes))), machine.arrows.counts
        names, kept = self._names(machine, boxes), self._builder.kept[machine]
        reason = "Each call site is a box" if machine.code else "Each name is a box"
        reason += ", with an arrow for each pair that follows directly."
        repeated = sum(count > 1 for count in Counter(names).values())
        if repeated and not machine.code:
            reason += f" {counted(repeated, 'name has', 'names have')} several boxes, as the way in"
            reason += " tells what comes next."
        if dropped := len(counts) - len(kept):
            reason += f" The filter drops {counted(dropped, 'dashed arrow')}."
        edges = _edges(counts, kept, boxes)
        return Decided("State machine", reason, machine.log, names, [0] * len(boxes), edges)

    def _names(self, machine: Machine, boxes: list[int]) -> list[str]:
        names = []
        for box in (machine.boxes[number] for number in boxes):
            own = [self._nodes[symbol].name for symbol in box.all_symbols]
            names.append(own[0] if len(own) == 1 else f"{box.kind} of {len(own)} names")
        return names

    def tree_so_far(self, last: int) -> Node:
        """The tree after a decision, with a leaf for each graph that is still to be cut."""
        step_of = {cut.node: number for number, cut in enumerate(self._cuts)}
        numbers = {node: number for number, node in enumerate(walk(self._tree))}

        def visit(node: Node, step: int) -> Recursion[Node]:
            step = step_of.get(node, step)
            if step > last:
                return still_to_mine(len(named_nodes(node)), node.flow.count, numbers[node])
            children = []
            for child in node.children:
                children.append((yield visit(child, step)))
            kind = Kind.ACTIVITY if node.named else node.kind
            key = f"{'new' if step == last else 'done'} {numbers[node]}"
            return replace(node, kind=kind, children=tuple(children), key=key, calls=node.flow)

        return unwind(visit(self._tree, 0))


def _edges(counts: dict[Pair, int], kept: set[Pair], boxes: list[int]) -> list[Edge]:
    position = {box: number for number, box in enumerate([*boxes, BORDER])}
    return [Edge(position[a], position[b], n, (a, b) not in kept) for (a, b), n in counts.items()]
