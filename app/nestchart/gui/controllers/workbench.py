"""One window's state: the model that is open, and the log that is on its way in."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from nestchart.bundled import RESOURCES, Sample
from nestchart.discovery.options import SOFTWARE
from nestchart.gui.controllers.document import Document
from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.exporter import Exporter
from nestchart.gui.controllers.inspector import Inspector
from nestchart.gui.controllers.opening import Opening
from nestchart.gui.controllers.sources import Sources
from nestchart.gui.controllers.teacher import Explainer, Player
from nestchart.gui.models.preferences import Preferences
from nestchart.gui.worker.client import Worker
from nestchart.gui.worker.pictures import Picture
from nestchart.gui.worker.process import Failure, Progress
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.workspace import MissingLog, is_workspace


class Workbench(QObject):
    """A new log is read by a new worker, so whatever goes wrong there, the open model stays."""

    wizard_needed = Signal(Opening)
    opening_ended = Signal()
    progressed = Signal(Progress)
    busy_changed = Signal(bool)
    failed = Signal(Failure)
    recent_changed = Signal()
    closing = Signal()
    warned = Signal(str)
    log_missing = Signal(str, object)
    """With a function to call with the place where the user has found it."""

    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        self.explorer = Explorer()
        self.explorer.failed.connect(self.failed)
        self.inspector = Inspector(self.explorer)
        self.exporter = Exporter(self.explorer)
        self.sources = Sources(self.explorer, self.preferences)
        self.explainer = Explainer(self.explorer, self.inspector)
        self.player = Player(self.explorer, self.inspector)
        self.document = Document(self.explorer)
        self.document.saved.connect(lambda path: self._add_recent((path,)))
        self.may_leave: Callable[[], bool] = lambda: True
        """Asked before another log takes the place of a workspace with unsaved changes."""
        self._moved: dict[Path, Path] = {}
        self.opening: Opening | None = None
        self._spare: Worker | None = None

    @property
    def busy(self) -> bool:
        workers = (self.explorer.worker, self.opening and self.opening.worker)
        return any(worker and worker.busy for worker in workers)

    def warm_up(self) -> None:
        """Starts a worker while the user is still choosing a file."""
        if not (self._spare or self.opening or self.explorer.worker):
            self._spare = Worker()

    def open_files(self, files: Sequence[Path], *, at_once: bool = False) -> None:
        look = replace(Choices().look, direction=self.explorer.choices.look.direction)
        self.open(Choices(Settings(tuple(files)), look=look), at_once=at_once)

    def open_sample(self, sample: Sample) -> None:
        settings = Settings((sample.path,))
        self.open(
            Choices(settings.with_discovery(**SOFTWARE) if sample.has_errors else settings),
            at_once=True,
        )

    def open(self, choices: Choices, *, at_once: bool = False) -> None:
        if not self.may_leave():
            return
        self.cancel_opening()
        worker, self._spare = self._spare or Worker(), None
        worker.progressed.connect(self.progressed)
        worker.busy_changed.connect(self._tell_busy)
        worker.failed.connect(self.failed)
        opening = self._begin(worker, self.sources.with_remembered_roots(choices))
        if is_workspace(choices.settings.files):
            opening.restore(self._moved)
        else:
            (opening.finish if at_once else opening.read)()

    def choose_again(self) -> None:
        """The wizard, on the log that is open."""
        if self.explorer.worker:
            self.cancel_opening()
            opening = self._begin(self.explorer.worker, self.explorer.choices)
            opening.start_afresh()
            opening.read()

    def cancel(self) -> None:
        if self.opening:
            self.cancel_opening()
        else:
            self.explorer.cancel()

    def cancel_opening(self) -> None:
        if opening := self._end_opening():
            if opening.worker is self.explorer.worker:
                self.explorer.cancel()
            else:
                opening.worker.close()

    def close(self) -> None:
        self.closing.emit()
        self.cancel_opening()
        for worker in filter(None, (self._spare, self.explorer.worker)):
            worker.close()

    def _begin(self, worker: Worker, choices: Choices) -> Opening:
        self.opening = opening = Opening(worker, choices, self.explorer.room())
        opening.needs_wizard.connect(self._ask_for_wizard)
        opening.finished.connect(self._finished)
        opening.failed.connect(self._failed)
        opening.log_missing.connect(self._log_missing)
        return opening

    def _end_opening(self) -> Opening | None:
        opening, self.opening = self.opening, None
        if opening:
            self.opening_ended.emit()
            self._tell_busy()
        return opening

    def _ask_for_wizard(self) -> None:
        self.wizard_needed.emit(self.opening)

    def _finished(self, picture: Picture) -> None:
        if opening := self._end_opening():
            same_log = opening.worker is self.explorer.worker
            self.explorer.take_over(opening.worker, picture)
            self.document.begin(
                self.document.path if same_log else opening.workspace, opening.screen
            )
            self._add_recent(
                (opening.workspace,) if opening.workspace else picture.choices.settings.files
            )
            self._moved = {}
            if opening.notes:
                self.warned.emit("; ".join(opening.notes) + ".")

    def _add_recent(self, files: tuple[Path, ...]) -> None:
        if not files[0].is_relative_to(RESOURCES):
            self.preferences.add_recent(files)
            self.recent_changed.emit()

    def _log_missing(self, error: MissingLog) -> None:
        files = self.opening.settings.files if self.opening else ()

        def found(path: Path) -> None:
            self._moved[Path(error.file or "")] = path
            self.open_files(files)

        self._failed(Failure(str(error)))
        self.log_missing.emit(str(error), found)

    def _failed(self, failure: Failure) -> None:
        self.cancel_opening()
        self.failed.emit(failure)

    def _tell_busy(self) -> None:
        self.busy_changed.emit(self.busy)
