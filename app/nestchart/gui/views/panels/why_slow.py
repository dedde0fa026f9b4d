"""The line that asks which cases are the slow ones, and compares them with the others."""

import numpy as np
from PySide6.QtWidgets import QPushButton, QWidget

from nestchart.cases.rules import length_text, parse
from nestchart.cases.rules.spelling import UNITS
from nestchart.cases.rules.syntax import Timed
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.text import sentence
from nestchart.gui.views.rules.dialog import FilterDialog
from nestchart.gui.views.rules.fields import LengthField
from nestchart.gui.views.widgets import label, narrow, panel, row
from nestchart.log.arrays import Ints
from nestchart.metrics.findings.finding import percent

_SLOW_SHARE = 0.15


class WhySlow(QWidget):
    """A length of time, with the number of cases that last longer; or a way to any other rule."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._explorer, self._query = bench.explorer, bench.inspector.durations
        self._shown_rule: object = None
        self._which, self.count = label(), label(kind="faint")
        self.length = LengthField()
        self.compare = QPushButton("Compare with the Others")
        self.other = QPushButton("Another Group…")
        title = label("Why slow?", "heading")
        self._slow = panel(row(title, self._which, self.length, self.compare))
        self.setLayout(row(self._slow, narrow(self.count), self.other))

        self.length.changed.connect(self._count)
        self.length.amount.returnPressed.connect(self.compare.click)
        self.compare.clicked.connect(self._compare)
        self.other.clicked.connect(lambda: FilterDialog(bench, self.window(), compares=True).open())
        self._explorer.opened.connect(self._forget)

    def _forget(self) -> None:
        self._shown_rule = None
        self.length.amount.clear()

    def refresh(self) -> None:
        """Shows the length that is compared; before that, one that the slowest few exceed."""
        picture, durations = self._explorer.picture, self._query.result
        self.setVisible(bool(picture and picture.has_log and picture.log.traces > 1))
        self._which.setText(self._explorer.outline.words.fill("{Trace}s over"))
        self._slow.setVisible(durations is None or bool(durations.any()))
        baseline = picture.choices.settings.baseline if picture else None
        rule = baseline.group.rule if baseline and baseline.group else None
        if rule != self._shown_rule and rule:
            term = parse(rule.text)
            if isinstance(term, Timed) and term.what == "duration":
                self._show_length(term.nanoseconds)
        self._shown_rule = rule
        if durations is not None and durations.any() and not self.length.amount.text():
            self._show_length(_round_limit(durations))
        self._count()

    def _show_length(self, nanoseconds: int) -> None:
        if nanoseconds != self.length.nanoseconds:
            self.length.show_length(nanoseconds)
            self.length.amount.selectAll()

    def _count(self) -> None:
        durations, words = self._query.result, self._explorer.outline.words
        if durations is None or not durations.any():
            self.count.setText(
                sentence(self._query.problem) if durations is None else "This log has no durations."
            )
            self.compare.setEnabled(durations is None and bool(self.length.nanoseconds))
            return
        slow = len(durations) - int(np.searchsorted(durations, self.length.nanoseconds, "right"))
        share = percent(slow / len(durations))
        self.count.setText(f"{slow:,} of {words.of_traces(len(durations))} ({share})")
        self.compare.setEnabled(0 < slow < len(durations))

    def _compare(self) -> None:
        self.length.amount.settle()
        self._explorer.compare_group(f"duration > {length_text(self.length.nanoseconds)}")


def _round_limit(durations: Ints) -> int:
    """About the length that the slowest cases exceed, in a unit of which it has at least five."""
    limit = int(durations[int((len(durations) - 1) * (1 - _SLOW_SHARE))])
    unit = next((size for size in UNITS.values() if 5 * size <= limit), 1)
    return min(limit, int(durations[-1]) - 1) // unit * unit
