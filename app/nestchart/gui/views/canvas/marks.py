"""The rings and strokes that the canvas paints over its diagram."""

from collections.abc import Callable, Iterable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from nestchart.diagrams.painter import RADIUS
from nestchart.diagrams.scene import Path
from nestchart.exports.painter import to_path, to_rect
from nestchart.gui.views.canvas.viewport import Viewport
from nestchart.gui.views.look import current_theme
from nestchart.gui.worker.outline import Outline
from nestchart.model.arrows import is_arrow_id, single_ids

_RUNNING = QColor("#1fa45b")


class Marks:
    """Paints marks on the nodes and arrows of a viewport's scene, for one frame."""

    def __init__(self, view: Viewport, painter: QPainter) -> None:
        self._view, self._painter = view, painter
        self._scene, self._zoom = view.scene_index.scene, view.zoom
        painter.setBrush(Qt.BrushStyle.NoBrush)

    def selected(self, key: str, drawn: str) -> None:
        """An arrow or a node; dotted if only what it is folded into is drawn."""
        if is_arrow_id(key):
            self._trace_over(key.__eq__, _colour(110))
        style = Qt.PenStyle.SolidLine if drawn == key else Qt.PenStyle.DotLine
        self._ring(drawn, QPen(_colour(255), max(2.5, 2 / self._zoom), style), 1.5)

    def lit(self, keys: Iterable[str]) -> None:
        """The matches of a search, and the open calls of a replay."""
        for key in keys:
            self._ring(key, QPen(_colour(110), 6), 3)

    def fresh(self, strengths: Mapping[str, float]) -> None:
        """What is new in a followed log."""
        for key, strength in strengths.items():
            self._ring(key, QPen(_colour(round(128 * strength)), max(9, 6 / self._zoom)), 4.5)

    def running(self, keys: Iterable[str]) -> None:
        """The open calls of a program that is being recorded."""
        for key in set(keys):
            self._ring(key, QPen(_RUNNING, max(2.5, 2 / self._zoom)), 1)

    def route(self, route: frozenset[str], outline: Outline) -> None:
        """A folded stretch is on the route if any node in it is. An open state needs no mark."""
        if not route:
            return
        self._trace_over(lambda key: not route.isdisjoint(single_ids(key)), _colour(120))
        covered, drawn = self._scene.covered, self._scene.anchors
        boxes = {key: covered.get(key, key) for key in route if key in outline.row_of}
        parents = (outline.parents[outline.row_of[k]] for k, box in boxes.items() if box in drawn)
        opened = {outline.keys[row] for row in parents if row >= 0}
        for key in set(boxes.values()) - opened:
            self._ring(key, QPen(_colour(120), max(5, 3 / self._zoom)), 2.5)

    def _trace_over(self, wanted: Callable[[str], bool], colour: QColor) -> None:
        self._painter.setPen(QPen(colour, max(8, 6 / self._zoom), c=Qt.PenCapStyle.RoundCap))
        lines = QPainterPath()  # As one, so that the colour is even where they overlap.
        for number in self._view.scene_index.within(self._view.area).tolist():
            shape = self._scene.shapes[number]
            if isinstance(shape, Path) and wanted(shape.key):
                lines.addPath(to_path(shape))
        self._painter.drawPath(lines)

    def _ring(self, key: str, pen: QPen, gap: float) -> None:
        if box := self._scene.anchors.get(key):
            self._painter.setPen(pen)
            self._painter.drawRoundedRect(to_rect(box.grown(gap)), RADIUS + gap, RADIUS + gap)


def _colour(alpha: int) -> QColor:
    colour = QColor(current_theme().selection)
    colour.setAlpha(alpha)
    return colour
