"""The dialog in which a rule is built, tried and made a filter."""

from contextlib import suppress

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QHeaderView,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QTableView,
    QWidget,
)

from nestchart.cases.filters import Filter
from nestchart.cases.rules import RuleError, parse, quoted
from nestchart.cases.skips import Skip
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.rows import Column, RowsModel
from nestchart.gui.models.text import one_line, sentence, tooltip
from nestchart.gui.views.look import code_font
from nestchart.gui.views.rules.conditions import Conditions
from nestchart.gui.views.widgets import (
    Dialog,
    as_list,
    clear,
    column,
    label,
    narrow,
    panel,
    row,
    rule,
)
from nestchart.gui.worker.rules import Preview
from nestchart.metrics.findings.finding import percent

_WIDTH = 800
_SKIPS_IN_VIEW = 4
_SYNTAX = """has A · starts A · ends A · count A >= 2
A -> B · A ->> B, also with: within 5d · after 5d · same ATTR · other ATTR
duration > 70d · start >= 2011-03-01 · end < 2012-01-01
ATTR = VALUE · ATTR > 5
not · and · or · ( )"""


class FilterDialog(Dialog):
    """Builds a rule from lists or from its text, and says how many cases match."""

    def __init__(
        self,
        bench: Workbench,
        parent: QWidget,
        replaces: Filter | None = None,
        *,
        compares: bool = False,
    ) -> None:
        """With `compares`, the rule picks a group to compare with the other cases."""
        self._outline = outline = bench.explorer.outline
        self._words = words = outline.words
        super().__init__(words.fill("Compare {Trace}s" if compares else "Filter {Trace}s"), parent)
        self._draft = draft = bench.rules
        self.conditions: Conditions | None = None
        self._waiting = label("Working…", "faint", wrap=True)
        self._holder = column(self._waiting)
        self.text = QLineEdit(maxLength=1 << 20)
        self.text.setFont(code_font())
        self.text.setToolTip(tooltip(_SYNTAX))
        self.text.setAccessibleName("Rule")
        self.count, self.examples = label(kind="heading"), label(kind="faint")
        self.problem = label(kind="alert", wrap=True)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setObjectName("share")
        self.bar.setAccessibleName("Share that matches")
        self.skips = self._skip_table()
        heading = label(words.fill("Or pick what only a few {trace}s skip"), "heading")
        self._suggestions = panel(column(heading, self.skips))
        self._suggestions.hide()
        result = column(self.count, self.bar, narrow(self.examples), self.problem, gap=4)
        parts = (self._holder, self._suggestions, rule(), row(label("Rule"), self.text))
        layout = column(*parts, result, self._buttons(), margin=14, gap=10)
        layout.addStrut(_WIDTH)
        layout.setSizeConstraint(layout.SizeConstraint.SetFixedSize)  # It grows with its rows.
        self.setLayout(layout)

        self.text.textEdited.connect(self.skips.clearSelection)
        self.text.textEdited.connect(self._write)
        draft.changed.connect(self._show_result)
        draft.offers.changed.connect(self._show_offers)
        self.finished.connect(draft.end)
        draft.begin(replaces)
        self.text.setText(draft.text)
        self._show_offers()
        (self.drop if replaces and not replaces.keep else self.keep).setDefault(True)
        if compares:
            self.compare.setDefault(True)
            for button in (self.keep, self.keep_and_list, self.drop):
                button.hide()

    def _skip_table(self) -> QTableView:
        short = self._outline.short
        self.found: RowsModel[Skip] = RowsModel(
            [
                Column("With", lambda skip: short(skip.done)),
                Column("But without", lambda skip: short(skip.skipped)),
                Column("{Trace}s", lambda skip: skip, lambda s: f"{s.cases:,} of {s.among:,}"),
            ]
        )
        self.found.use(self._words)
        table = QTableView()
        as_list(table, "What is rarely skipped")
        table.setModel(self.found)
        header = table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(2, QHeaderView.ResizeMode.ResizeToContents)
        table.selectionModel().selectionChanged.connect(self._pick)
        return table

    def _buttons(self) -> QDialogButtonBox:
        box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        box.rejected.connect(self.reject)

        def button(text: str, *, keep: bool, listed: bool = False) -> QPushButton:
            made = box.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
            made.clicked.connect(lambda: self._apply(keep=keep, listed=listed))
            return made

        self.keep = button("&Keep These", keep=True)
        self.keep_and_list = button("Keep and &List", keep=True, listed=True)
        self.drop = button("&Drop These", keep=False)
        self.compare = box.addButton("C&ompare with the Others", box.ButtonRole.AcceptRole)
        self.compare.clicked.connect(self.accept)
        self.compare.clicked.connect(self._draft.compare)
        return box

    def _show_offers(self) -> None:
        offers = self._draft.offers.result
        if offers is None and not self.conditions and self._draft.offers.problem:
            self._waiting.setText(
                f"{sentence(self._draft.offers.problem)} A rule can be typed below."
            )
        if offers is None or self.conditions:
            self._show_result()
            return
        self.conditions = Conditions(offers, self._words)
        self.conditions.changed.connect(self._read_conditions)
        clear(self._holder)
        self._holder.addWidget(self.conditions)
        self.found.show(offers.skips)
        rows = (
            min(len(offers.skips), _SKIPS_IN_VIEW)
            * self.skips.verticalHeader().defaultSectionSize()
        )
        self.skips.setFixedHeight(rows + self.skips.horizontalHeader().sizeHint().height() + 2)
        self._suggestions.setVisible(bool(offers.skips))
        self.set_rule(self.text.text() or f"has {quoted(offers.first_name)}")

    def set_rule(self, text: str) -> None:
        """Shows a rule as text and as conditions, and has it tried."""
        self.text.setText(text)
        self.text.setCursorPosition(0)
        self._write(text)

    def _write(self, text: str) -> None:
        """While the text has a mistake, the conditions stay as they were."""
        self._draft.write(text)
        with suppress(RuleError):
            if self.conditions:
                self.conditions.show_term(parse(text))

    def _read_conditions(self) -> None:
        if self.conditions:
            self.text.setText(str(self.conditions.term()))
            self.text.setCursorPosition(0)
            self.skips.clearSelection()
            self._draft.write(self.text.text())

    def _pick(self) -> None:
        for index in self.skips.selectionModel().selectedRows():
            self.set_rule(self.found.rows[index.row()].rule)

    def _show_result(self) -> None:
        found, problem = self._draft.preview, self._draft.problem
        remarks = " ".join(map(sentence, found.remarks)) if found else ""
        self.problem.setText(one_line(problem or remarks))
        self.problem.setVisible(bool(problem or remarks))
        self.examples.setVisible(not (problem or remarks))
        is_counting = not (found or problem) and bool(self._draft.text.strip())
        # Enter may come right after the last digit. A filter that leaves nothing is refused later.
        self.keep.setEnabled(is_counting or bool(found and found.matching))
        self.keep_and_list.setEnabled(self.keep.isEnabled())
        self.drop.setEnabled(is_counting or bool(found and found.matching < found.among))
        self.compare.setEnabled(self.keep.isEnabled() and self.drop.isEnabled())
        self.count.setEnabled(not is_counting)
        if not is_counting:
            self._show_count(found)

    def _show_count(self, found: Preview | None) -> None:
        self.bar.setRange(0, found.among if found else 1)
        self.bar.setValue(found.matching if found else 0)
        if found is None:
            self.count.setText("This rule has a mistake" if self._draft.problem else "No rule yet")
            self.examples.clear()
            return
        verb = "matches" if found.matching == 1 else "match"
        self.count.setText(
            f"{found.matching:,} of {self._words.of_traces(found.among)} {verb}"
            f" ({percent(found.matching / found.among)})"
        )
        more = ", …" if found.matching > len(found.examples) else ""
        names = one_line(", ".join(found.examples) + more)
        self.examples.setText(
            self.fontMetrics().elidedText(names, Qt.TextElideMode.ElideRight, _WIDTH)
        )

    def _apply(self, *, keep: bool, listed: bool) -> None:
        self.accept()
        self._draft.apply(keep=keep, listed=listed)
