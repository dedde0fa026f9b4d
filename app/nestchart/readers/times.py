"""Columns of times, however they are spelt, to instants in nanoseconds."""

import re
from dataclasses import dataclass

import polars as pl

from nestchart.errors import InputError
from nestchart.log.events import INSTANT
from nestchart.log.repairs import Repairs
from nestchart.readers import oddtimes, spellings
from nestchart.readers.dates import parse_iso, report_rows, reported_instants
from nestchart.readers.fixed_dates import fixed_dates
from nestchart.readers.frames import first_given
from nestchart.readers.numbers import UNIT_NAMES, billionths, in_nanoseconds, named_unit
from nestchart.words import excerpt

EXCEL = "excel"
_UNITS = ("ns", "us", "ms", "s", EXCEL)
_EXCEL_1970 = 25_569
_ISO_DAY = "%Y-%m-%dT%H:%M:%S%.f"
_NO_DATE = r"^(0+([./-]0+[./-]0+.*|[.,]0+| 00:00:00)?|-1)$"
_DOT_NET = r"^\\?/Date\((-?\d+)([+-]\d{4})?\)\\?/$"
"""Milliseconds, as .NET and SAP's OData services write them."""
_GLANCE = 2000
_NUMBERED = re.compile(r"[^0-9]*+[0-9]{0,7}")
"""A name, a short number, or the one with the other behind it. No spelling of a date is so."""
_YEAR = 365 * 86_400 * 10**9


@dataclass(frozen=True)
class Times:
    """Columns of instants, and how their text was understood."""

    columns: list[pl.Series]
    spelling: str = ""
    """How they were read, where that needed a choice."""
    doubt: tuple[int, str] | None = None
    """The line and text of a date that could be either, if no row says whether days come first."""


def parse_times(
    columns: list[pl.Series], lines: pl.Series, spelling: str | None, repairs: Repairs
) -> Times:
    """Parses a table's columns of times, which share one spelling: the given or a detected one."""
    is_open = not spelling or not ("%" in spelling or spelling in _UNITS)
    if is_open and (instants := _ordinary(columns, lines, repairs)):
        return Times(instants, spelling or "")
    texts = [_without_dot_net(as_text(column)) for column in columns]
    together = pl.concat(texts)
    if spelling and "%" in spelling:
        dates = [_by_format(text, spelling) for text in texts]
        return Times(_from_iso(dates, texts, lines, repairs), spelling)
    if spelling in _UNITS or _are_numbers(together):
        if spelling and spelling in _UNITS:
            unit = spelling
        else:
            unit = _guess_unit(together, columns[0].name)
            words = UNIT_NAMES.get(unit, "Excel's days")
            guess = f"{excerpt(columns[0].name)} as {words}; --dates sets another"
            repairs.add("assumed-unit", guess)
        return Times([_from_numbers(text, unit, lines, repairs) for text in texts], unit)
    plain = spellings.unwrapped(together)
    order = spelling or spellings.day_order(plain)
    doubt = None
    if order is None and (row := spellings.first_doubtful(plain.head(len(lines)))) is not None:
        doubt = lines[row], texts[0][row]
    report_rows(repairs, "no-year", texts[0].str.contains(spellings.YEARLESS), texts[0], lines)
    dates = [spellings.to_iso(text, order == "month-first") for text in _apart(plain, len(texts))]
    return Times(_from_iso(dates, texts, lines, repairs), order or "", doubt)


def _ordinary(columns: list[pl.Series], lines: pl.Series, repairs: Repairs) -> list[pl.Series]:
    """The instants, if all are in ISO 8601 and none is odd. That spares thirty looks at each."""
    found = []
    for column in columns:
        if not (fixed := fixed_dates(column)) or not oddtimes.are_ordinary(fixed.local):
            return []
        found.append((fixed, column))
    return [reported_instants(fixed, column, lines, repairs) for fixed, column in found]


def _without_dot_net(texts: pl.Series) -> pl.Series:
    return texts.str.replace(_DOT_NET, "${1}") if texts.str.contains(_DOT_NET).any() else texts


def report_doubt(times: Times, repairs: Repairs) -> None:
    """Reports that dates were read day first, if no row said so."""
    if times.doubt:
        line, text = times.doubt
        example = f"line {line}, {excerpt(text)}; --dates month-first changes it"
        repairs.add("assumed-day-first", example)


def _from_iso(
    dates: list[pl.Series], texts: list[pl.Series], lines: pl.Series, repairs: Repairs
) -> list[pl.Series]:
    """Parses columns of ISO 8601 dates, and reports what is odd by the `texts` as written."""
    together, written = pl.concat(dates), pl.concat(texts)
    all_lines = pl.concat([lines] * len(dates))
    unset = oddtimes.placeholders(together)
    report_rows(repairs, "placeholder-time", unset, written, all_lines)
    together = together.set(unset, None)
    if years := oddtimes.years_to_add(together):
        row = first_given(together)
        example = f"line {all_lines[row]}, {excerpt(written[row])}, by {years:+} years"
        repairs.add("far-year", example, together.count())
        together = oddtimes.moved(together, years)
    pairs = list(zip(_apart(together, len(dates)), texts, strict=True))
    for date, text in pairs:
        report_rows(repairs, "no-time-of-day", oddtimes.days_among_times(date, text), text, lines)
    return [parse_iso(date, lines, repairs, text) for date, text in pairs]


