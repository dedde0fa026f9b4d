"""Runs the jobs on Dask distributed, which does again what a lost worker had done."""

import atexit
import logging
import os
import signal
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from itertools import islice
from operator import getitem
from threading import Thread
from typing import Any, Self

from nestchart.errors import InputError
from nestchart.parts.options import LOCAL
from nestchart.parts.runners import Job, Kept
from nestchart.progress import Stage, report

ANSWER_SECONDS = 4
WORKER_SECONDS = 30
"""How long a scheduler may take to answer, and how long it may have no worker."""
_GLANCE = 0.2
_MISSING = (
    "--cluster needs Dask; install it with: pip install 'nestchart[cluster]'"
    " (the stand-alone application cannot be given it)"
)


class ClusterError(InputError):
    """The cluster cannot be used, through no fault of the log's."""

    def in_file(self, file: str) -> Self:
        return self


class Cluster:
    """The workers of one scheduler. They keep the pieces, and read the files by their paths."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _local_client() if address == LOCAL else _client(address)
        with self._explaining():
            self._check_versions()

    def map[T](self, work: Callable[..., T], jobs: Sequence[Job], stage: Stage) -> Iterator[T]:
        # Only a few results wait at any time, however many parts there are.
        futures = (self._submit(work, list(kept), *more) for kept, *more in jobs)
        with self._explaining():
            ahead = deque(islice(futures, 2 * sum(self._client.nthreads().values()) + 2))
            for number in range(len(jobs)):
                result = self._result(ahead.popleft(), stage, number / len(jobs))
                ahead.extend(islice(futures, 1))
                yield result

    def keep[T](
        self, work: Callable[..., Iterable[tuple[bytes, T]]], jobs: Sequence[Job], stage: Stage
    ) -> Iterator[list[tuple[Kept, T]]]:
        with self._explaining():
            done = (self._submit(_listed, work, list(kept), *more) for kept, *more in jobs)
            waiting = deque((future, self._submit(_notes, future)) for future in done)
            for number in range(len(jobs)):
                future, notes = waiting.popleft()
                found = self._result(notes, stage, number / len(jobs))
                contents = self._submit(_contents, future)
                yield [(self._submit(getitem, contents, n), note) for n, note in enumerate(found)]

    def _submit(self, work: Callable[..., object], *arguments: object) -> Any:
        return self._client.submit(_unless_bad, work, *arguments, pure=False)

    def _result(self, future: Any, stage: Stage, fraction: float) -> Any:
        """Waits in short steps, so that Cancel is heard, and not for a cluster that is gone."""
        last_worker = time.monotonic()
        while True:
            report(stage, fraction)
            try:
                result = future.result(timeout=_GLANCE)
            except TimeoutError:
                if self._client.status != "running":
                    raise OSError("the connection is lost") from None
                if self._client.nthreads():
                    last_worker = time.monotonic()
                elif time.monotonic() - last_worker > WORKER_SECONDS:
                    raise OSError("it has no workers") from None
                continue
            if isinstance(result, InputError):
                raise result
            return result

    def _check_versions(self) -> None:
        try:
            found = self._client.run(_versions)
        except ImportError:
            raise OSError("its workers lack Nestchart") from None
        for worker, theirs in found.items():
            if theirs != _versions():
                raise OSError(f"the worker {worker} has {theirs}, and this machine {_versions()}")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                yield
        except KilledWorker:
            cause = "one part has killed each worker that took it; give the workers more memory"
            raise ClusterError(f"the cluster at {self._address} failed: {cause}") from None
        except (OSError, CancelledError) as error:
            cause = str(error) if isinstance(error, OSError) else "the connection is lost"
            raise ClusterError(f"the cluster at {self._address} failed: {cause}") from None


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise ClusterError(_MISSING) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    return distributed


def _client(address: str) -> Any:
    client, found = _distributed().Client, []

    def connect() -> None:
        with suppress(Exception):  # What another kind of server answers may raise anything.
            found.append(client(address, timeout=ANSWER_SECONDS, set_as_default=False))

    # Dask's own time-out ends with the connection, and a silent server would hold it for ever.
    (thread := Thread(target=connect, daemon=True)).start()
    thread.join(ANSWER_SECONDS + 1)
    if not found:
        raise ClusterError(
            f"no Dask scheduler answers at {address} (--cluster); start one with `dask scheduler`"
            f" and give its address, as in tcp://HOST:8786, or give {LOCAL}"
        )
    return found[0]


@cache
def _local_client() -> Any:
    """A worker for each core, on the loopback interface, until the program ends."""
    distributed = _distributed()
    with _deaf_to_ctrl_c():
        cluster = distributed.LocalCluster(
            n_workers=os.cpu_count(),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            silence_logs=logging.CRITICAL,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        )
    client = distributed.Client(cluster, set_as_default=False)
    atexit.register(cluster.close)
    atexit.register(client.close)
    return client


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """The processes that start meanwhile inherit that, and so print no tracebacks for it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _versions() -> str:
    """Polars' hashes tell which traces are one, and differ between its versions."""
    return f"Nestchart {version('nestchart')} with Polars {version('polars')}"


def _unless_bad[T](work: Callable[..., T], *arguments: object) -> T | InputError:
    """Bad input is a result like any other, so that no worker logs it as a crash."""
    if bad := [argument for argument in arguments if isinstance(argument, InputError)]:
        return bad[0]
    try:
        return work(*arguments)
    except InputError as error:
        return error


def _listed[T](work: Callable[..., Iterable[T]], *arguments: object) -> list[T]:
    return list(work(*arguments))


def _notes[T](results: list[tuple[bytes, T]]) -> list[T]:
    return [note for _, note in results]


def _contents[T](results: list[tuple[bytes, T]]) -> list[bytes]:
    return [content for content, _ in results]
