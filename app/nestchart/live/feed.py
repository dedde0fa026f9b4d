"""What a follower is told of a growing log."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from nestchart.log.arrays import Ints
from nestchart.parts.packing import Piece

PIECE_BYTES = 1 << 19
"""The end of a file is read anew each time it grows, until it is this long."""
PIECE_EVENTS = 20_000
"""Likewise for a recording."""


class Slot(NamedTuple):
    """The place of a piece in the log. Slots sort as the pieces are to be read."""

    rank: tuple[object, ...]
    piece: int


@dataclass(frozen=True)
class Arrival:
    """A piece that is new, or takes the place of an earlier version. None removes that."""

    slot: Slot
    piece: Piece | None
    ends: Ints | None = None
    """In a recording, the time at which each event's call ends; for a running one, never."""


class Feed(Protocol):
    """The source of a growing log."""

    notes: list[str]
    """What has happened to it that the user should know."""

    @property
    def problems(self) -> list[str]:
        """Why parts of it cannot be read at present."""

    def arrivals(self, *, final: bool) -> Iterator[Arrival]:
        """What has come since the last time; if `final`, also what may be only half written."""
