"""The small dialogs that commands open."""

from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from nestchart.gui.controllers.workbench import Workbench
from nestchart.pipeline.settings import Baseline
from nestchart.pipeline.workspace import ENDING
from nestchart.readers.formats import ENDINGS


def last_folder(bench: Workbench) -> Path:
    """The folder in which a file dialog starts: that of the latest log."""
    recent = bench.preferences.recent
    return recent[0][0].parent if recent else Path.cwd()


def beside_log(bench: Workbench, ending: str) -> Path:
    """The file that a dialog offers for saving: the open log's name, with another ending."""
    stem = bench.explorer.choices.settings.files[0].name.partition(".")[0]
    return last_folder(bench) / (stem + ending)


def save_dialog(parent: QWidget, title: str, start: Path, endings: dict[str, str]) -> QFileDialog:
    """Asks for a file to write. `endings` has the ending of each kind, by its entry in the list."""
    dialog = QFileDialog(parent, title, str(start), ";;".join(endings))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(endings.values())))
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(endings[kind]))
    return dialog


def _ask_for_logs(parent: QWidget, bench: Workbench, title: str) -> tuple[Path, ...]:
    endings = [*ENDINGS, ".gz", ".zip", ENDING]
    kinds = (
        f"Logs, models and workspaces"
        f" ({' '.join('*' + e for e in dict.fromkeys(endings))});;All files (*)"
    )
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(last_folder(bench)), kinds)
    return tuple(map(Path, names))


def choose_logs(parent: QWidget, bench: Workbench) -> None:
    """Asks for files, and opens them as one log."""
    if files := _ask_for_logs(parent, bench, "Open"):
        bench.open_files(files)


def choose_to_follow(parent: QWidget, bench: Workbench) -> None:
    """Asks for files that are still being written, and follows them."""
    if (files := _ask_for_logs(parent, bench, "Follow")) and bench.may_leave():
        bench.follow(files)


def choose_baseline(parent: QWidget, bench: Workbench) -> None:
    """Asks for an older log, and compares the open one with it."""
    if files := _ask_for_logs(parent, bench, "The Old Log to Compare With"):
        bench.explorer.compare(Baseline(files))


def locate_log(parent: QWidget, bench: Workbench, found: Callable[[Path], None]) -> None:
    """Asks where a workspace's missing log is now, and passes the answer to `found`."""
    if files := _ask_for_logs(parent, bench, "Locate the Log"):
        found(files[0])


def choose_folder(parent: QWidget, bench: Workbench, *, follow: bool = False) -> None:
    """Asks for a folder, and opens or follows its files as one log."""
    title = "Follow a Folder" if follow else "Open Folder"
    if name := QFileDialog.getExistingDirectory(parent, title, str(last_folder(bench))):
        if not follow:
            bench.open_files([Path(name)])
        elif bench.may_leave():
            bench.follow([Path(name)])


def about(parent: QWidget) -> None:
    """Shows the version, and the paper that Nestchart follows."""
    QMessageBox.about(
        parent,
        "About Nestchart",
        f"<h3>Nestchart {version('nestchart')}</h3>"
        "<p>Turns event logs and program traces into hierarchical, recursion-aware models.</p>"
        "<p>After Leemans, van der Aalst and van den Brand, <i>Recursion Aware Modeling and"
        " Discovery for Hierarchical Software Event Log Analysis</i>.</p>",
    )
