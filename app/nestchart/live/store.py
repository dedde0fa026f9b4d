"""Keeps the pieces of a growing log: those last used in memory, and the others on the disk."""

from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from nestchart.log.arrays import Ints, ranges
from nestchart.parts.packing import Piece, packed, unpacked
from nestchart.parts.plan import Hashes, Note
from nestchart.parts.runners import Kept, OneProcess
from nestchart.readers.options import ReadOptions

MOST_EVENTS = 500_000
"""How many events stay in memory."""


@dataclass(eq=False)
class Stored:
    """One version of a piece."""

    note: Note
    events: int
    longest_trace: int
    kept: Kept = None


class Store:
    """A piece is forgotten with the last reference to its `Stored`."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._shelf = OneProcess()
        self._held: WeakKeyDictionary[Stored, Piece] = WeakKeyDictionary()

    def put(self, piece: Piece) -> Stored:
        """Keeps a piece."""
        longest = int(np.bincount(piece.log.trace).max(initial=0))
        stored = Stored(Note.of(piece, self._options), len(piece.log), longest)
        self._hold(stored, piece)
        return stored

    def get(self, stored: Stored) -> Piece:
        """A piece that was kept."""
        piece = self._held.pop(stored, None) or unpacked(self._shelf.get(stored.kept))
        self._hold(stored, piece)
        return piece

    def bytes_of(self, stored: Stored) -> bytes:
        """A piece that was kept, packed."""
        return self._shelf.get(stored.kept) if stored.kept else packed(self._held[stored])

    def _hold(self, stored: Stored, piece: Piece) -> None:
        too_many = sum(other.events for other in self._held) + stored.events - MOST_EVENTS
        for other in list(self._held) if too_many > 0 else ():
            other.kept = other.kept or self._shelf.put(packed(self._held[other]))
            del self._held[other]
            if (too_many := too_many - other.events) <= 0:
                break
        self._held[stored] = piece


class KeyIndex:
    """Which numbers go with each key, in sorted runs of which each is half as long as the last."""

    def __init__(self) -> None:
        self._runs: list[tuple[Hashes, Ints]] = []

    def add(self, keys: Hashes, number: int) -> None:
        """Gives some keys one more number."""
        numbers: Ints = np.full(len(keys), number, dtype=np.int32)
        while self._runs and len(self._runs[-1][0]) <= 2 * len(keys):
            more_keys, more_numbers = self._runs.pop()
            keys, numbers = np.append(more_keys, keys), np.append(more_numbers, numbers)
        order = np.argsort(keys, kind="stable")
        self._runs.append((keys[order], numbers[order]))

    def find(self, keys: Hashes) -> Iterable[int]:
        """The numbers of any of these keys."""
        found: set[int] = set()
        for known, numbers in self._runs:
            first = np.searchsorted(known, keys)
            rows = ranges(first, np.searchsorted(known, keys, "right") - first)
            found.update(np.unique(numbers[rows]).tolist())
        return found
