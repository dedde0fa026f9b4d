"""Keeps the summary of a growing log up to date, at the cost of what has arrived."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from nestchart.errors import InputError
from nestchart.live.feed import Slot
from nestchart.live.snapshot import Snapshot
from nestchart.live.store import KeyIndex
from nestchart.log.arrays import Ints
from nestchart.log.calls import CallLog
from nestchart.parts.packing import Piece
from nestchart.parts.plan import Hashes
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.summarising import Summarised, summarise
from nestchart.summaries.part import summarised
from nestchart.summaries.shapes import shapes_of
from nestchart.summaries.skeleton import skeleton_of

_SPARE_SLOTS = 200_000
_NO_KEYS: Hashes = np.zeros(0, dtype=np.uint64)


@dataclass(frozen=True, eq=False)
class _Updated(Summarised):
    """A summary that was not made from the parts of its log, which are made only on demand."""

    def revisit[T](self, work: Callable[[CallLog, Ints], T], labels: Ints) -> Iterator[T]:
        def labelled(calls: CallLog) -> T:
            shapes, _, slot = shapes_of(calls)
            return work(calls, labels[self.summary.slots(self.summary.numbers(shapes))][slot])

        return self.results([labelled] * len(self.parted().parts))


class Tracker:
    """Takes out of a summary the traces that have changed, and puts them in as they are now."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._found: Summarised | None = None
        self._seen: Snapshot | None = None
        self._slots: dict[Slot, int] = {}
        self._index = KeyIndex()

    def summarised(self, snapshot: Snapshot) -> Summarised:
        """The summary of a snapshot, from that of the last one."""
        if self._found is None or self._seen is None or snapshot.pieces != self._seen.pieces:
            self._note_keys(snapshot)
            self._found = self._updated(snapshot) or summarise(snapshot.parted, self._settings)
            self._seen = snapshot
        return self._found

    def _updated(self, new: Snapshot) -> Summarised | None:
        """None where it is quicker to start afresh, or where the log must be judged anew."""
        old, found = self._seen, self._found
        if old is None or found is None or not old.assembly.is_like(new.assembly):
            return None
        if len(found.summary.calls.rows) > 3 * len(found.skeleton.calls) + _SPARE_SLOTS:
            return None  # It is full of the shapes that traces had before they grew.
        changed = {
            slot
            for slot in {*old.pieces, *new.pieces}
            if old.pieces.get(slot) is not new.pieces.get(slot)
        }
        rest = self._rest_of_traces(old, new, changed)
        sides = [_pieces(snapshot, changed, rest) for snapshot in (old, new)]
        if sum(len(piece.log) for side in sides for piece in side) > new.events:
            return None
        results = [
            (sign, *found.recipe.apply(side, summarised))
            for sign, side in zip((-1, 1), sides, strict=True)
            if side
        ]
        self._found = None  # From here on it is spent.
        for sign, part, ballot in results:
            if isinstance(part, InputError):
                return None
            found.summary.add(part, sign)
            found.ballot.add(ballot, sign)
        if not found.ballot.holds:
            return None
        skeleton = skeleton_of(found.summary, self._settings.reading.given(), new.repairs)
        recipe = replace(found.recipe, verdicts=found.ballot.verdicts())
        return _Updated(skeleton, lambda: new.parted, recipe, found.summary, found.ballot, ())

    def _note_keys(self, snapshot: Snapshot) -> None:
        before = self._seen.pieces if self._seen else {}
        for slot, stored in snapshot.pieces.items():
            if (earlier := before.get(slot)) is not stored and stored.note.keys is not None:
                known = earlier.note.keys if earlier else None
                keys = np.setdiff1d(stored.note.keys, _NO_KEYS if known is None else known)
                self._index.add(keys, self._slots.setdefault(slot, len(self._slots)))

    def _rest_of_traces(
        self, old: Snapshot, new: Snapshot, changed: set[Slot]
    ) -> dict[Slot, Piece]:
        """What the other pieces hold of the traces in those that have changed."""
        notes = (side.pieces[s].note for side in (old, new) for s in changed if s in side.pieces)
        keys = np.concatenate([_NO_KEYS, *(note.keys for note in notes if note.keys is not None)])
        slots, rest = list(self._slots), {}
        for slot in {slots[number] for number in self._index.find(keys)} - changed:
            if (stored := new.pieces.get(slot)) and stored.note.keys is not None:
                piece, is_touched = new.store.get(stored), np.isin(stored.note.keys, keys)
                rest[slot] = replace(piece, log=piece.log.of_traces(is_touched))
        return rest


def _pieces(snapshot: Snapshot, changed: set[Slot], rest: dict[Slot, Piece]) -> list[Piece]:
    own = {s: snapshot.store.get(snapshot.pieces[s]) for s in changed if s in snapshot.pieces}
    return [piece for _, piece in sorted((own | rest).items(), key=lambda item: item[0])]
