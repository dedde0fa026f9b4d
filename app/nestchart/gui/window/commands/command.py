"""What a command is."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtGui import QKeySequence

from nestchart.gui.window.target import (
    CommandTarget,
    always,
    has_model,
)

Key = QKeySequence.StandardKey


@dataclass(frozen=True)
class Command:
    """One thing that the user can ask for: its text, what it does, and when it can."""

    text: str
    """It may hold `{Trace}` and the like, for the words of the open log."""
    run: Callable[[CommandTarget], object]
    keys: tuple[str | Key, ...] = ()
    icon: str = ""
    enabled: Callable[[CommandTarget], bool] = has_model
    checked: Callable[[CommandTarget], bool] | None = None
    suits: Callable[[CommandTarget], bool] = always
    """Whether it has a use with the open log. If not, the menus leave it out."""
