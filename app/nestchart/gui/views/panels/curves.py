"""The model's quality and size against the Paths slider. A click sets the slider."""

from functools import partial
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.views.look import current_theme
from nestchart.gui.views.panels.plots import FormattedAxis, Plot, whole_numbers
from nestchart.gui.views.widgets import column, label, narrow, row
from nestchart.gui.worker.inspection import CurvePoint

_MEASURES = {
    "fitness": ("Fitness", "#3b82d6"),
    "precision": ("Precision", "#2fa86b"),
    "f_score": ("F", "#9a6ad6"),
}
"""Each with its title, and a colour that shows on light and on dark paper."""
_HINT = "Against the Paths slider; click to set it."
_BOUND = "At a triangle, the fitness is only a lower bound."


class Curves(QWidget):
    """Plots fitness, precision and F, and beside them the size, for each tenth of Paths."""

    def __init__(self, explorer: Explorer) -> None:
        super().__init__()
        self._explorer = explorer
        self.hint = label(wrap=True)
        self.quality = self._plot("Fitness, precision and F")
        self.nodes = self._plot("Size", left=whole_numbers())
        names = (f'<font color="{colour}">●</font> {title}' for title, colour in _MEASURES.values())
        legend = narrow(QLabel(" &nbsp; ".join(names), textFormat=Qt.TextFormat.RichText))
        plots = row(
            column(legend, self.quality, gap=2), column(label("Size, in nodes"), self.nodes, gap=2)
        )
        plots.setStretch(0, 3)
        plots.setStretch(1, 2)
        layout = column(self.hint, plots)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _plot(self, name: str, **axes: pg.AxisItem) -> Plot:
        plot = Plot(name, bottom=FormattedAxis("bottom", "{:.0%}".format), **axes)
        plot.setXRange(0, 1, padding=0.1)
        plot.setCursor(Qt.CursorShape.PointingHandCursor)
        plot.scene().sigMouseClicked.connect(partial(self._click, plot))
        return plot

    def show_points(self, points: list[CurvePoint], problem: str) -> None:
        """Plots the points that are known so far, and a line at the slider's value."""
        theme, paths = current_theme(), self._explorer.choices.settings.discovery.paths
        is_exact = all(point.exact for point in points)
        self.hint.setText(problem or (_HINT if is_exact else f"{_HINT} {_BOUND}"))
        for plot, top in ((self.quality, 1), (self.nodes, max([1, *(p.size for p in points)]))):
            plot.clear()
            plot.addItem(pg.InfiniteLine(paths, pen=theme.selection))
            plot.setYRange(0, top, padding=0.08)
        if points:
            for measure, (_, colour) in reversed(_MEASURES.items()):
                _draw(self.quality, points, measure, colour)
            _draw(self.nodes, points, "size", theme.faint_ink)

    def _click(self, plot: Plot, event: Any) -> None:
        paths = plot.getViewBox().mapSceneToView(event.scenePos()).x()
        self._explorer.set_discovery(paths=min(max(round(paths * 20) / 20, 0), 1))


def _draw(plot: Plot, points: list[CurvePoint], measure: str, colour: str) -> None:
    plot.plot(
        [point.paths for point in points],
        [getattr(point, measure) for point in points],
        pen=pg.mkPen(colour, width=2),
        symbol=["o" if point.exact else "t1" for point in points],
        symbolSize=7,
        symbolBrush=colour,
        symbolPen=None,
    )
