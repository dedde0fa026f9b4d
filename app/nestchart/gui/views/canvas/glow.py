"""The glow of what is new in a growing model."""

import time
from collections.abc import Iterable

from PySide6.QtCore import QObject, QTimer, Signal

_SECONDS = 2.5
_FRAME_MS = 80
_MOST = 200


class Glow(QObject):
    """The keys that have lately come, each with a strength that fades from 1 to 0."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._since: dict[str, float] = {}
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._fade)

    def add(self, keys: Iterable[str]) -> None:
        """Lets these glow from now."""
        self._since |= dict.fromkeys(list(keys)[:_MOST], time.monotonic())
        if self._since and not self._timer.isActive():
            self._timer.start()

    def strengths(self) -> dict[str, float]:
        """What glows now."""
        ages = ((key, time.monotonic() - since) for key, since in self._since.items())
        return {key: 1 - (age / _SECONDS) ** 2 for key, age in ages if age < _SECONDS}

    def _fade(self) -> None:
        self._since = {key: self._since[key] for key in self.strengths()}
        if not self._since:
            self._timer.stop()
        self.changed.emit()
