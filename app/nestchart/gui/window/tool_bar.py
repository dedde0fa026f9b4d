"""The tool bar, which gives up words before it gives up buttons."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QToolBar, QToolButton

_Style = Qt.ToolButtonStyle


class ToolBar(QToolBar):
    """A row of buttons, of which some show only their icons where the window is narrow."""

    def __init__(
        self, actions: Sequence[QAction], wordless: Sequence[QAction], terse: Sequence[QAction]
    ) -> None:
        """`wordless` ones never show their text, and `terse` ones give it up in that order."""
        super().__init__("Tools", movable=False, iconSize=QSize(18, 18))
        self.setToolButtonStyle(_Style.ToolButtonTextBesideIcon)
        self.addActions(actions)
        for button in self._buttons(wordless):
            button.setToolButtonStyle(_Style.ToolButtonIconOnly)
        self._terse = self._buttons(terse)

    def _buttons(self, actions: Sequence[QAction]) -> list[QToolButton]:
        widgets = map(self.widgetForAction, actions)
        return [widget for widget in widgets if isinstance(widget, QToolButton)]

    def fit_words(self) -> None:
        """Gives as many buttons their words as there is room for."""
        for button in self._terse:
            button.setToolButtonStyle(_Style.ToolButtonTextBesideIcon)
        for button in self._terse:
            if self.sizeHint().width() > self.width():
                button.setToolButtonStyle(_Style.ToolButtonIconOnly)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit_words()
        super().resizeEvent(event)
