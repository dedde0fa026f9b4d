"""Remembers the window's size and the positions of its dividers."""

from contextlib import suppress
from typing import Any

from PySide6.QtCore import QByteArray, QSize
from PySide6.QtWidgets import QMainWindow

from nestchart.gui.models.preferences import Preferences
from nestchart.gui.window.model_page import ModelPage
from nestchart.options import Size

_SIZE = QSize(1400, 900)
_FRAME = QSize(4, 40)
"""Room for the title bar and the borders, which are unknown until the window is shown."""


def _stored(name: str) -> Any:
    return dict[str, Any](Preferences().get("layout", {})).get(name)


def restore_window(window: QMainWindow, size: Size | None) -> None:
    """Gives the window a size, or with none, the size and position that it last had."""
    if size:
        window.resize(*size)
        return
    window.resize(_SIZE.boundedTo(window.screen().availableSize() - _FRAME))
    window.restoreGeometry(QByteArray.fromHex(ascii(_stored("geometry")).strip("'").encode()))


def restore_page(page: ModelPage) -> None:
    """Puts the page's dividers where they last were."""
    with suppress(TypeError, ValueError, OverflowError):
        tree, _, sidebar = (int(width) for width in _stored("sides"))
        page.tree_width = max(tree, 0) or page.tree_width
        page.sidebar_width = sidebar
    if isinstance(wanted := _stored("tree"), bool):
        page.tree_wanted = wanted
    with suppress(TypeError, ValueError, OverflowError):
        page.panel_share = min(max(float(_stored("panel")), 0.15), 0.8)


def remember(window: QMainWindow, page: ModelPage | None) -> None:
    """Stores the window's geometry, and the dividers of its page if that is shown."""
    layout = dict[str, Any](Preferences().get("layout", {}))
    layout["geometry"] = bytes(window.saveGeometry().data()).hex()
    if page and page.isVisible():
        sides = [page.tree_width, page.canvas.width(), page.sidebar_width]
        layout |= {"sides": sides, "panel": page.panel_share, "tree": page.tree_wanted}
    Preferences().set("layout", layout)
