"""What the user can tell a reader. All that is left empty is detected."""

import codecs
from dataclasses import asdict, dataclass

from nestchart.errors import InputError

NO_COLUMN = "-"
DATE_SPELLINGS = ("day-first", "month-first", "excel", "s", "ms", "us", "ns")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    case: str = ""
    time: str = ""
    end_time: str = ""
    lifecycle_column: str = ""
    thread: str = ""
    encoding: str = ""
    delimiter: str = ""
    header_row: int | None = None
    """Counted from 1; 0 for a table with no header."""
    sheet: str = ""
    dates: str = ""
    """One of `DATE_SPELLINGS`, or a format such as `%d/%m/%Y`."""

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
        try:
            codecs.getincrementaldecoder(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"there is no text encoding {self.encoding!r}") from None

    def given(self) -> dict[str, object]:
        return {name: value for name, value in asdict(self).items() if value not in ("", None)}
