"""One window's state: the model that is open, and the log that is on its way in."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from nestchart.bundled import RESOURCES, Sample
from nestchart.discovery.options import IN_THE_WINDOW
from nestchart.errors import InputError
from nestchart.gui.controllers.cases import Cases
from nestchart.gui.controllers.document import Document
from nestchart.gui.controllers.explainer import Explainer
from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.exporter import Exporter
from nestchart.gui.controllers.findings import Findings
from nestchart.gui.controllers.grouping import Grouping
from nestchart.gui.controllers.inspector import Inspector
from nestchart.gui.controllers.live import Live
from nestchart.gui.controllers.navigation import Navigation
from nestchart.gui.controllers.opening import Opening
from nestchart.gui.controllers.overview import Overview
from nestchart.gui.controllers.player import Player
from nestchart.gui.controllers.rules import RuleDraft
from nestchart.gui.controllers.search import Search
from nestchart.gui.controllers.sources import Sources
from nestchart.gui.models.preferences import Preferences
from nestchart.gui.worker.client import Lane, Worker
from nestchart.gui.worker.pictures import Picture
from nestchart.gui.worker.process import Failure, Progress
from nestchart.live.marks import Stretch
from nestchart.pipeline import unsaved
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.watching import check_following
from nestchart.pipeline.workspace import MissingLog, Workspace, is_workspace


class Earlier(Enum):
    """What becomes of the unsaved work on a log when that is opened again."""

    RESTORE = auto()
    OFFER = auto()
    IGNORE = auto()
    DISCARD = auto()


class Workbench(QObject):
    """All controllers of one window, and the opening of logs in it.

    A new log is read by a new worker, so whatever goes wrong there, the open model stays.
    """

    wizard_needed = Signal(Opening)
    opening_ended = Signal()
    progressed = Signal(Progress)
    busy_changed = Signal(bool)
    failed = Signal(Failure)
    recent_changed = Signal()
    closing = Signal()
    warned = Signal(str)
    offered = Signal(str, str, object)
    """With a message, the text of a button, and the function that the button calls."""
    log_missing = Signal(str, object)
    """With a message, and a function to call with the path at which the user finds the log."""

    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        self.explorer = Explorer()
        self.explorer.failed.connect(self.failed)
        self.live = Live(self.explorer)
        self.search = Search(self.explorer)
        self.findings = Findings(self.explorer, self.search)
        self.inspector = Inspector(self.explorer)
        self.rules = RuleDraft(self.explorer)
        self.overview = Overview(self.explorer, self.inspector, self.search)
        self.cases = Cases(self.explorer, self.inspector)
        self.grouping = Grouping(self.explorer)
        self.navigation = Navigation(self.explorer)
        self.document = Document(self.explorer)
        self.exporter = Exporter(self.explorer, self.document)
        self.exporter.failed.connect(self.failed)
        self.sources = Sources(self.explorer, self.preferences)
        self.explainer = Explainer(self.explorer, self.inspector)
        self.player = Player(self.explorer, self.inspector)
        self.document.saved.connect(lambda path: self._add_recent((path,)))
        self.may_leave: Callable[[], bool] = lambda: True
        """Asked before another log takes the place of the open one."""
        self._moved: dict[Path, Path] = {}
        """Where the user has found the missing logs of the workspace that is being opened."""
        self.opening: Opening | None = None
        self._once_open: Callable[[Picture], None] | None = None
        """What is left to do about unsaved work when that opening has succeeded."""
        self._spare: Worker | None = None
        self._workers: list[Worker] = []
        """Also those of earlier logs, while they finish their exports."""

    @property
    def busy(self) -> bool:
        """Whether the user is waiting for any worker."""
        return any(worker.busy for worker in self._workers)

    def warm_up(self) -> None:
        """Starts a worker while the user is still choosing a file."""
        if not (self._spare or self.opening or self.explorer.worker):
            self._spare = self._start_worker()

    def open_files(self, files: Sequence[Path], *, at_once: bool = False) -> None:
        """Opens a log, a model or a workspace as it was left, or else with default choices."""
        self.open(self._defaults(files), at_once=at_once, earlier=Earlier.RESTORE)

    def follow(self, files: Sequence[Path], roots: tuple[Path, ...] = ()) -> None:
        """Opens a log that is still being written. Whoever calls this has asked `may_leave`."""
        choices = self._defaults(files).with_following(Stretch.ALL).with_roots_added(roots)
        try:
            check_following(choices.settings)
        except InputError as error:
            self.failed.emit(Failure(str(error)))
        else:
            self.document.keep()
            self._open_afresh(choices, at_once=True, discard=False)

    def open_sample(self, sample: Sample) -> None:
        """Opens a bundled sample, without the wizard."""
        choices = Choices(Settings((sample.path,)).with_given(IN_THE_WINDOW))
        self.open(choices, at_once=True, earlier=Earlier.RESTORE)

    def open(
        self, choices: Choices, *, at_once: bool = False, earlier: Earlier = Earlier.OFFER
    ) -> None:
        """Opens the files that the choices name: by the wizard, or with `at_once`, without it."""
        if not self.may_leave():
            return
        self.document.keep()  # It may be the same log.
        files = choices.settings.files
        recalls = earlier in (Earlier.RESTORE, Earlier.OFFER) and not choices.settings.following
        work = unsaved.recall(files) if recalls else None
        if work and earlier is Earlier.RESTORE:
            self._resume(choices, work, at_once)
            return
        self._open_afresh(choices, at_once, discard=earlier is Earlier.DISCARD)
        if work:
            self._once_open = lambda _: self._offer_to_resume(choices, work)

    def start_afresh(self) -> None:
        """Opens the open log or workspace again, without the unsaved work on it."""
        choices = self._defaults(self.document.opened).with_following(
            self.live.stretch and Stretch.ALL
        )
        self.open(choices, at_once=bool(self.live.stretch), earlier=Earlier.DISCARD)

    def choose_again(self) -> None:
        """Opens the wizard on the log that is open."""
        if self.explorer.worker:
            self.cancel_opening()
            opening = self._begin(self.explorer.worker, self.explorer.choices)
            opening.failed.connect(self._failed)
            opening.read_again()

    def cancel(self) -> None:
        """Stops the opening of a log, or else the work on the open model.

        Exports are stopped only if no picture is awaited, as the user may have meant only that.
        """
        if self.opening:
            self.cancel_opening()
            return
        if not self.explorer.is_drawing:
            self.exporter.cancel()
        self.explorer.cancel()

    def cancel_opening(self) -> None:
        """Gives up the log that is being opened, if there is one."""
        if opening := self._end_opening():
            if opening.worker is self.explorer.worker:
                self.explorer.cancel()
            else:
                opening.worker.close()

    def close(self) -> None:
        """Stops all work, and ends every worker."""
        self.live.stop()
        self.document.end()
        self.closing.emit()
        self.explorer.set_route(frozenset())  # Else a panel would, once Qt has deleted the signal.
        self.cancel_opening()
        self.exporter.cancel()
        for worker in self._workers:
            worker.close()

    def _defaults(self, files: Sequence[Path]) -> Choices:
        """The default choices, but for the direction."""
        look = replace(Choices().look, direction=self.explorer.choices.look.direction)
        return Choices(Settings(tuple(files)).with_given(IN_THE_WINDOW), look=look)

    def _open_afresh(self, choices: Choices, at_once: bool, *, discard: bool) -> Opening:
        opening = self._begin(self._new_worker(), self.sources.with_remembered_roots(choices))
        opening.failed.connect(self._failed)
        if discard:
            self._once_open = lambda _: unsaved.forget(choices.settings.files)
        if is_workspace(choices.settings.files):
            opening.restore(self._moved)
        elif at_once:
            opening.finish()
        else:
            opening.read()
        return opening

    def _resume(self, choices: Choices, work: Workspace, at_once: bool) -> None:
        def give_up() -> None:
            afresh = self._open_afresh(choices, at_once, discard=True)
            afresh.notes.append("Your unsaved work no longer fits this log, and was not restored")

        opening = self._begin(self._new_worker(), choices)
        opening.failed.connect(give_up)
        self._once_open = partial(self._offer_to_start_afresh, work)
        opening.resume(work)

    def _offer_to_start_afresh(self, work: Workspace, picture: Picture) -> None:
        message = "Your unsaved folds, filters and settings are back as you left them."
        if [log.sha256 for log in work.logs] != [log.sha256 for log in picture.log_files]:
            message += " The log has changed since."
        self.offered.emit(message, "Start Afresh", self.start_afresh)

    def _offer_to_resume(self, choices: Choices, work: Workspace) -> None:
        def resume() -> None:
            if self.may_leave():
                self._resume(choices, work, at_once=True)

        message = "You left unsaved work on this log. Your next change takes its place."
        self.offered.emit(message, "Restore It", resume)

    def _new_worker(self) -> Worker:
        """A worker for another log, which takes the place of any that is being opened."""
        self.cancel_opening()
        worker = self._spare or self._start_worker()
        self._spare = None
        return worker

    def _start_worker(self) -> Worker:
        worker = Worker()
        worker.progressed.connect(self.progressed)
        worker.busy_changed.connect(self._tell_busy)
        worker.failed.connect(self.failed)
        self._workers = [other for other in self._workers if not other.is_closed] + [worker]
        return worker

    def _begin(self, worker: Worker, choices: Choices) -> Opening:
        self.opening = opening = Opening(worker, choices, self.explorer.room())
        self._once_open = None
        opening.needs_wizard.connect(self._ask_for_wizard)
        opening.finished.connect(self._finished)
        opening.log_missing.connect(self._log_missing)
        return opening

    def _end_opening(self) -> Opening | None:
        opening = self.opening
        if opening:
            self.opening = None
            self.opening_ended.emit()
        return opening

    def _ask_for_wizard(self) -> None:
        self.wizard_needed.emit(self.opening)

    def _finished(self, picture: Picture) -> None:
        opening = self._end_opening()
        if opening is None:
            return
        opening.worker.cancel(Lane.OTHER_PREVIEWS)  # One that was answered late has asked for more.
        if opening.worker is self.explorer.worker:
            self._show_again(opening.worker, picture)
            return
        self.document.end()
        self.explorer.take_over(opening.worker, picture)
        self.document.begin(opening.workspace, opening.screen, is_unsaved=opening.is_unsaved)
        self._add_recent(self.document.opened)
        self._moved = {}
        if self._once_open:
            self._once_open(picture)
        if opening.notes:
            self.warned.emit("; ".join(opening.notes) + ".")

    def _show_again(self, worker: Worker, picture: Picture) -> None:
        """Shows what the wizard has made of the open log, unless that is on screen already."""
        before, now = self.explorer.choices, picture.choices
        if now == before and not self.explorer.is_drawing:
            return
        self.explorer.take_over(worker, picture)
        if (now.settings.filters, now.look.folds) != (before.settings.filters, before.look.folds):
            self.explorer.told.emit(
                "Undo brings back the other hierarchy, with its filters and folds."
            )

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
