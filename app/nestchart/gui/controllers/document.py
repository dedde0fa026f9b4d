"""The workspace that is open: its file, and the work that is not saved in it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from nestchart.errors import InputError
from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.worker.pictures import Picture
from nestchart.gui.worker.process import Failure
from nestchart.pipeline import unsaved, workspace
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.workspace import Screen, Workspace

_KEEP_AFTER_MS = 1000


class Document(QObject):
    """The workspace file of the open model, if it has one, and the copy of its unsaved work."""

    changed = Signal()
    restored = Signal(Screen)
    saved = Signal(Path)

    def __init__(self, explorer: Explorer) -> None:
        super().__init__()
        self._explorer = explorer
        self.opened: tuple[Path, ...] = ()
        """The workspace, or else the log's files."""
        self.path: Path | None = None
        self.screen: Callable[[], Screen] = Screen
        """Gives the selection, the open panel and the zoom, which the views hold."""
        self._saved: Choices | None = None
        """The choices that opening the same files afresh would give."""
        self._discarded: Choices | None = None
        self._has_copy = False
        self._pause = QTimer(self, singleShot=True, interval=_KEEP_AFTER_MS)
        self._pause.timeout.connect(self.keep)
        explorer.choices_changed.connect(self.changed)
        explorer.picture_changed.connect(self._pause.start)

    @property
    def is_modified(self) -> bool:
        """Whether there is a file, and the choices differ from those in it."""
        return self.path is not None and not _is_among(self._explorer.choices, self._saved)

    def begin(self, path: Path | None, screen: Screen | None, *, is_unsaved: bool) -> None:
        """Starts on a model that has just opened, from the workspace `path` if there is one."""
        self.path = path
        self.opened = (path,) if path else self._explorer.choices.settings.files
        self._saved = None if is_unsaved else self._explorer.choices
        self._discarded = None
        self._has_copy = is_unsaved
        self.changed.emit()
        if screen:
            self.restored.emit(screen)

    def keep(self) -> bool:
        """Brings the copy of the unsaved work up to date, and says whether nothing can be lost.

        It holds the choices of the picture, as those that are still being drawn may never end.
        """
        self._pause.stop()
        picture = self._explorer.picture
        if picture is None or not self.opened:
            return True
        if _is_among(picture.choices, self._saved, self._discarded):
            self._drop_copy()
            return True
        try:
            unsaved.keep(self.opened, self._work(picture))
        except InputError:
            return False
        self._has_copy = True
        return True

    def discard(self) -> None:
        """Gives up the unsaved work, as the user has asked."""
        if picture := self._explorer.picture:
            self._discarded = picture.choices
            self._drop_copy()

    def end(self) -> None:
        """Keeps the unsaved work for the last time, before its model goes."""
        self.keep()
        self.opened = ()

    def save(self, path: Path) -> bool:
        """Writes the workspace, and says whether that worked.

        It is small, so it is written here and now: closing the window cannot cut it short.
        """
        if (picture := self._explorer.picture) is None:
            return False
        try:
            workspace.save(self._work(picture), path)
        except InputError as error:
            self._explorer.failed.emit(Failure(str(error)))
            return False
        self._drop_copy()
        self.path = path
        self.opened = (path,)
        self._saved = picture.choices
        self.changed.emit()
        self.saved.emit(path)
        self._explorer.told.emit(f"Saved {path.name}.")
        return True

    def _work(self, picture: Picture) -> Workspace:
        return Workspace(picture.log_files, picture.choices.with_following(None), self.screen())

    def _drop_copy(self) -> None:
        if self._has_copy:
            unsaved.forget(self.opened)
            self._has_copy = False


def _is_among(choices: Choices, *others: Choices | None) -> bool:
    """The size to fit follows the window's, and is no work of the user's."""
    return choices.with_look(fit="") in [other.with_look(fit="") for other in others if other]
