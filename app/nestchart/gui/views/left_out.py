"""The list of the names that the sliders leave out."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from nestchart.gui.models.rows import Column, number
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.widgets import Dialog, label

_HINT = "The log has these names, and the model does not. Move Paths or Activities up to see them."


class LeftOutDialog(Dialog):
    """Lists each name with how often the log has it."""

    def __init__(self, names: Sequence[tuple[str, int]], parent: QWidget) -> None:
        super().__init__("Left Out", parent)
        self.table = Rows[tuple[str, int]](
            "Names that are left out",
            [
                Column("Times", lambda entry: entry[1], number),
                Column("Name", lambda entry: entry[0]),
            ],
        )
        self.table.rows.show(list(names))
        self.fill(label(_HINT, "faint", wrap=True), self.table, asks=False)
        self.resize(460, 360)
