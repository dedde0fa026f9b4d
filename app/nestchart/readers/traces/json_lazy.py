"""Decodes the long lists of a JSON document item by item, so that it is never in memory whole."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

import msgspec

SHORTEST = 1 << 18
"""In bytes. A shorter value is decoded at once."""

_DEEPEST = 10
_MEMBERS = msgspec.json.Decoder(dict[str, msgspec.Raw])
_ITEMS = msgspec.json.Decoder(list[msgspec.Raw])

Decode = Callable[[msgspec.Raw], Any]


class LazyObjects:
    """A list of JSON objects, each of which is decoded when its turn comes."""

    def __init__(self, items: list[msgspec.Raw], decode: Decode) -> None:
        self._items = items
        self._decode = decode

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(self._decode, self._items)


class LazyDecoder:
    """Decodes documents, with `LazyObjects` for the long lists under some keys."""

    def __init__(self, keys: Collection[str], decode: Decode) -> None:
        self._keys = keys
        self._decode = decode

    def document(self, text: str) -> dict[str, Any] | None:
        """The object that a long text is; None unless it is exactly one, and flawless."""
        if len(text) < SHORTEST:
            return None
        try:
            members = _MEMBERS.decode(text)
        except RecursionError, ValueError, msgspec.DecodeError:
            return None
        return self._members(members, 0)

    def _members(self, members: dict[str, msgspec.Raw], depth: int) -> dict[str, Any]:
        return {
            key: self._value(raw, depth + 1) if key in self._keys else self._decode(raw)
            for key, raw in members.items()
        }

    def _value(self, raw: msgspec.Raw, depth: int) -> Any:
        if len(raw) >= SHORTEST and depth < _DEEPEST:
            if _begins(raw, "{"):
                return self._members(_MEMBERS.decode(raw), depth)
            items = _ITEMS.decode(raw) if _begins(raw, "[") else []
            if items and all(_begins(item, "{") for item in items):
                return LazyObjects(items, partial(self._value, depth=depth + 1))
        return self._decode(raw)


def _begins(raw: msgspec.Raw, character: str) -> bool:
    return memoryview(raw)[0] == ord(character)
