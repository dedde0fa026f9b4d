"""What differs between two logs, or two groups of cases. A row leads to its place in the model."""

from dataclasses import replace

from nestchart.cases.comparison import Change, Comparison
from nestchart.cases.groups.associations import Association
from nestchart.cases.groups.comparison import CAUTION, NO_ASSOCIATION, NO_CHANGE, GroupComparison
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.rows import Column
from nestchart.gui.views.panels.base import Panel
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.panels.suspects import SuspectsList
from nestchart.gui.views.panels.why_slow import WhySlow
from nestchart.gui.views.widgets import column, narrow, side_by_side
from nestchart.words import signed_duration

_INTRODUCTION = "Nothing is compared yet. Compare, in the tool bar, takes an older log."
_KIND, _EXTRA, _FIGURES, _PLACE = 0, 2, 3, 4


class ChangesPanel(Panel):
    """Lists the calls that a comparison finds different, and what goes with a group of cases."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.inspector.changes)
        self._shown: Comparison | None = None
        self._first = ""
        self.why_slow = WhySlow(bench)
        self.setFocusProxy(self.why_slow.length.amount)
        self.follow(bench.inspector.durations, self)
        self._columns: list[Column[Change]] = [
            Column("Kind", lambda change: change.kind),
            Column("{Call}", lambda change: self.short(change.name)),
            Column("Per {trace}", lambda change: change.extra or 0, _extra, is_time=True),
            Column("From old to new", lambda change: change.figures),
            Column("In", lambda change: self.path(change.context)),
        ]
        self.table = Rows("Changes", self._columns)
        self.associations = Rows[Association](
            "Associations",
            [
                Column("These", lambda one: one.new, lambda count: self._share(count, new=True)),
                Column("Others", lambda one: one.old, lambda count: self._share(count, new=False)),
                Column("Goes with these {trace}s", _with_alike),
            ],
        )
        self.caution = self.worded(f"{CAUTION} Double-click one to list its {{trace}}s.")
        self.suspects = SuspectsList(bench)
        self._list([], None)
        sides = side_by_side(
            column(self.heading, self.table),
            column(narrow(self.caution), self.associations),
            (720, 600),
        )
        self._second_side = sides.widget(1)
        self.setLayout(column(self.why_slow, sides, self.suspects, margin=6))
        self._sides = sides
        sides.setSizePolicy(self.table.sizePolicy())

        self.table.on_current(lambda change: self.explorer.reveal(change.node))
        self.table.on_activated(lambda change: self.explorer.activated.emit(change.node))
        self.associations.on_current(lambda one: self.explorer.reveal_all(one.nodes))
        self.associations.on_activated(lambda one: bench.rules.list_only(one.rule))

    def _share(self, count: int, *, new: bool) -> str:
        return self._shown.share(count, new=new) if isinstance(self._shown, GroupComparison) else ""

    def refresh(self) -> None:
        """Lists the changes, and reveals the first if nothing is selected."""
        self.why_slow.refresh()
        found = self.bench.inspector.changes.result
        groups = found if isinstance(found, GroupComparison) else None
        changes = found.ranked if found else []
        if found is not self._shown:
            self._shown = found
            self._list(changes, groups)
        suspects = groups.suspects if groups else []
        self.suspects.setVisible(bool(suspects))
        self._sides.setVisible(not suspects)
        if suspects:
            self.why_slow.hide()
        first = next((each.node for each in suspects or changes), "")
        if first and first != self._first and not self.explorer.selection:
            self._first = first
            self.explorer.reveal(first, as_step=False)
        if self._second_side:
            self._second_side.setVisible(bool(groups and groups.associations))
        self.say(self._summary(changes, groups), _INTRODUCTION)

    def _list(self, changes: list[Change], groups: GroupComparison | None) -> None:
        title = "From the others to these" if groups else "From old to new"
        self._columns[_FIGURES] = replace(self._columns[_FIGURES], title=title)
        self.table.rows.show(changes)
        kinds = {change.kind for change in changes}
        self.table.setColumnHidden(_KIND, groups is not None and kinds <= {"changed"})
        self.table.setColumnHidden(_EXTRA, not any(change.extra for change in changes))
        is_flat = not any(change.context for change in changes)
        self.table.setColumnHidden(_PLACE, is_flat)
        self.table.horizontalHeader().setStretchLastSection(is_flat)
        self.associations.rows.show(groups.associations if groups else [])
        self.suspects.show_comparison(groups)

    def _summary(self, changes: list[Change], groups: GroupComparison | None) -> str:
        if groups:
            remarks = (
                groups.doubt if changes else self.words.fill(NO_CHANGE),
                "" if groups.associations else self.words.fill(NO_ASSOCIATION),
            )
            return " ".join(filter(None, (groups.heading, *remarks)))
        kinds = [change.kind for change in changes]
        counts = ", ".join(f"{kinds.count(k):,} {k}" for k in ("added", "removed", "changed"))
        hint = " Double-click a row for its source." if self.words.is_program else ""
        return f"{counts}.{hint}" if changes else "There is no difference."


def _extra(nanoseconds: float) -> str:
    return signed_duration(nanoseconds) if nanoseconds else ""


def _with_alike(found: Association) -> str:
    return found.rule + (f"  ·  likewise {'; '.join(found.alike)}" if found.alike else "")
