"""Where log and model differ, beside what the Paths slider would make of that."""

from PySide6.QtWidgets import QPushButton

from nestchart.conformance.aligned import Deviation
from nestchart.conformance.report import BOUND, Report
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.rows import Column, number
from nestchart.gui.models.text import sentence
from nestchart.gui.views.panels.base import Panel
from nestchart.gui.views.panels.curves import Curves
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.widgets import column, row, side_by_side
from nestchart.metrics.measures import Metric

_PLACE = 5


class QualityPanel(Panel):
    """Lists the calls that are only in the log or only in the model, and plots the quality."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.inspector.report)
        self._names: list[str] = []
        self._shown: Report | None = None
        self.table = Rows[Deviation](
            "Deviations",
            [
                Column("Times", lambda d: d.count, number),
                Column("{Trace}s", lambda d: d.cases, number),
                Column("Kind", lambda d: d.kind),
                Column("{Call}", lambda d: self.short(d.name)),
                Column("After", self._after),
                Column("In", lambda d: self.path(d.context)),
            ],
        )
        self.traces = Rows[int](
            "Traces", [Column("{Trace}s that have it", self._names.__getitem__)]
        )
        self.traces.setMaximumWidth(170)
        self.draw = QPushButton("Draw on the Model")
        self.traces.hide()
        self.curves = Curves(self.explorer)
        self.draw.clicked.connect(lambda: self.explorer.set_overlay(metric=Metric.DEVIATIONS))
        self.table.on_current(self._choose)
        self.traces.on_activated(self.show_trace)
        self.follow(bench.inspector.point, self)
        bench.inspector.curve_changed.connect(self._show_curves)
        self.explorer.choices_changed.connect(self._show_curves)
        deviations = column(row(self.heading, self.draw), row(self.table, self.traces))
        self.setLayout(row(side_by_side(deviations, column(self.curves), (780, 560)), margin=6))

    def _show_curves(self) -> None:
        if self.isVisible():
            inspector = self.bench.inspector
            points = [inspector.curve[paths] for paths in sorted(inspector.curve)]
            self.curves.show_points(points, sentence(inspector.point.problem))

    def refresh(self) -> None:
        """Lists the deviations of the latest report."""
        report, names = self.bench.inspector.report.result or (None, [])
        self._names[:] = names
        deviations = report.deviations if report else []
        if report is not self._shown:  # A new point of the curves leaves the chosen row alone.
            self._shown = report
            self.traces.hide()
            self.table.rows.show(deviations)
        is_flat = not any(deviation.context for deviation in deviations)
        self.table.setColumnHidden(_PLACE, is_flat)
        self.table.horizontalHeader().setStretchLastSection(is_flat)
        self._show_curves()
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
        self.traces.show()
        self.explorer.reveal(deviation.counted_on or deviation.node)
