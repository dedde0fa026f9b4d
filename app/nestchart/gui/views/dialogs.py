"""The small dialogs that commands open."""

from importlib.metadata import version
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from nestchart.gui.controllers.workbench import Workbench
from nestchart.pipeline.settings import Baseline
from nestchart.readers.formats import ENDINGS


def last_folder(bench: Workbench) -> Path:
    recent = bench.preferences.recent
    return recent[0][0].parent if recent else Path.cwd()


def _ask_for_logs(parent: QWidget, bench: Workbench, title: str) -> tuple[Path, ...]:
    endings = [*ENDINGS, ".gz", ".zip"]
    kinds = f"Logs and models ({' '.join('*' + e for e in dict.fromkeys(endings))});;All files (*)"
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(last_folder(bench)), kinds)
    return tuple(map(Path, names))


def choose_logs(parent: QWidget, bench: Workbench) -> None:
    if files := _ask_for_logs(parent, bench, "Open"):
        bench.open_files(files)


def choose_baseline(parent: QWidget, bench: Workbench) -> None:
    if files := _ask_for_logs(parent, bench, "The Old Log to Compare With"):
        bench.explorer.compare(Baseline(files))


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
