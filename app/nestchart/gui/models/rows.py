"""A list of rows as a Qt table that sorts, and makes its texts only for the rows in view."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt

from nestchart.gui.models.outline import RIGHT, ROOT, Index, Role
from nestchart.gui.models.text import one_line, tooltip
from nestchart.vocabulary import PROGRAM, Vocabulary

_LONGEST_CELL = 6000


@dataclass(frozen=True)
class Column[T]:
    """A column of a table: its title, and how a row gives its value."""

    title: str
    value: Callable[[T], Any]
    spell: Callable[[Any], str] | None = None
    """Turns the value into text. A column that has it holds numbers, and is set flush right."""
    is_time: bool = False
    """Whether the numbers are nanoseconds, which are copied and exported as seconds."""


def number(value: float) -> str:
    """A number with separators between the thousands."""
    return f"{value:,}"


class RowsModel[T](QAbstractTableModel):
    """A list of Python objects as the rows of a Qt table."""

    def __init__(self, columns: Sequence[Column[T]]) -> None:
        super().__init__()
        self.columns = columns
        self.rows: list[T] = []
        self._words = PROGRAM

    def use(self, words: Vocabulary) -> None:
        """Takes the nouns for `{Trace}` and the like in the columns' titles from here."""
        if words != self._words:
            self._words = words
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.columns) - 1)

    def show(self, rows: Sequence[T]) -> None:
        """Replaces all rows."""
        self.beginResetModel()
        self.rows = list(rows)
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Sorts the rows by a column's values, and not by their texts."""
        if column >= 0:
            falling = order is Qt.SortOrder.DescendingOrder
            self.show(sorted(self.rows, key=self.columns[column].value, reverse=falling))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation is Qt.Orientation.Vertical:
            return None
        if role == Role.TextAlignmentRole:
            left = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
            return RIGHT if self.columns[section].spell else left
        return self._words.fill(self.columns[section].title) if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        """A cell's text, tooltip or alignment."""
        column = self.columns[index.column()]
        if role in (Role.DisplayRole, Role.ToolTipRole):
            text = (column.spell or str)(column.value(self.rows[index.row()]))
            return one_line(text, _LONGEST_CELL) if role == Role.DisplayRole else tooltip(text)
        return RIGHT if role == Role.TextAlignmentRole and column.spell else None
