"""The discovery of the selected state, step by step."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QHeaderView, QSplitter

from nestchart.diagrams.labels import Labels
from nestchart.diagrams.labels import label as shortened
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.rows import Column, number
from nestchart.gui.views.canvas.figure import Figure
from nestchart.gui.views.panels.base import Panel
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.widgets import column, label, panel, row, slider, tool_button
from nestchart.gui.worker.teaching import ExplainPage
from nestchart.words import counted

_MOST_LINES = 8

Variant = tuple[int, tuple[str, ...]]


class ExplainPanel(Panel):
    """Shows one step of discovery: its sublog, its rule, its graph and the tree so far."""

    least_share = 0.5

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.explainer.page)
        explainer = bench.explainer
        self.back = tool_button("Step back", "previous", show_text=False)
        self.forward = tool_button("Step forward", "next", show_text=False)
        self.steps = slider(0)
        self.steps.setAccessibleName("Step")
        self.steps.setFixedWidth(140)
        self.rule, self.reason = label(kind="heading"), label(wrap=True)
        self.sublog = Rows[Variant](
            "Sublog", [Column("Times", lambda v: v[0], number), Column("{Trace}", self._spell)]
        )
        self._wrap_sublog()
        self.graph, self.tree = Figure("Directly-follows graph"), Figure("The tree so far")
        self._sublog_title = label("Sublog", "faint")
        sides = QSplitter(handleWidth=6)
        sides.setObjectName("airy")
        sides.addWidget(panel(column(self._sublog_title, self.sublog, gap=2)))
        for figure in (self.graph, self.tree):
            sides.addWidget(panel(column(label(figure.accessibleName(), "faint"), figure, gap=2)))
        sides.setSizes([2500, 4000, 3500])
        words = row(self.rule, self.reason)
        words.setStretch(1, 1)
        layout = column(
            row(self.back, self.steps, self.forward, self.heading), words, sides, margin=6
        )
        layout.setStretch(2, 1)
        self.setLayout(layout)

        self.back.clicked.connect(lambda: explainer.step(-1))
        self.forward.clicked.connect(lambda: explainer.step(1))
        self.steps.valueChanged.connect(explainer.go_to)

    def _wrap_sublog(self) -> None:
        """Variants often differ only at their ends, which a single line would cut off."""
        rows = self.sublog.verticalHeader()
        self.sublog.setWordWrap(True)
        # Qt measures a wrapped text without the padding, and would cut its last word.
        self.sublog.setStyleSheet("QTableView::item { padding: 0; }")
        self.sublog.setVerticalScrollMode(Rows.ScrollMode.ScrollPerPixel)
        rows.setMaximumSectionSize(_MOST_LINES * rows.defaultSectionSize())
        rows.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def _spell(self, variant: Variant) -> str:
        page = self.bench.explainer.page.result
        labels = page.labels if page else Labels.METHOD
        names = []
        for name in variant[1]:
            error_mark = "!" if name.endswith("!") else ""
            names.append(shortened(name.removesuffix("!"), labels) + error_mark)
        return f"⟨{', '.join(names)}⟩"

    def _position(self, page: ExplainPage) -> str:
        explainer = self.bench.explainer
        text = f"Step {page.number + 1} of {page.count} for"
        text += f" {self.name_of(explainer.state) or 'the top level'}."
        if page.number + 1 == page.count and (following := explainer.neighbour(1)):
            text += f" Next comes the inside of {self.name_of(following)}."
        return text

    def refresh(self) -> None:
        """Shows the step that the explainer is at."""
        query = self.bench.explainer.page
        page = query.result
        if query.waiting and self.rule.text():
            return  # The last step stays until the next is there, or it would flicker.
        self.say(self._position(page) if page else "")
        with QSignalBlocker(self.steps):
            self.steps.setRange(0, page.count - 1 if page else 0)
            self.steps.setValue(page.number if page else 0)
        self.rule.setText(f"{page.step.title}." if page else "")
        self.reason.setText(page.step.reason if page else "")
        self._sublog_title.setText(
            f"Sublog, {counted(page.step.variants if page else 0, 'variant')}"
        )
        self.sublog.rows.show(page.step.traces if page else [])
        self.graph.show_picture(page.graph if page else None)
        self.tree.show_picture(page.tree if page else None)
