"""The dotted chart: a dot for each step, with time across and a row for each case."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from nestchart.gui.models.text import one_line, tooltip
from nestchart.gui.views.panels.dots import DotCloud
from nestchart.gui.views.panels.plots import ClockAxis, FormattedAxis, Plot
from nestchart.gui.views.widgets import Choice, column, label, row, tool_button
from nestchart.gui.worker.dots import Dots, Kinds
from nestchart.log.arrays import Floats, Ints, stable_order
from nestchart.vocabulary import PROGRAM, Vocabulary
from nestchart.words import duration, instant

_COLOURS = (
    *("#3b82d6", "#f08c1a", "#2fa86b", "#dc4a4a", "#9a6ad6", "#16b3c4"),
    *("#e667b0", "#b5b017", "#a9714b", "#86bdf2", "#f7c274", "#8fd49b"),
)
"""For the commonest kinds. Each shows on light and on dark paper."""
_OTHER, _FADED = "#8e99a8", "#308e99a8"
_MOST_LISTED = 300
_MOST_MARKED = 300
_FEW_CASES = 10
_NAMES_WIDTH = 170


class DottedChart(QWidget):
    """The plot with its choices and its legend, in which a click brings out one kind."""

    picked = Signal(int)
    """With the number of the trace whose dot was clicked."""
    opened = Signal()
    """The dot was double-clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.dots: Dots | None = None
        self.case_names = pl.Series(dtype=pl.String)
        self._words = PROGRAM
        self._short: Callable[[str], str] = str
        self._trace = 0
        self.rows, self.across, self.colour = map(Choice, ("Rows", "Across", "Colour"))
        self.fit = tool_button("Show all dots", "fit", show_text=False)
        self.cloud = DotCloud()
        self.plot = Plot("Dotted chart", left=FormattedAxis("left", str, whole=True, gap=18))
        self.plot.invertY(True)
        self.plot.setMouseEnabled(x=True, y=True)
        self.plot.addItem(self.cloud, ignoreBounds=True)
        self.legend = QListWidget()
        self.legend.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.legend.setAccessibleName("Legend")
        self.legend.setFixedWidth(250)
        self.legend.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.legend.setSelectionMode(QListWidget.SelectionMode.MultiSelection)
        self.top = row(gap=4)
        for choice in (self.rows, self.across, self.colour):
            choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
            self.top.addLayout(row(6, label(choice.accessibleName(), "faint"), choice, gap=4))
        self.top.addWidget(self.fit)
        self.setLayout(column(self.top, row(self.plot, self.legend, gap=6), gap=4))

        self.rows.activated.connect(self._place)
        self.across.activated.connect(self._place)
        self.colour.activated.connect(self._list_kinds)
        self.fit.clicked.connect(self._fit)
        self.legend.itemSelectionChanged.connect(self._colour)
        self.plot.scene().sigMouseClicked.connect(self._click)
        self.plot.scene().sigMouseMoved.connect(self._hover)

    def show_dots(self, dots: Dots | None, words: Vocabulary, short: Callable[[str], str]) -> None:
        """Shows the dots of a log. The choices stay as far as they suit it."""
        if dots is self.dots:
            return
        is_first = self.dots is None
        self.dots, self._words, self._short = dots, words, short
        if dots is None:
            self.cloud.marked = self.cloud.marked[:0]
            self.cloud.place(np.zeros(0), np.zeros(0))
            self.legend.clear()
            return
        timed = dots.starts is not None
        kinds = {"activities": "{Names}"} | ({"resources": "Resources"} if dots.resources else {})
        by_start = "{Trace}s by start" if timed else "{Trace}s"
        cases = {"start": by_start, "length": f"{{Trace}}s by {'duration' if timed else 'length'}"}
        across = {"date": "Date", "since": "Time in the {trace}"} if timed else {"since": "{Call}s"}
        self._offer(self.rows, cases | kinds)
        self._offer(self.across, across)
        self._offer(self.colour, kinds)
        if is_first:
            self.rows.show_value("activities" if len(dots.lengths) < _FEW_CASES else "start")
            self.across.show_value("date" if timed and not words.is_program else "since")
        self._place()

    def _offer(self, choice: Choice, titles: dict[str, str]) -> None:
        before = choice.value
        choice.offer((self._words.fill(title), value) for value, title in titles.items())
        choice.show_value(before if before in titles else next(iter(titles)))

    def _kinds(self, choice: Choice) -> Kinds | None:
        """The activities or the resources, if a choice is for one of those."""
        dots = self.dots
        kinds = {"activities": dots.activities, "resources": dots.resources} if dots else {}
        return kinds.get(str(choice.value))

    def _name(self, choice: Choice, kinds: Kinds, number: int) -> str:
        name = kinds.names[number]
        return one_line(self._short(name) if choice.value == "activities" else name, 200)

    def _place(self) -> None:
        if self.dots:
            self.cloud.place(self._times(self.dots), self._rows(self.dots) + 1.0)
            self._list_kinds()
            self.mark(self._trace)
            self._fit()

    def _times(self, dots: Dots) -> Floats:
        """Each dot's place across, for which this also sets the axis."""
        if dots.starts is None:
            self.plot.set_axis(FormattedAxis("bottom", "{:,.0f}".format, whole=True))
        elif self.across.value == "since":
            self.plot.set_axis(FormattedAxis("bottom", duration, durations=True))
        else:
            self.plot.set_axis(ClockAxis(utcOffset=0))
            dates: Floats = dots.starts[dots.trace] + dots.since_start / 1e9
            return dates
        return dots.since_start

    def _rows(self, dots: Dots) -> Ints:
        """Each dot's row, for which this also names the rows."""
        axis, metrics = self.plot.getAxis("left"), self.fontMetrics()
        if kinds := self._kinds(self.rows):
            names = [self._name(self.rows, kinds, number) for number in range(len(kinds.names))]
            axis.spell = lambda row: metrics.elidedText(
                names[int(row) - 1] if 1 <= row <= len(names) else "",
                Qt.TextElideMode.ElideMiddle,
                _NAMES_WIDTH,
            )
            axis.setWidth(_NAMES_WIDTH + 12)
            return kinds.of_dot
        count = len(dots.lengths)
        axis.spell = lambda row: f"{row:,.0f}" if 1 <= row <= count else ""
        axis.setWidth(metrics.horizontalAdvance(f"{count:,}") + 16)
        by_start = np.zeros(count) if dots.starts is None else dots.starts
        order = np.argsort(dots.lengths if self.rows.value == "length" else by_start, kind="stable")
        rows: Ints = np.argsort(order)[dots.trace]
        return rows

    def _fit(self) -> None:
        box = self.cloud.extent
        side, top = 0.01 * box.width() or 1, max(0.02 * box.height(), 0.7)
        box = box.adjusted(-side, -top, side, top)
        self.plot.setLimits(xMin=box.left(), xMax=box.right(), yMin=box.top(), yMax=box.bottom())
        self.plot.setLimits(minXRange=box.width() / 1e6, minYRange=min(box.height(), 8))
        self.plot.setRange(box, padding=0)

    def _list_kinds(self) -> None:
        self.legend.clear()
        if kinds := self._kinds(self.colour):
            for number, count in enumerate(np.bincount(kinds.of_dot)[:_MOST_LISTED]):
                swatch = QPixmap(10, 10)
                swatch.fill(QColor(_COLOURS[number] if number < len(_COLOURS) else _OTHER))
                item = QListWidgetItem(QIcon(swatch), self._name(self.colour, kinds, number))
                steps = self._words.of_calls(int(count))
                item.setToolTip(tooltip(f"{kinds.names[number]}\n{steps}; click to bring them out"))
                self.legend.addItem(item)
        self._colour()

    def _colour(self) -> None:
        """The rarer kinds lie on top, or those that are picked in the legend."""
        if not (kinds := self._kinds(self.colour)):
            return
        chosen = [index.row() for index in self.legend.selectedIndexes()]
        colours = np.full(len(kinds.names), QColor(_FADED if chosen else _OTHER).rgba())
        layers = np.zeros(len(kinds.names), dtype=np.int32)
        for place, number in enumerate(chosen or range(min(len(_COLOURS), len(colours)))):
            own = _COLOURS[number if number < len(_COLOURS) else place % len(_COLOURS)]
            colours[number], layers[number] = QColor(own).rgba(), place + 1
        self.cloud.colour(colours[kinds.of_dot], stable_order(layers[kinds.of_dot]))

    def mark(self, trace: int) -> None:
        """Rings the dots of one trace, unless it has so many that the rings would hide all."""
        self._trace = trace
        if self.dots:
            own = np.flatnonzero(self.dots.trace == trace)
            self.cloud.marked = own if len(own) <= _MOST_MARKED else own[:0]
            self.cloud.update()

    def _dot_at(self, position: QPointF) -> int | None:
        return self.cloud.dot_at(self.cloud.mapFromScene(position))

    def _click(self, event: Any) -> None:
        if self.dots and (dot := self._dot_at(event.scenePos())) is not None:
            self.picked.emit(int(self.dots.trace[dot]))
            if event.double():
                self.opened.emit()

    def _hover(self, position: QPointF) -> None:
        dot = self._dot_at(position)
        tip = self._describe(self.dots, dot) if self.dots and dot is not None else ""
        self.plot.setToolTip(
            tooltip(tip or "Scroll to zoom, drag to pan, click a dot to choose it")
        )

    def _describe(self, dots: Dots, dot: int) -> str:
        trace = int(dots.trace[dot])
        lines = [
            kinds.names[kinds.of_dot[dot]] for kinds in (dots.activities, dots.resources) if kinds
        ]
        if trace < len(self.case_names):
            lines.append(f"{self._words.fill('{Trace}')} {self.case_names[trace]}")
        if dots.starts is not None:
            when = instant(round(dots.starts[trace] * 1e9 + dots.since_start[dot]))
            lines.append(f"{when}, {duration(dots.since_start[dot])} after its start")
        return "\n".join(lines)
