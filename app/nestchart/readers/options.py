"""What the user can tell a reader. All that is left empty is detected."""

import codecs
from dataclasses import asdict, dataclass

from nestchart.errors import InputError
from nestchart.options import detected, option

NO_COLUMN = "-"
DATE_SPELLINGS = ("day-first", "month-first", "excel", "s", "ms", "us", "ns")
DURATION_UNITS = ("d", "h", "min", "s", "ms", "us", "ns")
FILE_ORDER, REVERSED = "file", "reversed"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How a file is read, and which of its columns says what."""

    case: str = detected("What makes a trace: a column or object type; - for one trace.", "COL")
    time: str = detected("The time or start, or its day and time; - for none.", "COL[,COL]")
    end_time: str = detected("The end, or its day and time; - for none.", "COL[,COL]")
    lifecycle_column: str = detected("Holds start and complete.", "COL")
    thread: str = detected("The thread; - for none.", "COL")
    encoding: str = detected("Such as utf-8 or cp1252.", "NAME")
    delimiter: str = detected("What separates cells, or tab.", "C")
    header_row: int | None = option(None, "From 1; 0 for no header.", metavar="N")
    sheet: str = detected("The workbook's sheet.", "NAME")
    dates: str = detected(f"{', '.join(DATE_SPELLINGS)}, or as in %d/%m/%Y.", "SPELLING")
    duration_unit: str = detected(f"Of a duration column: {', '.join(DURATION_UNITS)}.", "UNIT")
    ties: str = detected(f"Orders equal times: a column, {FILE_ORDER} or {REVERSED}.", "COL")
    steps: str = detected("Columns that each hold one step's time; - for none.", "COL,COL")

    def __post_init__(self) -> None:
        if self.delimiter in ("tab", "\\t"):
            object.__setattr__(self, "delimiter", "\t")
        if len(self.delimiter) > 1 or self.delimiter in ('"', "\n", "\r"):
            raise InputError(f"the delimiter is one character or 'tab', not {self.delimiter!r}")
        if self.header_row is not None and self.header_row < 0:
            raise InputError("header-row counts from 1, and is 0 for a table with no header")
        if self.dates and self.dates not in DATE_SPELLINGS and "%" not in self.dates:
            spellings = ", ".join(DATE_SPELLINGS)
            raise InputError(f"dates is one of {spellings}, or a format such as %d/%m/%Y")
        if self.duration_unit not in ("", *DURATION_UNITS):
            raise InputError(f"duration-unit is one of {', '.join(DURATION_UNITS)}")
        try:
            codecs.getincrementaldecoder(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except LookupError, ValueError:
            raise InputError(f"there is no text encoding {self.encoding!r}") from None

    def given(self) -> dict[str, object]:
        """The options that are not left to detection, as the model file holds them."""
        return {name: value for name, value in asdict(self).items() if value not in ("", None)}
