"""The process tree view, with the paper's signs for its operators."""

from dataclasses import replace

from nestchart.diagrams import figures, text
from nestchart.diagrams.layout.ordering import edges_by_source
from nestchart.diagrams.legend import FOLDED, SIGN, legend, sign
from nestchart.diagrams.options import Direction, ViewOptions
from nestchart.diagrams.painter import Painter, describe_flow, describe_uncaught
from nestchart.diagrams.scene import MARGIN, Block, Box, Path, Point, Rect, Scene, Style, flatten
from nestchart.model.levels import prune
from nestchart.model.tree import REGIONS, Edge, Kind, Node, Recursion, named_nodes, unwind, walk
from nestchart.progress import Stage, report

OPERATORS = {
    Kind.SEQ: ("→", "sequence"),
    Kind.XOR: ("×", "choice"),
    Kind.PAR: ("∧", "in parallel"),
    Kind.LOOP: ("↺", "loop"),
    Kind.TAU: ("τ", "nothing"),
    Kind.CANCEL: ("↯", "cancel"),
    Kind.RETRY: ("↻", "retry"),
    Kind.GRAPH: ("⇄", "graph"),
}

_LEVEL_GAP = 22.0
_SIBLING_GAP = 8.0
_WIDEST = 1100.0
"""A tree that would be wider than this top-down is easier to read from the side."""
_TAG_TEXT = 240.0
_TAG_LINE = 13.0
_TAGS_EXPLAINED = (
    "In a graph, “2 → 5, 3” says that box 2 leads to 5 or, less often, to 3."
    " ↯ is after an error; (3) was never taken."
)

Subtree = tuple[Block, float]
"""A drawing, and how far across it the middle of its root is."""


def process_tree(root: Node, options: ViewOptions) -> Scene:
    """The model as a tree of operators, with its legend."""
    painter = replace(Painter.of(root, options), prefixes=True)
    down = options.direction is Direction.DOWN
    if options.direction is Direction.AUTO:
        down = _breadth(root, painter, options) <= _WIDEST

    def visit(node: Node, level: int) -> Recursion[Subtree]:
        folded = options.folds.is_folded(node, level)
        children = []
        for child in () if folded else node.children:
            children.append((yield visit(child, level + 1 if node.named else level)))
        report(Stage.DRAWING, 0)
        head = painter.closed(node, folded) if node.named else _operator(node, painter)
        heats = [painter.scale.heat(child.flow.count) for child in node.children]
        if node.kind is Kind.GRAPH:
            start, *tags = _tags(node, painter, same_width=not down)
            boxes = zip(tags, children, heats, strict=True)
            children = [_above(start, [], [], down)]
            children += [_above(tag, [box], [heat], down) for tag, box, heat in boxes]
            heats.insert(0, painter.scale.heat(node.flow.count))
        return _above(head, children, heats, down)

    scene = flatten(unwind(visit(root, 1))[0], MARGIN)
    scene.legend = _legend(painter)
    return scene


def leads_to(box: int | None, arrows: list[Edge]) -> str:
    """A box's number and those of its successors, counted as in the notation: `2 → 5, 3, end`."""

    def spelt(edge: Edge) -> str:
        target = "end" if edge.target is None else str(edge.target)
        target = f"↯{target}" if edge.on_error else target
        return target if edge.flow.count else f"({target})"

    return f"{'start' if box is None else box} → {', '.join(map(spelt, arrows))}"


def _legend(painter: Painter) -> Scene:
    absent = set() if painter.has_errors else set(REGIONS)
    if not painter.has_graphs:
        absent.add(Kind.GRAPH)
    known = [entry for kind, entry in OPERATORS.items() if kind not in absent]
    known += [("▽", "named subtree"), ("△", "recursion")]
    signs = [sign(name, text.glyph(symbol, SIGN)) for symbol, name in known]
    return legend(painter, [*signs, FOLDED], _TAGS_EXPLAINED if painter.has_graphs else "")


