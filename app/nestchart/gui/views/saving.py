"""The dialogs that save a workspace."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.views.dialogs import beside_log, save_dialog
from nestchart.pipeline.workspace import ENDING


def save(parent: QWidget, bench: Workbench) -> bool:
    """Saves the workspace, asking for a file if it has none. Says whether it was saved."""
    path = bench.document.path
    return bench.document.save(path) if path else save_as(parent, bench)


def save_as(parent: QWidget, bench: Workbench) -> bool:
    """Asks for a file, and saves the workspace in it. Says whether it was saved."""
    start = bench.document.path or beside_log(bench, ENDING)
    dialog = save_dialog(parent, "Save Workspace", start, {f"Workspace (*{ENDING})": ENDING})
    if not dialog.exec():
        return False
    chosen = dialog.selectedFiles()[0]
    return bench.document.save(Path(chosen if chosen.lower().endswith(ENDING) else chosen + ENDING))


def may_leave(parent: QWidget, bench: Workbench) -> bool:
    """Says whether the open model may be closed.

    It offers to save a changed workspace, and the work on a log if no copy of it can be kept.
    """
    document = bench.document
    is_safe = not document.is_modified if document.path else document.keep()
    if is_safe:
        return True
    kinds = QMessageBox.StandardButton
    question = "Save your folds, filters and settings as a workspace?"
    if document.path:
        question = f"Save the changes to {document.path.name}?"
    answers = kinds.Save | kinds.Discard | kinds.Cancel
    box = QMessageBox(QMessageBox.Icon.Question, "Nestchart", question, answers, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = box.exec()
    if answer == kinds.Discard:
        document.discard()
    return save(parent, bench) if answer == kinds.Save else answer == kinds.Discard
