"""The page that is shown while a model is open."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.views.canvas.canvas import Canvas
from nestchart.gui.views.controls import Controls
from nestchart.gui.views.filters import FilterBar
from nestchart.gui.views.panels.tabs import Panels
from nestchart.gui.views.tree import TreePanel
from nestchart.gui.views.widgets import column, panel

_SIDES = (290, 244)
_PANEL_SHARE = 0.36


class ModelPage(QSplitter):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
        self.outline = TreePanel(bench.explorer)
        self.filters = FilterBar(bench.explorer)
        self.canvas = Canvas(bench.explorer)
        self.controls = Controls(bench.explorer, bench.inspector)
        self.panels = Panels(bench)
        self.across = QSplitter(handleWidth=1)
        for part in (self.outline, panel(column(self.filters, self.canvas, gap=0)), self.controls):
            self.across.addWidget(part)
        self.across.setCollapsible(1, False)
        self.across.setStretchFactor(1, 1)
        self.across.setSizes([_SIDES[0], 700, _SIDES[1]])
        self.addWidget(self.across)
        self.addWidget(self.panels)
        self.setStretchFactor(0, 1)
        self.panels.toggled.connect(self._make_room)

    def room(self, width: float, height: float) -> tuple[float, float]:
        """The canvas's size on a page of this size. It has none of its own until it is shown."""
        if self.isVisible():
            return self.canvas.width(), self.canvas.height()
        return max(width - sum(_SIDES), 400), max(height - self.panels.sizeHint().height(), 400)

    def _make_room(self, for_panel: bool) -> None:
        below = round(self.height() * _PANEL_SHARE) * for_panel
        self.setSizes([self.height() - below, below])
