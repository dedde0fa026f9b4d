"""The binary form of a Java Flight Recorder file.

A file is a row of chunks. Each has a header and then events, of which one describes all types, and
some hold the pools of constants that the others refer to by number.
"""

import struct
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from nestchart.errors import InputError

MAGIC = b"FLR\0"
_HEADER = struct.Struct(">4sHHqqqqqqqI")
_METADATA, _CONSTANTS = 0, 1
_STRING = "java.lang.String"
_NUMBERS = ("char", "short", "int", "long")
_FIXED_SIZES = {"boolean": 1, "byte": 1, "float": 4, "double": 8}
_NULL, _EMPTY, _POOLED, _UTF8, _CHARS, _LATIN1 = range(6)
_DEEPEST = 32
"""Values lie a few levels deep in each other; only a damaged type holds itself."""


def damaged() -> InputError:
    """The error for a file that does not keep to the format."""
    return InputError("the Flight Recorder file is damaged or cut off")


class Constant(NamedTuple):
    """Refers to a value in the pool of a type."""

    type: str
    key: int


class _Field(NamedTuple):
    """A field of a type."""

    name: str
    type: int
    is_pooled: bool
    is_array: bool


@dataclass
class _Type:
    """A type as a chunk describes it. A primitive one has no fields."""

    name: str
    fields: list[_Field] = field(default_factory=list)


class _Cursor:
    """A position in a chunk's bytes, which moves on as values are read."""

    def __init__(self, data: bytes, at: int) -> None:
        self._data = data
        self.at = at

    def take(self, count: int) -> bytes:
        """Reads so many bytes."""
        if not 0 <= count <= len(self._data) - self.at:
            raise damaged()
        self.at += count
        return self._data[self.at - count : self.at]

    def number(self) -> int:
        """Reads a number: seven bits a byte from the lowest, and all eight of a ninth."""
        value = 0
        for place, byte in enumerate(self._data[self.at : self.at + 9]):
            if byte < 0x80 or place == 8:
                self.at += place + 1
                return value | byte << 7 * place
            value |= (byte & 0x7F) << 7 * place
        raise damaged()

    def string(self) -> str | Constant | None:
        """Reads a text in whichever way its first byte says."""
        encoding = self.take(1)[0]
        if encoding in (_NULL, _EMPTY):
            return None if encoding == _NULL else ""
        number = self.number()
        if encoding == _POOLED:
            return Constant(_STRING, number)
        if encoding == _CHARS:
            units = b"".join((self.number() & 0xFFFF).to_bytes(2) for _ in range(number))
            return units.decode("utf-16-be", errors="replace")
        if encoding in (_UTF8, _LATIN1):
            return self.take(number).decode("utf-8" if encoding == _UTF8 else "latin-1", "replace")
        raise damaged()


def chunks(data: bytes) -> Iterator[Chunk]:
    """The chunks of a file."""
    start = 0
    while start < len(data):
        magic, major, minor, size, *_ = _HEADER.unpack(_Cursor(data, start).take(_HEADER.size))
        if magic == MAGIC and major not in (1, 2):
            raise InputError(f"version {major}.{minor} of the Flight Recorder format is unknown")
        if magic != MAGIC or size < _HEADER.size:
            raise damaged()
        yield Chunk(_Cursor(data, start).take(size))
        start += size


class Chunk:
    """A part of a recording that can be read by itself."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        metadata, self._start, _, self._first_tick, self._rate, _ = _HEADER.unpack_from(data)[5:]
        if self._rate <= 0 or metadata < _HEADER.size:
            raise damaged()
        self._types = _read_types(_Cursor(data, metadata))
        self._constants: dict[Constant, Any] = {}
        for _, cursor in self._events({_CONSTANTS}):
            self._read_constants(cursor)

    def nanoseconds(self, ticks: int) -> int:
        """An event's time, since 1970."""
        return int(self._start + (ticks - self._first_tick) * 10**9 // self._rate)

    def events(self, names: Collection[str]) -> Iterator[dict[str, Any]]:
        """The fields of each event whose type has one of these names."""
        wanted = {key for key, kind in self._types.items() if kind.name in names}
        return (self._value(cursor, key) for key, cursor in self._events(wanted))

    def get(self, value: Any, *path: str) -> Any:
        """What these fields lead to from a value, through any constants; None where it ends."""
        value = self._resolved(value)
        for name in path:
            value = self._resolved(value.get(name)) if isinstance(value, dict) else None
        return value

    def _resolved(self, value: Any) -> Any:
        return self._constants.get(value) if isinstance(value, Constant) else value

    def _events(self, types: Collection[int]) -> Iterator[tuple[int, _Cursor]]:
        start = _HEADER.size
        while start < len(self._data):
            cursor = _Cursor(self._data, start)
            size, key = cursor.number(), cursor.number()
            if not size:
                raise damaged()
            if key in types:
                yield key, cursor
            start += size

    def _read_constants(self, cursor: _Cursor) -> None:
        for _ in ("start", "duration", "the way to the pools before"):
            cursor.number()
        cursor.take(1)  # Why they were written.
        for _ in range(cursor.number()):
            key = cursor.number()
            for _ in range(cursor.number()):
                constant = Constant(self._type(key).name, cursor.number())
                self._constants[constant] = self._value(cursor, key)

    def _type(self, key: int) -> _Type:
        if key not in self._types:
            raise damaged()
        return self._types[key]

    def _value(self, cursor: _Cursor, key: int, depth: int = 0) -> Any:
        kind = self._type(key)
        if kind.name in _NUMBERS:
            return cursor.number()
        if kind.name in _FIXED_SIZES:
            return int.from_bytes(cursor.take(_FIXED_SIZES[kind.name]))
        if kind.name == _STRING:
            return cursor.string()
        if not kind.fields or depth > _DEEPEST:
            raise damaged()
        return {member.name: self._field(cursor, member, depth + 1) for member in kind.fields}

    def _field(self, cursor: _Cursor, member: _Field, depth: int) -> Any:
        if member.is_array:
            item = member._replace(is_array=False)
            return [self._field(cursor, item, depth) for _ in range(cursor.number())]
        if member.is_pooled:
            return Constant(self._type(member.type).name, cursor.number())
        return self._value(cursor, member.type, depth)


def _read_types(cursor: _Cursor) -> dict[int, _Type]:
    types = {}
    current = _Type("")
    try:
        for tag, attributes in _elements(cursor):
            if tag == "class":
                current = types[int(attributes["id"])] = _Type(attributes["name"])
            elif tag == "field":
                is_pooled = "constantPool" in attributes
                is_array = attributes.get("dimension", "0") != "0"
                key = int(attributes["class"])
                current.fields.append(_Field(attributes["name"], key, is_pooled, is_array))
    except LookupError, ValueError:
        raise damaged() from None
    return types


def _elements(cursor: _Cursor) -> Iterator[tuple[str, dict[str, str]]]:
    """The tag and attributes of each element in the tree that describes types, parents first."""
    _size, key, _start, _duration, _id = (cursor.number() for _ in range(5))
    if key != _METADATA:
        raise damaged()
    texts = [str(cursor.string()) for _ in range(cursor.number())]
    pending = 1
    while pending:
        tag = texts[cursor.number()]
        pairs = [(cursor.number(), cursor.number()) for _ in range(cursor.number())]
        yield tag, {texts[name]: texts[value] for name, value in pairs}
        pending += cursor.number() - 1
