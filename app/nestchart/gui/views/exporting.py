"""The dialogs around an export."""

import re
from pathlib import Path

import polars as pl
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QWidget

from nestchart.exports.formats import ENDINGS, EXPORTERS
from nestchart.gui.controllers.exporter import Exporter
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.text import one_line
from nestchart.gui.views.dialogs import beside_log, save_dialog
from nestchart.gui.views.look import current_theme
from nestchart.gui.views.widgets import column, label

_LOG_FORMATS = {"Table": ".csv", "XES log": ".xes", "Compressed XES log": ".xes.gz"}


def choose_export(parent: QWidget, bench: Workbench, *, whole: bool) -> None:
    """Asks for a file and a format, and exports what is shown or the whole model."""
    choices = bench.explorer.choices
    kinds = {
        f"{exporter.title} (*{exporter.endings[0]})": kind
        for kind, exporter in EXPORTERS.items()
        if choices.view in exporter.views
    }
    title = "Export the Whole Model" if whole else "Export What Is Shown"
    endings = {text: EXPORTERS[kind].endings[0] for text, kind in kinds.items()}
    dialog = save_dialog(parent, title, beside_log(bench, f"-{choices.view}"), endings)
    if dialog.exec():
        path = Path(dialog.selectedFiles()[0])
        kind = ENDINGS.get(path.suffix.lower()) or kinds[dialog.selectedNameFilter()]
        bench.exporter.export(path, kind, whole=whole)


def choose_export_of_cases(parent: QWidget, bench: Workbench) -> None:
    """Asks for a file, and writes the cases that the filters keep to it."""
    words = bench.explorer.outline.words
    kinds = {f"{title} (*{ending})": ending for title, ending in _LOG_FORMATS.items()}
    start = beside_log(bench, f"-{words.trace}s")
    dialog = save_dialog(parent, words.fill("Export {Trace}s"), start, kinds)
    first = list(kinds)[words.is_program]  # For a program, XES.
    dialog.selectNameFilter(first)
    dialog.setDefaultSuffix(kinds[first])
    if dialog.exec():
        bench.exporter.export_cases(Path(dialog.selectedFiles()[0]))


def choose_table_export(parent: QWidget, bench: Workbench, frame: pl.DataFrame, what: str) -> None:
    """Asks for a file, and exports a table to it as CSV."""
    ending = "".join(f"-{word}" for word in re.findall(r"\w+", what.lower()[:60])) + ".csv"
    start = beside_log(bench, ending)
    dialog = save_dialog(parent, "Export the Table", start, {"CSV (*.csv)": ".csv"})
    if dialog.exec():
        bench.exporter.export_table(frame, Path(dialog.selectedFiles()[0]))


def copy_as_image(bench: Workbench) -> None:
    """Puts a picture of what is shown on the clipboard."""

    def copy(png: bytes) -> None:
        QGuiApplication.clipboard().setImage(QImage.fromData(png))

    bench.exporter.copy_picture(current_theme(), copy)


class PendingExportsDialog(QDialog):
    """Holds up the closing of the window until the exports have ended.

    It is accepted once all are written, or if the user gives them up. It is rejected if one
    fails, so that the window stays and can say why.
    """

    def __init__(self, exporter: Exporter, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Nestchart")
        self._exporter = exporter
        self.message = label(wrap=True)
        bar = QProgressBar(maximum=0, textVisible=False)
        bar.setAccessibleName("Progress")
        buttons = QDialogButtonBox()
        self.give_up = buttons.addButton("Close &Now", QDialogButtonBox.ButtonRole.AcceptRole)
        self.stay = buttons.addButton("&Keep Open", QDialogButtonBox.ButtonRole.RejectRole)
        hint = label("Closing now drops what is not written yet.", "faint")
        self.setLayout(column(self.message, bar, hint, buttons, margin=12, gap=10))
        self.setMinimumWidth(380)
        self.stay.setDefault(True)
        self.stay.setFocus()

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        exporter.failed.connect(self.reject)
        exporter.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        if pending := self._exporter.pending:
            self.message.setText(one_line(f"The window closes after the export of {pending}."))
        elif self.isVisible():
            self.accept()


def wait_for_exports(parent: QWidget, exporter: Exporter) -> bool:
    """Waits until no export is pending, and says whether the window may close."""
    if not exporter.pending:
        return True
    dialog = PendingExportsDialog(exporter, parent)
    dialog.exec()
    dialog.deleteLater()
    return dialog.result() == QDialog.DialogCode.Accepted
