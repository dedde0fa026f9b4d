"""A log that is being followed: its updates, Pause and Mark."""

import time
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.worker import following
from nestchart.gui.worker.client import Lane, Worker
from nestchart.gui.worker.process import Failure
from nestchart.live.marks import Stretch
from nestchart.metrics.measures import Metric
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.following import Problems, Update

_LOOK_EVERY_MS = 200


class Live(QObject):
    """Has the worker read on whenever it has nothing else to do, and the picture follow."""

    changed = Signal()

    def __init__(self, explorer: Explorer) -> None:
        super().__init__()
        self._explorer = explorer
        self._worker: Worker | None = None
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self.look)
        self._begin()
        explorer.opened.connect(self._opened)
        explorer.picture_changed.connect(self._drawn)
        explorer.cancelled.connect(self._cancelled)

    def _begin(self) -> None:
        self.is_paused = self.has_mark = False
        self._uncompared: Choices | None = None
        self.update: Update | None = None
        self.problems: list[str] = []
        self._problems, self._is_looking = Problems(), False
        self._is_settling = False
        """Whether a pause or the recording has begun or ended, which changes what is shown."""
        self._looked_at = self._shown_at = time.monotonic()
        """When the last look began; and the last one all of whose finds are in the picture."""

    @property
    def stretch(self) -> Stretch | None:
        """Which events are shown; None if the log is not followed."""
        return self._explorer.choices.settings.following

    @property
    def has_ended(self) -> bool:
        """Whether the program's recording is over."""
        return bool(self.update and self.update.has_ended)

    @property
    def is_on(self) -> bool:
        """Whether more may come."""
        return self.stretch is not None and not self.has_ended

    @property
    def behind(self) -> float:
        """The seconds since the moment up to which the picture has everything."""
        return time.monotonic() - self._shown_at

    def look(self) -> None:
        """Asks what has come, unless that is being asked."""
        settings = self._explorer.choices.settings
        if self._worker and settings.following and not self._is_looking:
            self._is_looking = True
            job = partial(following.update, settings, self.is_paused)
            self._worker.ask(Lane.FOLLOW, job, partial(self._found, self.is_paused), self._failed)
        self.changed.emit()

    def pause(self, on: bool) -> None:
        """Holds the picture still, or lets it catch up. The log is read either way."""
        self.is_paused, self._shown_at = on, time.monotonic()
        self._is_settling = True
        self._timer.start()
        self.look()

    def mark(self) -> None:
        """Starts afresh from now."""
        if self._worker:
            job = partial(following.mark, self._explorer.choices.settings)
            self._worker.ask(Lane.MARK, job, self._marked)

    def show(self, stretch: Stretch) -> None:
        """Shows all events, or those since the mark."""
        choices = self._explorer.choices
        if self._uncompared and choices.settings.baseline:  # With the sliders as they were.
            self._explorer.return_to(self._uncompared.with_following(stretch))
        else:
            self._explorer.change(choices.with_following(stretch))

    def compare(self) -> None:
        """Compares what has come since the mark with what came before it."""
        choices = self._explorer.choices
        if not choices.settings.baseline:
            self._uncompared = choices
        settings = choices.settings.across_the_mark().with_discovery(paths=1.0)
        self._explorer.change(replace(choices, settings=settings, metric=Metric.CHANGES))

    def stop(self) -> None:
        """Asks nothing more."""
        self._timer.stop()

    def _opened(self) -> None:
        if self._worker is not self._explorer.worker:
            self._worker = self._explorer.worker
            self._begin()
        (self._timer.start if self.stretch else self._timer.stop)()
        self.changed.emit()

    def _marked(self, _nothing: None) -> None:
        self.has_mark, self.is_paused = True, False
        self.show(Stretch.SINCE_MARK)
        self._explorer.draw_grown_log()

    def _found(self, was_paused: bool, update: Update) -> None:
        self._is_settling |= update.has_ended != self.has_ended
        self._is_looking, self.update, self._looked_at = False, update, update.began
        self.problems = self._problems.lasting(update.problems)
        for note in update.notes:
            self._explorer.told.emit(f"{note}.")
        if self._is_finished(update):
            self._explorer.start_over(self._explorer.choices.with_following(None))
            self._explorer.told.emit(f"The recording is saved as {update.saved_as}.")
            self.stop()
        elif update.has_changed or (self._is_settling and was_paused == self.is_paused):
            self._is_settling = False
            self._explorer.draw_grown_log()
        else:
            self._shown_at = update.began
        self.changed.emit()

    def _is_finished(self, update: Update) -> bool:
        """What the user has marked or paused stays in view after the recording has ended."""
        return bool(update.saved_as) and self.stretch is Stretch.ALL and not self.is_paused

    def _drawn(self) -> None:
        self._shown_at = max(self._shown_at, self._looked_at)
        self.changed.emit()

    def _failed(self, failure: Failure) -> None:
        self._is_looking, self.is_paused, self.problems = False, True, [failure.message]
        self._explorer.failed.emit(failure)
        self.stop()

    def _cancelled(self) -> None:
        self._is_looking, self.is_paused = False, self.is_on
        self.changed.emit()
