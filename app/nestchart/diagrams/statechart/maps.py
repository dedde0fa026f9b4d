"""Lays out a process map round the drawings of its boxes, and draws its arrows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import sqrt
from typing import NamedTuple

from nestchart.diagrams import text
from nestchart.diagrams.guards import before
from nestchart.diagrams.layout.arrange import arrange_map
from nestchart.diagrams.layout.graph import Link, Route, Vertex
from nestchart.diagrams.layout.process_map.layout import is_too_wide
from nestchart.diagrams.layout.process_map.ranks import rank_vertices
from nestchart.diagrams.options import Direction
from nestchart.diagrams.scene import Block, Shape
from nestchart.diagrams.statechart.boxes import Size
from nestchart.diagrams.statechart.lines import RARE, Lines, along
from nestchart.diagrams.statechart.map_graph import MapArrow, backward
from nestchart.diagrams.statechart.pseudostates import mark
from nestchart.diagrams.statechart.region import Role

_FAR_FROM_END = 2
"""In ranks."""
_SHORTER = (110, 12, 0)
"""The widths to which a guard is cut in turn, while its label finds no room."""


class Stop(NamedTuple):
    """A drawn box of a map, with its calls if it shows them; or a round mark."""

    block: Block
    calls: int | None = None
    is_mark: bool = False


def room_for_arrows(arrows: Sequence[MapArrow], direction: Direction) -> dict[int, Size]:
    """The least size of each box at which its arrows stay apart on its border."""
    sizes: dict[int, Size] = {}
    for box, count in Counter(end for a in arrows for end in (a.source, a.target)).items():
        if direction is Direction.RIGHT:
            sizes[box] = (min(9 * count, 240), min(7 * count, 120))
        else:
            sizes[box] = (min(15 * count, 280), min(3.5 * count, 56))
    return sizes


class TooLarge(Exception):
    """A map that has to fit its room does not."""


class Course:
    """The arrows of a map as they will run, whatever size its boxes have."""

    def __init__(self, arrows: list[MapArrow], size: int) -> None:
        self.given = arrows
        self.upward = backward(arrows, size)
        self.arrows, self.early_ends = _with_early_ends(size, arrows, self.upward)


def draw_map(
    stops: Sequence[Stop],
    course: Course,
    lines: Lines,
    direction: Direction,
    room: Size,
    *,
    must_fit: bool = False,
    only_size: bool = False,
) -> Block:
    """The map as one block, in columns if that makes it fit the room."""
    counts = _labels(stops, course.given, lines)
    guards = [lines.painter.guards.shared_by(arrow.arrows) for arrow in course.arrows]
    stops = [*stops, *[Stop(mark(Role.END), is_mark=True)] * course.early_ends]
    vertices = tuple(
        Vertex(stop.block.width, stop.block.height, "circle" if stop.is_mark else "box")
        for stop in stops
    )
    labels = list(map(before, guards, counts, strict=True))
    for width in _SHORTER:
        links = tuple(
            Link(a.source, a.target, a.flow.count, up, _room_of(label))
            for a, up, label in zip(course.arrows, course.upward, labels, strict=True)
        )
        if must_fit and direction is not Direction.RIGHT and is_too_wide(vertices, links, room[0]):
            raise TooLarge
        layout = arrange_map(vertices, links, direction, room)
        crowded = [n for n, route in enumerate(layout.routes) if guards[n] and not route.label]
        if not crowded:
            break
        for n in crowded:
            labels[n] = before(guards[n], counts[n], width)
    if must_fit and (layout.width > room[0] or layout.height > room[1]):
        raise TooLarge
    if only_size:
        return Block(layout.width, layout.height)
    inner = [(box.x, box.y, stop.block) for box, stop in zip(layout.boxes, stops, strict=True)]
    shapes = _arrow_shapes(course.arrows, layout.routes, labels, lines)
    return Block(layout.width, layout.height, shapes, inner)


def _arrow_shapes(
    arrows: Sequence[MapArrow], routes: Sequence[Route], labels: Sequence[str], lines: Lines
) -> list[Shape]:
    """The lines with their heads and labels, the heaviest on top."""
    heaviest = max((a.flow.count for a in arrows if a.source != a.target), default=0) or 1
    shapes: list[Shape] = []
    drawn = zip(arrows, routes, labels, strict=True)
    for arrow, route, label in sorted(drawn, key=lambda parts: parts[0].flow.count):
        is_rare = arrow.flow.count < RARE * heaviest
        line = lines.line(
            arrow.flow, arrow.arrows, rare=is_rare, on_error=arrow.on_error, in_map=True
        )
        if not lines.painter.shows_waiting:  # Widths grow as the counts do.
            line = line._replace(heat=round(sqrt(min(arrow.flow.count / heaviest, 1)), 2))
        shapes += along(line, route.points, 12)
        if route.label:
            note = text.note(label, *route.label, align=0.5)
            shapes.append(note._replace(key=line.key, tip=line.tip))
    return shapes


def _room_of(label: str) -> Size | None:
    return (text.width_of(label, text.SMALL) + 8, 14) if label else None


def _labels(stops: Sequence[Stop], arrows: Sequence[MapArrow], lines: Lines) -> list[str]:
    """An arrow shows its count, unless it is the only way into a box that shows the same."""
    if lines.painter.shows_waiting:
        return [lines.time(arrow.arrows) for arrow in arrows]
    ways_in = Counter(arrow.target for arrow in arrows)
    ways_out = Counter(arrow.source for arrow in arrows)

    def is_implied(arrow: MapArrow) -> bool:
        if lines.painter.overlay or ways_out[arrow.source] > 1:
            return False
        is_only = ways_in[arrow.target] == 1 or stops[arrow.target].is_mark
        return is_only and arrow.flow.count in (
            stops[arrow.source].calls,
            stops[arrow.target].calls,
        )

    return ["" if is_implied(a) or not a.flow.count else f"{a.flow.count:,}" for a in arrows]


def _with_early_ends(
    size: int, arrows: Sequence[MapArrow], upward: Sequence[bool]
) -> tuple[list[MapArrow], int]:
    """Each arrow that ends the map from afar gets an end mark of its own; and how many do.

    Such arrows would run the length of the picture, and cross much on their way.
    """
    links = [Link(a.source, a.target, 1, up) for a, up in zip(arrows, upward, strict=True)]
    ranks, end = rank_vertices(size, links), size - 1
    marks, moved = 0, []
    for arrow in arrows:
        if arrow.target == end and ranks[end] - ranks[arrow.source] > _FAR_FROM_END:
            arrow = replace(arrow, target=size + marks)
            marks += 1
        moved.append(arrow)
    return moved, marks
