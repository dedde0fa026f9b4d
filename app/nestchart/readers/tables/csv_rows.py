"""Splits the lines of a CSV file into cells: by Polars where they are plain, else one by one."""

import csv
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import polars as pl

from nestchart.errors import InputError
from nestchart.readers import limits
from nestchart.readers.tables.csv_bulk import bare_cells, plain_cells
from nestchart.readers.tables.csv_lines import Lines
from nestchart.readers.tables.table import Row

DELIMITERS = ",;\t|"

_END = "\0end"
"""Is read as one more line. If it lands inside a cell, that cell's quote was never closed."""
_BATCH = 1 << 22
_SHORTEST = 1 << 13
"""In characters. Less is split one by one in the time that Polars needs to start."""
_WIDEST = 300
"""The pattern for a plain line grows with its cells."""


class Cells(NamedTuple):
    """A row for each of the lines that were read last."""

    frame: pl.DataFrame
    are_bare: bool
    """Whether it is known that nothing stands around any cell, and that empty ones are null."""


class Splitter:
    """The rows that are not blank, each with the line on which it begins."""

    def __init__(self, blocks: Iterable[str], delimiter: str, quote: str) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_VALUE))
        self._lines = Lines(blocks)
        self.delimiter = delimiter
        self._quote = quote
        self.line = 1
        """The number of the next line."""
        self.has_breaks = False
        """Whether any cell so far has several lines."""

    def first_rows(self, count: int) -> list[Row]:
        """So many rows from the beginning."""
        return list(islice(self._rows(), count))

    def batches(self, width: int) -> Iterator[Cells | list[Row]]:
        """The other rows."""
        while (block := self._lines.take(_BATCH)) is not None:
            if cells := self._in_bulk(block, width):
                self.line += cells.frame.height
                yield cells
            else:
                self._lines.put_back(lines := block.split("\n"))
                yield list(self._rows(self.line + len(lines)))

    def _in_bulk(self, block: str, width: int) -> Cells | None:
        if self.delimiter not in DELIMITERS or width > _WIDEST or len(block) < _SHORTEST:
            return None
        if self._quote == '"' and (frame := bare_cells(block, width, self.delimiter)) is not None:
            return Cells(frame, are_bare=True)
        frame = plain_cells(block.split("\n"), width, self.delimiter, self._quote)
        return None if frame is None else Cells(frame, are_bare=False)

    def _rows(self, stop: int | None = None) -> Iterator[Row]:
        """The rows that begin before the line `stop`."""
        ended = (f"{line}\n" for line in chain(self._lines, [_END]))
        reader = csv.reader(
            ended, delimiter=self.delimiter, quotechar=self._quote, skipinitialspace=True
        )
        first = self.line
        try:
            for cells in reader:
                line, self.line = self.line, first + reader.line_num
                self.has_breaks |= self.line > line + 1
                if cells and cells[-1].endswith((_END, f"{_END}\n")):
                    if cells != [_END]:
                        raise InputError("a quote is never closed", line=line)
                elif "".join(cells).strip() and not (line == 1 and _announces(cells)):
                    yield line, cells
                if stop is not None and self.line >= stop:
                    return
        except csv.Error:
            cause = f"a quote is never closed, or a cell is over {limits.MAX_VALUE >> 20} MiB long"
            raise InputError(cause, line=self.line) from None


def _announces(cells: list[str]) -> bool:
    return cells[0].lower().startswith("sep=")
