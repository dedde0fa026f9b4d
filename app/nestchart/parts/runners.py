"""Who does the jobs on a log's pieces, and keeps the pieces in between."""

import os
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol

from nestchart.errors import InputError
from nestchart.progress import Stage, report, within

Kept = Any
"""A runner's handle on some bytes."""
Job = tuple[Sequence[Kept], *tuple[Any, ...]]
"""The arguments of one piece of work. It gets the bytes in place of their handles."""


class Runner(Protocol):
    """Does jobs in any order and on any machine. Results come in the order of the jobs."""

    def map[T](self, work: Callable[..., T], jobs: Sequence[Job], stage: Stage) -> Iterator[T]:
        """The result of each job."""

    def keep[T](
        self, work: Callable[..., Iterable[tuple[bytes, T]]], jobs: Sequence[Job], stage: Stage
    ) -> Iterator[list[tuple[Kept, T]]]:
        """For each job, a handle on each of the bytes that it gives, with the note beside them."""


class OneProcess:
    """Does one job after the other, and keeps bytes in a temporary file."""

    def __init__(self) -> None:
        self._shelf = tempfile.TemporaryFile(prefix="nestchart-", buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._shelf.close)

    def map[T](self, work: Callable[..., T], jobs: Sequence[Job], stage: Stage) -> Iterator[T]:
        for number, (kept, *more) in enumerate(jobs):
            with within(stage, number / len(jobs), (number + 1) / len(jobs)):
                report(stage, 0)
                result = work([self.get(handle) for handle in kept], *more)
            yield result

    def keep[T](
        self, work: Callable[..., Iterable[tuple[bytes, T]]], jobs: Sequence[Job], stage: Stage
    ) -> Iterator[list[tuple[Kept, T]]]:
        def kept(*job: object) -> list[tuple[Kept, T]]:
            return [(self.put(content), note) for content, note in work(*job)]

        return self.map(kept, jobs, stage)

    def put(self, content: bytes) -> Kept:
        """Keeps some bytes."""
        start, rest = self._shelf.seek(0, os.SEEK_END), memoryview(content)
        try:
            while rest:
                rest = rest[self._shelf.write(rest) :]
        except OSError as error:
            cause = f"the log's parts cannot be kept here ({error.strerror}); TMPDIR names another"
            raise InputError(cause, tempfile.gettempdir()) from None
        return start, len(content)

    def get(self, handle: Kept) -> bytes:
        """The bytes that were kept."""
        start, size = handle
        self._shelf.seek(start)
        found = self._shelf.read(size)
        while len(found) < size:  # One read gives 2 GB at most.
            found += self._shelf.read(size - len(found))
        return found
