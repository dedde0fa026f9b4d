"""The wizard's row for very large logs."""

from PySide6.QtWidgets import QLineEdit, QWidget

from nestchart.gui.controllers.opening import Opening
from nestchart.gui.views.widgets import Choice, label, row
from nestchart.parts.options import Parts

_PARTS = {Parts.AUTO: "if large", Parts.ALWAYS: "always", Parts.NEVER: "never"}


class RunningRow(QWidget):
    """Asks whether the log is read in parts, and on which cluster."""

    def __init__(self, opening: Opening) -> None:
        super().__init__()
        self._opening = opening
        self.parts = Choice("Read the log in parts")
        self.parts.offer((title, parts) for parts, title in _PARTS.items())
        self.parts.show_value(opening.settings.running.parts)
        self.cluster = QLineEdit(opening.settings.running.cluster)
        self.cluster.setAccessibleName("Cluster")
        self.cluster.setPlaceholderText("none; or local, or a trusted Dask scheduler's address")
        self.setLayout(
            row(label("Read the log in parts"), self.parts, 12, label("Cluster"), self.cluster)
        )
        self.parts.activated.connect(self._apply)
        self.cluster.textEdited.connect(self._apply)

    def _apply(self) -> None:
        parts = list(_PARTS)[self.parts.currentIndex()]
        self.cluster.setEnabled(parts is not Parts.NEVER)
        cluster = "" if parts is Parts.NEVER else self.cluster.text().strip()
        self._opening.set_running(parts=parts, cluster=cluster)
