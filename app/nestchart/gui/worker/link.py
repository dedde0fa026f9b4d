"""One worker process, and the thread that listens to it."""

import ctypes
import multiprocessing
import threading
from collections.abc import Callable
from contextlib import suppress

from nestchart.gui.worker.process import Job, serve


class Ended:
    """The last message of a worker process that died."""


class Link:
    """A worker process, with the pipe that jobs and answers pass through."""

    def __init__(self, deliver: Callable[[Link, object], None]) -> None:
        """Starts the process. `deliver` gets each of its messages, on the listening thread."""
        context = multiprocessing.get_context("spawn")  # A fork would copy Qt's threads' locks.
        self._connection, far_end = context.Pipe()
        self._stop = context.RawValue(ctypes.c_bool, False)
        self._process = context.Process(target=serve, args=(far_end, self._stop), daemon=True)
        self._process.start()
        far_end.close()
        self._listener = threading.Thread(target=self._listen, args=(deliver,), daemon=True)
        self._listener.start()

    @property
    def process_id(self) -> int | None:
        """The id of the process."""
        return self._process.pid

    def send(self, job: Job) -> None:
        """Hands a job to the process, which must have answered the last one."""
        self._stop.value = False
        with suppress(OSError):  # The listener reports a dead process.
            self._connection.send(job)

    def ask_to_stop(self) -> None:
        """Has the running job end at its next report of progress."""
        self._stop.value = True

    def close(self) -> None:
        """Kills the process, and waits until it has gone."""
        self._process.kill()
        self._process.join()
        self._listener.join()
        self._connection.close()

    def _listen(self, deliver: Callable[[Link, object], None]) -> None:
        with suppress(EOFError, OSError):
            while True:
                deliver(self, self._connection.recv())
        deliver(self, Ended())
