"""CSV and TSV, as people and spreadsheets save them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain, islice

import polars as pl

from nestchart.log.repairs import Repairs
from nestchart.readers import limits
from nestchart.readers.dates import report_rows
from nestchart.readers.source import Source, in_blocks
from nestchart.readers.tables.csv_rows import DELIMITERS, Cells, Splitter
from nestchart.readers.tables.names import is_log_header
from nestchart.readers.tables.table import HEAD_ROWS, Row, Table, find_header, tidied
from nestchart.words import excerpt

_ANNOUNCED = re.compile(r'"?sep=(.)"?\s*$', re.I)
_QUOTED = re.compile(r"""["][^"]*"|(?<![^\n,;\t|])'[^'\n]*'(?![^\n,;\t|])""")
_NOT_CALLS = re.compile(r'"(?:[^"\\]|\\.)*"|#.*')
_GUARD = re.compile(r"^'('*[=+@\t\r-])")
"""The apostrophe that keeps a spreadsheet from running a cell is not part of its text."""
_AS_TEXT = r'^="([^"]+)"$'
"""The formula that keeps a spreadsheet from taking `007` for a number."""
_WRAPPED_START, _WRAPPED_END = r"^(?:[\s\x00'=]|$)", r"[\s\x00]$"
_MAY_BE_WRAPPED = re.compile(r"\n[\s\0'=]|[\s\0]\n")
_FEW_CELLS = 2000
_ONE_CELL = re.compile(r'"(?:[^"]|"")*+"')
_ESCAPE = re.compile(r'\\(["\\])')
_ESCAPED_QUOTES = re.compile(r'(?:^|[,;\t|])"[^"]*(?<!\\)\\"[^",;\t|\s]')
"""A quote behind a backslash, as Spark and MySQL write it, where it cannot end its cell."""


def looks_like_table(source: Source) -> bool:
    """Tells a table from a .calls log, in which tabs are space and other delimiters are quoted."""
    if source.ending in (".csv", ".tsv") or source.options.delimiter:
        return True
    if source.ending == ".calls":
        return False
    lines = _first_lines(source)
    delimiter = _find_delimiter(lines)
    if delimiter in (None, "\t"):
        return any(is_log_header(line.split("\t")) for line in lines)
    return 2 * sum(str(delimiter) in _NOT_CALLS.sub("", line) for line in lines) > len(lines)


def _first_lines(source: Source) -> list[str]:
    lines = (line[0] for line in re.finditer("[^\r\n]+", source.opening))
    return list(islice(filter(str.strip, lines), HEAD_ROWS))


def _find_delimiter(lines: list[str]) -> str | None:
    """The delimiter that is announced, or gives most lines the same number of cells."""
    if lines and (announced := _ANNOUNCED.match(lines[0])):
        return announced[1] if announced[1] != '"' else None
    bare = _QUOTED.sub("", "\n".join(lines)).split("\n")

    def evidence(delimiter: str) -> tuple[int, int]:
        counts = Counter(line.count(delimiter) for line in bare if delimiter in line)
        return max(((rows, cells) for cells, rows in counts.items()), default=(0, 0))

    best = max(DELIMITERS, key=evidence)
    return best if evidence(best)[0] else None


def _find_quote(lines: list[str], delimiter: str) -> str:
    """The apostrophe if most lines have a cell between two, as some databases write; else `"`."""
    sign = re.escape(delimiter)

    def lines_with(quote: str) -> int:
        cell = re.compile(rf"(^|{sign}) ?{quote}[^{quote}=+@-][^{quote}]*{quote}({sign}|$)")
        return sum(bool(cell.search(line)) for line in lines)

    single = lines_with("'") if delimiter != "'" and "'" in "".join(lines) else 0
    return "'" if 2 * single >= len(lines) and single > lines_with('"') else '"'


def _in_usual_quotes(first: list[str], blocks: Iterable[str]) -> tuple[list[str], Iterable[str]]:
    """The first lines and all blocks, rewritten if the first ones show other ways of quoting."""

    def unwrapped(line: str) -> str:
        return line[1:-1].replace('""', '"') if _ONE_CELL.fullmatch(line) else line

    def doubled(line: str) -> str:
        return _ESCAPE.sub(lambda escape: escape[1] * (2 if escape[1] == '"' else 1), line)

    def rewritten(change: Callable[[str], str]) -> Iterable[str]:
        return ("\n".join(map(change, block.split("\n"))) for block in blocks)

    # A spreadsheet that expected another delimiter has saved each line as one cell.
    if first and _ONE_CELL.fullmatch(first[0]) and not _find_delimiter(first):
        inner = list(map(unwrapped, first))
        if (delimiter := _find_delimiter(inner)) and all(delimiter in line for line in inner):
            return inner, rewritten(unwrapped)
    if any(map(_ESCAPED_QUOTES.search, first)):
        return list(map(doubled, first)), rewritten(doubled)
    return first, blocks


