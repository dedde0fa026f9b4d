"""One trace in time: an icicle of a program's calls, or a row for each activity of a case."""

from math import ceil
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPainter, QTransform
from PySide6.QtWidgets import QScrollBar, QWidget

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.models.text import one_line, tooltip
from nestchart.gui.views.look import current_theme
from nestchart.gui.views.panels.plots import FormattedAxis, Plot
from nestchart.gui.views.widgets import row
from nestchart.metrics.timeline import Timeline
from nestchart.words import duration

_ROW_PIXELS = 19
_MOST_PAINTED = 2500
_LEAST_STEP = 6
"""The width in pixels of a case's step that takes next to no time."""
_WIDEST_NAME = 300
_MOST_NAMED = 1000


class Bars(pg.GraphicsObject):  # type: ignore[misc]
    """The calls of one trace as bars in a plot: time runs across, and depth down."""

    def __init__(self, line: Timeline, labels: list[str]) -> None:
        super().__init__()
        self.line = line
        self._labels = labels
        self.selection = ""
        self._starts, self._ends, self._rows = map(np.array, (line.starts, line.ends, line.rows))
        self._bounds = QRectF(0, 0, max(line.ends, default=1), max(line.rows, default=0) + 1)

    def boundingRect(self) -> QRectF:
        return self._bounds

    def bar_at(self, point: QPointF) -> int | None:
        """The number of the bar at a point of the plot, if there is one."""
        reach = (_LEAST_STEP if self.line.row_names else 2) * self.pixelWidth()
        near = (self._starts - reach <= point.x()) & (point.x() <= self._ends + reach)
        found = np.flatnonzero(near & (self._rows == np.floor(point.y())))
        return int(found[0]) if len(found) else None

    def _in_view(self, seen: QRectF) -> list[int]:
        across = (self._ends >= seen.left()) & (self._starts <= seen.right())
        bars = np.flatnonzero(
            across & (self._rows + 1 >= seen.top()) & (self._rows <= seen.bottom())
        )
        longest = np.argsort(self._starts[bars] - self._ends[bars], kind="stable")[:_MOST_PAINTED]
        return list(map(int, bars[longest]))

    def paint(self, painter: QPainter, *_: object) -> None:
        """Paints the bars in view. It works in pixels, so that text is not stretched."""
        theme = current_theme()
        to_screen = painter.transform()
        seen = self.viewRect()
        painter.setTransform(QTransform())
        painter.setPen(QColor(theme.ink))
        for bar in self._in_view(seen):
            left, right = max(self._starts[bar], seen.left()), min(self._ends[bar], seen.right())
            box = to_screen.mapRect(QRectF(left, self._rows[bar], right - left, 1))
            box = QRectF(box.x(), box.y(), max(box.width() - 1, 1), box.height() - 1)
            chosen = self.line.keys[bar] == self.selection
            if self.line.row_names:
                step = box.adjusted(0, 2, max(_LEAST_STEP - box.width(), 0), -1)
                painter.fillRect(step, QColor(theme.selection if chosen else theme.ramp[-1]))
                continue
            painter.fillRect(
                box, QColor(theme.selection if chosen else theme.ramp[2 + self._rows[bar] % 2])
            )
            if box.width() > 24 and box.height() > 11:
                room = box.adjusted(3, 0, -2, 0)
                text = painter.fontMetrics().elidedText(
                    self._labels[bar], Qt.TextElideMode.ElideRight, int(room.width())
                )
                painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)


