"""Reads ISO 8601 dates as rows of bytes, in which each digit has its place.

That is how programs write them, and it is many times as fast as parsing each. Whatever is at all
unusual is left to `dates`.
"""

import re
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nestchart.log.arrays import Ints
from nestchart.log.events import INSTANT

# 64 bits of nanoseconds hold these years; outside them Polars wraps round without a word.
YEARS = (1678, 2261)

_FORM = re.compile(
    rb"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.(?P<part>\d{1,9}))?(?P<zone>Z|[+-]\d\d:?\d\d)?"
)
_SECOND = 10**9
_BATCH = 1 << 15
"""So many dates fit in the processor's cache."""
_MONTH_BEGINS = (
    np.arange(f"{YEARS[0]}-01", f"{YEARS[1] + 1}-02", dtype="datetime64[M]")
    .astype("datetime64[D]")
    .astype(np.int64)
)

_Bytes = NDArray[np.uint8]


class FixedDates(NamedTuple):
    """A column of dates, all of which have a zone or none of which has."""

    instants: pl.Series
    local: Ints
    """Nanoseconds from 1970 to the day and time that is written, for each text that is there."""
    has_zone: bool


class _Read(NamedTuple):
    local: Ints
    universal: Ints
    has_zone: bool


def fixed_dates(texts: pl.Series) -> FixedDates | None:
    """The dates in a column; None unless each text is a valid one, with seconds and no more."""
    if texts.dtype != pl.String or not texts.count():
        return None
    given = texts.drop_nulls() if texts.has_nulls() else texts
    if not _FORM.fullmatch(given[0].encode()) or (found := _by_length(given)) is None:
        return None
    instants = pl.Series(texts.name, found.universal)
    if texts.has_nulls():
        instants = instants.gather((texts.is_not_null().cum_sum() - 1).set(texts.is_null(), None))
    return FixedDates(instants.cast(INSTANT), found.local, found.has_zone)


def _by_length(texts: pl.Series) -> _Read | None:
    """Many writers leave out the zeros at a fraction's end."""
    lengths = texts.str.len_bytes().to_numpy()
    if (lengths == lengths[0]).all():
        return _of_one_length(texts, int(lengths[0]))
    local, universal = np.empty((2, len(texts)), np.int64)
    zones = set()
    for length in np.unique(lengths).tolist():
        rows = lengths == length
        if (found := _of_one_length(texts.filter(pl.Series(rows)), length)) is None:
            return None
        local[rows], universal[rows] = found.local, found.universal
        zones.add(found.has_zone)
    return _Read(local, universal, zones.pop()) if len(zones) == 1 else None


def _of_one_length(texts: pl.Series, length: int) -> _Read | None:
    if not (form := _FORM.fullmatch(texts[0].encode())):
        return None
    rows = texts.cast(pl.Binary).bin.reinterpret(dtype=pl.Array(pl.UInt8, length)).to_numpy()
    local = np.empty(len(rows), np.int64)
    universal = np.empty_like(local) if form["zone"] else local
    for begin in range(0, len(rows), _BATCH):
        batch = slice(begin, begin + _BATCH)
        digits = _digits(rows[batch], form)
        if digits is None or (times := _local(digits, form)) is None:
            return None
        if (ahead := _ahead(digits, form)) is None:
            return None
        local[batch], universal[batch] = times, times - ahead
    return _Read(local, universal, bool(form["zone"]))


def _digits(rows: _Bytes, form: re.Match[bytes]) -> _Bytes | None:
    """For each place, its digit in each row; None unless all rows have the form of the first.

    A zone's sign is 0 for plus and 2 for minus, as a comma lies between the two.
    """
    lowest = np.frombuffer(re.sub(rb"\d", b"0", form[0]), np.uint8).copy()
    spread = (lowest == ord("0")) * np.uint8(9)
    if len(form["zone"] or b"") > 1:
        lowest[form.start("zone")], spread[form.start("zone")] = ord("+"), 2
    digits: _Bytes = np.ascontiguousarray(rows.T) - lowest[:, None]
    return digits if (digits.max(axis=1) <= spread).all() else None


def _number(digits: _Bytes, begin: int, end: int) -> Ints:
    number: Ints = digits[begin].astype(np.int32)
    for place in range(begin + 1, end):
        number *= 10
        number += digits[place]
    return number


def _local(digits: _Bytes, form: re.Match[bytes]) -> Ints | None:
    year = _number(digits, 0, 4)
    month, day, hour, minute, second = (_number(digits, at, at + 2) for at in (5, 8, 11, 14, 17))
    ranges = ((year, *YEARS), (month, 1, 12), (day, 1, 31), (hour, 0, 23))
    if not all(least <= part.min() and part.max() <= most for part, least, most in ranges):
        return None
    months = (year - YEARS[0]) * 12 + month - 1
    days = _MONTH_BEGINS.take(months) + (day - 1)
    if max(minute.max(), second.max()) > 59 or (days >= _MONTH_BEGINS.take(months + 1)).any():
        return None
    times: Ints = (days * 86_400 + (hour * 3600 + minute * 60 + second)) * _SECOND
    if form["part"]:
        times += _number(digits, *form.span("part")) * 10 ** (9 - len(form["part"]))
    return times


def _ahead(digits: _Bytes, form: re.Match[bytes]) -> Ints | int | None:
    """By how many nanoseconds each zone is ahead of UTC; None if one is no zone."""
    if len(form["zone"] or b"") < 2:
        return 0
    at, end = form.span("zone")
    sign = 1 - digits[at].astype(np.int64)
    hours, minutes = _number(digits, at + 1, at + 3), _number(digits, end - 2, end)
    if not sign.all() or hours.max() > 23 or minutes.max() > 59:
        return None
    ahead: Ints = sign * (hours * 60 + minutes) * (60 * _SECOND)
    return ahead
