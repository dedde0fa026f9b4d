"""The page that is shown while a model is open."""

from PySide6.QtWidgets import QSplitter

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.views.canvas.canvas import Canvas
from nestchart.gui.views.controls import Controls
from nestchart.gui.views.tree import TreePanel


class ModelPage(QSplitter):
    FIRST_SIZES = (290, 700, 244)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(handleWidth=1)
        self.outline = TreePanel(bench.explorer)
        self.canvas = Canvas(bench.explorer)
        self.controls = Controls(bench.explorer)
        for part in (self.outline, self.canvas, self.controls):
            self.addWidget(part)
        self.setCollapsible(1, False)
        self.setStretchFactor(1, 1)
        self.setSizes(self.FIRST_SIZES)
