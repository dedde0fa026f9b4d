"""Which part each trace goes to. Parts keep the order in which traces first occur."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nestchart.log.arrays import Ints, offsets
from nestchart.log.events import NAME
from nestchart.log.repairs import SAMPLED_KEY, Repair
from nestchart.parts.assembly import keys_of, specimen_of
from nestchart.parts.packing import Piece
from nestchart.readers.options import NO_COLUMN, ReadOptions

Hashes = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class Note:
    """All that planning needs of a piece."""

    specimen: Piece
    repairs: tuple[Repair, ...]
    traces: int
    sizes: Ints
    """The events of each trace; or only those of the piece, if its traces are whole."""
    keys: Hashes | None
    """What tells the traces that go on in other pieces. A clash only puts two in one part."""
    names: Hashes | None
    """For a table, its cases, to tell of those that other files have too."""

    @classmethod
    def of(cls, piece: Piece, options: ReadOptions) -> Note:
        log, keys = piece.log, keys_of(piece, options)
        sizes = np.bincount(log.trace, minlength=log.traces.height).astype(np.int32)
        case = log.layout.options.get("case") if log.layout else None
        may_be_divided = case not in (None, NO_COLUMN) and not options.case
        return cls(
            specimen_of(piece),
            log.repairs,
            log.traces.height,
            np.array([len(log)]) if keys is None else sizes,
            None if keys is None else _hashed(keys),
            _hashed(log.traces[NAME]) if may_be_divided else None,
        )

    @property
    def is_sampled(self) -> bool:
        return SAMPLED_KEY in self.specimen.log.traces.columns


def _hashed(texts: pl.Series) -> Hashes:
    return texts.cast(pl.String).hash().to_numpy()


def planned(notes: Sequence[Note], events: int) -> list[Ints]:
    """For each piece, the part of each of its `sizes`, for parts of about so many events."""
    lengths = [len(note.sizes) for note in notes]
    sizes, first = np.concatenate([note.sizes for note in notes]), np.arange(sum(lengths))
    if keys := [note.keys for note in notes if note.keys is not None]:
        keyed = np.flatnonzero(np.repeat([note.keys is not None for note in notes], lengths))
        _, examples, which = np.unique(np.concatenate(keys), return_index=True, return_inverse=True)
        first[keyed] = keyed[examples][which]
    before = offsets(np.bincount(first, sizes, len(first)).astype(np.int64))[:-1]
    return np.split((before // events).astype(np.int32)[first], offsets(np.array(lengths))[1:-1])


def divided_cases(notes: Sequence[Note]) -> tuple[int, int, int] | None:
    """How many cases of tables have the name of one in an earlier file; and the first one's piece
    and trace. None if there are none."""
    keys = [note.keys for note in notes if note.keys is not None and note.names is not None]
    if len({note.specimen.file for note in notes}) < 2 or not keys:
        return None
    names = [note.names for note in notes if note.names is not None]
    is_new, has_new_name = (pl.Series(np.concatenate(h)).is_first_distinct() for h in (keys, names))
    if not len(again := (is_new & ~has_new_name).arg_true()):
        return None
    starts = offsets(np.array([0 if note.names is None else len(note.names) for note in notes]))
    piece = int(np.searchsorted(starts, again[0], "right")) - 1
    return len(again), piece, again[0] - int(starts[piece])
