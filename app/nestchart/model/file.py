"""The model file: JSON with a flat list of nodes, so that any depth can be written and read."""

import json
from collections import Counter
from dataclasses import asdict, fields, replace
from typing import Any

from nestchart.errors import InputError
from nestchart.log.repairs import Repair
from nestchart.model.process import LogSummary, ProcessModel
from nestchart.model.tree import (
    NAMED,
    REGIONS,
    Edge,
    Kind,
    Location,
    Node,
    Raises,
    Recursion,
    Tally,
    node_key,
    reached,
    unwind,
    walk,
)

FORMAT = "nestchart-model"
VERSION = 2
"""A file is of version 1 unless it has a graph, or a region that some errors pass through."""


_PARTIES = ("service", "resource")
_MANY = 1 << 62
_CHILDREN = {
    Kind.SUB: range(1, 2),
    Kind.LOOP: range(2, _MANY),
    **dict.fromkeys(REGIONS, range(2, 3)),
    **dict.fromkeys((Kind.SEQ, Kind.XOR, Kind.PAR, Kind.GRAPH), range(1, _MANY)),
}


def to_json(model: ProcessModel) -> str:
    """The text of a model file. It has one node a line, so that differences stay readable."""
    nodes = list(walk(model.root))
    index = {node: number for number, node in enumerate(nodes)}
    head = {
        "format": FORMAT,
        "version": 2 if any(node.edges or node.uncaught for node in nodes) else 1,
        "settings": dict(model.settings),
        "log": asdict(model.log),
        "repairs": [asdict(repair) for repair in model.repairs],
        "depth": model.depth,
    }
    lines = [f'"{name}": {json.dumps(value)}' for name, value in head.items()]
    entries = ",\n  ".join(json.dumps(_entry(node, index)) for node in nodes)
    return "{" + ",\n ".join([*lines, f'"nodes": [\n  {entries}]']) + "}\n"


def _entry(node: Node, index: dict[Node, int]) -> dict[str, object]:
    entry: dict[str, object] = {"kind": node.kind.value}
    if node.named:
        entry |= {"name": node.name, "count": node.calls.count, "cases": node.calls.cases}
    if not node.named or node.flow != node.calls:
        entry["flow"] = {"count": node.flow.count, "cases": node.flow.cases}
    if node.children:
        entry["children"] = [index[child] for child in node.children]
    if node.raises:
        entry["raises"], entry["raised"] = zip(*node.raises, strict=True)
    if node.edges:
        entry["edges"] = [_edge_entry(edge) for edge in node.edges]
    if node.uncaught:
        entry["uncaught"] = dict(node.uncaught)
    if node.source:
        entry["source"] = asdict(node.source)
    return entry | {who: name for who in _PARTIES if (name := getattr(node, who))}


def _edge_entry(edge: Edge) -> dict[str, object]:
    entry: dict[str, object] = {"from": edge.source, "to": edge.target}
    entry |= {"count": edge.flow.count, "cases": edge.flow.cases}
    return entry | {"error": True} if edge.on_error else entry


def from_json(text: str) -> ProcessModel:
    """The model in a model file's text, with every value checked."""
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is broken: {error.msg}", line=error.lineno) from None
    except RecursionError, ValueError:
        raise InputError("this JSON is no model file") from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError("this JSON is no model file")
    if (version := _field(data, "version", int)) > VERSION:
        raise InputError(f"this model file is of version {version}; update Nestchart to open it")
    log = _field(data, "log", dict, {})
    return ProcessModel(
        root=_TreeReader(_field(data, "nodes", list)).read(),
        settings=_field(data, "settings", dict, {}),
        log=LogSummary(*(_field(log, field.name, int, 0) for field in fields(LogSummary))),
        repairs=tuple(
            Repair(_field(r, "kind", str), _field(r, "count", int), _field(r, "example", str))
            for r in _field(data, "repairs", list, [])
        ),
    )


def _field[T](entry: Any, name: str, kind: type[T], default: T | None = None) -> T:
    value = entry.get(name, default) if isinstance(entry, dict) else None
    if type(value) is not kind or (isinstance(value, int) and not 0 <= value < _MANY):
        raise _damaged(f"'{name}' is missing or has a wrong value")
    return value


