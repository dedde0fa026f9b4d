"""The two pictures of a step of discovery: the directly-follows graph, and the tree so far."""

from nestchart.diagrams import text
from nestchart.diagrams.labels import Labels, label
from nestchart.diagrams.layout.arrange import arrange_map
from nestchart.diagrams.layout.graph import Link, Vertex
from nestchart.diagrams.options import Direction, ViewOptions
from nestchart.diagrams.overlay import Overlay
from nestchart.diagrams.scene import (
    MARGIN,
    Block,
    Box,
    Path,
    Rect,
    Scene,
    Shape,
    Style,
    Text,
    flatten,
)
from nestchart.diagrams.statechart.lines import along
from nestchart.diagrams.statechart.map_graph import MapArrow, backward
from nestchart.diagrams.statechart.pseudostates import mark
from nestchart.diagrams.statechart.region import Role
from nestchart.diagrams.tree import process_tree
from nestchart.metrics.measures import Metric
from nestchart.model.tree import Tally, walk
from nestchart.teaching.steps import ExplainedStep

_MOST_NAMES = 60
_MOST_EDGES = 200
_MOST_COUNTED = 40


def follows_graph(step: ExplainedStep, labels: Labels) -> Scene:
    """The directly-follows graph of a step's sublog, coloured by the parts of its cut."""
    size = len(step.names)
    if not size or size > _MOST_NAMES or len(step.edges) > _MOST_EDGES:
        words = (
            f"{size:,} names and {len(step.edges):,} edges are too many to draw."
            if size
            else "Nothing happens here."
        )
        note = text.note(words, 0, 6)
        return flatten(Block(note.box.width, 12, [note]), MARGIN)
    names = zip(step.names, step.parts, strict=True)
    blocks = [mark(Role.START), *(_name(label(n, labels), n, p) for n, p in names), mark(Role.END)]
    outlines = ["circle", *["box"] * size, "circle"]
    vertices = tuple(Vertex(b.width, b.height, o) for b, o in zip(blocks, outlines, strict=True))
    has_counts = len(step.edges) <= _MOST_COUNTED
    counts = [f"{edge.count:,}" if has_counts else "" for edge in step.edges]
    layout = arrange_map(vertices, _links(step, counts), Direction.RIGHT)
    shapes: list[Shape] = []
    for edge, count, route in zip(step.edges, counts, layout.routes, strict=True):
        style = Style.DIVIDER if edge.dropped else Style.EDGE
        shapes += along(Path((), style, True, tip=f"{edge.count:,} times"), route.points, 8)
        if route.label:
            shapes.append(text.note(count, *route.label, align=0.5))
    inner = [(box.x, box.y, block) for box, block in zip(layout.boxes, blocks, strict=True)]
    return flatten(Block(layout.width, layout.height, shapes, inner), MARGIN)


def _links(step: ExplainedStep, counts: list[str]) -> tuple[Link, ...]:
    """The edges between vertices, of which the start is the first and the end the last."""
    size = len(step.names)
    arrows = [
        MapArrow(0 if e.source == size else e.source + 1, e.target + 1, Tally(e.count), False, ())
        for e in step.edges
    ]
    rooms = [(text.width_of(count, text.SMALL) + 6, 12) if count else None for count in counts]
    return tuple(
        Link(arrow.source, arrow.target, arrow.flow.count, is_back, room)
        for arrow, is_back, room in zip(arrows, backward(arrows, size + 2), rooms, strict=True)
    )


def _name(shown: str, name: str, part: int) -> Block:
    """A name's box. Its part is a number too, for those who cannot tell the colours apart."""
    words = text.wrap(shown, 200)[0]
    number = text.note(str(part or ""), 7, 13)
    left = number.box.right + (5 if part else 0)
    box = Box(0, 0, round(left + text.width_of(words) + 9), 26)
    face = Rect(box, Style.STATE, 6, tip=name)
    if part:
        face = face._replace(style=Style.PART, heat=(part - 1) % 6 / 10)
    caption = Text(Box(left, 5, text.width_of(words), text.LINE), words, Style.LABEL, text.SIZE, 0)
    return Block(box.width, box.height, [face, number._replace(style=Style.LABEL), caption])


def tree_so_far(step: ExplainedStep, labels: Labels) -> Scene:
    """The tree up to a step, with the new node and those still to be mined marked."""
    looks = {"new": Style.CHANGED, "open": Style.INSERTED}
    nodes = {node.key: node for node in walk(step.tree)}
    styles = {key: looks[state] for key in nodes if (state := key.partition(" ")[0]) in looks}
    counts = {key: f"{node.flow.count:,}" for key, node in nodes.items()}
    overlay = Overlay(
        Metric.CALLS, "Traces", {}, figures=counts, tips=dict.fromkeys(nodes, " "), styles=styles
    )
    return process_tree(step.tree, ViewOptions(labels=labels, overlay=overlay))
