"""The dialog that exports a model."""

from pathlib import Path

from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QFileDialog, QWidget

from nestchart.exports.formats import ENDINGS, EXPORTERS
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.views.dialogs import last_folder
from nestchart.gui.views.look import current_theme


def choose_export(parent: QWidget, bench: Workbench, *, whole: bool) -> None:
    choices = bench.explorer.choices
    kinds = {
        f"{exporter.title} (*{exporter.endings[0]})": kind
        for kind, exporter in EXPORTERS.items()
        if choices.view in exporter.views
    }
    title = "Export the Whole Model" if whole else "Export What Is Shown"
    name = f"{choices.settings.files[0].name.partition('.')[0]}-{choices.view}"
    dialog = QFileDialog(parent, title, str(last_folder(bench) / name), ";;".join(kinds))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(".svg")
    dialog.filterSelected.connect(
        lambda text: dialog.setDefaultSuffix(EXPORTERS[kinds[text]].endings[0])
    )
    if dialog.exec():
        path = Path(dialog.selectedFiles()[0])
        kind = ENDINGS.get(path.suffix.lower()) or kinds[dialog.selectedNameFilter()]
        bench.exporter.export(path, kind, whole=whole)


def copy_as_image(bench: Workbench) -> None:
    def copy(png: bytes) -> None:
        QGuiApplication.clipboard().setImage(QImage.fromData(png))

    bench.exporter.photograph(current_theme(), copy)
