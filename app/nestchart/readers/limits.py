"""What a reader refuses, so that a damaged or hostile file cannot use up the machine."""

from collections.abc import Iterable, Iterator

from nestchart.errors import InputError

MAX_UNPACKED = 32 << 30
MAX_PACKING = 500
"""Logs pack up to about 200 to 1; a run of one byte packs 1,000 to 1."""
MAX_VALUE = 16 << 20
MAX_LINE = 256 << 20
MAX_EVENTS = 50_000_000
MAX_COLUMNS = 5_000
MAX_ELEMENT_DEPTH = 200
MAX_AT_ONCE = 2 << 30
"""For the formats that are held in memory whole: JSON, Excel and Parquet."""
MAX_CELLS = 200_000_000
MAX_NESTING = 100_000

_ALWAYS_UNPACKED = 256 << 20
_ALWAYS_SPANNED = 5_000_000


def check_unpacked(unpacked: int, packed: int) -> None:
    """Refuses a packed file that unpacks to too much, in all or for its size."""
    if unpacked > MAX_UNPACKED:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED >> 30} GiB")
    if unpacked > max(_ALWAYS_UNPACKED, MAX_PACKING * packed):
        raise InputError(
            f"it unpacks to over {MAX_PACKING} times its size, which logs do not;"
            " if you trust it, unpack it first"
        )


def check_line(length: int) -> None:
    """Refuses a line of too many characters."""
    if length > MAX_LINE:
        raise InputError(f"a line is longer than the limit of {MAX_LINE >> 20} MiB")


def check_value(length: int, line: int | None = None) -> None:
    """Refuses a value of too many characters."""
    if length > MAX_VALUE:
        raise InputError(f"a value is longer than the limit of {MAX_VALUE >> 20} MiB", line=line)


def check_events(count: int, line: int | None = None) -> None:
    """Refuses a log of too many events."""
    if count > MAX_EVENTS:
        raise InputError(f"the log has more than the limit of {MAX_EVENTS:,} events", line=line)


def check_columns(count: int) -> None:
    """Refuses a log with too many attribute names."""
    if count > MAX_COLUMNS:
        raise InputError(f"the log has more than the limit of {MAX_COLUMNS:,} attribute names")


def check_element_depth(depth: int, line: int) -> None:
    """Refuses XML whose elements nest too deep."""
    if depth > MAX_ELEMENT_DEPTH:
        raise InputError(f"elements nest deeper than the limit of {MAX_ELEMENT_DEPTH}", line=line)


def check_cells(count: int) -> None:
    """Refuses a sheet that spans too many cells."""
    if count > MAX_CELLS:
        raise InputError(f"a sheet spans more than the limit of {MAX_CELLS:,} cells")


def is_mostly_empty(spanned: int, filled: int) -> bool:
    """Whether a table is large, and yet has something in under one cell of a hundred."""
    return spanned > max(_ALWAYS_SPANNED, 100 * filled)


def check_filled(spanned: int, filled: int) -> None:
    """Refuses a table whose empty cells would take far more room than its content."""
    if is_mostly_empty(spanned, filled):
        raise InputError(f"the table spans {spanned:,} cells, and over 99% of them are empty")


def check_nesting(depth: int) -> None:
    """Refuses calls that nest too deep."""
    if depth > MAX_NESTING:
        raise InputError(f"calls nest deeper than the limit of {MAX_NESTING:,}")


def at_once[Text: (bytes, str)](pieces: Iterable[Text]) -> Iterator[Text]:
    """Passes a file's pieces on, and refuses it once they are too much to hold in memory."""
    total = 0
    for piece in pieces:
        total += len(piece)
        if total > MAX_AT_ONCE:
            raise InputError(f"it is larger than this format's limit of {MAX_AT_ONCE >> 30} GiB")
        yield piece