class TimelineView(QWidget):
    """One trace as a timeline, in which a click selects a call's node."""

    def __init__(self, explorer: Explorer) -> None:
        super().__init__()
        self.explorer = explorer
        self.bars: Bars | None = None
        self._axis = FormattedAxis("bottom", duration, durations=True)
        self.plot = Plot("Timeline", bottom=self._axis)
        self.plot.hideAxis("left")
        self.plot.invertY(True)
        self.plot.setMouseEnabled(x=True, y=True)
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical)
        self.setLayout(row(self.plot, self.scroll_bar, gap=0))
        self.scroll_bar.valueChanged.connect(self._scroll_to)
        self.plot.getViewBox().sigYRangeChanged.connect(self._show_scrolling)
        self.plot.scene().sigMouseClicked.connect(self._click)
        self.plot.scene().sigMouseMoved.connect(self._hover)
        self.plot.getViewBox().sigResized.connect(self._fit_rows)
        self.explorer.selection_changed.connect(self._show_selection)

    @property
    def line(self) -> Timeline | None:
        """The trace that is shown."""
        return self.bars.line if self.bars else None

    def show_line(self, line: Timeline | None) -> None:
        """Shows a timeline; one that is there already keeps its zoom."""
        if line is self.line:
            return
        self.plot.clear()
        self.bars = Bars(line, list(map(self._label, line.names))) if line else None
        if line and self.bars:
            self._axis.spell = duration if line.timed else lambda value: f"{value:,.0f}"
            self.plot.addItem(self.bars)
            width = max(self.bars.boundingRect().width(), 1)
            margin = 0.01 * width if line.row_names else 0  # For a step at the very start or end.
            self.plot.setLimits(xMin=-margin, xMax=width + margin, yMin=0)
            self.plot.setRange(xRange=(-margin, width + margin), yRange=(0, 1), padding=0)
            self._name_rows(line.row_names)
            self._fit_rows()
            self._show_selection()

    def _label(self, name: str) -> str:
        return one_line(self.explorer.outline.short(name))

    def _name_rows(self, names: list[str]) -> None:
        metrics, axis = self.fontMetrics(), self.plot.getAxis("left")
        texts = [
            metrics.elidedText(self._label(name), Qt.TextElideMode.ElideMiddle, _WIDEST_NAME)
            for name in names[:_MOST_NAMED]
        ]
        axis.setTicks([[(number + 0.5, text) for number, text in enumerate(texts)]])
        axis.setStyle(textFillLimits=[(0, 2)])
        axis.setWidth(max(map(metrics.horizontalAdvance, texts), default=0) + 16)
        self.plot.showAxis("left", bool(names))
        self.plot.showGrid(y=bool(names), alpha=0.25)

    def _show_scrolling(self) -> None:
        top, bottom = self.plot.getViewBox().viewRange()[1]
        deepest = self.bars.boundingRect().height() if self.bars else 0
        with QSignalBlocker(self.scroll_bar):
            self.scroll_bar.setRange(0, max(ceil(deepest - (bottom - top)), 0))
            self.scroll_bar.setPageStep(int(bottom - top))
            self.scroll_bar.setValue(ceil(top))
        self.scroll_bar.setVisible(self.scroll_bar.maximum() > 0)

    def _scroll_to(self, first_row: int) -> None:
        top, bottom = self.plot.getViewBox().viewRange()[1]
        self.plot.setYRange(first_row, first_row + bottom - top, padding=0)

    def _fit_rows(self) -> None:
        """Rows keep their height, so the wheel zooms only time."""
        rows = max(self.plot.getViewBox().height() / _ROW_PIXELS, 1)
        deepest = self.bars.boundingRect().height() if self.bars else 0
        self.plot.setLimits(minYRange=rows, maxYRange=rows, yMax=max(deepest, rows))
        self.plot.setYRange(0, rows, padding=0)
        self._show_scrolling()

    def _show_selection(self) -> None:
        if self.bars:
            self.bars.selection = self.explorer.selection
            self.bars.update()

    def _bar_at(self, position: QPointF) -> int | None:
        return self.bars.bar_at(self.bars.mapFromScene(position)) if self.bars else None

    def _click(self, event: Any) -> None:
        if self.bars and (bar := self._bar_at(event.scenePos())) is not None:
            self.explorer.reveal(self.bars.line.keys[bar])

    def _hover(self, position: QPointF) -> None:
        tip = "Scroll to zoom, drag to pan"
        if self.bars and (bar := self._bar_at(position)) is not None:
            line = self.bars.line
            tip = line.names[bar]
            if line.timed:
                tip += f"\n{duration(line.ends[bar] - line.starts[bar])}"
        self.plot.setToolTip(tooltip(tip))