def _breadth(root: Node, painter: Painter, options: ViewOptions) -> float:
    shown = walk(prune(root, 1, options.folds.is_folded))
    return sum(painter.caption_size(node)[0] for node in shown if not node.children)


def _operator(node: Node, painter: Painter) -> Block:
    box = Box(0, 0, 24, 24)
    symbol, name = OPERATORS[node.kind]
    style = Style.ERROR_EDGE if node.kind in REGIONS else painter.style(node, Style.JUNCTION)
    tip = "\n".join([name, describe_flow(node.flow), *describe_uncaught(node)])
    ring = figures.circle(box.centre, 12, style)._replace(tip=tip)
    block = Block(24, 24, [ring, text.glyph(symbol, box, 15)])
    if node.uncaught:
        block.shapes.append(figures.bolt((23, 3), 5)._replace(tip=tip))
    return block


def _tags(graph: Node, painter: Painter, same_width: bool) -> list[Block]:
    """For a graph's start and each of its boxes, a small plate that says where it leads."""
    arrows = edges_by_source(graph)
    texts = [text.wrap(leads_to(*entry), _TAG_TEXT) for entry in arrows.items()]
    widths = [max(text.width_of(line, text.SMALL) for line in lines) + 14 for lines in texts]
    tags = []
    for edges, lines, width in zip(arrows.values(), texts, widths, strict=True):
        box = Box(0, 0, max(widths) if same_width else width, len(lines) * _TAG_LINE + 7)
        tip = "\n".join(_describe_arrow(graph, edge, painter) for edge in edges)
        tag = Block(box.width, box.height, [Rect(box, Style.BODY, 4, tip=tip)])
        for number, line in enumerate(lines):
            note = text.note(line, 7, 10 + number * _TAG_LINE)
            tag.shapes.append(note._replace(style=Style.LABEL))
        tags.append(tag)
    return tags


def _describe_arrow(graph: Node, edge: Edge, painter: Painter) -> str:
    goal = "the end"
    if edge.target is not None:
        names = [painter.name(node) for node in named_nodes(graph.children[edge.target])]
        goal = ", ".join([str(edge.target), *names[:1], *(["…"] if names[1:] else [])])
    when = ", after an error" if edge.on_error else ""
    return f"to {goal}{when}: {describe_flow(edge.flow) if edge.flow.count else 'never taken'}"


def _above(head: Block, children: list[Subtree], heats: list[float], down: bool) -> Subtree:
    """A node with its subtrees. It works across and along the flow, and only then in x and y."""

    def turned(one: float, other: float) -> Point:
        return (one, other) if down else (other, one)

    breadth, length = turned(head.width, head.height)
    if not children:
        return head, breadth / 2
    starts, across = [], 0.0
    for block, _ in children:
        starts.append(across)
        across += turned(block.width, block.height)[0] + _SIBLING_GAP
    roots = [start + middle for start, (_, middle) in zip(starts, children, strict=True)]
    # Seen from the side, a parent stands beside its first child, as in an outline.
    middle = (roots[0] + roots[-1]) / 2 if down else roots[0]
    shift = max(breadth / 2 - middle, 0)
    middle += shift
    below = length + _LEVEL_GAP
    deepest = max(turned(block.width, block.height)[1] for block, _ in children)
    whole = Block(
        *turned(max(shift + across - _SIBLING_GAP, middle + breadth / 2), below + deepest)
    )
    whole.inner.append((*turned(middle - breadth / 2, 0), head))
    for (block, _), start, root, heat in zip(children, starts, roots, heats, strict=True):
        whole.inner.append((*turned(shift + start, below), block))
        bend = length + _LEVEL_GAP / 2
        corners = ((middle, length), (middle, bend), (shift + root, bend), (shift + root, below))
        whole.shapes.append(
            Path(tuple(turned(*corner) for corner in corners), Style.EDGE, heat=heat)
        )
    return whole, middle
