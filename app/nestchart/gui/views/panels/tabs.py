"""The strip of tabs. A click on the open one closes it, and gives its room back to the canvas."""

from importlib import import_module

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QToolButton, QWidget

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.views.widgets import column, panel, row, tool_button

TITLES = (
    "Details",
    "Source",
    "Variants",
    "Deviations",
    "Trace",
    "Quality",
    "Changes",
    "Explain",
    "Replay",
)
"""Each is the class `<title>Panel` in the module of its name, loaded when it is first opened."""


class Panels(QWidget):
    toggled = Signal(bool)

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.current = ""
        self.buttons: dict[str, QToolButton] = {title: tool_button(title) for title in TITLES}
        self.panels: dict[str, QWidget] = {}
        self._stack = QStackedWidget()
        self.strip = panel(row(*self.buttons.values(), None, margin=3, gap=2))
        self.setLayout(column(self.strip, self._stack, gap=0))
        for title, button in self.buttons.items():
            button.setCheckable(True)
            button.clicked.connect(lambda _=False, title=title: self.toggle(title))
        bench.sources.pane_wanted.connect(lambda: self.open("Source"))
        bench.explorer.picture_changed.connect(self._follow_comparison)
        self._compares = False
        self.open("")

    def _follow_comparison(self) -> None:
        before, self._compares = (
            self._compares,
            bool(self._bench.explorer.choices.settings.baseline),
        )
        if self._compares and not before:
            self.open("Changes")

    def toggle(self, title: str) -> None:
        self.open("" if title == self.current else title)

    def open(self, title: str) -> None:
        """With no title, it closes."""
        was_open, self.current = bool(self.current), title
        if title:
            self._stack.setCurrentWidget(self.panel(title))
        for name, button in self.buttons.items():
            button.setChecked(name == title)
        self._stack.setVisible(bool(title))
        self.setMaximumHeight(
            1 << 20 if title else self.strip.sizeHint().height() * (not self.strip.isHidden())
        )
        if was_open != bool(title):
            self.toggled.emit(bool(title))

    def panel(self, title: str) -> QWidget:
        if title not in self.panels:
            module = import_module(f"{__package__}.{title.lower()}")
            self.panels[title] = made = getattr(module, f"{title}Panel")(self._bench)
            made.wanted.connect(self.open)
            self._stack.addWidget(made)
        return self.panels[title]
