"""Days and times of day that stand in two columns, and how they become one text."""

import re

import polars as pl

from nestchart.readers.times import as_text

_EXCEL_DAY_ZERO = r"^(1899-12-3[01]|190[04]-01-01|1970-01-01)[ T]"
"""What stands before a time of day that Excel or a database has stored as a date."""
_MIDNIGHT = r"(?i),?[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?am) ?(Z|UTC|[+-]00:?00)?$"
_LATER_IN_DAY = re.compile(r"[0-9-]{10}[T ](?!00:00|12:00)[0-9]{2}:[0-9]{2}:[0-9:.+Z-]+")
_CLOCK = r"(?i)^([01]?[0-9]|2[0-4])(:[0-5][0-9]|h[0-5][0-9]|[.-][0-5][0-9][.-][0-5][0-9]$)"
_ODATA = r"^PT([0-9]{2})H([0-9]{2})M([0-9]{2})S$"
_HHMM = r"^([01][0-9]|2[0-4])[0-5][0-9]$"
_HHMMSS = r"^([01][0-9]|2[0-4])[0-5][0-9][0-5][0-9]$"
_FRACTION = r"^0([.,][0-9]+(e-[0-9]+)?)?$"
_EXCEL_DAY = r"^[2-7][0-9]{4}$"


def holds_only_days(dates: pl.Series) -> bool:
    """Whether a column of dates has no time of day but midnight."""
    if dates.dtype == pl.String and any(map(_LATER_IN_DAY.fullmatch, filter(None, dates.head(5)))):
        return False
    days = _days(dates).drop_nulls()
    return not days.str.contains(r"[0-9]:[0-9]|[0-9]T[0-9]|[0-9]{12}|([0-9]+[^0-9]+){4}[0-9]").any()


def holds_excel_days(column: pl.Series) -> bool:
    """Whether a column holds only whole numbers that are days of our time to Excel."""
    return _whole(as_text(column)).drop_nulls().str.contains(_EXCEL_DAY).all()


def holds_clocks(column: pl.Series) -> bool:
    """Whether nearly all of a column's values are times of day, such as `8:05`."""
    texts = without_day_zero(column).drop_nulls()
    return texts.str.contains(_CLOCK).sum() > 0.9 * len(texts)


def holds_clock_numbers(column: pl.Series) -> bool:
    """Whether a column's numbers could all be times of day: `81257`, `0812` or Excel's `0.34`."""
    return _from_numbers(as_text(column).drop_nulls()) is not None


def joined(day: pl.Series, clock: pl.Series) -> pl.Series:
    """The text of each row's day with its time of day. A row with no day has no time."""
    times = as_text(clock)
    if (from_numbers := _from_numbers(times)) is not None:
        times = from_numbers
    times = " " + without_day_zero(times)
    return (_days(day) + times.fill_null("")).alias(day.name)


def without_day_zero(clocks: pl.Series) -> pl.Series:
    """Times of day as text, without the day that Excel or a database puts before them."""
    return as_text(clocks).str.replace(_EXCEL_DAY_ZERO, "").str.replace(_ODATA, "${1}:${2}:${3}")


def _whole(texts: pl.Series) -> pl.Series:
    """A frame makes `141500.0` of a column of whole numbers that has a gap."""
    return texts.str.replace(r"^([0-9]+)\.0$", "${1}")


def _days(column: pl.Series) -> pl.Series:
    texts = _whole(as_text(column)).str.replace(_MIDNIGHT, "")
    if not holds_excel_days(texts):
        return texts
    days = pl.date(1899, 12, 30) + pl.duration(days=pl.lit(texts).cast(pl.Int32))
    return pl.select(days.cast(pl.String)).to_series()


def _from_numbers(texts: pl.Series) -> pl.Series | None:
    """The numbers as times of day; None if they cannot be. A spreadsheet drops leading zeros."""
    digits = _whole(texts)
    for width, pattern in ((4, _HHMM), (6, _HHMMSS)):
        padded = digits.str.zfill(width)
        # A few bad cells are reported as bad dates; small counts are no times at all.
        fits = padded.str.contains(pattern).sum() >= 0.95 * padded.count()
        if (
            fits
            and not padded.str.contains(rf"^\d{{{width + 1}}}").any()
            and digits.str.contains(r"\d{3}").any()
        ):
            return padded.str.replace_all(r"(\d\d)", "${1}:").str.strip_suffix(":")
    if not texts.str.contains(_FRACTION).all():
        return None
    fractions = texts.str.replace(",", ".", literal=True).cast(pl.Float64)
    milliseconds = (fractions * 86_400_000).round().cast(pl.Int64).clip(0, 86_399_999)
    return (milliseconds * 10**6).cast(pl.Time).dt.strftime("%H:%M:%S%.3f")
