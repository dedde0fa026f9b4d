"""The window's side of the worker: a queue of jobs, by urgency."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from nestchart.files import remove_drafts
from nestchart.folders import log_cache_folder
from nestchart.gui.worker.link import Ended, Link
from nestchart.gui.worker.process import Done, Failure, Job, Progress, Stopped
from nestchart.pipeline.runner import Pipeline

_FRESH_SECONDS = 0.4
"""A picture begun fewer seconds ago than this may finish, so that a dragged slider shows some."""
_REST_SECONDS = 0.3
"""So long after a picture, the next is likely to follow, and long work holds back."""
_KILL_CANCELLED_MS = 400
_KILL_PREVIEW_MS = 3000
"""How long a job that is no longer wanted has to stop, before its process is killed."""
DIED = "The process that does the work has ended unexpectedly, perhaps for lack of memory."


class Lane(IntEnum):
    """A kind of job, the most urgent first. A new job replaces the last one of its lane."""

    MARK = auto()
    PICTURE = auto()
    EXPORT = auto()
    """The one lane whose jobs queue up, as each has a result of its own."""
    OVERVIEW = auto()
    PREVIEW = auto()
    """Runs the user's pattern, which may never look up to see that it should stop."""
    OTHER_PREVIEWS = auto()
    EDITOR = auto()
    SOURCE = auto()
    EXPLAIN = auto()
    REPLAY = auto()
    SKIPS = auto()
    OFFERS = auto()
    RULE = auto()
    MEMBERS = auto()
    DURATIONS = auto()
    CHANGES = auto()
    ARROW = auto()
    DETAILS = auto()
    SUMMARY = auto()
    TABLE = auto()
    FUNCTIONS = auto()
    CASES = auto()
    VARIANTS = auto()
    TIMELINE = auto()
    EVENTS = auto()
    DOTS = auto()
    ROUTE = auto()
    FINDINGS = auto()
    REPORT = auto()
    CURVE = auto()
    FOLLOW = auto()
    """Last, so that all that is shown is of one state of the log. Nobody waits for it."""

    @property
    def gives_way(self) -> bool:
        """Whether a running job is stopped for a more urgent one, and run again after it."""
        return self > Lane.PREVIEW

    @property
    def waits_for_rest(self) -> bool:
        """Whether it is not begun while a slider moves, as each stop would delay a picture."""
        return Lane.FINDINGS <= self < Lane.FOLLOW


@dataclass(eq=False)
class _Request:
    """A job, with the functions that take its answer."""

    lane: Lane
    job: Job
    done: Callable[[Any], None]
    failed: Callable[[Failure], None] | None
    started: float = 0
    wanted: bool = True


