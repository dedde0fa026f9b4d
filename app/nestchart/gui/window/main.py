"""The main window."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedLayout

from nestchart.exports.painter import load_fonts
from nestchart.gui.controllers.opening import Opening
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.views import dialogs, exporting, saving
from nestchart.gui.views.fault import FaultDialog
from nestchart.gui.views.look import icon
from nestchart.gui.views.record import RecordDialog
from nestchart.gui.views.start import StartPage
from nestchart.gui.views.status import Banner, StatusBar
from nestchart.gui.views.widgets import column, panel
from nestchart.gui.views.wizard.wizard import Wizard
from nestchart.gui.window import layout
from nestchart.gui.window.menus import Menus
from nestchart.gui.window.model_page import ModelPage
from nestchart.gui.window.presentation import Presentation
from nestchart.gui.window.target import CommandTarget
from nestchart.gui.worker.process import Failure
from nestchart.options import Size
from nestchart.pipeline import unsaved

_AFTER_FIRST_PAINT_MS = 120


class Window(QMainWindow):
    """The main window: the start page or the model, with menus, a banner and a status bar."""

    def __init__(self, size: Size | None = None) -> None:
        super().__init__()
        self.setWindowTitle("Nestchart")
        self.setWindowIcon(icon("nestchart"))
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.bench = bench = Workbench()
        self.banner = Banner()
        self.start = StartPage(bench)
        self.status = StatusBar(bench)
        self.wizard: Wizard | None = None
        self.fault: FaultDialog | None = None
        self.presentation = Presentation(self, lambda: self.page)
        self.menus = Menus(CommandTarget(self, bench, self.presentation, lambda: self.page))
        self._pages = QStackedLayout()
        self._pages.addWidget(self.start)
        whole = column(self.banner, self._pages, gap=0)
        whole.setStretch(1, 1)
        self._middle = panel(whole)
        self.setCentralWidget(self._middle)
        self.setStatusBar(self.status)
        layout.restore_window(self, size)

        bench.explorer.room = lambda: self.page.room(self.size(), self._middle.height())
        bench.may_leave = lambda: saving.may_leave(self, bench)
        bench.failed.connect(self.show_failure)
        for action in (self.menus.started, bench.explorer.choices_changed, bench.document.saved):
            action.connect(self.banner.dismiss_error)
        bench.explorer.log_changed.connect(self.banner.dismiss_error)
        bench.warned.connect(self.banner.note)
        bench.offered.connect(self.banner.offer)
        bench.log_missing.connect(self._offer_to_locate)
        bench.wizard_needed.connect(self._show_wizard)
        bench.opening_ended.connect(self._close_wizard)
        bench.explorer.opened.connect(self._show_model)
        bench.document.changed.connect(self._show_title)
        self.start.wanted.connect(lambda name: self.menus.actions[name].trigger())
        QTimer.singleShot(_AFTER_FIRST_PAINT_MS, self, lambda: self.page)

    @cached_property
    def page(self) -> ModelPage:
        """The page for a model. It is made late, as it would delay the start page."""
        page = ModelPage(self.bench)
        self._pages.addWidget(page)
        layout.restore_page(page)
        self.menus.offer_on_nodes(page.canvas, page.outline.tree)
        page.panels.changed.connect(self.menus.refresh)
        load_fonts()
        page.grab()  # The first paint loads styles, icons and glyphs, which would stall a picture.
        unsaved.prepare()
        return page

    def show_failure(self, failure: Failure) -> None:
        """Shows bad input in the banner, and an error of Nestchart's own in a dialog."""
        if not failure.details:
            self.banner.tell(failure.message)
            return
        if self.fault is None:
            self.fault = FaultDialog(self)
            self.fault.finished.connect(lambda: setattr(self, "fault", None))
            self.fault.open()
        self.fault.add(failure.details)

    def _show_model(self) -> None:
        self.banner.hide()
        if not self.page.isVisible():
            self.page.divide(self.size(), self._middle.height())
        self._pages.setCurrentWidget(self.page)
        self.menus.refresh()
        self.page.canvas.setFocus()

    def _show_title(self) -> None:
        document = self.bench.document
        name = document.path.name if document.path else self.bench.explorer.choices.settings.title
        self.setWindowTitle(f"{name}[*] – Nestchart")
        self.setWindowModified(document.is_modified)

    def _offer_to_locate(self, message: str, found: Callable[[Path], None]) -> None:
        self.banner.tell(message, lambda: dialogs.locate_log(self, self.bench, found))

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
        may_leave = not self.isVisible() or (
            all(dialog.may_close() for dialog in self.findChildren(RecordDialog))
            and self.bench.may_leave()
        )
        if not (may_leave and exporting.wait_for_exports(self, self.bench.exporter)):
            event.ignore()
            return
        if self.presentation.active:
            self.presentation.switch(False)
        layout.remember(self, vars(self).get("page"))
        self.bench.close()
        super().closeEvent(event)


def _files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
