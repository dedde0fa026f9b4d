"""Dates that parse but mislead: placeholders, far years, and days among exact times.

Dates are taken as ISO 8601 text, which can hold any year.
"""

import numpy as np
import polars as pl

from nestchart.log.arrays import Ints
from nestchart.readers.fixed_dates import YEARS

# The zero and the last day of Unix, Excel, SQL Server, .NET, Windows, Oracle, DOS and SAP, each
# with the neighbours that a time zone makes of it, and the days that people type for "never".
_PLACEHOLDER = (
    r"^(000[01]-0[01]-0[0-3]|1600-12-31|1601-01-01|175[34]-01-01|1800-01-01|1899-12-3[01]"
    r"|1900-01-0[012]|1901-01-01|1901-12-1[34]|1904-01-01|1969-12-31|1970-01-01|1980-01-01"
    r"|2000-01-01T00:00:00|2038-01-19|2079-06-06|2[01]99-(01-01|12-31)|2[12]00-01-01|2262-04-11"
    r"|2999-|3000-|4712-12-31|999[89]-|0+$|0+[./-]0+[./-]0+)"
)
_ORDINARY = np.array(["1980-01-02", "2038-01-19"], "datetime64[ns]").astype(np.int64)
"""From the one day up to the other, the only placeholder is the `_MILLENNIUM`."""
_MILLENNIUM = np.datetime64("2000-01-01", "ns").astype(np.int64)
_DAY = 86_400 * 10**9
_MIDNIGHT = r"[T ]00:00:00(\.0+)?(Z|[+-]\d\d(:?\d\d)?)?$"
_CALENDAR_CYCLE = 400
"""After so many years, the days of the week and the leap years repeat."""


def are_ordinary(local: Ints) -> bool:
    """Whether nothing here applies to these dates, if each is written with its time of day.

    They are nanoseconds from 1970, with no regard to zones.
    """
    if local.min() < _ORDINARY[0] or local.max() >= _ORDINARY[1]:
        return False
    is_millennium = (local >= _MILLENNIUM) & (local < _MILLENNIUM + 10**9)
    midnights = np.count_nonzero(local // _DAY * _DAY == local)
    return not is_millennium.any() and not max(1, len(local) / 10) < midnights < len(local)


def placeholders(dates: pl.Series) -> pl.Series:
    """Marks the dates that stand for "no date": well-known ones, years away from all the rest."""
    suspect = dates.str.contains(_PLACEHOLDER).fill_null(False)
    if not suspect.any():
        return suspect
    years = _years(dates)
    impossible = ~years.is_between(*YEARS).fill_null(False)
    others = years.filter(~suspect).drop_nulls().unique()
    if others.is_empty():
        # With nothing else to go by, dates that differ are times from an odd start.
        return suspect & impossible & (dates.filter(suspect).n_unique() == 1)
    near = pl.concat([others - 1, others, others + 1])
    return suspect & ~years.is_in(near.implode()).fill_null(False)


def placeholder_instants(instants: pl.Series) -> pl.Series:
    """As `placeholders`, for dates that are parsed already. Each day is judged once."""
    days = instants.dt.date()
    firsts = pl.DataFrame({"day": days, "at": instants}).group_by("day").min().drop_nulls()
    unset = firsts["day"].filter(placeholders(firsts["at"].dt.strftime("%Y-%m-%dT%H:%M:%S")))
    return days.is_in(unset.implode()).fill_null(False)


def years_to_add(dates: pl.Series) -> int:
    """By how many years dates must move for more of them to fit in 64 bits of nanoseconds."""
    years = _years(dates).drop_nulls()
    fitting = years.is_between(*YEARS).sum()
    if fitting == len(years):
        return 0
    middle = years.sort()[len(years) // 2]
    shift: int = round((sum(YEARS) / 2 - middle) / _CALENDAR_CYCLE) * _CALENDAR_CYCLE
    return shift if (years + shift).is_between(*YEARS).sum() > fitting else 0


def moved(dates: pl.Series, years: int) -> pl.Series:
    """The same days in other years."""
    return ((_years(dates) + years).cast(pl.String) + dates.str.slice(4)).fill_null(dates)


def days_among_times(dates: pl.Series, as_written: pl.Series) -> pl.Series:
    """Marks the dates that have no time of day, if others have one.

    A typed column spells such a date as midnight, so too many midnights count as well.
    """
    midnight = dates.str.contains(_MIDNIGHT).fill_null(False)
    known = _years(dates).count()
    if not 0 < midnight.sum() < known:
        return pl.repeat(False, len(dates), eager=True)
    if midnight.sum() > max(1, known / 10):
        return midnight
    return midnight & ~as_written.str.contains(r"0\D?00\D?00|0:00|12:00")


def _years(dates: pl.Series) -> pl.Series:
    years = dates.str.head(4).cast(pl.Int32, strict=False)
    return years.set(~dates.str.contains(r"^[0-9]{4}-[0-9]{2}-[0-9]{2}").fill_null(True), None)
