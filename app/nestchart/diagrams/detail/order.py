"""The order in which a model unfolds.

A level is a poor unit, as a program may have three calls on its first two and hundreds below. So
the next thing to unfold is whatever explains most for the room that it takes.
"""

import heapq
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

from nestchart.diagrams.detail.plan import Plan, arrows_key, aside_key
from nestchart.diagrams.detail.stretches import Stretch
from nestchart.diagrams.statechart.map_graph import MapGraph, main_arrows
from nestchart.diagrams.statechart.shorthand import marked
from nestchart.model.tree import REGIONS, Kind, Node, named_nodes

_KNOWN = 0.2
"""What a name is worth that the picture has already, beside a new one."""
_FRAME = 5
"""The room that a frame takes, in boxes."""
_DAMPING = 0.7
"""A weight counts to this power, or one hot loop would get all the room."""


class Unfolding(NamedTuple):
    """One step of the order: the key of what it opens, and of the step that shows that."""

    key: str
    after: str
    boxes: int
    """About how many it adds."""
    is_state: bool = False
    is_clutter: bool = False
    """Whether it only adds rare arrows, which no first picture has."""


class _Thing(NamedTuple):
    """What a picture shows folded or as a leaf: a named node, a stretch, or a note."""

    names: tuple[str, ...]
    key: str = ""
    """Empty for one that cannot be unfolded."""
    weight: float = 0
    inside: tuple[Any, ...] = ()
    """The parts that it unfolds to."""
    graph: MapGraph | None = None
    """The map whose boxes those are, if any."""
    has_frame: bool = False


class _Region(NamedTuple):
    """Stands among parts for the content of a frame; with `but`, for all of it but one call."""

    content: Node
    but: Node | None = None


class _Chain(NamedTuple):
    """Stands among parts for an open state, with the calls that it passes through to."""

    head: Node


def unfolding_order(plan: Plan) -> list[Unfolding]:
    """Each state and stretch of a model once, after all that lies around it."""
    return _Order(plan).run()


class _Order:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._known, self._numbers = plan, set[str](), count()
        self._queue: list[tuple[float, int, str, _Thing, list[_Thing]]] = []
        self._clutter: list[Unfolding] = []

    def run(self) -> list[Unfolding]:
        order = []
        self._show(list(self._things([_Region(self._plan.root)], None)), "")
        while self._queue:
            worth, number, after, thing, inside = heapq.heappop(self._queue)
            if (now := -self._worth(thing, inside)) > worth:
                heapq.heappush(self._queue, (now, number, after, thing, inside))
                continue
            is_state = isinstance(thing.inside[0], _Chain)
            order.append(Unfolding(thing.key, after, len(inside), is_state))
            self._show(inside, thing.key)
        return order + self._clutter

    def _show(self, things: list[_Thing], after: str) -> None:
        self._known.update(name for thing in things for name in thing.names)
        for thing in things:
            if thing.key:
                inside = list(self._things(thing.inside, thing.graph))
                entry = -self._worth(thing, inside), next(self._numbers), after, thing, inside
                heapq.heappush(self._queue, entry)

    def _worth(self, thing: _Thing, inside: list[_Thing]) -> float:
        fresh = {name for one in inside for name in one.names} - self._known
        news = len(fresh) + _KNOWN * max(len(inside) - len(fresh), 1)
        room = len(inside) + _FRAME * thing.has_frame
        return float(thing.weight**_DAMPING * news / room)

    def _things(self, parts: Iterable[Any], graph: MapGraph | None) -> Iterator[_Thing]:
        """What some parts show, through all operators."""
        todo, left_out = [(part, graph) for part in parts], set()
        for part, graph in todo:
            if isinstance(part, _Chain):
                last, links = self._chain(part.head)
                yield from links
                todo += [(_Region(content), None) for content in last.children]
            elif isinstance(part, _Region):
                left_out.add(part.but)
                todo += self._parts_of_region(part.content)
            elif isinstance(part, Stretch):
                weight = sum(map(self._plan.weight, part.nodes)) * part.urgency
                yield _Thing(tuple(n.name for n in part.ends), part.key, weight, part.parts, graph)
            elif node := graph.boxes[part].node if graph else part:
                if not (one := marked(node)):
                    todo += [(inner, None) for inner in self._operands(node, in_map=bool(graph))]
                elif one.node not in left_out:
                    yield self._call(one.node)

    def _call(self, node: Node) -> _Thing:
        if node.kind is not Kind.SUB:
            return _Thing((node.name,))
        has_frame = self._chain(node)[0].kind is Kind.SUB
        weight = self._plan.weight(node)
        return _Thing((node.name,), node.key, weight, (_Chain(node),), None, has_frame)

    def _chain(self, head: Node) -> tuple[Node, list[_Thing]]:
        """The last call of a chain, which opens as a whole; and what its title shows."""
        last, things = head, []
        while link := self._plan.main_call(last):
            things.append(_Thing((link.name,)))
            if link is not (content := last.children[0]):
                weight = sum(self._plan.weight(n) for n in named_nodes(content) if n is not link)
                things.append(
                    _Thing((), aside_key(last), weight, (_Region(content, link),), None, True)
                )
            last = link
        return last, things

    def _parts_of_region(self, content: Node) -> list[tuple[Any, MapGraph | None]]:
        if not (graph := self._plan.map_of(content)):
            return [(content, None)]
        if len(main_arrows(graph.arrows, len(graph.boxes))) < len(graph.arrows):
            self._clutter.append(Unfolding(arrows_key(content), "", 0, is_clutter=True))
        return [(part, graph) for part in self._plan.parts_of_map(graph)]

    def _operands(self, node: Node, *, in_map: bool) -> Iterable[Any]:
        if node.kind in REGIONS:  # In a map, the handler's boxes are the map's own.
            return map(_Region, node.children[:1] if in_map else node.children)
        if node.kind is Kind.PAR:
            return map(_Region, node.children)
        return node.children if node.kind is Kind.LOOP else self._plan.parts_of(node)
