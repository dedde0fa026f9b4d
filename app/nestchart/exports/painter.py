"""Paints a scene with Qt, for the canvas and for the exports that need a font."""

from functools import cache, lru_cache, partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen

from nestchart.diagrams.scene import Box, Path, Rect, Style, Text
from nestchart.diagrams.scene_index import SceneIndex
from nestchart.diagrams.text import SIZE, SMALL
from nestchart.diagrams.theme import DASHES, FONTS, Theme, paint


def to_rect(box: Box) -> QRectF:
    """A box as Qt's rectangle."""
    return QRectF(*box)


def to_box(rect: QRectF) -> Box:
    """Qt's rectangle as a box."""
    return Box(rect.x(), rect.y(), rect.width(), rect.height())


class ScenePainter:
    """Paints the shapes of one scene in the colours of a theme."""

    def __init__(self, finder: SceneIndex, theme: Theme, *, hairlines: bool = False) -> None:
        """With `hairlines`, a line is a pixel wide however small the scale."""
        self._hairlines = hairlines
        self.finder = finder
        # To hash the theme for each shape would take as long as to paint that.
        self._tools = cache(partial(_tools, theme.tinted(finder.scene.palette)))
        self._paths: dict[int, QPainterPath] = {}

    def paint(self, painter: QPainter, numbers: np.ndarray | range) -> None:
        """Paints the shapes with these numbers."""
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing
        )
        shapes = self.finder.scene.shapes
        current = None
        for number in map(int, numbers):
            shape = shapes[number]
            tools = self._tools(shape.style, shape.heat, isinstance(shape, Text))
            if tools is not current:
                thin = self._hairlines and tools[0].style() != Qt.PenStyle.NoPen
                painter.setPen(QPen(tools[0].color(), 0) if thin else tools[0])
                painter.setBrush(tools[1])
                current = tools
            if isinstance(shape, Rect):
                painter.drawRoundedRect(QRectF(*shape.box), shape.radius, shape.radius)
            elif isinstance(shape, Text):
                _draw_text(painter, shape)
            else:
                if number not in self._paths:
                    self._paths[number] = to_path(shape)
                painter.drawPath(self._paths[number])

    def paint_one(self, painter: QPainter, text: Text) -> None:
        """Paints a text that is not part of the scene."""
        painter.setPen(self._tools(text.style, text.heat, True)[0])
        _draw_text(painter, text)


@lru_cache(maxsize=4096)
def _tools(theme: Theme, style: Style, heat: float, for_text: bool) -> tuple[QPen, QBrush]:
    fill, stroke, width, dashed = paint(theme, style, heat)
    colour = fill if for_text else stroke
    pen = QPen(QColor(colour), width) if colour else QPen(Qt.PenStyle.NoPen)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    if dashed:
        pen.setDashPattern(DASHES)
    return pen, QBrush(QColor(fill)) if fill else QBrush()


def to_path(shape: Path) -> QPainterPath:
    """A scene's path as Qt's."""
    first, *rest = shape.points
    path = QPainterPath(QPointF(*first))
    if shape.curved:
        for one, two, end in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            path.cubicTo(*one, *two, *end)
    else:
        for point in rest:
            path.lineTo(*point)
    if shape.closed:
        path.closeSubpath()
    return path


@lru_cache(maxsize=16)
def _font(size: float) -> QFont:
    font = QFont()
    font.setFamilies(FONTS)
    font.setPixelSize(round(size))
    # Hinted glyphs change their width with the zoom.
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


@lru_cache(maxsize=65536)
def _advance(text: str, size: float) -> float:
    return QFontMetricsF(_font(size)).horizontalAdvance(text)


def load_fonts() -> None:
    """Loads the fonts now, as the first text of each size takes as long as a whole picture."""
    for size in (SIZE, SMALL):
        _advance("Nestchart", size)


def _draw_text(painter: QPainter, shape: Text) -> None:
    box, width = shape.box, _advance(shape.text, shape.size)
    painter.setFont(_font(shape.size))
    if width <= box.width + 1:
        left = box.x + shape.align * (box.width - width)
        painter.drawText(QPointF(left, shape.baseline), shape.text)
        return
    # This machine's font is wider than the layout allowed for.
    painter.save()
    painter.translate(box.x, shape.baseline)
    painter.scale(box.width / width, 1)
    painter.drawText(QPointF(), shape.text)
    painter.restore()
