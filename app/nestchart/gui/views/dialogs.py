"""The small dialogs that commands open."""

from importlib.metadata import version
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from nestchart.gui.controllers.workbench import Workbench
from nestchart.readers.formats import ENDINGS


def last_folder(bench: Workbench) -> Path:
    recent = bench.preferences.recent
    return recent[0][0].parent if recent else Path.cwd()


def choose_logs(parent: QWidget, bench: Workbench) -> None:
    endings = [*ENDINGS, ".gz", ".zip"]
    kinds = f"Logs and models ({' '.join('*' + e for e in dict.fromkeys(endings))});;All files (*)"
    names, _ = QFileDialog.getOpenFileNames(parent, "Open", str(last_folder(bench)), kinds)
    if names:
        bench.open_files([Path(name) for name in names])


def choose_folder(parent: QWidget, bench: Workbench) -> None:
    if name := QFileDialog.getExistingDirectory(parent, "Open Folder", str(last_folder(bench))):
        bench.open_files([Path(name)])


def about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About Nestchart",
        f"<h3>Nestchart {version('nestchart')}</h3>"
        "<p>Turns event logs and program traces into hierarchical, recursion-aware models.</p>"
        "<p>After Leemans, van der Aalst and van den Brand, <i>Recursion Aware Modeling and"
        " Discovery for Hierarchical Software Event Log Analysis</i>.</p>",
    )
