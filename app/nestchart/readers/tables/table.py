"""A table before its columns have roles, and how its header is found."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from nestchart.errors import InputError
from nestchart.log.repairs import Repair, Repairs
from nestchart.readers import limits
from nestchart.readers.frames import is_pattern
from nestchart.readers.options import ReadOptions
from nestchart.readers.tables.names import EXACT, is_log_header, role_score
from nestchart.readers.times import looks_like_dates
from nestchart.words import excerpt

HEAD_ROWS = 40
"""The header is looked for in so many rows."""

Row = tuple[int, Sequence[str]]
"""A line's number, and its cells."""


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a file under its header, before any column has a role."""

    frame: pl.DataFrame
    lines: pl.Series
    """Where each row is in the file."""
    found: ReadOptions = field(default_factory=ReadOptions)
    """The encoding, delimiter, sheet and header row in use."""
    repairs: tuple[Repair, ...] = ()
    sheets: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit of each column that was typed as durations, and now holds numbers."""

    def filter(self, kept: pl.Series) -> Table:
        """The table of the rows that are marked."""
        return replace(self, frame=self.frame.filter(kept), lines=self.lines.filter(kept))


def find_header(head: Sequence[Row], given: int | None, repairs: Repairs) -> tuple[int, list[str]]:
    """The header's line (0 if there is none) and the columns' names. `head` has no blank row."""
    if not head:
        raise InputError("the table is empty")
    line, cells = _likeliest(head) if given is None else (given, dict(head).get(given, ()))
    if given and not cells:
        raise InputError("there is no header on this line (--header-row)", line=given)
    if given is None and _is_data(cells):
        repairs.add("no-header", f"line {line}; --header-row names one")
        line = 0
    if above := [row for row in head if row[0] < line]:
        repairs.add("title-row", f"line {above[0][0]}, {excerpt(above[0][1][0])}", len(above))
    return line, column_names(cells if line else [""] * max(len(cells) for _, cells in head))


def _likeliest(head: Sequence[Row]) -> Row:
    """The first row that is about as full as the rows below it; a title is not."""
    filled = [sum(bool(cell.strip()) for cell in cells) for _, cells in head]
    usual = Counter(filled[len(filled) // 2 :]).most_common(1)[0][0]
    full = [row for row, count in zip(head, filled, strict=True) if count >= max(0.75 * usual, 2)]
    named = [row for row in full[:8] if is_log_header(row[1])]
    return (named or full or head)[0]


def _is_data(cells: Sequence[str]) -> bool:
    if any(role_score(cell) == EXACT for cell in cells):
        return False
    return any(
        c.strip().isdigit() or looks_like_dates(pl.Series([c])) for c in cells[:12] if c.strip()
    )


def column_names(cells: Sequence[str]) -> list[str]:
    """A name for each column; one that is empty or repeated gets the column's number.

    So does `*` or `^...$`, which Polars would take for a pattern of names.
    """
    limits.check_columns(len(cells))
    names: dict[str, None] = {}
    for place, cell in enumerate(cells, start=1):
        name = cell.strip() or f"column {place}"
        while name in names or is_pattern(name):
            name = f"{name} ({place})"
        names[name] = None
    return list(names)


def tidied(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame without the space around its cells, and with null where they are empty."""
    texts = pl.col(pl.String).str.strip_chars().str.strip_chars("\0")
    return frame.with_columns(texts.replace("", None))
