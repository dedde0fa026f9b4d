"""What the panels share."""

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl
from PySide6.QtCore import QEvent, QModelIndex, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QLabel, QSpinBox, QWidget

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.query import Query
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.rows import Column, RowsModel
from nestchart.gui.models.text import one_line, sentence
from nestchart.gui.views.panels.tables import FrameTable, TableView
from nestchart.gui.views.widgets import label, narrow
from nestchart.log.arrays import Ints
from nestchart.vocabulary import Vocabulary

_WIDEST_COLUMN = 420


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


class Rows[T](TableView):
    """A table that can be sorted, with a Python object in each row."""

    def __init__(self, name: str, columns: Sequence[Column[T]]) -> None:
        super().__init__(name)
        self.rows = RowsModel(columns)
        self.setModel(self.rows)
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(20)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(len(columns) - 1, QHeaderView.ResizeMode.Stretch)
        header.setSortIndicator(-1, header.sortIndicatorOrder())
        self.setSortingEnabled(True)

    def sizeHintForColumn(self, column: int) -> int:
        return min(super().sizeHintForColumn(column), _WIDEST_COLUMN)

    def as_frame(self, rows: Ints, *, titled: bool) -> pl.DataFrame:
        columns = {}
        for number, column in enumerate(self.rows.columns):
            title = self.rows.headerData(number, Qt.Orientation.Horizontal)
            values = [column.value(self.rows.rows[row]) for row in rows]
            if column.is_time:
                title, values = f"{title} (s)", [value / 1e9 for value in values]
            columns[title] = values if column.spell else list(map(str, values))
        return pl.DataFrame(columns, strict=False)

    @property
    def current(self) -> T | None:
        """The object in the current row, if there is one."""
        index = self.currentIndex()
        return self.rows.rows[index.row()] if index.isValid() else None

    def on_current(self, act: Callable[[T], object]) -> None:
        """Calls `act` with a row's object whenever that row becomes the current one."""
        self.selectionModel().currentRowChanged.connect(lambda index: self._with_row(index, act))

    def on_activated(self, act: Callable[[T], object]) -> None:
        """Calls `act` with a row's object on a double-click or Enter."""
        self.activated.connect(lambda index: self._with_row(index, act))

    def _with_row(self, index: QModelIndex, act: Callable[[T], object]) -> None:
        if index.isValid():
            act(self.rows.rows[index.row()])


class TraceNumber(QSpinBox):
    """A field that picks the trace to show, counted from 1."""

    def __init__(self, explorer: Explorer) -> None:
        super().__init__()
        self.setKeyboardTracking(False)
        self.setAccessibleName("Trace")
        self._explorer = explorer
        self.valueChanged.connect(lambda number: explorer.set_trace(number - 1))
        explorer.trace_changed.connect(self._show)
        explorer.picture_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        with QSignalBlocker(self):
            self.setRange(1, self._explorer.picture.log.traces if self._explorer.picture else 1)
            self.setValue(self._explorer.trace + 1)
