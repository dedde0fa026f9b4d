"""The list of keyboard shortcuts."""

import re
from collections.abc import Iterator
from operator import itemgetter

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from nestchart.gui.models.rows import Column
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.widgets import Dialog

type Shortcut = tuple[str, str, str]
_TITLES = ("Menu", "Command", "Keys")
_RARE_KEY = re.compile(r"(?!Esc$)[A-Za-z ]+|F1[3-9]")
"""Few keyboards have these: a bare word, such as Zoom In, is a media key."""


class ShortcutsDialog(Dialog):
    """Lists the commands that have keys, in the order of the menus."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__("Keyboard Shortcuts", window)
        columns = [Column[Shortcut](title, itemgetter(n)) for n, title in enumerate(_TITLES)]
        self.table = Rows("Shortcuts", columns)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.table.horizontalHeader().setResizeContentsPrecision(-1)
        self.table.rows.show(list(_shortcuts(window)))
        self.fill(self.table, asks=False)
        self.resize(540, 560)


def _shortcuts(window: QMainWindow) -> Iterator[Shortcut]:
    for menu in window.menuBar().findChildren(QMenu):
        for action in menu.actions():
            spelt = (s.toString(QKeySequence.SequenceFormat.NativeText) for s in action.shortcuts())
            if usual := [text for text in spelt if not _RARE_KEY.fullmatch(text)]:
                yield menu.menuAction().iconText(), action.iconText(), ", ".join(usual[:2])