def _damaged(cause: str) -> InputError:
    return InputError(f"the model file is damaged: {cause}")


def _tally(entry: Any) -> Tally:
    return Tally(_field(entry, "count", int, 0), _field(entry, "cases", int, 0))


class _TreeReader:
    """Builds the tree from the file's list of nodes, each of which must be used once."""

    def __init__(self, entries: list[Any]) -> None:
        self._entries = entries
        self._unused = set(range(len(entries)))
        self._around: Counter[str] = Counter()
        self._occurrences: Counter[tuple[str, str]] = Counter()

    def read(self) -> Node:
        root = unwind(self._node(0, ""))
        if self._unused:
            raise _damaged(f"node {min(self._unused)} has no parent")
        return root

    def _node(self, index: object, context: str) -> Recursion[Node]:
        if type(index) is not int or index not in self._unused:
            raise _damaged(f"node {index!r:.40} is missing, or is used twice")
        self._unused.remove(index)
        entry = self._entries[index]
        kind, name, indexes = self._checked(entry, index)
        key = ""
        if kind in NAMED:
            key = node_key(context, name, self._occurrences[context, name])
            self._occurrences[context, name] += 1
        children = []
        self._around[name] += kind is Kind.SUB
        for child in indexes:
            children.append((yield self._node(child, key or context)))
        self._around[name] -= kind is Kind.SUB
        calls = _tally(entry) if key else Tally()
        flow = _tally(entry["flow"]) if "flow" in entry else calls
        service, resource = (_field(entry, who, str, "") for who in _PARTIES)
        source = _source(entry.get("source"))
        raises = _raises(entry) if key else ()
        node = Node(
            kind, tuple(children), name, key, flow, calls, source, service, resource, raises
        )
        if kind is Kind.GRAPH:
            return _with_edges(node, entry, index)
        return replace(node, uncaught=_uncaught(entry)) if kind in REGIONS else node

    def _checked(self, entry: Any, index: int) -> tuple[Kind, str, list[object]]:
        if (word := _field(entry, "kind", str)) not in set(Kind):
            raise _damaged(f"node {index} is of the unknown kind {word!r:.40}")
        kind, children = Kind(word), _field(entry, "children", list, [])
        name = _field(entry, "name", str) if kind in NAMED else ""
        if len(children) not in _CHILDREN.get(kind, range(1)):
            raise _damaged(f"node {index}, a {kind}, cannot have {len(children)} children")
        if kind is Kind.REC and not self._around[name]:
            raise _damaged(f"node {index} is a recursion outside its state")
        return kind, name, children


def _with_edges(graph: Node, entry: Any, index: int) -> Node:
    boxes, edges = range(len(graph.children)), []
    for edge in _field(entry, "edges", list):
        flow, ends = _tally(edge), (edge.get("from", -1), edge.get("to", -1))
        if not all(end is None or (type(end) is int and end in boxes) for end in ends):
            raise _damaged(f"an edge of node {index} does not join two of its children")
        edges.append(Edge(*ends, flow, _field(edge, "error", bool, False)))
    if len({edge[:2] for edge in edges}) < len(edges):
        raise _damaged(f"node {index} has one edge twice")
    for arrows in (edges, [Edge(edge.target, edge.source) for edge in edges]):
        if len(reached(replace(graph, edges=tuple(arrows)), [True] * len(boxes))) <= len(boxes):
            raise _damaged(f"a child of node {index} lies on no way from its start to its end")
    return replace(graph, edges=tuple(edges))


def _uncaught(entry: Any) -> Raises:
    counts = _field(entry, "uncaught", dict, {})
    return tuple((error, _field(counts, error, int)) for error in counts)


def _raises(entry: Any) -> Raises:
    names = _field(entry, "raises", list, [])
    counts = _field(entry, "raised", list, [0] * len(names))
    if [*map(type, names + counts)] != [str] * len(names) + [int] * len(names):
        raise _damaged("'raises' or 'raised' has a wrong value")
    return tuple(zip(names, counts, strict=True))


def _source(entry: Any) -> Location | None:
    return Location(_field(entry, "file", str), _field(entry, "line", int, 0)) if entry else None
