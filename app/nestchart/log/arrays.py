"""Small NumPy helpers for columns that are cut into consecutive runs."""

from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]


def run_starts(*columns: Ints | Bools) -> Bools:
    """True where a new run begins: at the first row, and wherever any column changes."""
    starts = np.zeros(len(columns[0]), dtype=bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def run_bounds(starts: Bools) -> list[tuple[int, int]]:
    """The first row, and the row after the last, of each run."""
    cuts = [*np.flatnonzero(starts).tolist(), len(starts)]
    return list(pairwise(cuts))


def offsets(lengths: Ints | Bools) -> Ints:
    """Where each run begins, and at the end where the last one stops."""
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """`range(start, start + length)` for each pair, joined."""
    begins = offsets(lengths)
    result: Ints = np.repeat(starts - begins[:-1], lengths) + np.arange(begins[-1])
    return result


def intern(texts: pl.Series) -> tuple[tuple[str, ...], Ints]:
    """The distinct texts in order, and each row's place among them (-1 for a missing one)."""
    distinct = texts.drop_nulls().unique().sort()
    codes = texts.cast(pl.Enum(distinct)).to_physical().cast(pl.Int32).fill_null(-1)
    return tuple(distinct), codes.to_numpy()
