"""How an option is declared: once, as a field of a dataclass.

The commands' flags and the API's keywords are made from these fields, and the window keeps and
stores the same dataclasses.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from nestchart.errors import InputError, choose
from nestchart.words import excerpt

Keys = str | Sequence[str] | None
Given = Mapping[str, Any]
"""The options that a user has given, by their names."""
Size = tuple[int, int]
"""A width and a height, in pixels."""

_SIZE = re.compile(r"\s*([0-9]{1,9})\s*[xX×]\s*([0-9]{1,9})\s*")
_SIDES = range(100, 16_001)


@dataclass(frozen=True, kw_only=True)
class Option:
    """One flag of the commands, which is also a keyword of the API."""

    help: str
    metavar: str | None = None
    name: str = ""
    """As the API spells it; by default the name of its field."""
    repeatable: bool = False
    """Whether a command takes its flag more than once."""
    whole: bool = False
    """Whether each text is one member of its list, commas included."""
    detected: bool = False
    """Whether the empty text means that the value is found out from the log."""
    nothing: str = ""
    """The word that stands for an empty list."""
    check: Callable[[Any], Any] | None = None
    """Checks each member of a list, and gives it in its final form."""
    field: str = ""
    type: Any = str
    default: Any = None

    @property
    def member(self) -> Any:
        """The type of a list's members; None for an option with one value."""
        return get_args(self.type)[0] if get_origin(self.type) is tuple else None

    @property
    def is_choice(self) -> bool:
        return isinstance(self.type, type) and issubclass(self.type, StrEnum)

    def parsed(self, value: Any) -> Any:
        """The field's value for what a user has given."""
        if self.is_choice:
            return choose(self.type, value, self.name)
        if self.member is None:
            return value
        if self.member is Path:
            paths = [value] if isinstance(value, str | PathLike) else value
            members: list[Any] = [Path(path) for path in paths]
        elif self.whole:
            given = value.items() if isinstance(value, Mapping) else value
            is_one = isinstance(value, str) or not isinstance(given, Iterable)
            members = [value] if is_one else list(given)
        else:
            members = [key for key in key_list(value) if not self.nothing or key != self.nothing]
        return tuple(map(self.check, members) if self.check else members)


def option(default: Any, help: str, **more: Any) -> Any:
    """The field for an option. The further keywords are those of `Option`."""
    return field(default=default, metadata={"option": Option(help=help, **more)})


def detected(help: str, metavar: str) -> Any:
    """The field for an option whose value is found out from the log, unless it is given."""
    return option("", help, metavar=metavar, detected=True)


@cache
def options_of(*groups: type) -> dict[str, Option]:
    """The options that these dataclasses declare, by name."""
    found = {}
    for group in groups:
        types = get_type_hints(group)
        for one in fields(group):
            if declared := one.metadata.get("option"):
                name = declared.name or one.name
                found[name] = replace(
                    declared, name=name, field=one.name, type=types[one.name], default=one.default
                )
    return found


def with_given[Group](values: Group, given: Given) -> Group:
    """A dataclass with the given options that it declares. None counts as not given."""
    changes = {
        declared.field: declared.parsed(given[name])
        for name, declared in options_of(type(values)).items()  # type: ignore[arg-type]
        if given.get(name) is not None
    }
    return replace(values, **changes)  # type: ignore[type-var]


def key_list(keys: Keys) -> tuple[str, ...]:
    """Keys given as a sequence, or as one text with commas."""
    if isinstance(keys, str):
        return tuple(key.strip() for key in keys.split(",") if key.strip())
    return tuple(keys or ())


def parse_size(text: str, name: str = "size") -> Size:
    """The size that a text such as `1300x850` gives for the option with this name."""
    match = _SIZE.fullmatch(text)
    if not match:
        raise InputError(f"{name} is a width and a height, such as 1300x850, not {excerpt(text)}")
    width, height = int(match[1]), int(match[2])
    if width not in _SIDES or height not in _SIDES:
        raise InputError(f"each side of {name} is from {_SIDES[0]} to {_SIDES[-1]:,} pixels")
    return width, height
