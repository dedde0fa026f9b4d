"""Dataclasses to JSON values and back, by their type hints, with every value checked."""

import os
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from nestchart.errors import InputError

_KIND = "kind"
"""Says which of several dataclasses a value is."""


def encode(value: Any, hint: Any, folder: Path) -> Any:
    """Paths are written from `folder`. A field with `stored` false in its metadata is left out."""
    if isinstance(value, Path):
        return _relative(value, folder)
    if isinstance(value, tuple | frozenset):
        items = sorted(value) if isinstance(value, frozenset) else value
        return [encode(item, get_args(hint)[0], folder) for item in items]
    if not is_dataclass(value):
        return value.value if isinstance(value, Enum) else value
    hints, kind = get_type_hints(type(value)), type(value).__name__.lower()
    entries = {name: encode(getattr(value, name), hints[name], folder) for name in _stored(value)}
    return {_KIND: kind, **entries} if len(_choices(hint)) > 1 else entries


def decode(data: Any, hint: Any, folder: Path, place: str = "the file") -> Any:
    """An entry that is absent gets its default, so a file outlives the fields added after it."""
    if isinstance(hint, UnionType):
        return (
            None
            if data is None and NoneType in get_args(hint)
            else decode(data, _chosen(data, hint), folder, place)
        )
    try:
        return _decode(data, hint, folder, place)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"it is damaged: {place} is missing something or has a wrong value"
        ) from None


def _decode(data: Any, hint: Any, folder: Path, place: str) -> Any:
    if (collection := get_origin(hint)) and type(data) is list:
        return collection(decode(item, get_args(hint)[0], folder, place) for item in data)
    if is_dataclass(hint) and isinstance(hint, type) and type(data) is dict:
        hints = get_type_hints(hint)
        return hint(
            **{n: decode(data[n], hints[n], folder, repr(n)) for n in _stored(hint) if n in data}
        )
    if hint is Path and type(data) is str and "\0" not in data:
        os.fsencode(data)
        return Path(os.path.normpath(folder / data))
    if type(data) is int and abs(data) >= 1 << 63:
        raise OverflowError
    if type(data) is hint or (hint is float and type(data) is int) or issubclass(hint, Enum):
        return hint(data)
    raise TypeError


def _stored(kind: Any) -> list[str]:
    return [field.name for field in fields(kind) if field.metadata.get("stored", True)]


def _choices(hint: Any) -> list[Any]:
    return (
        [h for h in get_args(hint) if h is not NoneType] if isinstance(hint, UnionType) else [hint]
    )


def _chosen(data: Any, hint: UnionType) -> Any:
    choices, kind = _choices(hint), isinstance(data, dict) and data.get(_KIND)
    return (
        choices[0]
        if len(choices) == 1
        else next((c for c in choices if c.__name__.lower() == kind), NoneType)
    )


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder)).as_posix()
    except ValueError:  # On another drive.
        return path.resolve().as_posix()
