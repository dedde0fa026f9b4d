"""Tables that can be copied and saved as CSV, and the one for frames of any size."""

from collections.abc import Callable

import numpy as np
import polars as pl
from PySide6.QtCore import (
    QItemSelectionModel,
    QModelIndex,
    QPoint,
    QRectF,
    QSignalBlocker,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QLineEdit,
    QMenu,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QToolButton,
)

from nestchart.exports.cells import as_text_cells
from nestchart.gui.models.frames import FrameModel
from nestchart.gui.models.outline import Index
from nestchart.gui.views.look import current_theme, icon
from nestchart.gui.views.widgets import Field, as_list, tool_button
from nestchart.gui.worker.tables import Table
from nestchart.log.arrays import Ints
from nestchart.words import counted

_WIDEST_TEXT = 420
_NARROWEST_TEXT = 130
_MOST_PADDING = 100


class TableView(QTableView):
    """A table to read, sort and pick rows from, whose right-click menu copies or exports it."""

    export_wanted = Signal(object, str)
    """With the rows as a frame, and a word for the file's name."""
    told = Signal(str)
    entered_row = Signal(QModelIndex)
    """Enter was pressed on a cell. Unlike `activated`, it never comes of a click."""

    def __init__(self, name: str) -> None:
        super().__init__()
        as_list(self, name)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.add_to_menu: Callable[[QMenu, Index], None] = lambda _menu, _index: None
        """Puts the commands for one cell at the top of the right-click menu."""

    def as_frame(self, rows: Ints, *, titled: bool) -> pl.DataFrame:
        """These rows, with times in seconds. Unless `titled`, columns may have their fixed keys."""
        raise NotImplementedError

    def selected_rows(self) -> Ints:
        """The rows that are selected, from the top. Qt's own list would have an object for each."""
        is_selected = np.zeros(self.model().rowCount(), dtype=bool)
        selection = self.selectionModel().selection()
        for part in map(selection.at, range(selection.count())):
            is_selected[part.top() : part.bottom() + 1] = True
        return np.flatnonzero(is_selected)

    def copy(self, *, whole: bool = False) -> None:
        """Puts the selected rows, or else all, on the clipboard for a spreadsheet."""
        chosen = self.selected_rows()
        if whole or not len(chosen):
            chosen = np.arange(self.model().rowCount())
        frame = as_text_cells(self.as_frame(chosen, titled=True))
        text = frame.write_csv(separator="\t", datetime_format="%Y-%m-%d %H:%M:%S%.f")
        QGuiApplication.clipboard().setText(text)
        self.told.emit(f"Copied {counted(len(chosen), 'row')}.")

    def export(self) -> None:
        """Asks for the table to be saved, in its present order."""
        frame = self.as_frame(np.arange(self.model().rowCount()), titled=False)
        self.export_wanted.emit(frame, self.accessibleName())

    def menu_at(self, index: Index) -> QMenu:
        """The right-click menu for a cell."""
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if index.isValid():
            self.add_to_menu(menu, index)
            menu.addSeparator()
            menu.addAction("&Copy", self.copy)
        menu.addAction("Copy the &Table", lambda: self.copy(whole=True))
        menu.addAction("&Export as CSV…", self.export)
        return menu

    def _show_menu(self, position: QPoint) -> None:
        self.menu_at(self.indexAt(position)).popup(self.viewport().mapToGlobal(position))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
            return
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self.entered_row.emit(self.currentIndex())
        super().keyPressEvent(event)


def table_buttons(table: Callable[[], TableView]) -> tuple[QToolButton, QToolButton]:
    """The buttons that copy and export a table, which `table` gives when one is pressed."""
    copy = tool_button("Copy the table", "copy", show_text=False)
    export = tool_button("Export the table as CSV", "export", show_text=False)
    copy.clicked.connect(lambda: table().copy(whole=True))
    export.clicked.connect(lambda: table().export())
    return copy, export


def search_field(name: str) -> QLineEdit:
    """A field for the words that a table's rows must hold."""
    field = Field(placeholderText="Search", clearButtonEnabled=True)
    field.setAccessibleName(name)
    field.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
    field.setMaximumWidth(220)
    return field


