"""A table of a log's figures as text, CSV or JSON."""

import json
from enum import StrEnum
from pathlib import Path

import polars as pl
lazy from rich.cells import cell_len

from nestchart.cases.tables.columns import spell
from nestchart.cases.tables.variants import spelt
from nestchart.exports.cells import as_text_cells, date_texts
from nestchart.words import harmless

_SPELT_OUT = 60
_WIDEST = 90
"""A longer text does not widen its column, but pushes the rest of its own row aside."""


class TableFormat(StrEnum):
    """The ways to write a table."""

    TEXT = "text"
    CSV = "csv"
    JSON = "json"

    @classmethod
    def of(cls, path: Path | None) -> TableFormat:
        """The format that a file's ending asks for; else text."""
        ending = path.suffix.lower().removeprefix(".") if path else ""
        return next((kind for kind in cls if kind == ending), cls.TEXT)


def as_csv(table: pl.DataFrame) -> str:
    """The table with times in seconds, and no cell that a spreadsheet would take for a formula."""
    return as_text_cells(_with_date_texts(with_variants_spelt(table))).write_csv()


def as_json(table: pl.DataFrame) -> str:
    """The table as a list of objects, one on each line, with times in seconds."""
    plain = _with_date_texts(table).with_columns(
        pl.when(pl.col(key).is_finite()).then(key)  # JSON has no NaN.
        for key, kind in table.schema.items()
        if kind.is_float()
    )
    rows = (json.dumps(row, ensure_ascii=False, default=str) for row in plain.iter_rows(named=True))
    return "[\n" + ",\n".join(rows) + "\n]\n"


def as_text(table: pl.DataFrame, titles: dict[str, str]) -> str:
    """The titled columns in line, for a reader. The attributes of cases would be too wide."""
    table = with_variants_spelt(table, _SPELT_OUT)
    columns = [
        _aligned(
            [title, *(spell(key, value) for value in table[key].to_list())],
            right=table[key].dtype.is_numeric(),
        )
        for key, title in titles.items()
        if not key.startswith("case:")
    ]
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def as_lines(row: pl.DataFrame, titles: dict[str, str]) -> str:
    """A table of one row as a line for each titled figure."""
    lines = zip(_aligned(list(titles.values()), right=False), titles, strict=True)
    return "".join(f"{title}  {spell(key, row[key][0])}\n" for title, key in lines)


def with_variants_spelt(table: pl.DataFrame, most: int | None = None) -> pl.DataFrame:
    """The table with each list of names as one text, which shows their levels too."""
    if table.schema.get("callers") == pl.List(pl.String):
        return table.with_columns(pl.col("callers").list.join("; "))
    if table.schema.get("names") != pl.List(pl.String):
        return table
    courses = table.select(pl.selectors.by_name("names", "levels", require_all=False)).iter_rows()
    texts = pl.Series("names", [spelt(*course, most=most) for course in courses], pl.String)
    return table.with_columns(texts).drop("levels", strict=False)


def _with_date_texts(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(date_texts(c) for c in table if isinstance(c.dtype, pl.Datetime))


def _aligned(texts: list[str], *, right: bool) -> list[str]:
    texts = list(map(harmless, texts))
    widths = [len(text) if text.isascii() else cell_len(text) for text in texts]
    widest = min(max(widths, default=0), _WIDEST)
    gaps = (" " * (widest - width) for width in widths)
    return [gap + text if right else text + gap for text, gap in zip(texts, gaps, strict=True)]
