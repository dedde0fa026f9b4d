"""OCEL 1.0 and 2.0 as JSON."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.readers.ocel.flatten import flatten
from nestchart.readers.ocel.objects import Attribute, ObjectLogBuilder, type_of
from nestchart.readers.source import Source
from nestchart.readers.traces.json_text import BETWEEN_VALUES, JsonText
from nestchart.readers.traces.json_values import field, mapping, objects, text

_FIRST_KEY = re.compile(BETWEEN_VALUES + r'\{\s*(?:"[^"]*"\s*:\s*"[^"]*"\s*,\s*)*"([^"]*)"\s*:')
_TYPE_LISTS = ("eventTypes", "objectTypes")
_LISTS = (*_TYPE_LISTS, "events", "objects")
_MAPS = ("ocel:events", "ocel:objects")
_MARK = re.compile(r'"(?:objectId|eventTypes|objectTypes)"\s*:')

Declared = dict[tuple[str | None, str | None], str | None]
"""The type of each attribute, by the type of its event or object, and its name."""


class _Item(NamedTuple):
    """An event, an object or a type. In version 1.0 its id is its key."""

    key: str | None
    value: dict[str, Any]
    line: int


def matches(source: Source) -> bool:
    """Whether a file is a JSON object that begins with one of the parts of an OCEL."""
    first = _FIRST_KEY.match(source.opening)
    if first is None:
        return False
    if first[1] in ("events", "objects"):
        chunks = (chunk.decode(source.encoding, errors="replace") for chunk in source.chunks())
        return any(map(_MARK.search, chunks))
    return first[1] in _TYPE_LISTS or first[1].startswith("ocel:")


def read(source: Source) -> EventLog:
    """Reads either version, and flattens it."""
    parts = _parts(JsonText(source))
    builder = ObjectLogBuilder()
    event_types, object_types = (_declared(parts[key]) for key in _TYPE_LISTS)
    for part in ("ocel:events", "ocel:objects", "events", "objects"):
        for item in parts[part]:
            try:
                if part in _MAPS:
                    _add_from_version_1(builder, part, item)
                elif part == "events":
                    _add_event(builder, item, event_types)
                else:
                    _add_object(builder, item, object_types)
            except InputError as error:
                raise InputError(error.cause, line=item.line) from None
    return flatten(builder.finish(source.options.dates), source.options)


def _parts(json: JsonText) -> dict[str, list[_Item]]:
    parts: dict[str, list[_Item]] = defaultdict(list)
    for part in json.members():
        if part in (*_LISTS, *_MAPS) and json.peek() in ("[", "{"):
            parts[part] += _items(json, part)
        else:
            json.value()
    return parts


def _items(json: JsonText, part: str) -> Iterator[_Item]:
    keys: Iterator[str | None] = json.members() if json.peek() == "{" else json.items()
    for key in keys:
        value = json.value()
        if not isinstance(value, dict):
            raise InputError(f"an entry of {part!r} is no JSON object", line=json.value_line)
        yield _Item(text(key), value, json.value_line)


def _declared(types: list[_Item]) -> Declared:
    return {
        (text(item.value.get("name")), text(attribute.get("name"))): text(attribute.get("type"))
        for item in types
        for attribute in objects(item.value.get("attributes"))
    }


def _add_event(builder: ObjectLogBuilder, item: _Item, types: Declared) -> None:
    event = item.value
    links = (text(link.get("objectId")) for link in objects(event.get("relationships")))
    own = text(event.get("id")), text(event.get("type")), text(event.get("time"))
    builder.add_event(own, _attributes(event, types), links, item.line)


def _add_object(builder: ObjectLogBuilder, item: _Item, types: Declared) -> None:
    name, kind = text(item.value.get("id")), text(item.value.get("type"))
    builder.add_object(name, kind, _attributes(item.value, types), item.line)


def _attributes(owner: dict[str, Any], types: Declared) -> Iterator[Attribute]:
    for attribute in objects(owner.get("attributes")):
        name, value = text(attribute.get("name")), attribute.get("value")
        kind = type_of(value, types.get((text(owner.get("type")), name)))
        yield Attribute(name or "", text(value), kind, text(attribute.get("time")) or "")


def _add_from_version_1(builder: ObjectLogBuilder, part: str, item: _Item) -> None:
    entry = item.value
    name = item.key or text(field(entry, "ocel:id", "ocel:eid", "ocel:oid"))
    values = mapping(field(entry, "ocel:vmap", "ocel:ovmap"))
    attributes = [Attribute(text(k) or "", text(v), type_of(v)) for k, v in values.items()]
    if part == "ocel:objects":
        builder.add_object(name, text(entry.get("ocel:type")), attributes, item.line)
        return
    links = entry.get("ocel:omap") or []
    if not isinstance(links, list | dict):
        raise InputError("'ocel:omap' is no list of objects")
    own = name, text(entry.get("ocel:activity")), text(entry.get("ocel:timestamp"))
    builder.add_event(own, attributes, map(text, links), item.line)