class _ShareBars(QStyledItemDelegate):
    """Draws a bar behind each number of the column that the table is sorted by."""

    def __init__(self, table: FrameTable) -> None:
        super().__init__(table)
        self._rows = table.rows

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if share := self._rows.share_at(index):
            gap = max(option.rect.height() - option.fontMetrics.height() - 2, 0) / 2
            bar = QRectF(option.rect).adjusted(2, gap, 0, -gap)
            bar.setLeft(bar.right() - share * bar.width())
            painter.fillRect(bar, QColor(current_theme().ramp[2]))
        super().paint(painter, option, index)


class FrameTable(TableView):
    """A table of the worker's, which stays smooth at any number of rows."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.rows = FrameModel()
        self.setModel(self.rows)
        self.setItemDelegate(_ShareBars(self))
        self.setSelectionMode(QTableView.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(40)
        # With the table's own, the header would ask of every row whether it is selected.
        header.setSelectionModel(QItemSelectionModel(self.rows, self))
        header.setSortIndicator(-1, header.sortIndicatorOrder())
        self.setSortingEnabled(True)
        header.setSortIndicatorShown(False)
        header.sortIndicatorChanged.connect(self._measure_columns)
        self._wanted_widths: list[int] = []

    def show_table(self, table: Table | None, sorted_by: str = "") -> None:
        """Shows a table. One of another kind than before starts with the greatest `sorted_by`."""
        if table is self.rows.table:
            return
        if table and table.by != self.rows.table.by:
            self.rows.sorted_by, self.rows.is_falling = sorted_by, True
        self.rows.show(table)
        keys, header, order = self.rows.keys, self.horizontalHeader(), Qt.SortOrder
        with QSignalBlocker(header):
            column = keys.index(self.rows.sorted_by) if self.rows.sorted_by in keys else -1
            falling = self.rows.is_falling
            header.setSortIndicator(
                column, order.DescendingOrder if falling else order.AscendingOrder
            )
        self._measure_columns()

    def _measure_columns(self) -> None:
        header = self.horizontalHeader()
        self._wanted_widths = [
            min(max(self.sizeHintForColumn(n) + 4, header.sectionSizeHint(n)), _WIDEST_TEXT)
            for n in range(self.rows.columnCount())
        ]
        self._fit_columns()

    def _fit_columns(self) -> None:
        """Spare width goes to a last text, or to all. Texts shrink if that spares scrolling."""
        widths = self._wanted_widths.copy()
        texts = [number for number in range(len(widths)) if self.rows.is_text(number)]
        if (spare := self.viewport().width() - sum(widths)) >= 0:
            if len(widths) - 1 in texts:
                widths[-1] += spare
            else:
                widths = [width + min(spare // len(widths), _MOST_PADDING) for width in widths]
        elif sum(max(widths[number] - _NARROWEST_TEXT, 0) for number in texts) >= -spare:
            room = spare + sum(widths[number] for number in texts)
            for place, number in enumerate(sorted(texts, key=widths.__getitem__)):
                widths[number] = min(widths[number], room // (len(texts) - place))
                room -= widths[number]
        for number, width in enumerate(widths):
            self.setColumnWidth(number, width)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_columns()

    def as_frame(self, rows: Ints, *, titled: bool) -> pl.DataFrame:
        return self.rows.as_frame(rows, titled=titled)

    def row_at(self, index: Index) -> int:
        """The number in the table of the row that is shown at an index."""
        return int(self.rows.order[index.row()])

    @property
    def current(self) -> int | None:
        """The number in the table of the current row, if there is one."""
        index = self.currentIndex()
        return self.row_at(index) if index.isValid() else None

    def on_current(self, act: Callable[[int], object]) -> None:
        """Calls `act` with a row's number in the table whenever it becomes the current one."""
        self.selectionModel().currentRowChanged.connect(
            lambda index: index.isValid() and act(self.row_at(index))
        )

    def on_activated(self, act: Callable[[int], object]) -> None:
        """Calls `act` with a row's number in the table on a double-click or Enter."""
        self.activated.connect(lambda index: act(self.row_at(index)))

    def make_current(self, row: int, *, scroll: bool = True) -> None:
        """Selects the row with this number in the table, if it is shown."""
        if row != self.current and len(found := np.flatnonzero(self.rows.order == row)):
            self.setAutoScroll(scroll)
            self.selectRow(int(found[0]))
            self.setAutoScroll(True)
