"""The wizard's first page: what the file holds, and what names an event."""

from PySide6.QtWidgets import QCheckBox, QTableWidgetItem

from nestchart.gui.controllers.opening import Opening
from nestchart.gui.models.text import one_line, sentence
from nestchart.gui.views.widgets import Choice, column, label, row, table
from nestchart.gui.views.wizard.page import Page
from nestchart.gui.worker.survey import Preview, Survey
from nestchart.hierarchy.options import Lifecycle
from nestchart.words import counted

_WIDEST_COLUMN = 380


class FilePage(Page):
    def __init__(self, opening: Opening) -> None:
        super().__init__(opening, "The log")
        self._shown: Survey | None = None
        self.summary = label(kind="faint")
        self.table = table("The first events")
        self.activity = Choice("Activity")
        self.activity.setMinimumContentsLength(30)
        self.pair = QCheckBox("A start and its complete are one call")
        self.repairs = label(kind="faint", wrap=True)
        options = row(label("Activity"), self.activity, 12, self.pair, None)
        self.setLayout(column(self.summary, options, self.table, self.repairs, self.alert, gap=8))
        self.activity.activated.connect(lambda: opening.set_naming(activity=self.activity.value))
        self.pair.clicked.connect(
            lambda on: opening.set_naming(lifecycle=Lifecycle.PAIR if on else Lifecycle.IGNORE)
        )

    def problem(self) -> str:
        return self.opening.survey.problem if self.opening.survey else ""

    def refresh(self) -> None:
        survey = self.opening.survey
        if survey and survey is not self._shown:
            self._shown = survey
            self._show_survey(survey)
            self._show_preview(survey.preview)
        super().refresh()

    def _show_survey(self, survey: Survey) -> None:
        log = survey.log
        activities = counted(log.activities, "activity", "activities")
        self.summary.setText(
            f"{counted(log.traces, 'trace')}, {counted(log.events, 'event')}, {activities}"
        )
        namings: dict[tuple[str, ...], str] = {(key,): key for key in survey.attributes}
        for name, keys in survey.classifiers.items():
            if set(keys) <= set(survey.attributes):
                namings.setdefault(keys, f"{name} ({' + '.join(keys)})")
        if survey.activity:
            namings.setdefault(survey.activity, " + ".join(survey.activity))
        self.activity.offer((one_line(text), keys) for keys, text in namings.items())
        self.activity.show_value(survey.activity)
        self.pair.setEnabled(survey.has_lifecycle)
        paired = self.opening.settings.hierarchy.lifecycle is Lifecycle.PAIR
        self.pair.setChecked(paired and survey.has_lifecycle)
        self.repairs.setText("\n".join(sentence(str(repair)) for repair in survey.repairs))
        self.repairs.setVisible(bool(survey.repairs))

    def _show_preview(self, preview: Preview) -> None:
        self.table.setColumnCount(len(preview.header))
        self.table.setRowCount(len(preview.rows))
        self.table.setHorizontalHeaderLabels([one_line(name) for name in preview.header])
        for number, cells in enumerate(preview.rows):
            for place, cell in enumerate(cells):
                self.table.setItem(number, place, QTableWidgetItem(one_line(cell)))
        self.table.horizontalHeader().setMaximumSectionSize(_WIDEST_COLUMN)
        self.table.horizontalHeader().setResizeContentsPrecision(15)
        self.table.resizeColumnsToContents()
