"""Long work reports how far it is; whoever listens may show that, or raise to stop the work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum


class Stage(StrEnum):
    READING = "Reading"
    NESTING = "Building the hierarchy"
    MINING = "Discovering"
    CHECKING = "Checking"
    WRITING = "Writing"
    DRAWING = "Laying out"


Listener = Callable[[Stage, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(stage: Stage, fraction: float) -> None:
    if listener := _listener.get():
        listener(stage, fraction)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
