"""The strip of tabs. A click on the open one closes it, and gives its room back to the canvas."""

from functools import partial
from importlib import import_module

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QToolButton, QWidget

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.views.exporting import choose_table_export
from nestchart.gui.views.look import icon
from nestchart.gui.views.panels.base import Panel
from nestchart.gui.views.panels.tables import TableView
from nestchart.gui.views.widgets import column, panel, row, tool_button

_ANY_HEIGHT = 1 << 20
TITLES = (
    "Overview",
    "Trace",
    "Variants",
    "Details",
    "Source",
    "Functions",
    "Quality",
    "Changes",
    "Explain",
    "Replay",
)
"""Each is the class `<title>Panel` in the module of its name, loaded when it is first opened.

Workspaces store these titles, so the tab that reads Cases or Traces keeps `Trace` as its own.
"""
FORMER_TITLES = {"Deviations": "Quality"}
"""Those that older workspaces have, with the panel that now shows the same."""


class Panels(QWidget):
    """The tabs below the canvas, and the one panel that is open."""

    changed = Signal()
    """Another panel is open, or none; or the open one is to have more room or less."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.current = ""
        self.buttons: dict[str, QToolButton] = {title: tool_button(title) for title in TITLES}
        self.panels: dict[str, Panel] = {}
        self._stack = QStackedWidget()
        self.enlarge = tool_button("Enlarge", "enlarge")
        self.enlarge.setToolTip("Give this panel the diagram's room too")
        self.enlarge.setCheckable(True)
        self.enlarge.toggled.connect(self._enlarged)
        self.strip = panel(row(*self.buttons.values(), None, self.enlarge, margin=3, gap=2))
        self.above = column(gap=0)
        """Room for what must stay in view while a panel is enlarged."""
        self.setLayout(column(self.above, self.strip, self._stack, gap=0))
        for title, button in self.buttons.items():
            button.setCheckable(True)
            button.clicked.connect(lambda _=False, title=title: self.toggle(title))
        bench.rules.list_wanted.connect(self._list_cases)
        bench.sources.pane_wanted.connect(lambda: self.open("Source"))
        bench.sources.details_wanted.connect(lambda: self.open("Details"))
        bench.explorer.compared_again.connect(lambda: self.open("Changes"))
        bench.explorer.picture_changed.connect(self._follow_comparison)
        bench.explorer.picture_changed.connect(self._name_tabs)
        bench.explorer.opened.connect(self._close_unsuited_source)
        self._compares = False
        self._compact = False
        self.open("")

    def _list_cases(self) -> None:
        self._bench.cases.narrow(0)
        self.open("Trace")

    def _name_tabs(self) -> None:
        title = self._bench.explorer.outline.words.fill("{Trace}s")
        self.buttons["Trace"].setText(title)
        self.buttons["Trace"].setAccessibleName(title)
        is_program = self._bench.explorer.outline.words.is_program
        self.buttons["Functions"].setVisible(is_program)
        self.buttons["Source"].setVisible(self._bench.sources.may_exist)
        if self.current == "Functions" and not is_program:
            self.open("")

    def _close_unsuited_source(self) -> None:
        if self.current == "Source" and not self._bench.sources.may_exist:
            self.open("")

    def _enlarged(self, on: bool) -> None:
        self.enlarge.setIcon(icon("shrink" if on else "enlarge"))
        self.enlarge.setText("Show the Diagram" if on else "Enlarge")
        if on:
            self.enlarge.setFocus()  # The canvas may have had it.
        self.changed.emit()

    def _follow_comparison(self) -> None:
        compared_before = self._compares
        self._compares = self._bench.explorer.choices.settings.baseline is not None
        if self._compares and not compared_before:
            self.open("Changes")

    def set_compact(self, compact: bool) -> None:
        """Hides the tabs and makes the panels small, for a presentation; or undoes that."""
        self._compact = compact
        self.strip.setVisible(not compact)
        for made in self.panels.values():
            made.set_compact(compact)
        self.open(self.current)

    def _greatest_height(self) -> int:
        if not self.current:
            return 0 if self._compact else self.strip.sizeHint().height()
        if self._compact and self.current == "Replay":
            return self.panel("Replay").sizeHint().height()
        return _ANY_HEIGHT

    def toggle(self, title: str) -> None:
        """Opens a panel, or closes it if it is the open one."""
        self.open("" if title == self.current else title)

    def open(self, title: str) -> None:
        """Opens the panel with this title, or with no title, closes the open one."""
        before = self.current
        self.current = title
        if title:
            self._stack.setCurrentWidget(self.panel(title))
        for name, button in self.buttons.items():
            button.setChecked(name == title)
        self._stack.setVisible(bool(title))
        for name, made in self.panels.items():  # Only the open one decides the least height.
            policy = QSizePolicy.Policy.Preferred if name == title else QSizePolicy.Policy.Ignored
            made.setSizePolicy(policy, policy)
        self.setMaximumHeight(self._greatest_height())
        self.enlarge.setVisible(bool(title))
        if not title or self._compact:
            self.enlarge.setChecked(False)
        if title != before:
            self.changed.emit()

    def panel(self, title: str) -> Panel:
        """The panel with this title, made when it is first asked for."""
        if title not in self.panels:
            module = import_module(f"{__package__}.{title.lower()}")
            self.panels[title] = made = getattr(module, f"{title}Panel")(self._bench)
            made.wanted.connect(self.open)
            for table in made.findChildren(TableView):
                table.export_wanted.connect(partial(choose_table_export, self, self._bench))
                table.told.connect(self._bench.explorer.told)
            made.set_compact(self._compact)
            self._stack.addWidget(made)
        return self.panels[title]
