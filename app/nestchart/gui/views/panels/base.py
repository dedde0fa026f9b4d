"""What the panels share."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QWidget

from nestchart.gui.controllers.query import Query
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.text import one_line, sentence
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.panels.tables import FrameTable
from nestchart.gui.views.widgets import label, narrow
from nestchart.vocabulary import Vocabulary


class Panel(QWidget):
    """A panel below the canvas, for the result of one query, which runs while it is in view."""

    wanted = Signal(str)
    """Asks for another panel, by its title."""

    shown = Signal(bool)
    """It has come into view, or gone out of it."""

    needs_log = True
    least_share = 0.0
    """Of the page's height, until the user drags the divider."""

    def __init__(self, bench: Workbench, query: Query[Any]) -> None:
        super().__init__()
        self.bench = bench
        self.explorer = bench.explorer
        self._query = query
        self.heading = label()
        narrow(self.heading)
        self._templates: dict[QLabel, str] = {}
        self._followed: dict[QObject, list[Query[Any]]] = {}
        self.follow(query, self)

    def follow(self, query: Query[Any], part: QWidget) -> None:
        """Runs a query while a part of the panel is in view, and refreshes on each answer."""
        self._followed.setdefault(part, []).append(query)
        part.installEventFilter(self)
        query.changed.connect(self._refresh_if_shown)

    @property
    def words(self) -> Vocabulary:
        """The words that suit the open log."""
        return self.explorer.outline.words

    def worded(self, template: str, kind: str = "") -> QLabel:
        """A label whose text takes `{Trace}` and the like from the open log's words."""
        made = label(self.words.fill(template), kind)
        self._templates[made] = template
        return made

    def refresh(self) -> None:
        """Shows the query's latest result."""
        raise NotImplementedError

    def set_compact(self, compact: bool) -> None:
        """Gives up what it can of its height for a presentation, or takes it back."""

    def say(self, text: str, otherwise: str = "") -> None:
        """Sets the heading to `text` if there is a result, and else says why there is none."""
        picture = self.explorer.picture
        if picture and self.needs_log and not picture.has_log:
            text = "This needs the log, and a model file does not hold it."
            if picture.choices.settings.following:
                text = "No events have come yet."
        elif self._query.waiting:
            text = "Working…"
        elif self._query.result is None:
            text = sentence(self._query.problem) or otherwise
        self.heading.setText(one_line(text))

    def short(self, name: str) -> str:
        """A name, shortened as in the diagram."""
        return self.explorer.outline.short(name)

    def path(self, context: Sequence[str]) -> str:
        """The innermost states of a context, as one line of text."""
        return " › ".join(map(self.short, context[-4:])) or "(the top level)"

    def name_of(self, key: str) -> str:
        """The label of the node with this key; empty if it is not shown."""
        outline = self.explorer.outline
        return outline.labels[outline.row_of[key]] if key in outline.row_of else ""

    def show_trace(self, trace: int) -> None:
        """Opens the Trace panel on the trace with this number."""
        self.bench.cases.narrow(0)
        self.explorer.set_trace(trace)
        self.wanted.emit("Trace")

    def _refresh_if_shown(self) -> None:
        if not self.isVisible():
            return
        for made, template in self._templates.items():
            made.setText(self.words.fill(template))
        for table in self.findChildren(Rows):
            table.rows.use(self.words)
        for frame_table in self.findChildren(FrameTable):
            frame_table.rows.words, frame_table.rows.short = self.words, self.short
        self.refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QShowEvent):
            for query in self._followed[watched]:
                query.subscribe(watched)
            self._refresh_if_shown()
        elif isinstance(event, QHideEvent):
            for query in self._followed[watched]:
                query.unsubscribe(watched)
        return False

    def showEvent(self, event: QShowEvent) -> None:
        self.shown.emit(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.shown.emit(False)
