"""Dataclasses to JSON values and back, with cattrs, in the form that a workspace has.

Importing cattrs takes a twentieth of a second, so this module is loaded only when it is needed.
"""

import os
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import lru_cache
from pathlib import Path
from typing import Any, get_args, get_origin

from cattrs import AttributeValidationNote, BaseValidationError, Converter, override
from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn
from cattrs.strategies import configure_tagged_union

from nestchart.cases.filters import Condition
from nestchart.errors import InputError
from nestchart.recorder.scope import relative

_Reader = Callable[[Any, Any], Any]


def encode(value: object, folder: Path) -> Any:
    """A dataclass as JSON values, with its paths written from `folder`.

    A field with `stored` false in its metadata is neither written nor read.
    """
    return _converter(folder).unstructure(value)


def decode[T](data: Any, kind: type[T], folder: Path) -> T:
    """The dataclass that `encode` wrote, with every value checked.

    An unknown entry is ignored and an absent one gets its default, so a file outlives new fields.
    """
    try:
        return _converter(folder).structure(data, kind)
    except BaseValidationError as errors:
        raise _explained(errors) from None


@lru_cache(maxsize=4)  # It compiles its code on first use, which the window would feel.
def _converter(folder: Path) -> Converter:
    converter = Converter(unstruct_collection_overrides={tuple: list, frozenset: sorted})

    def write_dataclass(kind: Any) -> Callable[[Any], Any]:
        return make_dict_unstructure_fn(kind, converter, **_not_stored(kind))

    def read_dataclass(kind: Any) -> _Reader:
        read = make_dict_structure_fn(kind, converter, **_not_stored(kind))
        return lambda data, _: read(_expect(data, dict), kind)

    def read_collection(data: Any, hint: Any) -> Any:
        items = (converter.structure(item, get_args(hint)[0]) for item in _expect(data, list))
        return get_origin(hint)(items)

    converter.register_unstructure_hook_factory(is_dataclass, write_dataclass)
    converter.register_structure_hook_factory(is_dataclass, read_dataclass)
    converter.register_unstructure_hook(Path, lambda path: _write_path(path, folder))
    converter.register_structure_hook(Path, lambda data, _: _read_path(data, folder))
    # Left alone, cattrs makes a text of any value, True of "false", and a tuple of a text.
    for plain in (str, bool, int, float):
        converter.register_structure_hook(plain, _read_plain)
    converter.register_structure_hook_func(_is_collection, read_collection)
    configure_tagged_union(
        Condition, converter, tag_name="kind", tag_generator=lambda kind: kind.__name__.lower()
    )
    return converter


def _is_collection(hint: Any) -> bool:
    origin: object = get_origin(hint)
    return origin in (tuple, frozenset)


def _not_stored(kind: Any) -> dict[str, Any]:
    left_out = (field for field in fields(kind) if not field.metadata.get("stored", True))
    return {field.name: override(omit=True) for field in left_out}


def _expect[T](data: Any, kind: type[T]) -> T:
    if type(data) is not kind:
        raise TypeError(kind)
    return data


def _read_plain(data: Any, kind: type) -> Any:
    if type(data) is int and abs(data) >= 1 << 63:
        raise OverflowError
    if issubclass(kind, Enum) or (kind is float and type(data) is int):
        return kind(data)
    return _expect(data, kind)


def _write_path(path: Path, folder: Path) -> str:
    return relative(path.resolve(), folder, otherwise=path.resolve().as_posix())


def _read_path(data: Any, folder: Path) -> Path:
    if b"\0" in os.fsencode(_expect(data, str)):
        raise ValueError("no system allows this path")
    return Path(os.path.normpath(folder / data))


def _explained(error: BaseException) -> InputError:
    """The first of the nested errors that cattrs collects, with the innermost field around it."""
    place = "the file"
    while isinstance(error, BaseValidationError):
        error = error.exceptions[0]
        for note in getattr(error, "__notes__", ()):
            if isinstance(note, AttributeValidationNote):
                place = repr(note.name)
    if isinstance(error, InputError):
        return error
    return InputError(f"it is damaged: {place} is missing or has a wrong value")
