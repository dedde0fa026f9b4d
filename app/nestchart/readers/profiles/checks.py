"""Checks the values of a profile in JSON."""

from typing import Any

from nestchart.errors import InputError
from nestchart.readers.traces.json_values import nanoseconds


def listed(value: Any, what: str) -> list[Any]:
    """A value that has to be a list."""
    if not isinstance(value, list):
        raise InputError(f"the profile has no list of {what}")
    return value


def time_of(value: Any, unit: int) -> int:
    """A value that has to be a number of units, in nanoseconds."""
    time = nanoseconds(value, unit)
    if time is None:
        raise InputError(f"a time is expected in place of {value!r:.60}")
    return time


def counted_from_one(value: Any, first: int) -> int | None:
    """The number of a line or a column in a format that counts from `first`; None if unknown."""
    return value - first + 1 if type(value) is int and value >= first else None
