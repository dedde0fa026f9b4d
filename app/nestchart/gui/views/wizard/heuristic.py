"""The wizard's second page: the heuristics, each with the depth that it gives on this log."""

from functools import partial

from PySide6.QtWidgets import QFormLayout, QLineEdit, QTreeWidget, QTreeWidgetItem

from nestchart.diagrams.labels import Labels
from nestchart.diagrams.labels import label as shortened
from nestchart.gui.controllers.opening import Opening
from nestchart.gui.models.text import one_line, sentence, tooltip
from nestchart.gui.views.grouping import instance_choices
from nestchart.gui.views.widgets import Card, Choice, column, label, narrow, panel, row
from nestchart.gui.views.wizard.page import Page
from nestchart.gui.worker.previews import HierarchyPreview
from nestchart.hierarchy.groups import split_groups
from nestchart.hierarchy.heuristics import HEURISTICS
from nestchart.hierarchy.options import Heuristic
from nestchart.log.calls import TOP
from nestchart.options import key_list
from nestchart.words import counted

PICTURE = (72, 48)


class HeuristicPage(Page):
    """Offers the heuristics with their options, and previews the calls of the chosen one."""

    def __init__(self, opening: Opening) -> None:
        super().__init__(opening, "Where the hierarchy comes from")
        self._shown: HierarchyPreview | None = None
        self.cards = {
            heuristic: Card(entry.title, entry.summary, f"heuristic-{heuristic}", PICTURE)
            for heuristic, entry in HEURISTICS.items()
        }
        for heuristic, card in self.cards.items():
            card.setCheckable(True)
            card.setAutoExclusive(True)
            card.clicked.connect(partial(self._choose, heuristic))
        self.separator, self.pattern, self.attributes = QLineEdit(), QLineEdit(), QLineEdit()
        self.add_attribute = Choice("Add an attribute")
        self.add_attribute.setPlaceholderText("Add…")
        self.hide_calls = QLineEdit()
        self.split_at = QLineEdit()
        self.groups = QLineEdit()
        self.instances = Choice("Instances")
        self.reason = label(kind="faint", wrap=True)
        self.heading = label(kind="heading")
        self.sample = QTreeWidget()
        self.sample.setUniformRowHeights(True)
        self.sample.setHeaderHidden(True)
        self.sample.setIndentation(14)
        self.sample.setAccessibleName("The first calls")
        self.repairs = label(kind="faint", wrap=True)
        self._arrange()

        choose = opening.set_heuristic
        self.separator.textEdited.connect(lambda text: choose(Heuristic.NAMES, separator=text))
        self.pattern.textEdited.connect(lambda text: choose(Heuristic.PATTERN, pattern=text))
        self.attributes.textEdited.connect(
            lambda text: choose(Heuristic.ATTRIBUTES, attributes=key_list(text))
        )
        self.hide_calls.textEdited.connect(lambda text: opening.set_shape(hide=key_list(text)))
        self.split_at.textEdited.connect(lambda text: opening.set_shape(split_at=text))
        self.groups.textEdited.connect(lambda text: opening.set_shape(groups=split_groups(text)))
        self.instances.activated.connect(lambda: opening.set_shape(instances=self.instances.value))
        self.add_attribute.activated.connect(self._add_attribute)

    def _arrange(self) -> None:
        self._options = {}
        for heuristic, name, field, *more in (
            (Heuristic.NAMES, "Separator", self.separator),
            (Heuristic.PATTERN, "Pattern", self.pattern),
            (Heuristic.ATTRIBUTES, "Attributes", self.attributes, self.add_attribute),
        ):
            field.setAccessibleName(name)
            self._options[heuristic] = panel(row(label(name), field, *more))
        self._instances = panel(row(label("Enter a state"), narrow(self.instances)))
        options = *self._options.values(), self._instances
        right = column(*options, self.heading, self.sample, self.repairs, self.alert)
        form = QFormLayout()
        fields = {
            "&Hide {call}s": self.hide_calls,
            "&Group {names}": self.groups,
            "A {trace} for &each": self.split_at,
        }
        self._titles = {template: label() for template in fields}
        for title, field in zip(self._titles.values(), fields.values(), strict=True):
            title.setBuddy(field)
            form.addRow(title, field)
        layout = row(column(*self.cards.values(), self.reason, None, form), right, gap=16)
        layout.setStretch(0, 6)
        layout.setStretch(1, 5)
        self.setLayout(layout)

    def initializePage(self) -> None:
        if card := self.cards.get(self.opening.heuristic):
            card.setFocus()

    def _choose(self, heuristic: Heuristic) -> None:
        self.opening.set_heuristic(heuristic)

    def _add_attribute(self) -> None:
        attributes = (*self.opening.settings.hierarchy.attributes, str(self.add_attribute.value))
        self.opening.set_heuristic(Heuristic.ATTRIBUTES, attributes=attributes)

    def refresh(self) -> None:
        """Shows the chosen heuristic, and the previews that are ready."""
        opening, overview = self.opening, self.opening.overview
        for heuristic, card in self.cards.items():
            card.setChecked(heuristic is opening.heuristic)
            card.remark.setText(_remark(opening.previews.get(heuristic)))
        self._show_options()
        self._show_words()
        if overview and not overview.problem:
            best = HEURISTICS[overview.suggested.heuristic].title
            self.reason.setText(sentence(f"Suggested: {best}, because {overview.reason}"))
            self.add_attribute.offer((one_line(key), key) for key in overview.attributes)
            self.add_attribute.setCurrentIndex(-1)
        self._show_preview(opening.previews.get(opening.heuristic))
        super().refresh()

    def _show_words(self) -> None:
        for template, title in self._titles.items():
            title.setText(self.words.fill(template))
        hidden, split, groups = "Send*, *reminder", "^Order", "Billing=*invoice*,Pay; Sales=Offer*"
        if self.words.is_program:
            hidden, split = "get*, java.*, */site-packages/*", "test_"
            groups = "IO=read*,write*; Parsing=Parser.*"
        self.groups.setPlaceholderText(f"such as {groups}")
        self.instances.offer(instance_choices(self.words))
        self.instances.show_value(self.opening.settings.hierarchy.instances)
        self.hide_calls.setPlaceholderText(f"such as {hidden}")
        self.split_at.setPlaceholderText(f"a regular expression, such as {split}")

    def _show_options(self) -> None:
        options = self.opening.settings.hierarchy
        for heuristic, widget in self._options.items():
            widget.setVisible(heuristic is options.heuristic)
        self._instances.setVisible(options.has_subprocesses)
        if split_groups(self.groups.text()) != options.groups:
            self.groups.setText("; ".join(options.groups))
            self.groups.setCursorPosition(0)
        for field, text in (
            (self.separator, options.separator),
            (self.pattern, options.pattern),
            (self.split_at, options.split_at),
        ):
            if field.text() != text:
                field.setText(text)
        for field, keys in ((self.attributes, options.attributes), (self.hide_calls, options.hide)):
            if key_list(field.text()) != keys:
                field.setText(", ".join(keys))

    def _show_preview(self, preview: HierarchyPreview | None) -> None:
        self.heading.setText(
            f"{self.words.of_calls(preview.calls)} in {self.words.of_traces(preview.traces)}"
            if preview
            else "Trying…"
        )
        self.sample.setEnabled(preview is not None)
        if preview is None or preview is self._shown:
            return
        self._shown = preview
        self.sample.clear()
        items = {TOP: self.sample.invisibleRootItem()}
        labels = Labels.AUTO.resolved(name for _, name in preview.sample)
        for number, (parent, name) in enumerate(preview.sample):
            items[number] = QTreeWidgetItem(items[parent], [one_line(shortened(name, labels))])
            items[number].setToolTip(0, tooltip(name))
        self.sample.expandAll()
        self.repairs.setText("\n".join(sentence(str(repair)) for repair in preview.repairs))
        self.repairs.setVisible(bool(preview.repairs))


def _remark(preview: HierarchyPreview | None) -> str:
    if preview is None:
        return "…"
    return "does not apply" if preview.problem else counted(preview.depth, "level")
