"""A question to the worker that is asked again whenever what it depends on has changed."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.worker.client import Lane, Worker
from nestchart.gui.worker.process import Failure

_REST = 3
"""How many times as long as an answer has taken it is kept, though the log has grown."""

Arguments = tuple[Hashable, ...]


class Query[T](QObject):
    """The latest result of a job whose arguments follow the open model.

    It runs only while it has a subscriber, so a closed panel costs nothing.
    """

    changed = Signal()

    def __init__(
        self,
        explorer: Explorer,
        lane: Lane,
        job: Callable[..., T],
        arguments: Callable[[], Arguments | None],
    ) -> None:
        """`arguments` gives None while there is nothing to ask."""
        super().__init__(explorer)
        self.result: T | None = None
        self.problem = ""
        self._subscribers: set[int] = set()
        self._explorer = explorer
        self._lane = lane
        self._job = job
        self._arguments = arguments
        self._asked: Arguments | None = None
        self._is_outdated = False
        self._asked_for = QElapsedTimer()
        """Runs while an answer is owed."""
        self._rest = QTimer(self, singleShot=True)
        self._rest.timeout.connect(self.update)
        explorer.opened.connect(self._forget)
        explorer.cancelled.connect(self._cancelled)
        explorer.log_changed.connect(self._outdate)
        for signal in (
            explorer.picture_changed,
            explorer.selection_changed,
            explorer.trace_changed,
        ):
            signal.connect(self.update)

    @property
    def waiting(self) -> bool:
        """Whether the worker has been asked, and has not answered yet."""
        return self._asked is not None and self.result is None and not self.problem

    def subscribe(self, subscriber: object) -> None:
        """Keeps the result up to date from now on, until the subscriber unsubscribes."""
        self._subscribers.add(id(subscriber))
        self.update()

    def unsubscribe(self, subscriber: object) -> None:
        """Ends a subscription. With none left, the worker is asked nothing more."""
        self._subscribers.discard(id(subscriber))

    def update(self) -> None:
        """Asks the worker again if the arguments have changed."""
        worker = self._explorer.worker
        arguments = self._arguments()
        if not (self._subscribers and worker):
            return
        if arguments != self._asked:
            self._reset(arguments)
            self._ask(worker)
            self.changed.emit()
        elif self._is_outdated and not (self._asked_for.isValid() or self._rest.isActive()):
            self._ask(worker)  # The old result stays in view meanwhile.

    def _ask(self, worker: Worker) -> None:
        self._is_outdated = False
        if self._asked is None:
            worker.cancel(self._lane)
        else:
            self._asked_for.start()
            worker.ask(self._lane, partial(self._job, *self._asked), self._answered, self._failed)

    def _outdate(self) -> None:
        self._is_outdated = True

    def _settle(self, result: T | None, problem: str) -> None:
        """On a followed log it then rests, so that most of the worker's time is the picture's."""
        if self._asked_for.isValid() and self._explorer.choices.settings.following:
            self._rest.start(_REST * self._asked_for.elapsed())
        self._asked_for.invalidate()
        self.result, self.problem = result, problem
        self.changed.emit()

    def _reset(self, asked: Arguments | None) -> None:
        self._asked = asked
        self._asked_for.invalidate()
        self.result = None
        self.problem = ""

    def _forget(self) -> None:
        """After the wizard the worker is the same, and may still owe an answer on the old model."""
        if self._explorer.worker:
            self._explorer.worker.cancel(self._lane)
        self._reset(None)
        self.changed.emit()

    def _cancelled(self) -> None:
        if self.waiting:
            self._failed(Failure("Cancelled"))
        self._asked_for.invalidate()

    def _answered(self, result: Any) -> None:
        self._settle(result, "")

    def _failed(self, failure: Failure) -> None:
        self._settle(None, failure.message)
        if failure.details:
            self._explorer.failed.emit(failure)
