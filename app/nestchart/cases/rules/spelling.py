"""How a rule spells names, numbers, lengths of time and instants."""

import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from nestchart.words import quote

KEYWORDS = frozenset(
    {"all", "has", "starts", "ends", "count", "duration", "start", "end"}
    | {"within", "after", "same", "other", "not", "and", "or"}
)
UNITS = {
    "d": 86400 * 10**9,
    "h": 3600 * 10**9,
    "min": 60 * 10**9,
    "s": 10**9,
    "ms": 10**6,
    "us": 10**3,
    "ns": 1,
}
"""In nanoseconds."""
LONGEST = (1 << 63) - 1
AMOUNT = r"[0-9]{1,20}(?:\.[0-9]{1,20})?|\.[0-9]{1,20}"

_NUMBER = re.compile(rf"[+-]?(?:{AMOUNT})(?:[eE][+-]?[0-9]{{1,2}})?")
_INSTANT = re.compile(
    r"([0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)?)"
    r"(?:(?<=:[0-9]{2}:[0-9]{2})\.([0-9]{1,9}))?(?:(?<=[0-9:.]{5})(Z|[+-][0-9]{2}:[0-9]{2}))?"
)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def quoted(text: str) -> str:
    """Any name or value as a rule spells it: as in the notation, with a rule's own words quoted."""
    return f'"{text}"' if text in KEYWORDS else quote(text)


def number_of(text: str) -> int | float | None:
    """The number that a text spells, if it is one."""
    if not _NUMBER.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def length_text(nanoseconds: int) -> str:
    """A length of time, exactly and in the largest unit that is short to write, as in `1.5d`."""
    for unit, size in UNITS.items():
        if nanoseconds >= size and nanoseconds * 100 % size == 0:
            return f"{Decimal(int(nanoseconds)) / size:f}{unit}"
    return "0s"


def instant_of(text: str) -> int | None:
    """The nanoseconds since 1970 of a date in ISO 8601, if it is one. With no zone it is in UTC."""
    if not (match := _INSTANT.fullmatch(text)):
        return None
    try:
        moment = datetime.fromisoformat(match[1] + (match[3] or ""))
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except ValueError, OverflowError:
        return None
    return (moment - _EPOCH) // timedelta(seconds=1) * 10**9 + int((match[2] or "").ljust(9, "0"))


def instant_text(nanoseconds: int) -> str:
    """A time since 1970, exactly and in UTC, as in `2011-03-01` or `2011-03-01T08:30:00.25`."""
    seconds, fraction = divmod(int(nanoseconds), 10**9)
    text = (datetime(1970, 1, 1) + timedelta(seconds=seconds)).isoformat()
    return f"{text}.{fraction:09}".rstrip("0") if fraction else text.removesuffix("T00:00:00")
