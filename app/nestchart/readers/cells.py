"""Gathers attributes one at a time, as XML gives them, and turns them into typed columns."""

import polars as pl

from nestchart.log.events import NAME, TIME
from nestchart.log.repairs import Repairs
from nestchart.readers import limits
from nestchart.readers.dates import parse_iso, report_rows
from nestchart.readers.frames import stack
from nestchart.readers.xml import local_name

Cell = tuple[int, str, str | None, str | None, int]
"""Row, type, key, value and line."""

_SCHEMA = {
    "row": pl.Int64,
    "type": pl.String,
    "key": pl.String,
    "value": pl.String,
    "line": pl.Int64,
}
_BATCH = 200_000
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


class CellTable:
    """Cells are packed into columns batch by batch, so a log never sits in Python objects."""

    def __init__(self, repairs: Repairs) -> None:
        self.cells: list[Cell] = []
        self.rows = 0
        """How many rows are finished, which is also the number of the open one."""
        self.defaults: dict[str, tuple[str, str | None, int]] = {}
        """Type, value and line by key, for the rows that lack that key."""
        self._repairs = repairs
        self._batches: list[pl.DataFrame] = []
        self._keys: set[str] = set()
        self._packed_rows = 0

    def end_row(self) -> None:
        self.rows += 1
        if len(self.cells) > _BATCH:
            self._pack()

    def finish(self) -> pl.DataFrame:
        self._pack()
        return stack(self._batches)

    def _pack(self) -> None:
        cells = pl.DataFrame(self.cells, schema=_SCHEMA, orient="row")
        self.cells.clear()
        keyless = cells["key"].is_null()
        report_rows(self._repairs, "missing-key", keyless, cells["value"], cells["line"])
        groups = cells.filter(~keyless).partition_by("key", as_dict=True)
        by_key = {str(key): group for (key,), group in groups.items()}
        by_key |= {key: cells.clear() for key in self.defaults if key not in by_key}
        self._keys |= by_key.keys()
        limits.check_columns(len(self._keys))
        columns = [self._column(key, group) for key, group in by_key.items()]
        height = self.rows - self._packed_rows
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
        return self._typed({"date"} if key == TIME else types, cells).alias(key)

    def _fill_gaps(self, key: str, cells: pl.DataFrame) -> pl.DataFrame:
        rows = pl.int_range(self._packed_rows, self.rows, eager=True).to_frame("row")
        cells = rows.join(cells, on="row", how="left", maintain_order="left")
        if key not in self.defaults:
            return cells
        return cells.with_columns(
            pl.when(pl.col("key").is_null()).then(pl.lit(default)).otherwise(name).alias(name)
            for name, default in zip(("type", "value", "line"), self.defaults[key], strict=True)
        )

    def _typed(self, types: set[str], cells: pl.DataFrame) -> pl.Series:
        texts, lines = cells["value"], cells["line"]
        if types == {"date"}:
            return parse_iso(texts, lines, self._repairs)
        if types == {"boolean"}:
            values = texts.str.to_lowercase().replace_strict(_TRUTH, default=None)
        elif types and types <= {"int", "float"}:
            number = pl.Int64 if types == {"int"} else pl.Float64
            values = texts.str.strip_chars().cast(number, strict=False)
        else:
            return texts
        failed = values.is_null() & texts.is_not_null()
        report_rows(self._repairs, "bad-value", failed, texts, lines)
        return texts if failed.any() else values


def with_names(traces: pl.DataFrame) -> pl.DataFrame:
    """Numbers the traces that have no name."""
    numbers = pl.int_range(1, traces.height + 1, eager=True).cast(pl.String)
    names = traces[NAME].cast(pl.String).fill_null(numbers) if NAME in traces.columns else numbers
    return traces.with_columns(names.alias(NAME))
