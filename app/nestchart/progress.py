"""Long work reports how far it is; whoever listens may show that, or raise to stop the work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum


class Stage(StrEnum):
    """A step of the work, as the progress bar names it."""

    READING = "Reading"
    SORTING = "Sorting into parts"
    NESTING = "Building the hierarchy"
    MINING = "Discovering"
    CHECKING = "Checking"
    MEASURING = "Measuring"
    WRITING = "Writing"
    DRAWING = "Laying out"


Listener = Callable[[Stage, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(stage: Stage, fraction: float) -> None:
    """Tells the listener, if there is one, how far a stage is, from 0 to 1."""
    if listener := _listener.get():
        listener(stage, fraction)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Sends the reports of the work within a block to this listener."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def within(stage: Stage, begin: float, end: float) -> Iterator[None]:
    """Reports the work within a block, whatever its stages, as a stretch of one stage."""
    outer, reached = _listener.get(), 0.0

    def listener(inner: Stage, fraction: float) -> None:
        nonlocal reached
        reached = max(reached, fraction if inner is stage else 0)
        if outer:
            outer(stage, begin + (end - begin) * reached)

    with listening(listener):
        yield
