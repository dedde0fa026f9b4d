"""The page that is shown while a model is open."""

from PySide6.QtCore import QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.views.breadcrumbs import Breadcrumbs
from nestchart.gui.views.canvas.canvas import Canvas
from nestchart.gui.views.controls import SIDEBAR_WIDTH, Controls
from nestchart.gui.views.filters import FilterBar
from nestchart.gui.views.live import LiveBar
from nestchart.gui.views.panels.tabs import FORMER_TITLES, Panels
from nestchart.gui.views.tree import TreePanel
from nestchart.gui.views.widgets import column, panel
from nestchart.pipeline.workspace import Screen

_TREE_WIDTH = 290
_CANVAS_SHARE = 0.6
"""The least part of the window's area that the canvas has when the first log opens."""
_REFIT_AFTER_MS = 250
_PANEL_SHARE = 0.4
_PRESENTATION_ZOOM = 1.8
_PRESENTED_PANELS = ("Explain", "Replay")


class ModelPage(QSplitter):
    """The tree, the canvas and the controls side by side, with the panels below them."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
        self._explorer = bench.explorer
        self._search = bench.search
        self.breadcrumbs = Breadcrumbs(bench.explorer, bench.navigation)
        self.outline = TreePanel(bench.explorer, bench.search)
        self.filters = FilterBar(bench)
        self.live = LiveBar(bench)
        self.canvas = Canvas(bench.explorer, bench.search)
        self.controls = Controls(bench.explorer, bench.inspector, bench.findings)
        self.panels = Panels(bench)
        self._middle = column(self.live, self.breadcrumbs, self.filters, self.canvas, gap=0)
        self.across = QSplitter(handleWidth=1, childrenCollapsible=False)
        for widget in (
            self.outline,
            panel(self._middle),
            self.controls,
        ):
            self.across.addWidget(widget)
        self.across.setStretchFactor(1, 1)
        self.tree_width = _TREE_WIDTH
        self._width_for_columns = 0
        self.sidebar_width = SIDEBAR_WIDTH
        self.tree_wanted: bool | None = None
        """Whether the user has opened or closed the tree; until then, the room decides."""
        self.across.splitterMoved.connect(self._note_widths)
        self.addWidget(self.across)
        self.addWidget(self.panels)
        self.setStretchFactor(0, 1)
        self.panels.changed.connect(self._make_room)
        self.panel_share = _PANEL_SHARE
        self._is_share_chosen = False
        self._share_shown = 0.0
        self._panel_before_presenting = ""
        self._tree_before_presenting = False
        self.outline.wants_width.connect(self._widen_tree)
        self.splitterMoved.connect(self._note_share)
        self._resized = QTimer(self, singleShot=True, interval=_REFIT_AFTER_MS)
        self._resized.timeout.connect(self._explorer.refit)
        self._view = bench.explorer.choices.view
        bench.explorer.opened.connect(self.show_diagram)
        bench.explorer.choices_changed.connect(self._show_other_view)
        bench.search.changed.connect(self._show_matches)
        bench.document.screen = self._screen
        bench.document.restored.connect(self._restore)

    def show_diagram(self) -> None:
        """Takes the diagram's room back from an enlarged panel."""
        self.panels.enlarge.setChecked(False)

    def _show_matches(self) -> None:
        if self._search.matches:
            self.show_diagram()

    def _show_other_view(self) -> None:
        if self._view is not self._explorer.choices.view:
            self._view = self._explorer.choices.view
            self.show_diagram()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        is_wider_or_narrower = event.oldSize().width() not in (-1, event.size().width())
        if is_wider_or_narrower and self.controls.isVisible() and not self.panels.current:
            self._resized.start()

    def present(self, on: bool) -> None:
        """Shows only the diagram, as large as fits, or all again. Keys still open the panels."""
        if on:
            self._tree_before_presenting = self.has_tree
            self._panel_before_presenting = self.panels.current
        self.outline.setVisible(self._tree_before_presenting and not on)
        self.controls.setVisible(not on)
        self.panels.set_compact(on)
        if not on:
            self.panels.open(self.panels.current or self._panel_before_presenting)
        elif self.panels.current not in _PRESENTED_PANELS:
            self.panels.open("")
        self.canvas.type_size = _PRESENTATION_ZOOM if on else 1
        self.canvas.frame()
        self._make_room()

    def _screen(self) -> Screen:
        explorer, canvas = self._explorer, self.canvas
        view = (canvas.zoom, *canvas.point_at(QRectF(canvas.viewport().rect()).center()))
        return Screen(
            explorer.selection,
            self._search.text,
            self.panels.current,
            explorer.trace,
            *(view if canvas.navigated else ()),
        )

    def _restore(self, screen: Screen) -> None:
        self._explorer.select(screen.selection)
        traces = self._explorer.picture.log.traces if self._explorer.picture else 0
        self._explorer.set_trace(screen.trace if 0 <= screen.trace < traces else 0)
        self.outline.search.setText(screen.search)
        if screen.search:
            self.show_tree(True)
        title = FORMER_TITLES.get(screen.panel, screen.panel)
        self.panels.open(title if title in self.panels.buttons else "")
        if screen.zoom > 0 and all(abs(value) < 1e8 for value in (screen.zoom, screen.x, screen.y)):
            # Later, once the canvas has its size.
            QTimer.singleShot(0, self, lambda: self._look_at(screen))

    def _look_at(self, screen: Screen) -> None:
        self.canvas.navigated = True
        self.canvas.centre_on((screen.x, screen.y), screen.zoom)

    def _widen_tree(self, width: int) -> None:
        self._width_for_columns = width
        tree, canvas, controls = self.across.sizes()
        if tree and (more := min(width, self.width() // 3) - tree) > 0:
            self.across.setSizes([tree + more, canvas - more, controls])

    def _note_share(self) -> None:
        if self.panels.current:
            self.panel_share = self.sizes()[1] / max(self.height(), 1)
            self._is_share_chosen = True

    def _note_widths(self) -> None:
        tree, _, sidebar = self.across.sizes()
        self.tree_width = tree or self.tree_width
        self.sidebar_width = sidebar or self.sidebar_width

    @property
    def has_tree(self) -> bool:
        """Whether the tree is open."""
        return not self.outline.isHidden()

    def toggle_tree(self) -> None:
        """Opens or closes the tree, as the user's lasting choice."""
        self.tree_wanted = not self.has_tree
        self.show_tree(self.tree_wanted)

    def show_tree(self, on: bool) -> None:
        """Opens or closes the tree. Its room comes from the canvas."""
        self.show_diagram()
        if on != self.has_tree:
            wanted = max(self.tree_width, self._width_for_columns)
            tree = min(wanted, self.width() // 3) if on else 0
            self._set_sides(self.width(), tree, self.across.sizes()[2])
            self._keep_selection_in_view()

    def divide(self, window: QSize, height: int) -> None:
        """Shares out the width of a window in which the page is about to get this height."""
        self.resize(window.width(), height)
        self._set_sides(window.width(), *self._first_sides(window, height))

    def room(self, window: QSize, height: int) -> tuple[float, float]:
        """The canvas's size, or until the page is shown, the size that `divide` will give it."""
        if self.isVisible():
            return self.canvas.width(), self.canvas.height()
        width = window.width() - sum(self._first_sides(window, height)) - 2 * self.handleWidth()
        return max(width, 400), max(self._canvas_height(height), 300)

    def _canvas_height(self, height: int) -> int:
        return max(height - self.panels.strip.sizeHint().height() - self.handleWidth(), 1)

    def _first_sides(self, window: QSize, height: int) -> tuple[int, int]:
        """The widths of the tree and the sidebar that leave the canvas its share."""
        needed = _CANVAS_SHARE * window.width() * window.height() / self._canvas_height(height)
        spare = int(window.width() - needed) - 2 * self.handleWidth()
        sidebar = max(min(self.sidebar_width, spare), SIDEBAR_WIDTH)
        tree = min(
            max(self.tree_width, self.outline.minimumSizeHint().width()), window.width() // 3
        )
        has_tree = sidebar + tree <= spare if self.tree_wanted is None else self.tree_wanted
        return tree if has_tree else 0, sidebar

    def _set_sides(self, width: int, tree: int, sidebar: int) -> None:
        self.outline.setVisible(tree > 0)
        handles = self.across.handleWidth() * (2 if tree else 1)
        self.across.setSizes([tree, width - tree - sidebar - handles, sidebar])

    def _make_room(self) -> None:
        self._show_only_filters(self.panels.enlarge.isChecked())
        share = self.panel_share if self.panels.current else 0
        if self.panels.current and not self._is_share_chosen:
            # From one panel to the next it never shrinks, so the tabs stay under the pointer.
            least = self.panels.panel(self.panels.current).least_share
            share = max(share, least, self._share_shown)
        self._share_shown = share
        below = round(self.height() * share)
        below = min(below, self.panels.maximumHeight())
        self.setSizes([self.height() - below, below])
        self._keep_selection_in_view()

    def _show_only_filters(self, on: bool) -> None:
        """Above an enlarged panel only the filter bar stays, as its rows may add to that."""
        if on != self.across.isHidden():
            self.across.setVisible(not on)
            (self.panels.above if on else self._middle).insertWidget(0 if on else 2, self.filters)

    def _keep_selection_in_view(self) -> None:
        # Later, once the canvas has its size.
        QTimer.singleShot(0, self, self.canvas.keep_selection_in_view)
