"""Takes fields, texts and times from decoded JSON, in which any value may stand anywhere."""

import json
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from nestchart.errors import InputError
from nestchart.readers import limits
from nestchart.readers.traces.json_lazy import LazyObjects

MICROSECOND = 1000
SECOND = 10**9
LATEST = 1 << 62
"""In nanoseconds."""

TOO_LARGE = "the JSON nests too deep, or has too long a number"
_ENCODER = json.JSONEncoder(ensure_ascii=False)


def mapping(value: Any) -> dict[str, Any]:
    """The value if it is an object, and else an empty one."""
    return value if isinstance(value, dict) else {}


def flattened(value: dict[str, Any]) -> dict[str, Any]:
    """An object with those inside it dissolved, under keys such as `http.request.method`."""
    flat = {}
    pending = list(reversed(value.items()))
    while pending:
        key, inner = pending.pop()
        if isinstance(inner, dict):
            pending += [(f"{key}.{name}", item) for name, item in reversed(inner.items())]
        else:
            flat[key] = inner
    return flat


def objects(value: Any) -> list[dict[str, Any]]:
    """The objects in what should be a list of them."""
    if value is None:
        return []
    if isinstance(value, list):
        for item in value:
            if not isinstance(item, dict):
                break
        else:
            return value
    raise InputError(f"a list of objects is expected in place of {value!r:.60}")


def many_objects(value: Any) -> Iterable[dict[str, Any]]:
    """The `objects` of a list that may be too long to be decoded at once."""
    return value if isinstance(value, LazyObjects) else objects(value)


def field(value: Any, *keys: str) -> Any:
    """The first of these fields that the value has, if it is an object."""
    if isinstance(value, dict):
        for key in keys:
            if key in value:
                return value[key]
    return None


def text(value: Any) -> str | None:
    """A JSON value as text that can be stored; None stays None."""
    if value is None:
        return None
    try:
        result = value if isinstance(value, str) else _ENCODER.encode(value)
    except RecursionError:
        raise InputError(TOO_LARGE) from None
    limits.check_value(len(result))
    return result if result.isascii() else result.encode(errors="replace").decode()


def nanoseconds(value: Any, unit: int) -> int | None:
    """A number of units, each `unit` nanoseconds long; None for no number, or too large a one."""
    if type(value) is str and len(value) < 20 and value.isdecimal():
        value = int(value) * unit
    elif type(value) is str:
        try:
            number = Decimal(value)
            value = round(number * unit) if number.is_finite() and abs(number) < 1 << 63 else None
        except ArithmeticError:
            return None
    else:
        value = value * unit if type(value) is int else None
    return value if value is not None and abs(value) < LATEST else None
