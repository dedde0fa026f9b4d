"""A question to the worker that is asked again whenever what it depends on has changed."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.worker.client import Lane
from nestchart.gui.worker.process import Failure

T = TypeVar("T")

Arguments = tuple[Hashable, ...]


class Query(QObject, Generic[T]):
    """It runs only while something holds it, so a closed panel costs nothing."""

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
        self._holders: set[int] = set()
        self._explorer, self._lane, self._job, self._arguments = explorer, lane, job, arguments
        self._asked: Arguments | None = None
        explorer.opened.connect(self._forget)
        explorer.cancelled.connect(self._cancelled)
        for signal in (
            explorer.picture_changed,
            explorer.selection_changed,
            explorer.trace_changed,
        ):
            signal.connect(self.update)

    @property
    def waiting(self) -> bool:
        return self._asked is not None and self.result is None and not self.problem

    def hold(self, holder: object, wanted: bool = True) -> None:
        (self._holders.add if wanted else self._holders.discard)(id(holder))
        self.update()

    def update(self) -> None:
        worker, arguments = self._explorer.worker, self._arguments()
        if not (self._holders and worker) or arguments == self._asked:
            return
        self._asked, self.result, self.problem = arguments, None, ""
        if arguments is None:
            worker.cancel(self._lane)
        else:
            worker.ask(self._lane, partial(self._job, *arguments), self._answered, self._failed)
        self.changed.emit()

    def _forget(self) -> None:
        self._asked, self.result, self.problem = None, None, ""
        self.changed.emit()

    def _cancelled(self) -> None:
        if self.waiting:
            self._failed(Failure("Cancelled"))

    def _answered(self, result: Any) -> None:
        self.result = result
        self.changed.emit()

    def _failed(self, failure: Failure) -> None:
        self.problem = failure.message
        self.changed.emit()
        if failure.details:
            self._explorer.failed.emit(failure)
