"""The model as a tree with a search box. It shares selection and folding with the canvas."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QEvent, QModelIndex, QObject, QPoint, Qt, Signal
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QTreeView, QWidget

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.search import Search
from nestchart.gui.models.outline import OutlineModel
from nestchart.gui.views.look import icon
from nestchart.gui.views.tree_names import NameDelegate
from nestchart.gui.views.widgets import Field, column, label
from nestchart.gui.worker.outline import NO_PARENT
from nestchart.metrics.measures import title
from nestchart.words import counted

_NAME_ROOM = 7
"""In line heights."""


class TreePanel(QWidget):
    """The panel left of the canvas: the search box, and the tree with a column for each metric."""

    wants_width = Signal(int)

    def __init__(self, explorer: Explorer, search: Search) -> None:
        super().__init__()
        self._explorer = explorer
        self._search = search
        self._following = False
        self._deepest = 1
        self._columns = 2
        self.model = OutlineModel()
        self.search = Field(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the model")
        self.search.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.found = label(kind="faint")
        self.found.hide()
        self.tree = self._make_tree()
        self.setLayout(column(self.search, self.found, self.tree, margin=6))

        self.tree.viewport().installEventFilter(self)
        self.search.textChanged.connect(search.set_text)
        self.search.returnPressed.connect(self._next_match)
        self.tree.expanded.connect(self._folded_here)
        self.tree.collapsed.connect(self._folded_here)
        self.tree.clicked.connect(self._chosen_here)
        self.tree.doubleClicked.connect(
            lambda index: explorer.activated.emit(self.model.key(index))
        )
        self.tree.selectionModel().currentRowChanged.connect(self._chosen_here)
        explorer.opened.connect(self.search.clear)
        explorer.picture_changed.connect(self._show_picture)
        search.changed.connect(self._show_search)
        explorer.choices_changed.connect(self._show_folds)
        explorer.picture_changed.connect(self._show_folds)
        explorer.selection_changed.connect(self._show_selection)

    def _make_tree(self) -> QTreeView:
        tree = QTreeView(uniformRowHeights=True, expandsOnDoubleClick=False, indentation=12)
        tree.setAccessibleName("Model tree")
        tree.setModel(self.model)
        tree.setItemDelegateForColumn(0, NameDelegate(self.model))
        tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        tree.header().setStretchLastSection(False)
        tree.setHorizontalScrollMode(QTreeView.ScrollMode.ScrollPerPixel)
        tree.header().setSectionsClickable(True)
        tree.header().sectionClicked.connect(self._sort)
        tree.header().setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        tree.header().customContextMenuRequested.connect(self._offer_columns)
        tree.header().setToolTip("Click to sort; right-click for more columns")
        return tree

    @contextmanager
    def _follow(self) -> Iterator[None]:
        """What changes meanwhile came from the explorer, and is not passed back to it."""
        before = self._following
        self._following = True
        try:
            yield
        finally:
            self._following = before

    def _show_picture(self) -> None:
        if (picture := self._explorer.picture) and picture.outline != self.model.outline:
            self._show_outline()

    def _show_search(self) -> None:
        # Marks change no row here, and new rows between two clicks would spoil a double-click.
        if self._search.text or not self.found.isHidden():
            self._show_outline()

    def _show_outline(self) -> None:
        explorer = self._explorer
        self.found.setVisible(bool(self._search.text))
        hint = " · Enter for the next" if self._search.matches else ""
        self.found.setText(counted(len(self._search.matches), "match", "matches") + hint)
        if explorer.picture:
            with self._follow():
                self.model.show(
                    explorer.picture.outline, self._search.matches if self._search.text else None
                )
            self._fit_figures()
            if (columns := self.model.columnCount()) > self._columns:
                figures = self.tree.header().length() - self.tree.columnWidth(0)
                self.wants_width.emit(figures + 2 * _NAME_ROOM * self.fontMetrics().height())
            self._columns = columns
            self._show_folds()
            self._show_selection()

    def _show_folds(self) -> None:
        picture = self._explorer.picture
        if picture is None or picture.outline != self.model.outline:
            return
        with self._follow():
            self.tree.scheduleDelayedItemsLayout()  # One layout in the end, not one per branch.
            open_rows, folding = {NO_PARENT}, self._explorer.folding
            for row, index in self.model.branches():
                expanded = bool(self._search.text) or not folding.is_folded(row)
                if expanded and picture.outline.parents[row] in open_rows:
                    open_rows.add(row)
                if expanded != self.tree.isExpanded(index):
                    self.tree.setExpanded(index, expanded)
        self._deepest = max(picture.outline.levels[row] if row >= 0 else 0 for row in open_rows) + 1
        self._fit_names()

    def _fit_figures(self) -> None:
        outline = self.model.outline
        recurring = [outline.row_of[key] for key in outline.recursive]
        for section, (metric, values) in enumerate(outline.columns.items(), start=1):
            texts = (
                outline.heading(metric),
                *(outline.cell(metric, row) for row in recurring),
                "000 ms" if metric.is_time else "",
                metric.spell(max(filter(None, values), default=0)),
            )
            self.tree.setColumnWidth(
                section, max(map(self.fontMetrics().horizontalAdvance, texts)) + 16
            )

    def _sort(self, section: int) -> None:
        """Largest first, then smallest first, then in the model's order again."""
        metric = self.model.metric(section)
        falling_first = metric is not None
        if self.model.order == (metric, falling_first):
            self.model.order = (metric, not falling_first)
        elif self.model.order == (metric, not falling_first):
            self.model.order = None
        else:
            self.model.order = (metric, falling_first)
        falling = self.model.order == (metric, True)
        header = self.tree.header()
        header.setSortIndicatorShown(self.model.order is not None)
        header.setSortIndicator(
            section, Qt.SortOrder.DescendingOrder if falling else Qt.SortOrder.AscendingOrder
        )
        self._show_outline()

    def _offer_columns(self, position: QPoint) -> None:
        picture = self._explorer.picture
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for metric in picture.metrics if picture else ():
            action = menu.addAction(title(metric, words=self._explorer.outline.words))
            action.setCheckable(True)
            action.setChecked(metric in self._explorer.choices.columns)
            action.triggered.connect(partial(self._explorer.toggle_column, metric))
        menu.popup(self.tree.header().mapToGlobal(position))

    def _fit_names(self) -> None:
        """Deep rows scroll sideways, and are not squeezed to nothing."""
        others = self.tree.header().length() - self.tree.columnWidth(0)
        needed = self._deepest * self.tree.indentation() + _NAME_ROOM * self.fontMetrics().height()
        self.tree.setColumnWidth(0, max(self.tree.viewport().width() - others, needed))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fit_names()
        return False

    def _show_selection(self) -> None:
        with self._follow():
            self.tree.setCurrentIndex(index := self.model.index_of(self._explorer.selection))
            if index.isValid():
                indent = self.model.outline.levels[index.internalId()] * self.tree.indentation()
                self.tree.horizontalScrollBar().setValue(indent - self.tree.width() // 3)
            # Scrolling to a row opens the branches above it.
            self._show_folds()

    def _folded_here(self, index: QModelIndex) -> None:
        if not (self._following or self._search.text):
            self._explorer.set_folded(self.model.key(index), not self.tree.isExpanded(index))

    def _chosen_here(self, index: QModelIndex) -> None:
        if not self._following and index.isValid():
            self._explorer.reveal(self.model.key(index))

    def _next_match(self) -> None:
        backward = QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier
        self._search.next_match(-1 if backward else 1)
