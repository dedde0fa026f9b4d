"""A model as a BPMN process: gateways, sub-processes, and call activities for recursion."""

from nestchart.diagrams import text
from nestchart.diagrams.bpmn.network import gateway_network
from nestchart.diagrams.bpmn.symbols import Role, choice, flow_label, symbol
from nestchart.diagrams.guards import bracketed
from nestchart.diagrams.layout.flow import lay_out
from nestchart.diagrams.layout.parts import Branch, Fan, Flow, Item, Part
from nestchart.diagrams.options import Folds
from nestchart.diagrams.painter import PADDING, Painter, describe_uncaught
from nestchart.diagrams.state_machine import is_sequential, state_machine
from nestchart.model.guards import Guard
from nestchart.model.tree import REGIONS, Kind, Node, Recursion, unwind
from nestchart.progress import Stage, report

TASK_TEXT = 130.0
MARKER_ROW = 20.0
GUARD_ROW = 14.0

_GAP = 26.0
_LOOP_MARKER = 12.0
_ACTIVITIES = {Kind.ACTIVITY: Role.TASK, Kind.SUB: Role.SUB_PROCESS, Kind.REC: Role.CALL}


def process(content: Node, painter: Painter, folds: Folds, level: int = 1) -> Flow:
    """The process of a model, or of a state's content on some level, laid out."""
    parts = unwind(_Builder(painter, folds).parts(content, level))
    return _with_events(parts, content)


def _between_events(parts: list[Part], content: Node, start: Role = Role.START) -> Branch:
    return Branch([symbol(start), *parts, symbol(Role.END)], content.flow)


def _with_events(parts: list[Part], content: Node, start: Role = Role.START) -> Flow:
    return lay_out(_between_events(parts, content, start), _GAP)


def _expanded(
    role: Role, inner: Flow, looping: bool = False, caption: tuple[float, float] = (0, 0)
) -> Item:
    """A sub-process that shows its content, below a caption of this size."""
    width = max(caption[0], inner.width + 2 * PADDING)
    x, y = (width - inner.width) / 2, caption[1] + PADDING
    height = y + inner.height + PADDING + (_LOOP_MARKER if looping else 0)
    return Item(role, width, height, y + inner.axis, inner=inner, inner_at=(x, y), looping=looping)


def _with_guard(item: Item, guard: Guard | None) -> Item:
    """An activity with a row below it, which says when it repeats or what it catches."""
    if guard:
        extra = max(text.width_of(bracketed(guard), text.SMALL) + 16 - item.width, 0)
        item.guard, item.width, item.height = guard, item.width + extra, item.height + GUARD_ROW
        item.inner_at = item.inner_at[0] + extra / 2, item.inner_at[1]
    return item


def _guarded(node: Node, body: list[Part], handler: list[Part], guard: Guard | None) -> Item:
    """A sub-process with an event sub-process: an error stops the one and runs the other."""
    main = _between_events(body, node.children[0])
    catching = _expanded(Role.HANDLER, _with_events(handler, node.children[1], Role.ERROR_START))
    catching = _with_guard(catching, guard)
    inner = lay_out(Branch([Fan([main, Branch([catching], node.flow)])], node.flow), _GAP)
    events = main.parts[0], main.parts[-1]
    inner.ends = tuple((item, box) for item, box in inner.items if item in events)
    region = _expanded(Role.SUB_PROCESS, inner, looping=node.kind is Kind.RETRY)
    region.remark = "\n".join(describe_uncaught(node))
    return region


def _gateways(node: Node, branches: list[Branch]) -> list[Part]:
    """A choice, a loop or a `par`, between its two gateways."""
    if node.kind is Kind.PAR:
        return [symbol(Role.PARALLEL, node.flow), Fan(branches), symbol(Role.PARALLEL, node.flow)]
    join = symbol(Role.EXCLUSIVE, node.flow)
    if node.kind is Kind.XOR:
        split = choice((flow_label(b.flow, guard=b.guard) for b in branches), node.flow)
        return [split, Fan(branches), join]
    body, *redos = branches
    split = choice(map(flow_label, (node.flow, *(redo.flow for redo in redos))), node.flow)
    redos = [r._replace(lead=text.width_of(bracketed(r.guard), text.SMALL)) for r in redos]
    return [join, Fan([body._replace(guard=None)], redos), split]


def _repeats_one_call(node: Node) -> bool:
    """Whether a node is a loop that a marker on one activity can say."""
    kinds = [child.kind for child in node.children]
    return node.kind is Kind.LOOP and node.children[0].named and kinds[1:] == [Kind.TAU]


class _Builder:
    """Turns nodes into parts of a process."""

    def __init__(self, painter: Painter, folds: Folds) -> None:
        self._painter, self._folds = painter, folds

    def parts(self, node: Node, level: int) -> Recursion[list[Part]]:
        guards = self._painter.guards
        if node.named:
            return (yield self._activity(node, level, looping=False))
        if _repeats_one_call(node):
            (item,) = yield self._activity(node.children[0], level, looping=True)
            assert isinstance(item, Item)
            return [_with_guard(item, guards.of_loops.get(node))]
        if node.kind is Kind.GRAPH:
            return (yield self._graph(node, level))
        branches = []
        for child in node.children:
            branches.append(
                Branch((yield self.parts(child, level)), child.flow, guards.into(child))
            )
        if node.kind in (Kind.SEQ, Kind.TAU):
            return [part for branch in branches for part in branch.parts]
        if node.kind in REGIONS:
            return [_guarded(node, branches[0].parts, branches[1].parts, branches[1].guard)]
        return _gateways(node, branches)

    def _graph(self, graph: Node, level: int) -> Recursion[list[Part]]:
        machine = state_machine(
            graph, lambda n: is_sequential(n) and not _repeats_one_call(n), self._painter.guards
        )
        boxes = []
        for move in machine.boxes:
            boxes.append(Branch((yield self.parts(move.box, level)), move.box.flow))
        return [gateway_network(machine, boxes)] if boxes else []

    def _activity(self, node: Node, level: int, looping: bool) -> Recursion[list[Part]]:
        report(Stage.DRAWING, 0)
        if node.kind is not Kind.SUB or self._folds.is_folded(node, level):
            return [self._collapsed(node, looping)]
        inner = _with_events((yield self.parts(node.children[0], level + 1)), node.children[0])
        item = _expanded(Role.SUB_PROCESS, inner, looping, self._painter.caption_size(node))
        item.node = node
        return [item]

    def _collapsed(self, node: Node, looping: bool) -> Item:
        role, lines = _ACTIVITIES[node.kind], text.wrap(self._painter.name(node), TASK_TEXT)
        figure = text.width_of(self._painter.figure(node), text.SMALL)
        # The figure stands in the corner, beside the markers in the middle.
        markers = 2 * (figure + 26) if looping or role is not Role.TASK else figure + 20
        width = max(84, markers, *(text.width_of(line) + 20 for line in lines))
        height = max(len(lines), 2) * text.LINE + 6 + MARKER_ROW
        return Item(role, round(width), height, height / 2, node, looping=looping)
