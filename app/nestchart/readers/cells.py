"""Gathers attributes one at a time, as XML gives them, and turns them into typed columns."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import polars as pl

from nestchart.log.arrays import Ints
from nestchart.log.events import NAME, TIME
from nestchart.log.repairs import Repairs
from nestchart.readers import limits
from nestchart.readers.dates import parse_iso, report_rows
from nestchart.readers.frames import stack
from nestchart.readers.rare_keys import is_too_wide, with_rare_keys_joined
from nestchart.readers.xml import local_name

Cell = tuple[int, str, str | None, str | None, int]
"""Row, type, key, value and line."""

Defaults = dict[str, tuple[str, str | None, int]]
"""Type, value and line by key, for the rows that lack that key."""

Label = tuple[str, str | None]
"""Type and key."""

_SCHEMA = {
    "row": pl.Int64,
    "type": pl.String,
    "key": pl.String,
    "value": pl.String,
    "line": pl.Int64,
}
_BATCH = 200_000
_FEW = 1000
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True, eq=False)
class Distinct:
    """Cells with no row and no line, so that each of a text's many repeats is just a number."""

    labels: list[Label]
    label: Ints
    values: pl.Series

    def types(self, which: Ints) -> set[str]:
        """The types that these have."""
        return {self.labels[n][0] for n in np.flatnonzero(np.bincount(self.label[which])).tolist()}

    def cells(self, row: Ints, which: Ints, line: Ints) -> pl.DataFrame:
        """A frame of cells, each of which is one of these in a row and on a line."""
        types, keys = (pl.Series(part, dtype=pl.String) for part in zip(*self.labels, strict=True))
        label = self.label[which]
        columns = row, types[label], keys[label], self.values[which], line
        return pl.DataFrame(dict(zip(_SCHEMA, columns, strict=True)), schema=_SCHEMA)


class CellTable:
    """A table of events or traces that is filled one attribute at a time.

    Cells are packed into columns batch by batch, so a log never sits in Python objects.
    """

    def __init__(self, repairs: Repairs, defaults: Defaults | None = None) -> None:
        self.cells: list[Cell] = []
        self.rows = 0
        """How many rows are finished, which is also the number of the open one."""
        self.defaults = defaults or {}
        self._repairs = repairs
        self._batches: list[pl.DataFrame] = []
        self._keys: set[str] = set()
        self._packed_rows = 0

    def end_row(self) -> None:
        """Finishes the open row; further cells belong to the next."""
        self.rows += 1
        if len(self.cells) > _BATCH:
            self._pack()

    def finish(self) -> pl.DataFrame:
        """The table of all finished rows, with a typed column for each key."""
        self._pack()
        return stack(self._batches)

    def from_cells(self, cells: pl.DataFrame, rows: int) -> pl.DataFrame:
        """The table of these cells, when all are there at once."""
        self.rows = rows
        self._pack(cells)
        return self._batches[0]

    def from_distinct(
        self, distinct: Distinct, row: Ints, which: Ints, line: Ints, rows: int
    ) -> pl.DataFrame:
        """The table of cells that are given by number, when all are there at once.

        Each cell has its `row`, its `line`, and `which` of the `distinct` ones it is.
        """
        self.rows = rows
        keys, key_of = _keys_in_order(distinct, which)
        if is_too_wide(len(keys), rows):
            return self.from_cells(distinct.cells(row, which, line), rows)
        limits.check_columns(len(keys))
        key = key_of.take(which)
        grid = np.full((len(keys) + 1, rows), -1, np.int32)
        grid.ravel()[key * rows + row] = which
        counts = np.bincount(key, minlength=len(keys) + 1)
        numbers = {name: number for number, name in enumerate(keys)}
        columns = []
        for name in dict.fromkeys([*keys, *self.defaults]):
            number = numbers.get(name, len(keys))
            own = np.flatnonzero(key_of == number)
            plain = self._plain_column(name, distinct, own, grid[number], int(counts[number]))
            if plain is None:
                at = key == number
                plain = self._column(name, distinct.cells(row[at], which[at], line[at]))
            columns.append(plain.alias(name))
        return pl.DataFrame(columns) if columns else pl.DataFrame(height=rows)

    def _plain_column(
        self, key: str, distinct: Distinct, own: Ints, which: Ints, count: int
    ) -> pl.Series | None:
        """Types each of a key's `own` distinct values once. None if there is a repair.

        Each row has `which` of them, or -1, and the key has `count` cells in all.
        """
        if np.count_nonzero(which >= 0) != count:
            return None
        types, texts = distinct.types(own), distinct.values[own]
        tag, default, _ = self.defaults.get(key, (None, None, 0))
        if count < self.rows:
            types |= {local_name(tag)} if tag else set()
            texts = texts.extend_constant(default, 1)
        repairs = Repairs()
        lines = pl.Series(np.zeros(len(texts), np.int8))
        values = _typed({"date"} if key == TIME else types, texts, lines, repairs)
        if repairs.done():
            return None
        if values.dtype == pl.String and len(values) <= _FEW:
            if len(values) == 1:
                return _constant(values[0], 1 << self.rows.bit_length()).head(self.rows)
            # Or the column would keep all the block's values alive.
            values = pl.Series(values.to_list(), dtype=pl.String)
        place = np.empty(len(distinct.label) + 1, np.uint32)
        place[own], place[-1] = np.arange(len(own)), len(own)
        return values[place.take(which)]

    def _pack(self, cells: pl.DataFrame | None = None) -> None:
        cells = pl.DataFrame(self.cells, schema=_SCHEMA, orient="row") if cells is None else cells
        self.cells.clear()
        keyless = cells["key"].is_null()
        report_rows(self._repairs, "missing-key", keyless, cells["value"], cells["line"])
        height = self.rows - self._packed_rows
        cells = with_rare_keys_joined(cells.filter(~keyless), height, self._repairs)
        groups = cells.partition_by("key", as_dict=True)
        by_key = {str(key): group for (key,), group in groups.items()}
        by_key |= {key: cells.clear() for key in self.defaults if key not in by_key}
        self._keys |= by_key.keys()
        limits.check_columns(len(self._keys))
        columns = [self._column(key, group) for key, group in by_key.items()]
        self._batches.append(pl.DataFrame(columns) if columns else pl.DataFrame(height=height))
        self._packed_rows = self.rows

    def _column(self, key: str, cells: pl.DataFrame) -> pl.Series:
        repeated = (cells["row"] == cells["row"].shift(-1)).fill_null(False)
        if repeated.any():
            report_rows(self._repairs, "duplicate-key", repeated, cells["key"], cells["line"])
            cells = cells.filter(~repeated)
        if cells.height < self.rows - self._packed_rows:
            cells = self._fill_gaps(key, cells)
        types = {local_name(tag) for tag in cells["type"].drop_nulls().unique()}
        types = {"date"} if key == TIME else types
        return _typed(types, cells["value"], cells["line"], self._repairs).alias(key)

    def _fill_gaps(self, key: str, cells: pl.DataFrame) -> pl.DataFrame:
        rows = pl.int_range(self._packed_rows, self.rows, eager=True).to_frame("row")
        cells = rows.join(cells, on="row", how="left", maintain_order="left")
        if key not in self.defaults:
            return cells
        return cells.with_columns(
            pl.when(pl.col("key").is_null()).then(pl.lit(default)).otherwise(name).alias(name)
            for name, default in zip(("type", "value", "line"), self.defaults[key], strict=True)
        )