def _apart(together: pl.Series, count: int) -> list[pl.Series]:
    """The columns of equal length that were joined end to end."""
    length = len(together) // count
    return [together.slice(place * length, length) for place in range(count)]


def looks_like_dates(column: pl.Series) -> bool:
    """Whether at least half of a column's first values are dates, and not plain numbers."""
    if isinstance(column.dtype, pl.Datetime | pl.Date):
        return column.count() > 0
    if column.dtype == pl.String and (evident := _evidently_dates(column)) is not None:
        return evident
    sample = _telling(as_text(column.drop_nulls())).head(200)
    if 2 * sample.str.contains(r"[0-9].*[0-9]{2}").sum() < max(len(sample), 1):
        return False
    if _are_numbers(sample):
        return False
    if sample.str.contains(_DOT_NET).all():
        return True
    sample = spellings.unwrapped(sample)
    for month_first in (False, True):
        days = spellings.to_iso(sample, month_first).str.extract(r"^(\d{4}-\d\d-\d\d)[T ]\d\d:")
        if 2 * days.str.to_date("%Y-%m-%d", strict=False).count() >= len(sample):
            return True
    return False


def _evidently_dates(texts: pl.Series) -> bool | None:
    """What a glance shows of most short columns, for which each look by Polars is slow."""
    if len(texts) > _GLANCE:
        return None
    if all(_NUMBERED.fullmatch(text) for text in set(texts.to_list()) if text):
        return False
    return True if fixed_dates(texts) else None


def as_text(column: pl.Series) -> pl.Series:
    """A column of any type as text, with typed times in ISO 8601 and null for empty cells."""
    if isinstance(column.dtype, pl.Datetime):
        if column.dtype.time_zone:
            return column.dt.convert_time_zone("UTC").dt.strftime(f"{_ISO_DAY}Z")
        return column.dt.strftime(_ISO_DAY)
    if column.dtype == pl.Time:
        return column.dt.strftime("%H:%M:%S%.f")
    return column.cast(pl.String).str.strip_chars().replace("", None)


def _telling(texts: pl.Series) -> pl.Series:
    """The texts that show a column's spelling, which `0`, `00000000` and `n/a` do not."""
    telling = texts.filter(~texts.str.contains(rf"{_NO_DATE}|(?i)^(-+|n/?a[nt]?|null|none|\\N)$"))
    return telling if len(telling) else texts.drop_nulls()


def _are_numbers(texts: pl.Series) -> bool:
    sample = _telling(texts.drop_nulls().head(5000)).head(500)
    is_compact_date = sample.str.contains(spellings.COMPACT)
    return 2 * billionths(sample).null_count() < len(sample) and not is_compact_date.all()


def _guess_unit(texts: pl.Series, name: str) -> str:
    """The unit that a column's name says; else the one that makes its numbers dates of our time."""
    if (unit := named_unit(name)) and unit in _UNITS:
        return unit
    sizes = (billionths(_telling(texts)).cast(pl.Float64) / 1e9).abs().drop_nulls().sort()
    days = sizes.filter(sizes.floor() != 2_958_465)  # Excel's 31 December 9999
    if len(days) and days[0] >= 20_000 and days[-1] <= 80_000:
        return EXCEL
    middle = sizes[len(sizes) // 2]
    return next((u for u, top in (("s", 9e9), ("ms", 9e12), ("us", 9e15)) if middle < top), "ns")


def _from_numbers(texts: pl.Series, unit: str, lines: pl.Series, repairs: Repairs) -> pl.Series:
    numbers = billionths(texts)
    if unit == EXCEL:
        days = pl.select(pl.lit(numbers) - _EXCEL_1970 * 10**9).to_series()
        nanoseconds = in_nanoseconds(days, "d")
        # A day's fraction holds no more than milliseconds.
        nanoseconds = (nanoseconds + 500_000) // 10**6 * 10**6
    else:
        nanoseconds = in_nanoseconds(numbers, unit)
    report_rows(repairs, "bad-date", nanoseconds.is_null() & texts.is_not_null(), texts, lines)
    # A zero is a time only among others near it, as where a clock starts with the log.
    zero = texts.str.contains(_NO_DATE).fill_null(False) & nanoseconds.is_not_null()
    others = nanoseconds.filter(~zero).drop_nulls()
    if zero.any() and len(others) and (unit == EXCEL or (others > 10 * _YEAR).all()):
        report_rows(repairs, "placeholder-time", zero, texts, lines)
        nanoseconds = nanoseconds.set(zero, None)
    return nanoseconds.cast(INSTANT)


def _by_format(texts: pl.Series, pattern: str) -> pl.Series:
    try:
        parsed = texts.str.to_datetime(pattern.replace(".%f", "%.f"), time_unit="us", strict=False)
    except pl.exceptions.PolarsError:
        raise InputError(f"{pattern!r} is no format for dates (--dates)") from None
    return as_text(parsed).fill_null(texts)
