"""Cuts pictures into *faces*, which the report's script puts together again.

A face is one look of one box: its own shapes, and a hole for each box in it. A state has a face
for being folded and some for being open, so the script can fold it with no layout engine.
"""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nestchart.diagrams.scene import Box, Palette, Path, Rect, Scene, Shape, Style, Text
from nestchart.diagrams.text import printable
from nestchart.diagrams.theme import DASHES, Theme, paint

_SLACK = 0.3
_SIGN = 22
"""A shape that is less high than this is a sign or a label, and never a frame."""
_HEATS = 40
_STRETCHES, _MOVES, _STAYS = range(3)
"""What a shape does when a box beside it changes its size."""


@dataclass(eq=False)
class Part:
    """A box of a scene, or the whole scene, with what lies directly in it."""

    key: str
    box: Box
    header: float = 0
    """The height of its caption, in which nothing moves."""
    depth: int = 0
    shapes: list[Shape] = field(default_factory=list)
    inner: list[Part] = field(default_factory=list)
    controls: list[tuple[str, Box]] = field(default_factory=list)
    """Where a click folds or unfolds something."""
    links: list[str] = field(default_factory=list)
    """The keys of the calls that its caption passes through."""

    def walk(self) -> Iterator[Part]:
        """Itself and all in it, each before its inner ones."""
        stack = [self]
        while stack:
            yield (part := stack.pop())
            stack += reversed(part.inner)


def cut(scene: Scene, without: Collection[Style] = ()) -> Part:
    """A scene as nested parts, without the shapes of some styles."""
    around = [whole := Part("", Box(0, 0, scene.width, scene.height))]
    for key, box in scene.anchors.items():  # Each comes before those in it.
        while around[1:] and not _holds(around[-1].box, box):
            around.pop()
        parent, handle = around[-1], scene.handles.get(key)
        if parent is not whole and box.y < parent.box.y + parent.header:  # A word of its caption.
            if handle and handle.width:
                parent.controls.append((key, handle))
            else:
                parent.links.append(key)
            continue
        part = Part(key, box, handle.height if handle else box.height, len(around))
        part.controls = [(key, box._replace(height=part.header))] if handle else []
        parent.inner.append(part)
        around.append(part)
    _share_out([shape for shape in scene.shapes if shape.style not in without], whole)
    return whole


def _holds(outer: Box, inner: Box) -> bool:
    wider = outer.grown(_SLACK)
    return wider.holds(inner.x, inner.y) and wider.holds(inner.right, inner.bottom)


def _share_out(shapes: list[Shape], whole: Part) -> None:
    """Gives each shape to the innermost part that holds it."""
    corners = np.array([(*(box := s.box)[:2], -box.right, -box.bottom) for s in shapes])
    held = {whole: np.arange(len(shapes))}
    for part in whole.walk() if shapes else ():
        rows = held.pop(part)
        for inner in part.inner:
            box = inner.box.grown(_SLACK)
            inside = (corners[rows] >= (box.x, box.y, -box.right, -box.bottom)).all(axis=1)
            held[inner], rows = rows[inside], rows[~inside]
        part.shapes = [shapes[row] for row in rows]


class Faces:
    """The distinct faces of a report's pictures, as JSON values, with their tips and paints."""

    def __init__(self) -> None:
        self.faces: list[dict[str, Any]] = []
        self.tips: dict[str, int] = {"": 0}
        self._numbers: dict[str, int] = {}
        self._paints: dict[tuple[Palette, Style, float], int] = {}

    def add(self, top: Part, palette: Palette) -> dict[Part, int]:
        """Adds a part and all in it, and gives the number of each one's face."""
        numbers: dict[Part, int] = {}
        for part in reversed(list(top.walk())):
            x, y, width, height = part.box
            face = {
                "size": _short(width, height),
                "shapes": [self._row(s.moved(-x, -y), part.header, palette) for s in part.shapes],
                "holes": [
                    [inner.key, numbers[inner], *_short(inner.box.x - x, inner.box.y - y)]
                    for inner in part.inner
                ],
                "controls": [[key, *_short(*box.moved(-x, -y))] for key, box in part.controls],
                "links": part.links,
            }
            numbers[part] = self._numbers.setdefault(json.dumps(face), len(self.faces))
            if numbers[part] == len(self.faces):
                self.faces.append(face)
        return numbers

    def add_whole(self, scene: Scene) -> int:
        """Adds a picture in which nothing folds."""
        part = Part("", Box(0, 0, scene.width, scene.height), shapes=scene.shapes)
        return self.add(part, scene.palette)[part]

    def _row(self, shape: Shape, header: float, palette: Palette) -> list[Any]:
        heat = round(shape.heat * _HEATS) / _HEATS
        number = self._paints.setdefault((palette, shape.style, heat), len(self._paints))
        tip = self.tips.setdefault(printable(shape.tip), len(self.tips))
        head, box = [number, tip, _behaviour(shape, header)], shape.box
        if isinstance(shape, Rect):
            return ["rect", *head, _short(box.x, box.y, box.right, box.bottom), shape.radius]
        if isinstance(shape, Path):
            commands = ("C" if shape.curved else "L") + ("Z" if shape.closed else "")
            return ["path", *head, _short(*(v for point in shape.points for v in point)), commands]
        place = _short(box.x, shape.baseline, box.right, shape.baseline)
        return ["text", *head, place, printable(shape.text), shape.size, shape.align]

    def style_sheet(self, theme: Theme, scope: str = "") -> str:
        """The class of each paint in a theme, as CSS."""
        rules = []
        for (palette, style, heat), number in self._paints.items():
            fill, stroke, width, dashed = paint(theme.tinted(palette), style, heat)
            line = f";stroke:{stroke};stroke-width:{width:.2f}" if stroke else ""
            dash, gap = (length * width for length in DASHES)
            dashes = f";stroke-dasharray:{dash:.2f} {gap:.2f}" if dashed else ""
            rules.append(f"{scope} .p{number}{{fill:{fill or 'none'}{line}{dashes}}}")
        return "\n".join(rules)


def _behaviour(shape: Shape, header: float) -> int:
    box = shape.box
    is_line = isinstance(shape, Path) and not shape.closed
    if box.height >= _SIGN and not isinstance(shape, Text):
        return _STRETCHES
    if box.bottom <= header + _SLACK:
        return _STAYS
    return _STRETCHES if is_line else _MOVES


def _short(*values: float) -> list[float]:
    """To a tenth of a pixel, and whole numbers without their point."""
    rounded = (round(float(value), 1) for value in values)
    return [int(value) if value.is_integer() else value for value in rounded]
