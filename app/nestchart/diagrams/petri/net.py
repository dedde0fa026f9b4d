"""A model as a workflow net, with a start and a complete transition for each call.

A recursive call puts a token on its state's entry place and waits for one on its exit place. A net
cannot tell which waiting call that token is for, so with recursion it allows more than the model.
"""

from collections import defaultdict

from nestchart.diagrams.layout.flow import lay_out
from nestchart.diagrams.layout.parts import (
    Branch,
    Break,
    Connection,
    Fan,
    Flow,
    Item,
    Network,
    Part,
)
from nestchart.diagrams.options import Transitions, ViewOptions
from nestchart.diagrams.painter import Painter
from nestchart.diagrams.petri.elements import Role, element
from nestchart.diagrams.petri.reduction import reduced
from nestchart.diagrams.state_machine import END, START, StateMachine, state_machine
from nestchart.model.arrows import Arrow
from nestchart.model.plain import LOSS, has_errors, without_errors
from nestchart.model.tree import Edge, Kind, Node, Recursion, Tally, recursion_targets, unwind
from nestchart.progress import Stage, report

_OVER_APPROXIMATION = "With recursion, a Petri net allows more than the model does."

_GAP = 15.0
_PADDING = 9.0
_GUTTER = 6.0
"""For the arrows back to a state that recurs."""


def petri_net(root: Node, painter: Painter, options: ViewOptions) -> Flow:
    """The net of a model, laid out."""
    root = without_errors(root)
    content = unwind(_Builder(root, painter, options).parts(root, 1, mirrored=False))
    parts = [element(Role.SOURCE), *content, element(Role.SINK)]
    return lay_out(Branch(reduced(parts), root.flow), _GAP)


def losses(root: Node) -> list[str]:
    """A sentence for each way in which a model's net allows more than the model."""
    found = [_OVER_APPROXIMATION] if recursion_targets(root) else []
    return [*found, LOSS] if has_errors(root) else found


class _Builder:
    """Turns nodes into parts of a net. A `mirrored` one lies on a way back, from right to left."""

    def __init__(self, root: Node, painter: Painter, options: ViewOptions) -> None:
        self._painter, self._options = painter, options
        self._recursive = set(recursion_targets(root).values())
        self._open: dict[str, list[tuple[Item, Item]]] = defaultdict(list)
        """By name, the first and last place of each state around the current node."""

    def parts(self, node: Node, level: int, mirrored: bool) -> Recursion[list[Part]]:
        """What stands between the place before the node and the place behind it."""
        if node.named:
            return (yield self._call(node, level, mirrored))
        if node.kind is Kind.GRAPH:
            return (yield self._graph(node, level, mirrored))
        if repeated := _any_number_of(node):
            again = Branch(reduced((yield self.parts(repeated, level, mirrored))), repeated.flow)
            onward = Branch([element(Role.SILENT)], node.flow)
            return [element(Role.SILENT), element(Role.PLACE), Fan([onward], self_loop=again)]
        children = []
        for place, child in enumerate(node.children):
            is_redo = node.kind is Kind.LOOP and place > 0
            children.append((yield self.parts(child, level, mirrored != is_redo)))
        return _operator(node, children)

    def _graph(self, graph: Node, level: int, mirrored: bool) -> Recursion[list[Part]]:
        machine = state_machine(graph)
        boxes = []
        for move in machine.boxes:
            parts = yield self.parts(move.box, level, mirrored)
            boxes.append(Branch(parts, move.box.flow))
        return _state_machine_net(machine, boxes)

    def _call(self, node: Node, level: int, mirrored: bool) -> Recursion[list[Part]]:
        report(Stage.DRAWING, 0)
        body: list[Part] = [element(Role.PLACE)]
        if node.kind is Kind.REC:
            first, last = (element(Role(p.role), same_as=p) for p in self._open[node.name][-1])
            body = [Fan([Branch(body, node.flow), Branch([first, Break(), last], node.flow)])]
        elif node.kind is Kind.SUB and not self._options.folds.is_folded(node, level):
            recurs = node.key in self._recursive
            first = element(Role.ENTRY if recurs else Role.PLACE)
            last = element(Role.EXIT if recurs else Role.PLACE)
            self._open[node.name].append((first, last))
            body = [first, *(yield self.parts(node.children[0], level + 1, mirrored)), last]
            self._open[node.name].pop()
        elif self._options.transitions is Transitions.SINGLE:
            width, height = self._painter.caption_size(node)
            return [Item(Role.LEAF, width, height, height / 2, node)]
        parts = [element(Role.START, node), *body, element(Role.COMPLETE, node)]
        return [self._frame(node, lay_out(Branch(reduced(parts), node.flow), _GAP, mirrored))]

    def _frame(self, node: Node, inner: Flow) -> Item:
        caption_width, top = self._painter.caption_size(node)
        margin = _PADDING + _GUTTER if node.key in self._recursive else _PADDING
        width = max(caption_width, inner.width + 2 * margin)
        x, y = (width - inner.width) / 2, top + _PADDING
        height, axis = y + inner.height + _PADDING, y + inner.axis
        return Item(
            Role.FRAME, width, height, axis, node, inner=inner, inner_at=(x, y), is_open=True
        )