def _keys_in_order(distinct: Distinct, which: Ints) -> tuple[list[str], Ints]:
    """The keys of these cells as they first occur, and each distinct cell's key; -1 if unused."""
    first = np.full(len(distinct.label), len(which))
    np.minimum.at(first, which, np.arange(len(which)))
    of_label = np.full(len(distinct.labels), len(which))
    np.minimum.at(of_label, distinct.label, first)
    numbers: dict[str, int] = {}
    number = np.full(len(of_label), -1)
    for label in np.argsort(of_label)[: np.count_nonzero(of_label < len(which))].tolist():
        number[label] = numbers.setdefault(str(distinct.labels[label][1]), len(numbers))
    return list(numbers), np.where(first < len(which), number[distinct.label], -1)


def _typed(types: set[str], texts: pl.Series, lines: pl.Series, repairs: Repairs) -> pl.Series:
    """The values in their declared type; as text if the types clash or a value does not fit."""
    if types == {"date"}:
        return parse_iso(texts, lines, repairs)
    if types == {"boolean"}:
        values = texts.str.to_lowercase().replace_strict(_TRUTH, default=None)
    elif types and types <= {"int", "float"}:
        number = pl.Int64 if types == {"int"} else pl.Float64
        values = texts.str.strip_chars().cast(number, strict=False)
    else:
        return texts
    failed = values.is_null() & texts.is_not_null()
    report_rows(repairs, "bad-value", failed, texts, lines)
    return texts if failed.any() else values


@lru_cache(maxsize=64)
def _constant(text: str | None, length: int) -> pl.Series:
    """A column of one text. Blocks share it, as many attributes of software logs never change."""
    return pl.Series([text], dtype=pl.String).gather(np.zeros(length, dtype=np.int64))


def with_names(traces: pl.DataFrame) -> pl.DataFrame:
    """The table of traces, in which those that have no name get their number."""
    numbers = pl.int_range(1, traces.height + 1, eager=True).cast(pl.String)
    names = traces[NAME].cast(pl.String).fill_null(numbers) if NAME in traces.columns else numbers
    return traces.with_columns(names.alias(NAME))
