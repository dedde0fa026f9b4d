"""The worker's side: takes one job at a time, and answers each exactly once."""

import ctypes
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

from nestchart import system
from nestchart.errors import InputError
from nestchart.pipeline.runner import Pipeline
from nestchart.progress import Stage, listening

Job = Callable[[Pipeline], Any]

_REPORT_EVERY = 0.05


@dataclass(frozen=True)
class Progress:
    """The message that says how far the running job is."""

    stage: Stage
    fraction: float


@dataclass(frozen=True)
class Done:
    """The answer to a job that has given a result."""

    result: Any


@dataclass(frozen=True)
class Failure:
    """The answer to a job that has gone wrong, with a message for the user."""

    message: str
    details: str = ""
    """A traceback, where the fault is Nestchart's and not the input's."""
    kind: type[InputError] | None = field(default=None, compare=False)
    """The class of the error, where the fault is the input's."""


class Stopped(BaseException):
    """Ends a job whose answer is no longer wanted, and is the answer to it."""


def serve(connection: Connection, stop: ctypes.c_bool) -> None:
    """Answers the jobs that come over a connection, until it closes. This is the worker's main."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the window to handle.
    _end_with_parent()
    multiprocessing.current_process().daemon = False  # Else it could start no local cluster.
    pipeline = Pipeline(frugal=True)
    # The jobs' modules load while the user is still choosing a file.
    import_module("nestchart.gui.worker.pictures")
    system.tune_garbage_collector()
    if hasattr(os, "nice"):
        os.nice(3)  # On a busy machine the window goes first.
    with suppress(EOFError, OSError):
        while True:
            connection.send(answer(connection.recv(), pipeline, connection.send, stop))


def answer(
    job: Job, pipeline: Pipeline, send: Callable[[Progress], None], stop: ctypes.c_bool
) -> Done | Failure | Stopped:
    """Runs one job. It sends the job's progress, and ends it early once `stop` is set."""
    reported = time.monotonic()

    def listen(stage: Stage, fraction: float) -> None:
        nonlocal reported
        if stop.value:
            raise Stopped
        if time.monotonic() - reported > _REPORT_EVERY:
            reported = time.monotonic()
            send(Progress(stage, fraction))

    try:
        with listening(listen):
            return Done(job(pipeline))
    except Stopped:
        return Stopped()
    except InputError as error:
        return Failure(str(error), kind=type(error))
    except MemoryError:
        return Failure("There is not enough memory for this.")
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}", traceback.format_exc())


def _end_with_parent() -> None:
    """A window that is killed cannot end its worker, so the worker watches for that."""
    # Unlike the thread below, this works even while a regular expression holds the GIL.
    system.die_with_parent()

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