def _operator(node: Node, children: list[list[Part]]) -> list[Part]:
    """The parts of a block or a tau, given those of its children."""
    if node.kind is Kind.SEQ:
        return [part for parts in children for part in (element(Role.PLACE), *parts)][1:]
    if node.kind is Kind.PAR:
        children = [[element(Role.PLACE), *parts, element(Role.PLACE)] for parts in children]
    branches = [
        Branch(reduced(parts), child.flow)
        for parts, child in zip(children, node.children, strict=True)
    ]
    if node.kind is Kind.XOR:
        return [Fan(branches)]
    if node.kind is Kind.PAR:
        return [element(Role.SILENT), Fan(branches), element(Role.SILENT)]
    if node.kind is Kind.LOOP:
        fan = Fan(branches[:1], branches[1:])
        top, bottom = element(Role.PLACE), element(Role.PLACE)
        return [element(Role.SILENT), top, fan, bottom, element(Role.SILENT)]
    return [element(Role.ERROR if node.raises else Role.SILENT)]


def _any_number_of(node: Node) -> Node | None:
    """`xor(loop(x, tau), tau)` needs only one place, which `x` leaves and comes back to."""
    kinds = [child.kind for child in node.children]
    if node.kind is not Kind.XOR or kinds != [Kind.LOOP, Kind.TAU]:
        return None
    body, *redos = node.children[0].children
    return body if [redo.kind for redo in redos] == [Kind.TAU] else None


def _state_machine_net(machine: StateMachine, boxes: list[Branch]) -> list[Part]:
    """A place for each state, and for each move its box or a silent transition.

    The places around the graph serve as its first and last state.
    """
    states = [state for state in machine.states if state not in (START, END)]
    network = Network([], [], junctions=set(range(len(states))))
    network.branches += [Branch([element(Role.PLACE)], Tally()) for _ in states]
    place = {state: number for number, state in enumerate(states)}.get

    def add(branch: Branch, entering: Edge, leaving: Edge, arrow: Arrow | None = None) -> None:
        number = len(network.branches)
        network.branches.append(branch)
        network.connections.append(Connection(entering._replace(target=number), arrow))
        network.connections.append(Connection(leaving._replace(source=number), arrow))

    for (source, target, _, entering, leaving, _), box in zip(machine.boxes, boxes, strict=True):
        add(box, Edge(place(source), None, entering), Edge(None, place(target), leaving))
    firsts = [move for move in machine.moves if move.source == START]
    lasts = [move for move in machine.moves if move.target == END]
    before: list[Part] = []
    behind: list[Part] = []
    for move in machine.silent:
        edge = Edge(place(move.source), place(move.target), move.flow, move.on_error)
        transition = element(Role.ERROR if move.on_error else Role.SILENT)
        is_first, is_last = firsts == [move], lasts == [move]
        if (is_first or is_last) and (move.source, move.target) != (START, END):
            # Outside the network, it may yet be fused with a neighbour of the graph.
            outside = before if is_first else behind
            outside.append(transition)
            network.connections.append(Connection(edge, move.arrow))
        else:
            add(Branch([transition], move.flow), edge, edge, move.arrow)
    return [*before, network, *behind]
