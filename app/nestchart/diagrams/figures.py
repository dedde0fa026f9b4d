"""Small drawings that every view needs: arrows, marks and icons."""

import math
from collections.abc import Sequence

from nestchart.diagrams.scene import Box, Path, Point, Rect, Shape, Style

_KAPPA = 0.5523
"""How far the control points of a quarter circle lie from its ends, per radius."""


def circle(centre: Point, radius: float, style: Style) -> Rect:
    """A circle, which a scene holds as a square with round corners."""
    return Rect(Box.around(centre, 2 * radius, 2 * radius), style, radius)


def diamond(box: Box) -> Path:
    """A diamond that touches the four sides of a box."""
    x, y = box.centre
    corners = (x, box.y), (box.right, y), (x, box.bottom), (box.x, y)
    return Path(corners, Style.JUNCTION, closed=True)


def arrow(line: Path, head: Style = Style.ARROW) -> list[Shape]:
    """The line with an arrowhead whose tip is its last point."""
    length = 6 + (4.5 if line.style is Style.MAP_EDGE else 2.5) * line.heat
    tip = line.points[-1]
    behind = next((p for p in reversed(line.points) if math.dist(p, tip) > 2), None)
    if behind is None:
        return [line]
    dx, dy = ((t - b) / math.dist(behind, tip) for t, b in zip(tip, behind, strict=True))
    x, y, half = tip[0] - dx * length, tip[1] - dy * length, length * 0.48
    # The line stops inside the head, or its blunt end would show beside the tip.
    end = (x + dx, y + dy)
    inner = [end if math.dist(p, tip) < length else p for p in line.points[1:]]
    corners = (tip, (x - dy * half, y + dx * half), (x + dy * half, y - dx * half))
    return [
        line._replace(points=(line.points[0], *inner)),
        Path(corners, head, closed=True, key=line.key, tip=line.tip),
    ]


def top_band(box: Box, radius: float, style: Style, heat: float) -> Path:
    """A box whose upper corners are round."""
    left, top, right, bottom = box.x, box.y, box.right, box.bottom
    near = radius * (1 - _KAPPA)
    points = (
        (left, bottom),
        *_straight((left, bottom), (left, top + radius)),
        *((left, top + near), (left + near, top), (left + radius, top)),
        *_straight((left + radius, top), (right - radius, top)),
        *((right - near, top), (right, top + near), (right, top + radius)),
        *_straight((right, top + radius), (right, bottom)),
    )
    return Path(points, style, curved=True, closed=True, heat=heat)


def rounded(corners: Sequence[Point], radius: float = 8) -> tuple[Point, ...]:
    """A line through `corners`, as a chain of curves. A short step aside becomes one S."""

    def towards(corner: Point, other: Point) -> Point:
        return _between(corner, other, min(radius / (math.dist(corner, other) or 1), 0.5))

    points = [corners[0]]
    number = 1
    while number < len(corners) - 1:
        before, corner, after = corners[number - 1 : number + 2]
        start = towards(corner, before)
        points += _straight(points[-1], start)
        if _is_step_aside(corners[number - 1 : number + 3], 1.5 * radius):
            points += [corner, after, towards(after, corners[number + 2])]
            number += 2
        else:
            end = towards(corner, after)
            points += [_between(start, corner, _KAPPA), _between(end, corner, _KAPPA), end]
            number += 1
    return (*points, *_straight(points[-1], corners[-1]))


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def _is_step_aside(corners: Sequence[Point], longest: float) -> bool:
    """Whether three pieces are a short one between two that run the same way."""
    if len(corners) < 4 or math.dist(corners[1], corners[2]) > longest:
        return False
    (x0, y0), (x1, y1), (x2, y2), (x3, y3) = corners
    return (x1 - x0) * (x3 - x2) + (y1 - y0) * (y3 - y2) > 0


def _straight(start: Point, end: Point) -> tuple[Point, Point, Point]:
    return start, end, end


def turn_icon(centre: Point, radius: float) -> list[Shape]:
    """An arrow round most of a circle: the sign for a loop and for a recursion."""
    x, y = centre
    angles = [math.radians(degrees) for degrees in range(20, 321, 25)]
    points = tuple((x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles)
    (tip_x, tip_y), barb = points[-1], radius * 0.8
    head = ((tip_x - barb, tip_y), (tip_x, tip_y), (tip_x, tip_y - barb))
    return [Path(points, Style.OUTLINE), Path(head, Style.OUTLINE)]


def fold_icon(centre: Point, folded: bool) -> list[Shape]:
    """A ring with a plus for a folded state, or a minus for an open one."""
    x, y = centre
    strokes = [((x - 3, y), (x + 3, y))]
    if folded:
        strokes.append(((x, y - 3), (x, y + 3)))
    return [circle(centre, 6, Style.OUTLINE), *(Path(s, Style.OUTLINE) for s in strokes)]


def bolt(centre: Point, size: float = 6) -> Path:
    """A bolt of lightning, which is the sign for an error."""
    corners = ((0.35, -1), (-0.6, 0.15), (-0.05, 0.15), (-0.35, 1), (0.6, -0.2), (0.05, -0.2))
    points = tuple((centre[0] + x * size, centre[1] + y * size) for x, y in corners)
    return Path(points, Style.ERROR_MARK, closed=True)
