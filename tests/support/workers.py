"""A stand-in for the worker process. It runs the real jobs, in the test's own process."""

import ctypes
import pickle
from functools import partial
from types import SimpleNamespace

from PySide6.QtCore import QCoreApplication, QEvent

from nestchart.gui.worker.link import Ended
from nestchart.gui.worker.process import answer
from nestchart.pipeline.runner import Pipeline


def _through_a_pipe(message):
    return pickle.loads(pickle.dumps(message))


class InProcessLink:
    """Takes the place of `Link`. It holds its job until the test has it answered."""

    process_id = 0

    def __init__(self, deliver):
        self._deliver = partial(deliver, self)
        self._pipeline = Pipeline(frugal=True)
        self._stop = ctypes.c_bool(False)
        self.job = None
        self.closed = False

    def send(self, job):
        assert self.job is None and not self.closed
        self._stop.value = False
        self.job = _through_a_pipe(job)

    def ask_to_stop(self):
        self._stop.value = True

    def close(self):
        self.job = None
        self.closed = True

    @property
    def is_asked_to_stop(self):
        return self._stop.value

    def answer(self):
        self.tell(answer(self.job, self._pipeline, self._deliver, self._stop))

    def die(self):
        self.tell(Ended())

    def tell(self, last_message):
        """Ends the job with this message."""
        self.job = None
        self.report(last_message)

    def report(self, message):
        """Sends a message, and lets the worker's client receive it."""
        self._deliver(_through_a_pipe(message))
        QCoreApplication.sendPostedEvents(None, QEvent.Type.MetaCall)


class Workers:
    """The stand-ins of all worker processes that are started during one test."""

    def __init__(self, monkeypatch):
        self.links = []
        self.now = 0.0
        """The clock by which the client tells how long a job has run, in seconds."""
        clock = SimpleNamespace(monotonic=lambda: self.now)
        monkeypatch.setattr("nestchart.gui.worker.client.time", clock)
        monkeypatch.setattr("nestchart.gui.worker.client._REST_SECONDS", 0)
        monkeypatch.setattr("nestchart.gui.worker.client.Link", self._start)

    def _start(self, deliver):
        self.links.append(InProcessLink(deliver))
        return self.links[-1]

    @property
    def alive(self):
        return [link for link in self.links if not link.closed]

    @property
    def working(self):
        return [link for link in self.links if link.job]

    def answer(self):
        """Answers one job, that of the newest process that has one."""
        if self.working:
            self.working[-1].answer()

    def answer_until(self, condition):
        """Answers jobs, and those that their answers lead to, until the condition holds."""
        for _ in range(200):
            if condition():
                return
            self.answer()
        raise AssertionError("no answer brings that about")

    def answer_all(self):
        self.answer_until(lambda: not self.working)
