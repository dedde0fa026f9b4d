"""Any number of dots in a plot, set pixel by pixel, as Qt would take too long to draw each."""

from itertools import product

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QTransform

from nestchart.gui.views.look import current_theme
from nestchart.log.arrays import Floats, Ints, padded

_REACH = 5
"""In pixels: how near the pointer must come to a dot."""
_NONE = -1


class DotCloud(pg.GraphicsObject):  # type: ignore[misc]
    """Coloured dots at points of a plot. Where dots overlap, the later one shows."""

    def __init__(self) -> None:
        super().__init__()
        self.marked: Ints = np.zeros(0, dtype=np.int64)
        """The dots that get a ring."""
        self._dot_at: Ints = np.full((1, 1), _NONE, dtype=np.int32)
        self._image, self._drawn_for = QImage(), QRectF()
        self._to_pixels = QTransform()
        self.place(np.zeros(0), np.zeros(0))

    def place(self, x: Floats, y: Floats) -> None:
        """Puts the dots at these points, all in one colour."""
        self.prepareGeometryChange()
        self._x, self._y = x, y
        corner = (x.min(), y.min()) if len(x) else (0, 0)
        self._bounds = QRectF(*corner, *((np.ptp(x), np.ptp(y)) if len(x) else (0, 0)))
        self.colour(np.zeros(len(x), dtype=np.uint32), np.arange(len(x)))

    def colour(self, colours: Ints, order: Ints) -> None:
        """Gives each dot its colour as ARGB, and draws the dots in this order."""
        self._colours = padded(colours, 0).astype(np.uint32)  # The last is for `_NONE`.
        self._order = order.astype(np.int32)
        self._points = self._x[order], self._y[order]
        self._drawn_for = QRectF()
        self.update()

    @property
    def extent(self) -> QRectF:
        """The least rectangle around the dots."""
        return self._bounds

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def dot_at(self, point: QPointF) -> int | None:
        """The number of the visible dot that is nearest to a point of the plot, if one is near."""
        pixel = self._to_pixels.map(point).toPoint()
        left, top = max(pixel.x() - _REACH, 0), max(pixel.y() - _REACH, 0)
        near = self._dot_at[top : max(pixel.y() + _REACH, 0), left : max(pixel.x() + _REACH, 0)]
        rows, columns = np.nonzero(near != _NONE)
        if not len(rows):
            return None
        nearest = np.argmin(np.hypot(rows + top - pixel.y(), columns + left - pixel.x()))
        return int(near[rows[nearest], columns[nearest]])

    def paint(self, painter: QPainter, *_: object) -> None:
        seen, to_screen = self.viewRect(), painter.transform()
        target = to_screen.mapRect(seen)
        size = max(round(target.width()), 1), max(round(target.height()), 1)
        if seen.getRect() != self._drawn_for.getRect() or size != self._dot_at.shape[::-1]:
            self._to_pixels = to_screen * QTransform.fromTranslate(-target.x(), -target.y())
            self._draw(seen, *size)
        painter.setTransform(QTransform())
        painter.drawImage(target.topLeft(), self._image)
        painter.setPen(pg.mkPen(QColor(current_theme().ink), width=1.2))
        for dot in self.marked:
            painter.drawEllipse(to_screen.map(QPointF(self._x[dot], self._y[dot])), 4, 4)

    def _draw(self, seen: QRectF, width: int, height: int) -> None:
        """Notes which dot each pixel shows. The fewer dots are in view, the larger they are."""
        x = (self._points[0] - seen.left()) * (width / seen.width())
        y = (self._points[1] - seen.top()) * (height / seen.height())
        inside = np.flatnonzero((x >= 0) & (x < width) & (y >= 0) & (y < height))
        centres = np.full((height, width), _NONE, dtype=np.int32)
        centres[y[inside].astype(np.int32), x[inside].astype(np.int32)] = inside
        room = width * height / max(len(inside), 1)
        size = 5 if room > 400 else 3 if room > 25 else 2
        framed = np.pad(centres, size // 2, constant_values=_NONE)
        for down, across in product(range(size), repeat=2):
            if size < 5 or down % 4 or across % 4:  # Without its corners, a square looks round.
                np.maximum(
                    centres, framed[down : down + height, across : across + width], out=centres
                )
        self._dot_at = padded(self._order, _NONE)[centres]
        pixels = self._colours[self._dot_at]
        self._image = QImage(pixels.data, width, height, QImage.Format.Format_ARGB32).copy()
        self._drawn_for = QRectF(seen)
