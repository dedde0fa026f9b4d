"""The state of the Explain panel."""

from collections import Counter

from PySide6.QtCore import QObject

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.inspector import Inspector
from nestchart.gui.controllers.query import Arguments, Query
from nestchart.gui.worker import teaching
from nestchart.gui.worker.client import Lane
from nestchart.gui.worker.outline import NO_PARENT
from nestchart.model.tree import Kind

_LAST_STEP = 1 << 30


class Explainer(QObject):
    """Steps through the discovery of the selected state, and on through the states after it."""

    def __init__(self, explorer: Explorer, inspector: Inspector) -> None:
        super().__init__()
        self._explorer = explorer
        self._inspector = inspector
        self._followed: Arguments | None = None
        """The model and the selected state for which `state` was chosen."""
        self._entering: tuple[str, int] | None = None
        self.state = ""
        """The key of the state that is explained; empty for the top level."""
        self.number = 0
        self.page = Query(explorer, Lane.EXPLAIN, teaching.explain_page, self._arguments)

    def go_to(self, number: int) -> None:
        """Shows the step with this number, counted from 0."""
        self.number = max(number, 0)
        self.page.update()

    def step(self, by: int) -> None:
        """Goes one step on, or with -1 back; from a state's last or first, to another state."""
        if (page := self.page.result) is None:
            return
        if 0 <= page.number + by < page.count:
            self.go_to(page.number + by)
        elif (state := self.neighbour(by)) is not None:
            self._entering = (state, 0 if by > 0 else _LAST_STEP)
            self._followed = None
            self._explorer.reveal(state)
            self.page.update()
            self._entering = None

    def neighbour(self, by: int) -> str | None:
        """The key of the next state in the order of the tree, or with -1, of the one before."""
        outline = self._explorer.outline
        here = outline.row_of.get(self.state, NO_PARENT)
        rows = range(here + 1, len(outline.keys)) if by > 0 else range(here - 1, -1, -1)
        for row in rows:
            if outline.kinds[row] is Kind.SUB:
                return outline.keys[row]
        has_top = by < 0 and self.state and not self._explorer.choices.focus
        return "" if has_top else None

    def _first_state(self) -> str:
        """The selected state; with none, the first level down that has more than one node."""
        outline, state = self._explorer.outline, self._inspector.state
        if self._explorer.selection in outline.row_of:
            return state
        children = Counter(outline.parents)
        row = outline.row_of.get(state, NO_PARENT)
        # A state's first child is in the row after it.
        while children[row] == 1 and outline.kinds[row + 1] is Kind.SUB:
            row += 1
            state = outline.keys[row]
        return state

    def _arguments(self) -> Arguments | None:
        model = self._inspector.of_model()
        followed = model and (*model, self._inspector.state)
        if followed != self._followed:
            self._followed = followed
            self.state, self.number = self._entering or (self._first_state(), 0)
        return (*model, self.state, self.number) if model else None
