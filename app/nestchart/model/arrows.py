"""The arrows of a model, whatever view draws them, and those that a run takes from call to call."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from nestchart.model.tree import REGIONS, Edge, Kind, Node, walk

_PREFIX = "arrow "


class Arrow(NamedTuple):
    """The way into a node (with no source), out of one (with no target), or an edge of a graph.

    A named node is given by its key, so that its arrows are the same in a rewritten tree.
    """

    source: Node | str | None
    target: Node | str | None

    @property
    def is_edge(self) -> bool:
        """Whether it is an edge of a graph."""
        return self.source is not None and self.target is not None

    @classmethod
    def into(cls, node: Node) -> Arrow:
        """The arrow by which a node is entered."""
        return cls(None, _identity(node))

    @classmethod
    def out_of(cls, node: Node) -> Arrow:
        """The arrow by which a node is left, unless it aborts."""
        return cls(_identity(node), None)

    @classmethod
    def between(cls, source: Node, target: Node) -> Arrow:
        """The edge between two boxes of a graph. The graph itself stands for its start and end."""
        return cls(_identity(source), _identity(target))

    @classmethod
    def of_edge(cls, graph: Node, edge: Edge) -> Arrow:
        """The arrow that an edge of this graph is."""
        source, target = (graph if end is None else graph.children[end] for end in edge[:2])
        return cls.between(source, target)


class ArrowIds:
    """Texts that stand for the arrows of one tree, and so can be sent to another process."""

    def __init__(self, root: Node) -> None:
        self._nodes = [node for node in walk(root) if not node.named]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}

    def of(self, arrows: Iterable[Arrow]) -> str:
        """The id of a line that draws these arrows."""
        return _PREFIX + "|".join(">".join(map(self._end, arrow)) for arrow in arrows)

    def _end(self, end: Node | str | None) -> str:
        return f"#{self._numbers[end]}" if isinstance(end, Node) else end or ""

    def arrows(self, text: str) -> list[Arrow]:
        """The arrows of an id. One from another tree may give others."""
        nodes = {f"#{number}": node for number, node in enumerate(self._nodes)}
        pairs = (pair.split(">") for pair in text.removeprefix(_PREFIX).split("|"))
        return [Arrow(*(nodes.get(end, end or None) for end in pair)) for pair in pairs]


def is_arrow_id(key: str) -> bool:
    """Whether the key of a shape is that of an arrow, and not of a node."""
    return key.startswith(_PREFIX)


def single_ids(line: str) -> list[str]:
    """The id of each of the arrows that a line with this id draws."""
    return [_PREFIX + one for one in line.removeprefix(_PREFIX).split("|")]


def _identity(node: Node) -> Node | str:
    if node.named:
        return node.key
    if node.kind is Kind.LOOP and [child.kind for child in node.children[1:]] == [Kind.TAU]:
        body = node.children[0]
        return f"repeated {body.key}" if body.named else node
    return node


def is_state(node: Node) -> bool:
    """Whether a run stays in a node for a while: it is a call, or a `par` with regions inside."""
    return node.named or node.kind is Kind.PAR


def states_of(content: Node) -> list[Node]:
    """The states of one region: of the top level, a `sub`'s content, or a branch of a `par`."""
    return [node for node in walk(content, into=lambda n: not is_state(n)) if is_state(node)]


def region_with(root: Node, arrow: Arrow) -> Node:
    """The content of the region that an arrow lies in."""
    contents = [root]
    for content in contents:  # The list grows meanwhile.
        nodes = list(walk(content, into=lambda node: not is_state(node)))
        if any(_identity(node) in arrow for node in nodes):
            return content
        contents += [child for node in nodes if is_state(node) for child in node.children]
    return root


Route = tuple[Arrow, ...]


class Routes:
    """Finds the arrows that lead from one state of a region to the next."""

    def __init__(self, content: Node) -> None:
        self._content = content
        self._next = defaultdict[Arrow, list[Arrow]](list)
        self._handlers: dict[Node, tuple[Arrow, ...]] = {}
        """For each state, the ways into the handlers around it, innermost first."""
        stack: list[tuple[Node, tuple[Arrow, ...]]] = [(content, ())]
        while stack:
            node, handlers = stack.pop()
            if is_state(node):
                self._handlers[node] = handlers
                continue
            for before, after in _junctions(node):
                self._next[before].append(after)
            for position, child in enumerate(node.children):
                is_guarded = node.kind in REGIONS and position == 0
                own = (Arrow.into(node.children[1]),) if is_guarded else ()
                stack.append((child, (*own, *handlers)))
        self._reached = cache(self._search)

    def route(self, source: Node | None, target: Node | None, raised: bool = False) -> Route | None:
        """The shortest route, or None if there is none. None also stands for the start and the end.

        If the source has `raised`, a route by a handler comes first.
        """
        if source is None:
            firsts: tuple[Arrow, ...] = (Arrow.into(self._content),)
        elif raised:
            firsts = (*self._handlers[source], Arrow.out_of(source))
        else:
            firsts = (Arrow.out_of(source),)
        last = Arrow.out_of(self._content) if target is None else Arrow.into(target)
        for first in firsts:
            before = self._reached(first)
            if last in before:
                route = [last]
                while route[-1] != first:
                    route.append(before[route[-1]])
                return tuple(reversed(route))
        return None

    def _search(self, first: Arrow) -> dict[Arrow, Arrow]:
        """The arrows that can follow one with no state between, each with the one before it."""
        before, queue = {first: first}, [first]
        for arrow in queue:
            for following in self._next.get(arrow, ()):
                if following not in before:
                    before[following] = arrow
                    queue.append(following)
        return before


def _junctions(node: Node) -> Iterator[tuple[Arrow, Arrow]]:
    """The pairs of arrows that an operator or a tau joins."""
    entering, leaving = Arrow.into(node), Arrow.out_of(node)
    ins = [Arrow.into(child) for child in node.children]
    outs = [Arrow.out_of(child) for child in node.children]
    if node.kind is Kind.GRAPH:
        for edge in node.edges:
            arrow = Arrow.of_edge(node, edge)
            yield (entering if edge.source is None else outs[edge.source]), arrow
            yield arrow, (leaving if edge.target is None else ins[edge.target])
    elif node.kind is Kind.XOR:
        yield from ((entering, into) for into in ins)
        yield from ((out, leaving) for out in outs)
    elif node.kind in (Kind.SEQ, Kind.TAU):
        yield from zip([entering, *outs], [*ins, leaving], strict=True)
    else:
        yield entering, ins[0]
        yield outs[0], leaving
        yield from ((out, leaving if node.kind is Kind.CANCEL else ins[0]) for out in outs[1:])
        if node.kind is Kind.LOOP:
            yield from ((outs[0], into) for into in ins[1:])
