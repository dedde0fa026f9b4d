"""Turns many JSON values into a column at once, just as `json_values` would each of them."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import repeat
from typing import Any

import numpy as np
import polars as pl

from nestchart.log.arrays import Ints
from nestchart.log.events import NO_TIME
from nestchart.readers import limits
from nestchart.readers.traces.json_values import LATEST, nanoseconds, text

_NONE = type(None)
_PLAIN_NUMBER = r"^[0-9]+(?:\.[0-9]+)?$"


def fields(entries: Sequence[dict[str, Any]], key: str) -> list[Any]:
    """One field of each object; None where it is absent."""
    return list(map(dict.get, entries, repeat(key)))


def text_column(values: Sequence[Any]) -> pl.Series:
    """The `text` of each value."""
    written = values if set(map(type, values)) <= {str, _NONE} else _texts(values)
    try:
        column = pl.Series(written, dtype=pl.String)
    except UnicodeError:
        return pl.Series(list(map(text, written)), dtype=pl.String)
    if column.estimated_size() > limits.MAX_VALUE:
        limits.check_value(max(map(len, filter(None, written)), default=0))
    return column


def _texts(values: Sequence[Any]) -> list[str | None]:
    """Text and whole numbers, which are nearly all, are spared a call of `text`."""
    return [
        value if type(value) is str else str(value) if type(value) is int else text(value)
        for value in values
    ]


def time_column(values: Sequence[Any], unit: int) -> Ints:
    """The `nanoseconds` of each value, with `NO_TIME` for None."""
    types = set(map(type, values))
    if types <= {int, _NONE}:
        with suppress(OverflowError):
            filled = [NO_TIME if v is None else v for v in values] if _NONE in types else values
            whole = np.fromiter(filled, np.int64, len(values))
            most = (LATEST - 1) // unit
            return np.where((-most <= whole) & (whole <= most), whole * unit, NO_TIME)
    return _decimal_times(text_column(values), unit)


def _decimal_times(written: pl.Series, unit: int) -> Ints:
    """Takes the digits on either side of the point apart, as a float cannot hold them all."""
    sides = pl.col("text").str.split_exact(".", 1).struct
    is_plain = pl.col("text").str.contains(_PLAIN_NUMBER)
    parts = written.to_frame("text").select(
        whole=pl.when(is_plain).then(sides[0].cast(pl.Int64, strict=False)).fill_null(LATEST),
        rest=pl.when(is_plain).then(("0." + sides[1]).cast(pl.Float64, strict=False)).fill_null(0),
    )
    whole, rest = parts["whole"].to_numpy(), parts["rest"].to_numpy() * unit
    is_sure = (whole < LATEST // unit - 1) & (np.abs(rest % 1 - 0.5) > 1e-6)
    times: Ints = np.where(is_sure, whole * unit + np.rint(rest).astype(np.int64), NO_TIME)
    doubtful = np.flatnonzero(~is_sure & written.is_not_null().to_numpy())
    exact = (nanoseconds(value, unit) for value in written[doubtful])
    times[doubtful] = [NO_TIME if time is None else time for time in exact]
    return times


class Codes:
    """Numbers the distinct texts of values in the order in which they first occur."""

    def __init__(self, *first: str | None) -> None:
        self.texts = list(first)
        self._codes = {written: code for code, written in enumerate(first)}

    def of(self, values: Sequence[Any]) -> Ints:
        """The number of each value's `text`."""
        if not set(map(type, values)) <= {str, int, _NONE}:  # True would pass for 1.
            values = list(map(text, values))
        codes = {value: self._code(text(value)) for value in dict.fromkeys(values)}
        if len(codes) == 1:
            return np.full(len(values), codes[values[0]], dtype=np.int32)
        return np.fromiter(map(codes.__getitem__, values), np.int32, len(values))

    def _code(self, written: str | None) -> int:
        code = self._codes.setdefault(written, len(self.texts))
        if code == len(self.texts):
            self.texts.append(written)
        return code
