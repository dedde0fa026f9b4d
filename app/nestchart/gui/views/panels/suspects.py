"""The functions that go with failing tests. A row leads to its box, a double-click to its line."""

from pathlib import PurePath

from PySide6.QtWidgets import QWidget

from nestchart.cases.groups.comparison import SUSPECTS, GroupComparison
from nestchart.cases.groups.suspects import Suspect
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.rows import Column, number
from nestchart.gui.models.text import one_line
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.widgets import column, label, narrow
from nestchart.model.tree import Location


class SuspectsList(QWidget):
    """The ranking of a comparison by the outcome of tests."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.heading = label()
        self.table = Rows[Suspect](
            "Suspects",
            [
                Column("Score", lambda one: one.score, "{:.0%}".format),
                Column("These", lambda one: one.new, number),
                Column("Others", lambda one: one.old, number),
                Column("Function", lambda one: self._short(one.name)),
                Column("Line", _place),
                Column("When it", lambda one: one.what(self._short)),
            ],
        )
        self.setLayout(column(narrow(self.heading), self.table))
        self.table.on_current(lambda one: bench.explorer.reveal(one.node))
        self.table.on_activated(self._go_to_line)

    def _short(self, name: str) -> str:
        return self._bench.explorer.outline.short(name)

    def _go_to_line(self, suspect: Suspect) -> None:
        self._bench.explorer.select(suspect.node)
        is_at_site = suspect.step is not None and any(suspect.step)
        place = Location(suspect.file, suspect.line) if suspect.file and suspect.line else None
        self._bench.sources.go_to(place if is_at_site else None)

    def show_comparison(self, groups: GroupComparison | None) -> None:
        """Lists the suspects of a comparison, if it has any."""
        self.table.rows.show(groups.suspects if groups else [])
        hint = "Double-click a row for its line."
        self.heading.setText(one_line(f"{groups.heading} {SUSPECTS} {hint}" if groups else ""))


def _place(suspect: Suspect) -> str:
    return f"{PurePath(suspect.file).name}:{suspect.line}" if suspect.file and suspect.line else ""
