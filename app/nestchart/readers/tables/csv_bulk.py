"""Splits many lines of a CSV file at once, if each of them is a whole row."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nestchart.readers import limits

_WIDE_SPACES = "\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(
    map(chr, range(0x2000, 0x200B))
)
_PART = 1 << 18
"""So many bytes are looked at together, which keeps them in the processor's cache."""

_Bytes = NDArray[np.uint8]


def bare_cells(block: str, width: int, delimiter: str) -> pl.DataFrame | None:
    """The cells, if no row is blank and no cell has space or a spreadsheet's guard around it.

    Most files are so, and their bytes show that far sooner than their cells would.
    """
    content = _with_header(block, width, delimiter)
    if width < 2 or len(content) >= limits.MAX_VALUE or b"\0" in content:
        return None
    if not all(_is_bare(part, width, ord(delimiter)) for part in _parts(content)):
        return None
    frame = pl.read_csv(content, separator=delimiter, infer_schema=False, null_values="")
    has_wide_space = not block.isascii() and any(space in block for space in _WIDE_SPACES)
    return None if _has_blank_row(frame) or (has_wide_space and _has_spaced_cell(frame)) else frame


def plain_cells(lines: list[str], width: int, delimiter: str, quote: str) -> pl.DataFrame | None:
    """The cells, if no row is blank and quotes stand only around whole cells."""
    sign = pl.escape_regex(delimiter)
    cell = rf"(?:[^{sign}{quote}\x00]*|{quote}(?:[^{quote}\x00]|{quote}{quote})*{quote})"
    line = pl.col("line").str
    is_plain = (
        line.contains(rf"^{cell}(?:{sign}{cell}){{{width - 1}}}$")
        & line.contains(r"\w")
        & (line.len_bytes() < limits.MAX_VALUE)
    )
    if not pl.Series("line", lines, pl.String).to_frame().select(is_plain.all()).item():
        return None
    content = _with_header("\n".join(lines), width, delimiter)
    return pl.read_csv(content, separator=delimiter, quote_char=quote, infer_schema=False)


def _with_header(block: str, width: int, delimiter: str) -> bytes:
    return f"{delimiter.join(map(str, range(width)))}\n{block}\n".encode()


def _parts(content: bytes) -> list[_Bytes]:
    """The lines below the header in parts, each of which begins and ends with a line's end."""
    codes, parts = np.frombuffer(content, np.uint8), []
    begin, last = content.index(b"\n"), len(content) - 1
    while begin < last:
        end = content.index(b"\n", min(begin + _PART, last))
        parts.append(codes[begin : end + 1])
        begin = end
    return parts


def _is_bare(codes: _Bytes, width: int, delimiter: int) -> bool:
    """Whether each line has so many cells, with nothing but a pair of quotes around any."""
    is_end, is_quote = codes == ord("\n"), codes == ord('"')
    parts_cells = is_edge = is_end | (codes == delimiter)
    if is_quote.any():
        parts_cells = parts_cells & ~np.logical_xor.accumulate(is_quote)
        is_edge, quotes = parts_cells | is_quote, np.flatnonzero(is_quote)
        if not (is_edge[quotes[::2] - 1].all() and is_edge[quotes[1::2] + 1].all()):
            return False
    is_space = (codes <= ord(" ")) & ~parts_cells
    may_wrap = is_space | (codes == ord("'")) | (codes == ord("="))
    if (is_edge[:-1] & may_wrap[1:]).any() or (is_space[:-1] & is_edge[1:]).any():
        return False
    bounds, ends = np.flatnonzero(parts_cells), np.count_nonzero(is_end)
    return len(bounds) == (ends - 1) * width + 1 and bool(is_end[bounds[::width]].all())


def _has_spaced_cell(frame: pl.DataFrame) -> bool:
    return any(frame.select(pl.all().str.contains(r"^\s|\s$").any()).row(0))


def _has_blank_row(frame: pl.DataFrame) -> bool:
    if not all(column.null_count() for column in frame):
        return False
    return bool(frame.select(pl.all_horizontal(pl.all().is_null()).any()).item())
