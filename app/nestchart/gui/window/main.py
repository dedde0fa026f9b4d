"""The main window."""

from pathlib import Path

from PySide6.QtCore import QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedLayout

from nestchart.exports.painter import load_fonts
from nestchart.gui.controllers.opening import Opening
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.views.look import icon
from nestchart.gui.views.start import StartPage
from nestchart.gui.views.status import Banner, StatusBar
from nestchart.gui.views.widgets import column, panel
from nestchart.gui.views.wizard.wizard import Wizard
from nestchart.gui.window.commands import Parts
from nestchart.gui.window.menus import Menus
from nestchart.gui.window.model_page import ModelPage
from nestchart.gui.worker.process import Failure

_SIZE = QSize(1400, 900)


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Nestchart")
        self.setWindowIcon(icon("nestchart"))
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.bench = bench = Workbench()
        self.banner = Banner()
        self.start = StartPage(bench)
        self.page = ModelPage(bench)
        self.status = StatusBar(bench)
        self.wizard: Wizard | None = None
        self.menus = Menus(Parts(self, bench, self.page))
        self._pages = QStackedLayout()
        self._pages.addWidget(self.start)
        self._pages.addWidget(self.page)
        layout = column(self.banner, self._pages, gap=0)
        layout.setStretch(1, 1)
        self.setCentralWidget(panel(layout))
        self.setStatusBar(self.status)
        self.resize(_SIZE.boundedTo(self.screen().availableSize()))

        bench.explorer.room = lambda: self.page.room(self.width(), self._pages.geometry().height())
        bench.failed.connect(self._show_failure)
        bench.wizard_needed.connect(self._show_wizard)
        bench.opening_ended.connect(self._close_wizard)
        bench.explorer.opened.connect(self._show_model)
        QTimer.singleShot(100, self, load_fonts)
        self.start.wanted.connect(lambda name: self.menus.actions[name].trigger())

    def _show_model(self) -> None:
        self.banner.hide()
        self._pages.setCurrentWidget(self.page)
        self.setWindowTitle(f"{self.bench.explorer.choices.settings.title} – Nestchart")
        self.page.canvas.setFocus()

    def _show_failure(self, failure: Failure) -> None:
        self.banner.tell(failure.message)

    def _show_wizard(self, opening: Opening) -> None:
        self.wizard = Wizard(opening, self)
        self.wizard.rejected.connect(self.bench.cancel_opening)
        self.wizard.open()

    def _close_wizard(self) -> None:
        if self.wizard:
            self.wizard.hide()
            self.wizard.deleteLater()
            self.wizard = None

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if files := _files(event.mimeData()):
            event.acceptProposedAction()
            self.bench.open_files(files)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.bench.close()
        super().closeEvent(event)


def _files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
