"""All that can be folded in one model: its states, stretches, and the rare arrows of its maps."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from nestchart.diagrams.detail import stretches
from nestchart.diagrams.detail.stretches import Stretch
from nestchart.diagrams.statechart.map_graph import MapGraph
from nestchart.diagrams.statechart.shorthand import is_dispatch
from nestchart.model.tree import Kind, Node, fold, named_nodes, walk

_DOMINANT = 0.75
"""A state passes through to a call that has this share of all that is in it."""


class _Content(NamedTuple):
    """What lies in a node, itself included."""

    calls: int
    time: float
    boxes: int


def arrows_key(content: Node) -> str:
    """The key by which the rare arrows of a region's map are folded."""
    return "arrows at " + "".join(node.key for node in named_nodes(content)[:1])


def aside_key(state: Node) -> str:
    """The key by which all but a state's main call is folded."""
    return f"beside {state.key}"


@dataclass(eq=False)
class Plan:
    """The maps, stretches and weights of a model, each worked out when it is first needed."""

    root: Node
    maps: bool | None = None
    """Whether regions with no graph are maps too. By default only the top of a flat model is."""
    times: Mapping[str, float] | None = None
    """The total time of each node, by its key."""

    def __post_init__(self) -> None:
        self.map_of = cache(self._map_of)
        self.weight = cache(self._weight)
        self.main_call = cache(self._main_call)
        self.parts_of = cache(self._parts_of)
        self.parts_of_map = cache(lambda graph: stretches.of_map(graph, self.weight))

    def _parts_of(self, node: Node) -> tuple[Stretch[Node] | Node, ...]:
        children = list(node.children)
        if is_dispatch(node):  # So that it is the light ones that fold.
            children.sort(key=self.weight, reverse=True)
        return stretches.of_children(children, self.weight, in_order=node.kind is Kind.SEQ)

    def _map_of(self, content: Node) -> MapGraph | None:
        """The map of a region; None for one that is drawn in rows."""
        nodes = list(walk(content, into=lambda node: not node.named and node.kind is not Kind.PAR))
        is_map = self.maps
        if is_map is None:
            is_map = content is self.root and not any(n.has_body for n in named_nodes(content))
        has_graph = any(node.kind is Kind.GRAPH for node in nodes)
        return MapGraph.of(content) if has_graph or (is_map and len(nodes) > 1) else None

    @cached_property
    def _contents(self) -> dict[Node, _Content]:
        found: dict[Node, _Content] = {}

        def add(node: Node, children: list[_Content]) -> _Content:
            calls, boxes = sum(c.calls for c in children), sum(c.boxes for c in children)
            if node.named:
                time = (self.times or {}).get(node.key, 0)
                found[node] = _Content(calls + max(node.calls.count, 1), time, boxes + 1)
            else:
                found[node] = _Content(calls, sum(child.time for child in children), boxes)
            return found[node]

        fold(self.root, add)
        return found

    def size_of(self, nodes: Iterable[Node]) -> int:
        """How many named nodes these hold, themselves included."""
        return sum(self._contents[node].boxes for node in nodes)

    def _weight(self, node: Node) -> float:
        """The mean of its shares of all calls, of all boxes and, if that is known, of all time."""
        pairs = zip(self._contents[node], self._contents[self.root], strict=True)
        shares = [min(own / whole, 1) for own, whole in pairs if whole]
        return sum(shares) / max(len(shares), 1)

    def _main_call(self, state: Node) -> Node | None:
        """The one call that a state always makes, if it does nothing else or little else."""
        if state.kind is not Kind.SUB:
            return None
        content = state.children[0]
        if content.kind is not Kind.SEQ or self.map_of(content):
            return content if content.named else None
        main = max(content.children, key=self.weight)
        is_dominant = self.weight(main) >= _DOMINANT * self.weight(content)
        return main if main.kind is Kind.SUB and is_dominant else None
