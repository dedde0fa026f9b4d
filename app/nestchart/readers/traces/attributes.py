"""Gathers the attributes of slices or spans, and makes a column of text for each key."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from nestchart.log.arrays import Bools, Ints, run_bounds, run_starts, stable_order
from nestchart.log.keys import KEY
from nestchart.readers.frames import first_given
from nestchart.readers.rare_keys import MOST_COLUMNS, OVERFLOW
from nestchart.readers.traces.json_columns import text_column
from nestchart.readers.traces.json_values import text

_BEHIND_ALL = 1 << 62


class _Column(NamedTuple):
    """The values of one key, and the rows that they stand in."""

    rows: Ints | None
    """None if there is a value, or a null, for every row."""
    values: pl.Series
    first: tuple[int, int]
    """The row of its first value, and that value's place among all. Columns are in this order."""


class Attributes:
    """A cell for each value, with the number of the entry that it is from, and its key."""

    def __init__(self) -> None:
        self._codes: dict[str, int] = {}
        self._entries = [np.empty(0, np.int32)]
        self._keys = [np.empty(0, np.int32)]
        self._values = [pl.Series(dtype=pl.String)]

    def add(self, entries: Ints, attributes: Sequence[dict[str, Any]], prefix: str = "") -> None:
        """Keeps the attributes of each of these entries."""
        keys = list(chain.from_iterable(attributes))
        codes = {key: self._code(prefix + key) for key in dict.fromkeys(keys)}
        counts = np.fromiter(map(len, attributes), np.int32, len(attributes))
        self._entries.append(np.repeat(entries.astype(np.int32), counts))
        self._keys.append(np.fromiter(map(codes.__getitem__, keys), np.int32, len(keys)))
        self._values.append(text_column(list(chain.from_iterable(map(dict.values, attributes)))))

    def add_one(self, entries: Ints, key: str, values: Sequence[Any]) -> None:
        """Keeps one more attribute of each of these entries."""
        self._entries.append(entries.astype(np.int32))
        self._keys.append(np.full(len(entries), self._code(key), np.int32))
        self._values.append(text_column(values))

    def _code(self, key: str) -> int:
        return self._codes.setdefault(key, len(self._codes))

    def columns(
        self,
        height: int,
        row_of: Ints,
        own: Mapping[str, pl.Series],
        is_late: Bools | None = None,
    ) -> dict[str, pl.Series]:
        """The columns, with the reader's `own` among them. The cells are given up.

        `row_of` has each entry's row, or -1. A row may have a second entry, which `is_late`
        marks, and whose values replace those of the first.
        """
        columns = self._by_key(row_of, is_late, own)
        for key, values in own.items():
            given = columns.pop(key, None)
            if values.null_count() < height:
                row = first_given(values)
                place = given.first if given and given.first[0] == row else (row, _BEHIND_ALL)
                columns[key] = _Column(None, values, place)
        columns = dict(sorted(columns.items(), key=lambda item: item[1].first))
        _join_rare(columns)
        return {text(key) or "(no key)": _spread(columns.pop(key), height) for key in list(columns)}

    def _by_key(
        self, row_of: Ints, is_late: Bools | None, own: Mapping[str, pl.Series]
    ) -> dict[str, _Column]:
        entries, keys = np.concatenate(self._entries), np.concatenate(self._keys)
        values = pl.concat(self._values, rechunk=True)
        del self._entries[1:], self._keys[1:], self._values[1:]
        rows = row_of.astype(np.int32)[entries]
        late = np.zeros(len(rows), bool) if is_late is None else is_late[entries]
        is_given = values.is_not_null().to_numpy()
        by_key = stable_order(keys)
        names, columns = list(self._codes), {}
        for begin, end in run_bounds(run_starts(keys[by_key])):
            cells = by_key[begin:end]
            key = names[keys[cells[0]]]
            cells = placed = cells[rows[cells] >= 0]
            if late[cells].any():
                cells = cells[np.lexsort((late[cells], rows[cells]))]
                begins = run_starts(rows[cells])
                placed, cells = cells[begins], cells[np.roll(begins, -1)]
            # Of a key that the reader fills itself, only the place among the columns counts.
            counts = rows[cells] == first_given(own[key]) if key in own else is_given[cells]
            placed, cells = placed[counts], cells[counts]
            if len(cells):
                first = placed[rows[cells].argmin()]
                place = int(rows[first]), int(first + late[first] * len(rows))
                # `gather` would run a query, which for a small file takes longer than reading it.
                columns[key] = _Column(rows[cells], values[cells], place)
        return columns


def _join_rare(columns: dict[str, _Column]) -> None:
    """Puts the rarest keys into one column, if there are too many."""
    # However rare errors and links are, they need their own columns.
    others = [key for key in columns if key not in KEY.values() and not key.startswith("span:")]
    rare: dict[int, dict[str, str]] = defaultdict(dict)
    for key in sorted(others, key=lambda key: -columns[key].values.count())[MOST_COLUMNS:]:
        rows, values, _ = columns.pop(key)
        for place, value in enumerate(values):
            if value is not None:
                rare[place if rows is None else int(rows[place])][key] = value
    if rare:
        joined = pl.Series(list(map(json.dumps, rare.values())))
        columns[OVERFLOW] = _Column(np.array(list(rare)), joined, (0, 0))


def _spread(column: _Column, height: int) -> pl.Series:
    if column.rows is None:
        return column.values
    places = np.full(height, len(column.rows), dtype=np.uint32)
    places[column.rows] = np.arange(len(column.rows))
    has_gaps = places.max() == len(column.rows)
    return (column.values.extend_constant(None, 1).rechunk() if has_gaps else column.values)[places]