def read(source: Source) -> Table:
    """Reads a CSV or TSV file into a table of text."""
    first, text = _in_usual_quotes(_first_lines(source), in_blocks(source.text()))
    delimiter = source.options.delimiter or _find_delimiter(first) or ","
    repairs = Repairs()
    splitter = Splitter(text, delimiter, _find_quote(first, delimiter))
    head = splitter.first_rows(max(HEAD_ROWS, source.options.header_row or 0))
    header, names = find_header(head, source.options.header_row, repairs)
    frame, numbers = _body(splitter, [row for row in head if row[0] > header], names, repairs)
    found = replace(
        source.options, encoding=source.encoding, delimiter=delimiter, header_row=header
    )
    if splitter.has_breaks and frame.width > 1:
        whole_row = rf"\n([^\n]*{pl.escape_regex(delimiter)}){{{min(frame.width - 1, 20)}}}[^\n]*\n"
        suspects = frame.select(pl.all().str.contains(whole_row))
        for column, suspect in zip(frame, suspects, strict=True):
            report_rows(repairs, "several-lines", suspect, column, numbers)
    return Table(frame, numbers, found, repairs.done())


def _body(
    splitter: Splitter, first: list[Row], names: list[str], repairs: Repairs
) -> tuple[pl.DataFrame, pl.Series]:
    """The rows under the header, of which the `first` are read already, and their lines."""
    frames, lines = [], []
    count = filled = 0
    for batch in chain([first], splitter.batches(len(names))):
        count += (height := batch.frame.height if isinstance(batch, Cells) else len(batch))
        limits.check_events(count)
        if isinstance(batch, Cells):
            filled += height * len(names)
            lines.append(pl.int_range(splitter.line - height, splitter.line, eager=True))
            cells = batch
        else:
            filled += sum(len(row) for _, row in batch)
            limits.check_filled(count * len(names), filled)
            lines.append(pl.Series([line for line, _ in batch], dtype=pl.Int64))
            cells = _cells(len(names), batch, splitter.delimiter, repairs)
        frames.append(cells.frame if cells.are_bare else _as_meant(cells.frame))
    frame = pl.concat(frames, rechunk=True)
    plain = [_GUARD.sub(r"\1", name) for name in names]
    frame.columns = plain if len(set(plain)) == len(plain) else names
    return frame, pl.concat(lines)


def _cells(width: int, rows: list[Row], delimiter: str, repairs: Repairs) -> Cells:
    fitted = [
        row if len(row) == width else _fitted(line, row, width, delimiter, repairs)
        for line, row in rows
    ]
    are_bare = len(rows) * width <= _FEW_CELLS and not _MAY_BE_WRAPPED.search(
        "\n".join(["", *filter(None, chain.from_iterable(fitted)), ""])
    )
    columns = list(zip(*fitted, strict=True)) or [()] * width
    series = [
        pl.Series(str(place), [cell or None for cell in column] if are_bare else column, pl.String)
        for place, column in enumerate(columns)
    ]
    return Cells(pl.DataFrame(series), are_bare)


def _as_meant(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame without the space around its cells, and what guards them from spreadsheets."""
    # Most columns have neither, and looking is far cheaper than rewriting.
    text = pl.all().str
    found = frame.select((text.contains(_WRAPPED_START) | text.contains(_WRAPPED_END)).any())
    if wrapped := [column.name for column in found if column.item()]:
        cells = text.replace(f"{_GUARD.pattern}|{_AS_TEXT}", "${1}${2}")
        frame = frame.with_columns(tidied(frame[wrapped]).select(cells))
    return frame


def _fitted(
    line: int, cells: Iterable[str], width: int, delimiter: str, repairs: Repairs
) -> list[str]:
    """A row with as many cells as the header: filled up, or with the rest joined to the last."""
    row = list(cells)
    while len(row) > width and not row[-1].strip():
        row.pop()
    if len(row) != width:
        kind = "long-row" if len(row) > width else "short-row"
        repairs.add(kind, f"line {line}, {excerpt(delimiter.join(row))}")
    row += [""] * (width - len(row))
    return [*row[: width - 1], delimiter.join(row[width - 1 :])]
