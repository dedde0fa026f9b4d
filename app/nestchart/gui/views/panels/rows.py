"""A short table of Python objects."""

from collections.abc import Callable, Sequence

import polars as pl
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QHeaderView

from nestchart.gui.models.rows import Column, RowsModel
from nestchart.gui.views.panels.tables import TableView
from nestchart.log.arrays import Ints

_WIDEST_COLUMN = 420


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
