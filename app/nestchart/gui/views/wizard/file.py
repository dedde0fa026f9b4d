"""The wizard's first page: what the file holds, and how it is read."""

from PySide6.QtWidgets import QCheckBox, QTableWidgetItem

from nestchart.gui.controllers.opening import Opening
from nestchart.gui.models.text import one_line, sentence
from nestchart.gui.views.widgets import column, label, row, table
from nestchart.gui.views.wizard.mapping import ColumnMapping
from nestchart.gui.views.wizard.page import Page
from nestchart.gui.worker.overview import LogOverview, TablePreview
from nestchart.hierarchy.options import Lifecycle
from nestchart.words import counted

_WIDEST_COLUMN = 380


class FilePage(Page):
    """Shows the first events of the log, and the lists that change how it is read."""

    def __init__(self, opening: Opening) -> None:
        super().__init__(opening, "The log")
        self._shown: LogOverview | None = None
        self.summary = label(kind="faint")
        self.mapping = ColumnMapping(opening)
        self.pair = QCheckBox("A start and its end are one call")
        self.table = table("The first events")
        self.repairs = label(kind="faint", wrap=True)
        top = row(self.summary, None, self.pair)
        self.setLayout(column(top, self.mapping, self.alert, self.table, self.repairs, gap=8))
        self.pair.clicked.connect(
            lambda on: opening.set_naming(lifecycle=Lifecycle.PAIR if on else Lifecycle.IGNORE)
        )

    def problem(self) -> str:
        """Why the file cannot be read as chosen; a heuristic's problem is for the next page."""
        return self.opening.overview.problem if self.opening.overview else ""

    def refresh(self) -> None:
        """Shows the latest overview, greyed out while the file is read again."""
        overview = self.opening.overview
        if overview and overview is not self._shown:
            self._shown = overview
            self._show_overview(overview)
            self._show_table(overview.table)
        self.table.setEnabled(not self.opening.is_reading)
        super().refresh()

    def _show_overview(self, overview: LogOverview) -> None:
        log = overview.log
        counts = (
            self.words.of_traces(log.traces),
            counted(log.events, "event"),
            counted(log.activities, "activity", "activities"),
        )
        summary = ", ".join(counts)
        if overview.is_start:
            summary = f"It is read in parts, and starts with {summary}"
        if self.opening.remembered:
            summary += ". Read as the last file with this header was."
        self.summary.setText(summary if log.events else "")
        self.mapping.show_overview(overview)
        self.pair.setText(self.words.fill("A start and its end are one {call}"))
        self.pair.setVisible(overview.has_lifecycle)
        self.pair.setChecked(self.opening.settings.hierarchy.lifecycle is Lifecycle.PAIR)
        self.repairs.setText("\n".join(sentence(str(repair)) for repair in overview.repairs))
        self.repairs.setVisible(bool(overview.repairs))

    def _show_table(self, preview: TablePreview) -> None:
        self.table.setColumnCount(len(preview.header))
        self.table.setRowCount(len(preview.rows))
        self.table.setHorizontalHeaderLabels([one_line(name) for name in preview.header])
        for number, cells in enumerate(preview.rows):
            for position, cell in enumerate(cells):
                self.table.setItem(number, position, QTableWidgetItem(one_line(cell)))
        self.table.horizontalHeader().setMaximumSectionSize(_WIDEST_COLUMN)
        self.table.horizontalHeader().setResizeContentsPrecision(15)
        self.table.resizeColumnsToContents()
