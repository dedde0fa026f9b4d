"""Small NumPy helpers for columns that are cut into consecutive runs."""

from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Floats = NDArray[Any]


def run_starts(*columns: Ints | Bools) -> Bools:
    """Marks where each run begins: at the first row, and wherever any column changes."""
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
    """Where runs of these lengths begin, and after those where the last one stops."""
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def padded(values: NDArray[Any], last: float) -> NDArray[Any]:
    """The values and one more, which is what a row number of -1, for none, then picks."""
    return np.concatenate((values, [last]))


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """All of `range(start, start + length)` for each start and length, in one array."""
    begins = offsets(lengths)
    result: Ints = np.repeat(starts - begins[:-1], lengths) + np.arange(begins[-1])
    return result


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys in order, and each row's place among them. No key may be negative."""
    low = keys.min() if len(keys) else 0
    if len(keys) and keys.max() - low < 4 * len(keys) + 1000:  # Counting beats sorting.
        used = np.bincount(keys - low) > 0
        return np.flatnonzero(used) + low, (np.cumsum(used) - 1)[keys - low]
    return np.unique(keys, return_inverse=True)


def ranked(names: Ints, labels: Ints) -> Ints:
    """Numbers the labels that each name has from 0."""
    stride = int(labels.max(initial=0)) + 1
    pairs, which = distinct(names.astype(np.int64) * stride + labels)
    rank: Ints = np.arange(len(pairs)) - np.searchsorted(pairs, pairs // stride * stride)
    return rank[which]


def stable_order(keys: Ints) -> Ints:
    """The rows in order of their keys, ties as they are. No key may be negative.

    NumPy sorts 16 bits by radix, which is several times as fast.
    """
    small = keys.max(initial=0) < 1 << 16
    return np.argsort(keys.astype(np.uint16) if small else keys, kind="stable")


def intern(texts: pl.Series) -> tuple[tuple[str, ...], Ints]:
    """The distinct texts in order, and each row's place among them (-1 for a missing one)."""
    kinds = texts.cast(pl.Categorical(pl.Categories.random()))
    codes = kinds.to_physical().cast(pl.Int32).fill_null(-1).to_numpy()
    # A row for each code. The last slot is that of -1, for a missing text.
    example = np.zeros(codes.max(initial=-1) + 2, dtype=np.int64)
    example[codes] = np.arange(len(codes))
    names = texts.gather(example[:-1])
    order = names.arg_sort().to_numpy()
    rank = np.full(len(example), -1, dtype=np.int32)
    rank[order] = np.arange(len(order))
    return tuple(names.gather(order).to_list()), rank[codes]
