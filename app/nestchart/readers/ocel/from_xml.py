"""OCEL 1.0 and 2.0 as XML."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from nestchart.log.events import EventLog
from nestchart.readers import limits
from nestchart.readers.ocel.flatten import flatten
from nestchart.readers.ocel.objects import Attribute, ObjectLogBuilder, type_of
from nestchart.readers.source import Source
from nestchart.readers.xml import feed, local_name, new_parser

_FIRST_PART = re.compile(
    r"<!--.*?-->|<(?:\w+:)?(trace|event|events|objects|event-types|object-types)[\s/>]", re.S
)
_ENTRY_DEPTH = 3
"""Events, objects and their types each stand in a list, which stands in the log."""


def has_its_parts(source: Source) -> bool:
    """Whether a `<log>` holds an OCEL's lists, where XES would have traces or events."""
    first = next(filter(None, _FIRST_PART.findall(source.opening)), None)
    return first not in (None, "trace", "event")


def read(source: Source) -> EventLog:
    """Reads either version, and flattens it."""
    reader = _Reader()
    feed(reader.parser, source)
    return flatten(reader.builder.finish(source.options.dates), source.options)


@dataclass
class _Element:
    """An XML element within one event, object or type."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list[_Element] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def inside(self, tag: str) -> Iterator[_Element]:
        """The elements within the children that have this tag."""
        return (inner for child in self.children if child.tag == tag for inner in child.children)


class _Reader:
    """Expat's handlers, which hold one event, object or type at a time."""

    def __init__(self) -> None:
        self.builder = ObjectLogBuilder()
        self.parser = new_parser()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self._open: list[_Element] = []
        self._types: dict[tuple[str, str | None, str], str | None] = {}

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = _Element(local_name(tag), attributes, self.parser.CurrentLineNumber)
        if len(self._open) >= _ENTRY_DEPTH:
            self._open[-1].children.append(element)
        self._open.append(element)
        limits.check_element_depth(len(self._open), element.line)

    def _characters(self, text: str) -> None:
        if self._open[-1].tag == "attribute":
            self._open[-1].text.append(text)

    def _end(self, _tag: str) -> None:
        entry = self._open.pop()
        if len(self._open) != _ENTRY_DEPTH - 1:
            return
        if entry.tag in ("event-type", "object-type"):
            owner = entry.tag.removesuffix("-type"), entry.attributes.get("name")
            for declared in entry.inside("attributes"):
                name = declared.attributes.get("name", "")
                self._types[*owner, name] = declared.attributes.get("type")
        elif entry.tag in ("event", "object") and "id" in entry.attributes:
            self._add(entry)
        elif entry.tag in ("event", "object"):
            self._add_from_version_1(entry)

    def _add(self, entry: _Element) -> None:
        name, kind, time = map(entry.attributes.get, ("id", "type", "time"))
        attributes = []
        for element in entry.inside("attributes"):
            key, value = element.attributes.get("name", ""), "".join(element.text)
            limits.check_value(len(value), element.line)
            declared = self._types.get((entry.tag, kind, key)) or "string"
            since = element.attributes.get("time", "")
            attributes.append(Attribute(key, value or None, type_of(value, declared), since))
        if entry.tag == "object":
            self.builder.add_object(name, kind, attributes, entry.line)
        else:
            links = (link.attributes.get("object-id") for link in entry.inside("objects"))
            self.builder.add_event((name, kind, time), attributes, links, entry.line)

    def _add_from_version_1(self, entry: _Element) -> None:
        """Version 1.0 has elements with a key and a value, as XES has."""
        parts = {c.attributes.get("key", "").removeprefix("ocel:"): c for c in entry.children}

        def value(key: str) -> str | None:
            return parts[key].attributes.get("value") if key in parts else None

        def listed(*keys: str) -> list[_Element]:
            return [child for key in keys if key in parts for child in parts[key].children]

        attributes = [
            Attribute(item.attributes.get("key", ""), item.attributes.get("value"), item.tag)
            for item in listed("vmap", "ovmap")
        ]
        if entry.tag == "object":
            self.builder.add_object(value("id"), value("type"), attributes, entry.line)
        else:
            own = value("id"), value("activity"), value("timestamp")
            links = (link.attributes.get("value") for link in listed("omap"))
            self.builder.add_event(own, attributes, links, entry.line)
