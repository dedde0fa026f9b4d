"""pyqtgraph's plots, in the window's colours and with times spelt as elsewhere."""

import math
from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent

from nestchart.cases.tables.bins import ROUND_DURATIONS
from nestchart.gui.views.look import current_theme
from nestchart.metrics.details import Histogram


class FormattedAxis(pg.AxisItem):  # type: ignore[misc]
    """An axis whose labels a function writes. Its ticks can be round times, or whole numbers."""

    def __init__(
        self,
        side: str,
        spell: Callable[[float], str],
        *,
        durations: bool = False,
        whole: bool = False,
        gap: int = 75,
    ) -> None:
        """`gap` is the least number of pixels between two whole numbers or durations."""
        super().__init__(side)
        self.spell = spell
        self._durations, self._whole = durations, whole
        self._gap = gap
        self.logarithmic = False

    def tickSpacing(self, low: float, high: float, size: float) -> Any:
        if self.logarithmic:
            return [(math.ceil((high - low) / max(size / 75, 1)), 0)]
        if self._whole:
            least = (high - low) / max(size / self._gap, 1)
            return [
                (next(n * 10**p for p in range(19) for n in (1, 2, 5) if n * 10**p >= least), 0)
            ]
        if not self._durations:
            return super().tickSpacing(low, high, size)
        least = (high - low) / max(size / self._gap, 1)
        return [(next((s for s in ROUND_DURATIONS if s >= least), math.ceil(least)), 0)]

    def tickStrings(self, values: list[float], _scale: float, _spacing: float) -> list[str]:
        return [self.spell(10**value if self.logarithmic else value) for value in values]


class ClockAxis(pg.DateAxisItem):  # type: ignore[misc]
    """An axis of dates and times."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Adds the unit to pyqtgraph's labels for short spans, which are bare seconds."""
        texts: list[str] = super().tickStrings(values, scale, spacing)
        if spacing >= 60:
            return texts
        return [f"{text} s" if ":" not in text else text for text in texts]


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """A plot in the window's colours, which the mouse neither pans nor zooms."""

    def __init__(self, name: str, **axes: pg.AxisItem) -> None:
        super().__init__(axisItems=axes, enableMenu=False)
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        self.setMouseEnabled(x=False, y=False)
        self.hideButtons()
        self.setMinimumSize(150, 90)
        self._colour()

    def _colour(self) -> None:
        theme = current_theme()
        self.setBackground(theme.paper)
        for side in ("left", "bottom", "right"):
            self.getAxis(side).setPen(theme.border)
            self.getAxis(side).setTextPen(theme.faint_ink)

    def set_axis(self, axis: pg.AxisItem) -> None:
        """Puts an axis in the place of the one on its side."""
        self.setAxisItems({axis.orientation: axis})
        axis.linkedViewChanged(self.getViewBox())
        self._colour()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and vars(self).get("plotItem"):
            self._colour()
        super().changeEvent(event)

    def show_histogram(self, histogram: Histogram | None, unit: float = 1) -> None:
        """Shows a histogram with its edges divided by `unit`, or with None, nothing."""
        self.clear()
        if histogram:
            edges = [edge / unit for edge in histogram.edges]
            theme = current_theme()
            look = {"brush": theme.ramp[-1], "pen": theme.paper}
            self.addItem(
                pg.BarGraphItem(x0=edges[:-1], x1=edges[1:], height=histogram.counts, **look)
            )
            self.autoRange()


def whole_numbers() -> FormattedAxis:
    """A vertical axis that labels only whole numbers."""
    return FormattedAxis("left", "{:,.0f}".format, whole=True, gap=30)