class Worker(QObject):
    """Runs jobs in another process, one at a time, and delivers their answers as Qt events.

    Each job carries all that it needs, so a new process can take over at any time.
    """

    progressed = Signal(Progress)
    busy_changed = Signal(bool)
    failed = Signal(Failure)
    """For a request that has no handler of its own."""
    _arrived = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._waiting: list[_Request] = []
        self._running: _Request | None = None
        self._was_busy = False
        self._is_closing = False
        self.folders = {log_cache_folder()}
        """Where it writes, and would leave half a file if it were killed."""
        self._deadline = QTimer(self, singleShot=True)
        self._deadline.timeout.connect(self._replace_process)
        self._rests_from = 0.0
        self._rest = QTimer(self, singleShot=True, interval=50)
        self._rest.timeout.connect(self._go_on)
        self._arrived.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        self._link: Link | None = Link(self._arrived.emit)

    @property
    def busy(self) -> bool:
        """Whether the user is waiting for some job."""
        requests = [*self._waiting, self._running] if self._running else self._waiting
        return any(request.wanted and request.lane is not Lane.FOLLOW for request in requests)

    @property
    def is_closed(self) -> bool:
        """Whether it has been closed, and its process has ended."""
        return self._is_closing and self._link is None

    @property
    def process_id(self) -> int | None:
        """The id of its process, while it has one."""
        return self._link.process_id if self._link else None

    def ask[T](
        self,
        lane: Lane,
        job: Callable[[Pipeline], T],
        done: Callable[[T], None],
        failed: Callable[[Failure], None] | None = None,
    ) -> None:
        """Queues a job. Later `done` gets its result, or `failed` the reason why there is none."""
        if self.is_closed:  # A timer may still ask.
            return
        if lane is not Lane.EXPORT:
            self._drop_older(lane)
        self._waiting.append(_Request(lane, job, done, failed))
        running = self._running
        if running and running.lane.gives_way and lane < running.lane and self._link:
            self._link.ask_to_stop()  # It is still wanted, and will be run again.
        self._go_on()

    def cancel(self, *lanes: Lane) -> None:
        """Drops the jobs of these lanes. No answer to them is delivered."""
        self._drop_waiting(*lanes)
        if self._running and self._running.lane in lanes:
            self._drop_running(None if self._running.lane.gives_way else _KILL_CANCELLED_MS)
        self._go_on()

    def cancel_all_but_exports(self) -> None:
        """Drops the jobs of every other lane, and kills the process if one of them goes on."""
        self._keep_only_exports(_KILL_CANCELLED_MS)

    def close_after_exports(self) -> None:
        """Drops all jobs but the exports, and ends the process as soon as none of those is left."""
        self._is_closing = True
        self._keep_only_exports(None)  # Not killed, as an export needs the log that it has read.

    def close(self) -> None:
        """Drops all jobs, and ends the process at once."""
        self._is_closing = True
        self._waiting.clear()
        self._end_process()
        self._go_on()

    def _keep_only_exports(self, kill_after: int | None) -> None:
        self._waiting = [request for request in self._waiting if request.lane is Lane.EXPORT]
        if self._running and self._running.lane is not Lane.EXPORT:
            self._drop_running(kill_after)
        self._go_on()

    def _drop_older(self, lane: Lane) -> None:
        self._drop_waiting(lane)
        running = self._running
        if running is None or running.lane is not lane:
            return
        if lane is not Lane.PICTURE or time.monotonic() - running.started > _FRESH_SECONDS:
            self._drop_running(_KILL_PREVIEW_MS if lane is Lane.PREVIEW else None)

    def _drop_waiting(self, *lanes: Lane) -> None:
        self._waiting = [request for request in self._waiting if request.lane not in lanes]

    def _drop_running(self, kill_after: int | None) -> None:
        if self._running and self._link:
            self._running.wanted = False
            self._link.ask_to_stop()
            if kill_after is not None:
                self._deadline.start(kill_after)

    def _end_process(self) -> None:
        link = self._link
        self._link = self._running = None
        self._deadline.stop()
        if link:
            link.close()
            for folder in self.folders:
                remove_drafts(folder, link.process_id or 0)

    def _replace_process(self) -> None:
        self._end_process()
        self._go_on()

    def _go_on(self) -> None:
        if self._is_closing and not self.busy:
            self._end_process()
        if self._waiting and not self._running:
            self._start(min(self._waiting, key=lambda request: request.lane))
        if self.busy != self._was_busy:
            self._was_busy = self.busy
            self.busy_changed.emit(self.busy)

    def _start(self, request: _Request) -> None:
        if request.lane.waits_for_rest and time.monotonic() < self._rests_from:
            self._rest.start()
            return
        self._waiting.remove(request)
        self._running, request.started = request, time.monotonic()
        self._link = self._link or Link(self._arrived.emit)
        self._link.send(request.job)

    def _receive(self, link: Link, message: object) -> None:
        request = self._running
        if link is not self._link:
            return
        if isinstance(message, Progress):
            if request and request.wanted:
                self.progressed.emit(message)
            return
        self._running = None
        self._deadline.stop()
        if request and request.lane is Lane.PICTURE:
            self._rests_from = time.monotonic() + _REST_SECONDS
        if isinstance(message, Ended):
            self._end_process()
            message = Failure(f"{DIED} A new one takes over.")
            if request and (not request.wanted or (request.lane.gives_way and request.failed)):
                self.failed.emit(message)  # Nobody may be looking where that job would say so.
        try:
            self._deliver(request, message)
        finally:
            self._go_on()

    def _deliver(self, request: _Request | None, message: object) -> None:
        if request and not request.wanted:
            return
        if request and isinstance(message, Done):
            request.done(message.result)
        elif request and isinstance(message, Stopped):
            self._waiting.append(request)
        elif isinstance(message, Failure):
            if request and request.failed:
                request.failed(message)
            else:
                self.failed.emit(message)
