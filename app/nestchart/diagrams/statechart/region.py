"""One region of a statechart as a flat graph: states, junctions, and the transitions between."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import count

from nestchart.model.tree import REGIONS, Kind, Node, Recursion, Tally, unwind


class Role(Enum):
    START = auto()
    END = auto()
    STATE = auto()
    """A named node; or a `par`, `cancel` or `retry`, whose regions are graphs of their own."""
    CHOICE = auto()
    MERGE = auto()
    LOOP = auto()


@dataclass(frozen=True, eq=False)
class Stop:
    role: Role
    lane: int
    node: Node | None = None


@dataclass(frozen=True)
class Transition:
    source: Stop
    target: Stop
    flow: Tally
    backward: bool
    closes_loop: bool = False
    on_error: bool = False


@dataclass
class Region:
    stops: list[Stop] = field(default_factory=list)
    transitions: list[Transition] = field(default_factory=list)


def region_of(content: Node) -> Region:
    builder = _Builder()
    start = builder.add(Role.START, 0)
    last = unwind(builder.visit(content, start, 0, backward=False))
    builder.connect(last, builder.add(Role.END, 0), content.flow, backward=False)
    return _without_needless_merges(builder.region)


class _Builder:
    def __init__(self) -> None:
        self.region = Region()
        self._lanes = count(1)

    def add(self, role: Role, lane: int, node: Node | None = None) -> Stop:
        self.region.stops.append(Stop(role, lane, node))
        return self.region.stops[-1]

    def connect(self, source: Stop, target: Stop, flow: Tally, backward: bool) -> Stop:
        self.region.transitions.append(Transition(source, target, flow, backward))
        return target

    def visit(self, node: Node, source: Stop, lane: int, backward: bool) -> "Recursion[Stop]":
        """Adds the node behind `source`, and returns the stop by which it is left."""
        if node.kind is Kind.XOR:
            return (yield self._choice(node, source, lane, backward))
        if node.kind is Kind.LOOP:
            return (yield self._loop(node, source, lane, backward))
        if node.kind in REGIONS:
            return (yield self._guarded(node, source, lane, backward))
        if is_state(node):
            return self.connect(source, self.add(Role.STATE, lane, node), node.flow, backward)
        for child in node.children:
            source = yield self.visit(child, source, lane, backward)
        return source

    def _choice(self, node: Node, source: Stop, lane: int, backward: bool) -> "Recursion[Stop]":
        split = self.connect(source, self.add(Role.CHOICE, lane), node.flow, backward)
        optional = sum(child.kind is not Kind.TAU for child in node.children) == 1
        lasts = []
        for child in node.children:
            branch_lane = lane if optional else next(self._lanes)
            lasts.append((yield self.visit(child, split, branch_lane, backward)))
        merge = self.add(Role.MERGE, lane)
        for child, last in zip(node.children, lasts, strict=True):
            self.connect(last, merge, child.flow, backward)
        return merge

    def _guarded(self, node: Node, source: Stop, lane: int, backward: bool) -> "Recursion[Stop]":
        """The body is a state, which an error leaves from its border."""
        (body, handler), steps = node.children, self.region.transitions
        again = node.kind is Kind.RETRY
        if again and handler.kind is not Kind.TAU:
            source = self.connect(source, self.add(Role.LOOP, lane), node.flow, backward)
        state = self.connect(source, self.add(Role.STATE, lane, node), body.flow, backward)
        first = len(steps)
        last = yield self.visit(handler, state, next(self._lanes), backward)
        end = state if again else self.add(Role.MERGE, lane)
        if not again:
            self.connect(last, end, handler.flow, backward)
            count = max(node.flow.count - handler.flow.count, 0)
            self.connect(state, end, Tally(count, min(count, node.flow.cases)), backward)
        elif last is state:
            self.connect(state, state, handler.flow, backward=False)
        else:
            steps.append(Transition(last, source, handler.flow, not backward, True))
        steps[first] = replace(steps[first], on_error=True)
        return end

    def _loop(self, node: Node, source: Stop, lane: int, backward: bool) -> "Recursion[Stop]":
        body, *redos = node.children
        if is_state(body) and [redo.kind for redo in redos] == [Kind.TAU]:
            state = self.connect(source, self.add(Role.STATE, lane, body), node.flow, backward)
            return self.connect(state, state, redos[0].flow, backward=False)
        entry = self.connect(source, self.add(Role.LOOP, lane), node.flow, backward)
        last = yield self.visit(body, entry, lane, backward)
        decision = self.connect(last, self.add(Role.CHOICE, lane), body.flow, backward)
        for redo in redos:
            last = yield self.visit(redo, decision, next(self._lanes), not backward)
            self.region.transitions.append(Transition(last, entry, redo.flow, not backward, True))
        return decision


def inner_regions(node: Node) -> tuple[Node, ...]:
    """What is drawn inside a state."""
    return node.children[:1] if node.kind in REGIONS else node.children


def is_state(node: Node) -> bool:
    return node.named or node.kind is Kind.PAR


def _gathers(step: Transition) -> bool:
    return step.target.role is Role.MERGE or (step.target.role is Role.LOOP and step.closes_loop)


def _without_needless_merges(region: Region) -> Region:
    """A merge that leads straight to another, or back to the top of a loop, becomes one with it."""
    joins: dict[Stop, Stop] = {}
    for step in reversed(region.transitions):
        if step.source.role is Role.MERGE and _gathers(step):
            joins[step.source] = joins.get(step.target, step.target)
    return Region(
        [stop for stop in region.stops if stop not in joins],
        [
            replace(step, target=joins.get(step.target, step.target))
            for step in region.transitions
            if step.source not in joins
        ],
    )
