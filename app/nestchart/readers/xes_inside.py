"""Turns what one attribute has inside it into JSON, as the parser gives it tag by tag."""

from collections.abc import Callable
from functools import lru_cache
from xml.parsers import expat

import msgspec

from nestchart.readers import limits, xml

_type_of = lru_cache(maxsize=64)(xml.local_name)


class _Child(msgspec.Struct, omit_defaults=True, kw_only=True, gc=False):
    type: str
    key: str | None = None
    value: str | None = None
    children: list[_Child]


class Inside:
    """Takes the place of a parser's handlers until the open attribute ends."""

    def __init__(self, parser: expat.XMLParserType, done: Callable[[str], None]) -> None:
        self._parser, self._done = parser, done
        self._handlers = parser.StartElementHandler, parser.EndElementHandler
        self._open: list[list[_Child]] = [[]]
        """The attribute and those open inside it, each as the list of its own children."""
        parser.StartElementHandler, parser.EndElementHandler = self.start, self._end

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Opens a child."""
        limits.check_element_depth(len(self._open), self._parser.CurrentLineNumber)
        key, value = attributes.get("key"), attributes.get("value")
        child = _Child(type=_type_of(tag), key=key, value=value, children=[])
        self._open[-1].append(child)
        self._open.append(child.children)

    def _end(self, _tag: str) -> None:
        children = self._open.pop()
        if not self._open:
            self._parser.StartElementHandler, self._parser.EndElementHandler = self._handlers
            self._done(msgspec.json.encode(children).decode())
