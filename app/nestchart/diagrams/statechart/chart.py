"""Draws a model as a statechart, inner states first."""

from collections import Counter

from nestchart.diagrams import figures, text
from nestchart.diagrams.layout.arrange import arrange
from nestchart.diagrams.layout.graph import Link, Route, Vertex
from nestchart.diagrams.legend import CATCHES, FOLDED, RECURSION, SIGN, legend, sign
from nestchart.diagrams.options import Direction, ViewOptions
from nestchart.diagrams.recursion import add_recursion_arrows
from nestchart.diagrams.scene import MARGIN, Block, Box, Path, Rect, Scene, Shape, Style, flatten
from nestchart.diagrams.statechart import stops
from nestchart.diagrams.statechart.region import Region, Role, Transition, region_of
from nestchart.diagrams.states import PADDING, RADIUS, States, body_style
from nestchart.model.tree import REGIONS, Kind, Node, Recursion, recursion_targets, unwind, walk
from nestchart.progress import Stage, report


def statechart(root: Node, options: ViewOptions) -> Scene:
    chart = _Chart(root, options)
    scene = flatten(unwind(chart.region(root, level=1, nesting=1)), MARGIN)
    add_recursion_arrows(scene, recursion_targets(root))
    marks = {Role.START: "start", Role.END: "end", Role.CHOICE: "choice", Role.LOOP: "loop"}
    parallel = sign(
        "in parallel", Rect(SIGN, Style.BODY, 4), Path(((11, 0), (11, 15)), Style.DIVIDER)
    )
    signs = [(name, stops.mark(role)) for role, name in marks.items()]
    scene.legend = legend(chart.states, [*signs, parallel, RECURSION, FOLDED], for_errors=[CATCHES])
    return scene


class _Chart:
    def __init__(self, root: Node, options: ViewOptions) -> None:
        self.states = States.of(root, options)
        self._options = options
        self._drawn = 0
        self._total = sum(node.named for node in walk(root)) + 1

    def region(self, content: Node, level: int, nesting: int) -> "Recursion[Block]":
        region = region_of(content)
        blocks = []
        for stop in region.stops:
            if stop.node is None:
                blocks.append(stops.mark(stop.role))
            else:
                blocks.append((yield self._state(stop.node, level, nesting)))
        report(Stage.DRAWING, self._drawn / self._total)
        return self._arrange(region, blocks)

    def _state(self, node: Node, level: int, nesting: int) -> "Recursion[Block]":
        if node.kind is Kind.PAR:
            regions = []
            for child in node.children:
                regions.append((yield self.region(child, level, nesting + 1)))
            return _side_by_side(regions, self._options.direction, nesting)
        if node.kind in REGIONS:
            body = yield self.region(node.children[0], level, nesting)
            return self.states.guarded(node, body)
        self._drawn += 1
        if node.kind is not Kind.SUB or self._options.folds.is_folded(node, level):
            return self.states.closed(node)
        content = yield self.region(node.children[0], level + 1, nesting + 1)
        return self.states.opened(node, content, nesting)

    def _arrange(self, region: Region, blocks: list[Block]) -> Block:
        index = {stop: number for number, stop in enumerate(region.stops)}
        vertices = tuple(
            Vertex(block.width, block.height, stops.OUTLINES[stop.role], stop.lane)
            for stop, block in zip(region.stops, blocks, strict=True)
        )
        ways_out = Counter(step.source for step in region.transitions)
        labels = [self._label(step, ways_out[step.source]) for step in region.transitions]
        links = tuple(
            Link(
                index[step.source],
                index[step.target],
                weight=1 if step.backward or step.on_error or _is_skip(step) else 4,
                backward=step.backward,
                label=(text.width_of(label, text.SMALL) + 8, 13) if label else None,
            )
            for step, label in zip(region.transitions, labels, strict=True)
        )
        layout = arrange(vertices, links, self._options.direction)
        shapes = [
            shape
            for parts in zip(region.transitions, layout.routes, labels, strict=True)
            for shape in self._transition(*parts)
        ]
        inner = [(box.x, box.y, block) for box, block in zip(layout.boxes, blocks, strict=True)]
        return Block(layout.width, layout.height, shapes, inner)

    def _transition(self, step: Transition, route: Route, label: str) -> list[Shape]:
        line = self.states.line(step.flow, step.target.node)
        points = route.points if route.curved else figures.rounded(route.points)
        head = Style.ERROR_MARK if step.on_error else Style.ARROW
        style = Style.ERROR_EDGE if step.on_error else line.style
        shapes = figures.arrow(line._replace(points=points, style=style), head)
        if route.label:
            shapes.append(text.note(label, *route.label, align=0.5)._replace(tip=line.tip))
        return shapes

    def _label(self, step: Transition, ways_out: int) -> str:
        if self.states.shows_waiting:
            entered = step.target.node if step.source is not step.target else None
            return self.states.figure(entered).strip("–") if entered and entered.named else ""
        return f"{step.flow.count:,}" if _needs_count(step, ways_out) else ""


def _is_skip(step: Transition) -> bool:
    return step.source.role is Role.CHOICE and step.target.role is not Role.STATE


def _needs_count(step: Transition, ways_out: int) -> bool:
    """A branch shows its count, unless the state that it enters shows the same."""
    if step.source.role is Role.STATE:
        return step.source is step.target or step.on_error
    entered = step.target.node
    return ways_out > 1 and not (entered and entered.named and entered.calls == step.flow)


def _side_by_side(regions: list[Block], direction: Direction, nesting: int) -> Block:
    """A state of parallel regions, divided by dashed lines that run with the flow."""
    down = direction is not Direction.RIGHT
    length = max(region.height if down else region.width for region in regions) + 2 * PADDING
    inner, dividers, across = [], [], 0.0
    for region in regions:
        if down:
            inner.append((across + PADDING, PADDING, region))
        else:
            inner.append((PADDING, across + PADDING, region))
        across += (region.width if down else region.height) + 2 * PADDING
        ends = ((across, 0.0), (across, length)) if down else ((0.0, across), (length, across))
        dividers.append(Path(ends, Style.DIVIDER))
    box = Box(0, 0, across, length) if down else Box(0, 0, length, across)
    frame = Rect(box, body_style(nesting), RADIUS)
    return Block(box.width, box.height, [frame, *dividers[:-1]], inner)
