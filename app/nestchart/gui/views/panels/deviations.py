"""Where log and model differ. A row leads to its node, and to the traces that have it."""

from PySide6.QtWidgets import QPushButton

from nestchart.conformance.aligned import Deviation
from nestchart.conformance.report import BOUND
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.rows import Column, number
from nestchart.gui.models.text import sentence
from nestchart.gui.views.panels.base import Panel
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.widgets import column, row
from nestchart.metrics.measures import Metric


class DeviationsPanel(Panel):
    """Lists the calls that are only in the log or only in the model, with their traces."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.inspector.report)
        self._names: list[str] = []
        self.table = Rows[Deviation](
            "Deviations",
            [
                Column("Times", lambda d: d.count, number),
                Column("Cases", lambda d: d.cases, number),
                Column("Kind", lambda d: d.kind),
                Column("{Call}", lambda d: self.short(d.name)),
                Column("After", self._after),
                Column("In", lambda d: self.path(d.context)),
            ],
        )
        self.traces = Rows[int](
            "Traces", [Column("{Trace}s that have it", self._names.__getitem__)]
        )
        self.traces.setMaximumWidth(260)
        self.draw = QPushButton("Draw them on the model")
        self.draw.clicked.connect(lambda: self.explorer.set_overlay(metric=Metric.DEVIATIONS))
        self.table.on_current(self._choose)
        self.traces.on_activated(self.show_trace)
        self.setLayout(column(row(self.heading, self.draw), row(self.table, self.traces), margin=6))

    def refresh(self) -> None:
        """Lists the deviations of the latest report."""
        report, names = self.bench.inspector.report.result or (None, [])
        self._names[:] = names
        self.traces.rows.show([])
        self.table.rows.show(report.deviations if report else [])
        self.draw.setEnabled(bool(report and report.cost))
        text = self.words.fill("Every {trace} fits the model.")
        if report and report.cost:
            text = self.words.of_calls(report.cost)
            text += " inserted (only in the log) or skipped (only in the model)."
            if not report.exact:
                text += f" {sentence(BOUND)}"
        self.say(text)

    def _after(self, deviation: Deviation) -> str:
        """The node behind which most of these calls are inserted."""
        if deviation.kind == "skipped":
            return ""
        name = self.name_of(deviation.node)
        if not name or (deviation.context and name == self.short(deviation.context[-1])):
            return "(the start)"
        return f"mostly {name}"

    def _choose(self, deviation: Deviation) -> None:
        self.traces.rows.show(deviation.traces)
        self.explorer.reveal(deviation.counted_on or deviation.node)
