"""The small dialogs that commands open."""

from importlib.metadata import version
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from nestchart.exports.formats import ENDINGS, Format
from nestchart.gui.controllers.workbench import Workbench
from nestchart.readers.formats import ENDINGS as LOG_ENDINGS

_EXPORTS = {Format.SVG: "SVG picture", Format.JSON: "Model file", Format.TEXT: "Text"}


def last_folder(bench: Workbench) -> Path:
    recent = bench.preferences.recent
    return recent[0][0].parent if recent else Path.cwd()


def choose_logs(parent: QWidget, bench: Workbench) -> None:
    endings = [*LOG_ENDINGS, ".gz", ".zip"]
    kinds = f"Logs and models ({' '.join('*' + e for e in dict.fromkeys(endings))});;All files (*)"
    names, _ = QFileDialog.getOpenFileNames(parent, "Open", str(last_folder(bench)), kinds)
    if names:
        bench.open_files([Path(name) for name in names])


def choose_folder(parent: QWidget, bench: Workbench) -> None:
    if name := QFileDialog.getExistingDirectory(parent, "Open Folder", str(last_folder(bench))):
        bench.open_files([Path(name)])


def choose_export(parent: QWidget, bench: Workbench) -> None:
    ending_of = {kind: ending for ending, kind in ENDINGS.items()}
    kinds = {f"{title} (*{ending_of[kind]})": kind for kind, title in _EXPORTS.items()}
    stem = bench.explorer.choices.settings.files[0].name.partition(".")[0]
    dialog = QFileDialog(parent, "Export", str(last_folder(bench) / stem), ";;".join(kinds))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(".svg")
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(ending_of[kinds[chosen]]))
    if dialog.exec():
        path = Path(dialog.selectedFiles()[0])
        bench.explorer.export(
            path, ENDINGS.get(path.suffix.lower(), kinds[dialog.selectedNameFilter()])
        )


def about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About Nestchart",
        f"<h3>Nestchart {version('nestchart')}</h3>"
        "<p>Turns event logs and program traces into hierarchical, recursion-aware models.</p>"
        "<p>After Leemans, van der Aalst and van den Brand, <i>Recursion Aware Modeling and"
        " Discovery for Hierarchical Software Event Log Analysis</i>.</p>",
    )
