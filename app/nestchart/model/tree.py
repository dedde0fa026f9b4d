"""Nodes, and the ways to walk them. Trees are deeper than Python's stack, so nothing recurses."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from hashlib import blake2b
from typing import Any, NamedTuple


class Kind(StrEnum):
    """What a node is: a call, nothing, or an operator over its children."""

    ACTIVITY = "activity"
    TAU = "tau"
    SEQ = "seq"
    XOR = "xor"
    PAR = "par"
    LOOP = "loop"
    SUB = "sub"
    REC = "rec"
    CANCEL = "cancel"
    RETRY = "retry"
    GRAPH = "graph"


NAMED = frozenset({Kind.ACTIVITY, Kind.SUB, Kind.REC})
REGIONS = frozenset({Kind.CANCEL, Kind.RETRY})
"""Each has a body, and a handler that runs when a node in the body aborts."""
Raises = tuple[tuple[str, int], ...]


@dataclass(frozen=True, slots=True)
class Tally:
    """How often something happened, and in how many cases."""

    count: int = 0
    cases: int = 0
    members: int = field(default=0, compare=False, repr=False)
    """One bit per case, where known, so that a sum counts no case twice."""

    def __add__(self, other: Tally) -> Tally:
        members = self.members | other.members
        cases = max(members.bit_count(), self.cases, other.cases)
        return Tally(self.count + other.count, cases, members)


@dataclass(frozen=True, slots=True, order=True)
class Location:
    """A line of a source file."""

    file: str
    line: int


class Edge(NamedTuple):
    """An arrow of a graph, between two of its children. None is the graph's start, or its end."""

    source: int | None
    target: int | None
    flow: Tally = Tally()
    on_error: bool = False
    """Whether the log takes it only after its source has raised."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Node:
    """A node of a hierarchical process tree, with all that lies below it."""

    kind: Kind
    children: tuple[Node, ...] = ()
    name: str = ""
    key: str = ""
    """Identifies a named node across discoveries; see `node_key`."""
    flow: Tally = Tally()
    """The runs that pass through this node. Transitions show this."""
    calls: Tally = Tally()
    """The calls that a named node stands for: its flow, and those the paths filter set aside."""
    source: Location | None = None
    service: str = ""
    resource: str = ""
    """Who made most of its calls, where the log says."""
    raises: Raises = ()
    """Its errors, each with how often. A node with any may abort after it has run."""
    edges: tuple[Edge, ...] = ()
    """A graph's arrows. Each child lies on a way from the start to the end."""
    uncaught: Raises = ()
    """The errors that may also pass through a region, each with how often one did."""

    @property
    def named(self) -> bool:
        """Whether it stands for calls, and is no operator or silent step."""
        return self.kind in NAMED

    @property
    def has_body(self) -> bool:
        """Whether its calls make calls of their own: it is a `sub` or a `rec`."""
        return self.kind in (Kind.SUB, Kind.REC)

    def with_children(self, children: Sequence[Node]) -> Node:
        """This node with other children; itself, if they are the same."""
        return self if tuple(children) == self.children else replace(self, children=tuple(children))

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_rows, (rows(self),)


def node_key(context_key: str, name: str, occurrence: int = 0) -> str:
    """A short, stable id for a name in a context. The root's context has the empty key."""
    text = f"{context_key}/{occurrence}/{name}"
    return blake2b(text.encode(errors="surrogatepass"), digest_size=8).hexdigest()


def walk(root: Node, *, into: Callable[[Node], bool] = bool) -> Iterator[Node]:
    """Every node, parents first. It looks inside only those for which `into` is true."""
    stack = [root]
    while stack:
        node = stack.pop()
        yield node
        if node.children and into(node):
            stack.extend(reversed(node.children))


def named_nodes(content: Node) -> list[Node]:
    """The named nodes of one level: those that no other named node below `content` holds."""
    return [node for node in walk(content, into=lambda node: not node.named) if node.named]


def nodes_by_name(content: Node) -> dict[str, list[Node]]:
    """The named nodes of one level, grouped by name and in the order of the tree."""
    found: dict[str, list[Node]] = {}
    for node in named_nodes(content):
        found.setdefault(node.name, []).append(node)
    return found


def with_levels(root: Node) -> Iterator[tuple[Node, int]]:
    """Every named node, parents first, with its level."""
    stack = [(root, 1)]
    while stack:
        node, level = stack.pop()
        if node.named:
            yield node, level
        stack += [(child, level + node.named) for child in reversed(node.children)]


def first_keys(root: Node) -> dict[str, str]:
    """For each node that has another: the key that it would have if no name stood in two nodes."""
    around, found = [""], {}
    for node, level in with_levels(root):
        around[level:] = [node_key(around[level - 1], node.name)]
        if around[-1] != node.key:
            found[node.key] = around[-1]
    return found


def recursion_targets(root: Node) -> dict[str, str]:
    """From the key of each `rec` to that of the state that it runs again."""
    around: list[Node] = []
    by_name: dict[str, list[str]] = {}
    targets = {}
    for node, level in with_levels(root):
        while len(around) >= level:
            by_name[around.pop().name].pop()
        if node.kind is Kind.REC:
            targets[node.key] = by_name[node.name][-1]
        around.append(node)
        by_name.setdefault(node.name, []).append(node.key)
    return targets


def fold[T](root: Node, combine: Callable[[Node, list[T]], T]) -> T:
    """Computes a value for each node from the values of its children, and returns the root's."""
    values: list[T] = []
    for node in reversed(list(walk(root))):
        values.append(combine(node, [values.pop() for _ in node.children]))
    return values[0]


type Recursion[T] = Generator[Recursion[T], T, T]
"""A recursive function, written with `result = yield call(...)` for each call to itself."""


def unwind[T](call: Recursion[T]) -> T:
    """Runs a `Recursion` on a list of its own, and not on Python's stack."""
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as returned:
            stack.pop()
            result = returned.value
    return result  # type: ignore[no-any-return]


def passable(node: Node, children: Sequence[bool]) -> bool:
    """Whether a run gets through an operator or a tau with no abort, given its children."""
    if node.kind is Kind.GRAPH:
        return None in reached(node, children)
    if node.kind is Kind.XOR:
        return any(children)
    return all(children[:1] if node.kind is Kind.LOOP or node.kind in REGIONS else children)


def successors(graph: Node) -> dict[int | None, list[int | None]]:
    """The targets of the arrows out of a graph's start, and out of each child."""
    found: dict[int | None, list[int | None]] = {n: [] for n in (None, *range(len(graph.children)))}
    for edge in graph.edges:
        found[edge.source].append(edge.target)
    return found


def reached(graph: Node, passes: Sequence[bool]) -> dict[int | None, int | None]:
    """What a run gets to through the children that it can pass, each with where it comes from."""
    after, todo = successors(graph), list[int | None]([None])
    came_from: dict[int | None, int | None] = {}
    for source in todo:
        for target in after[source]:
            if target not in came_from:
                came_from[target] = source
                if target is not None and passes[target]:
                    todo.append(target)
    return came_from


def depth(root: Node) -> int:
    """The number of names on the longest path from the root."""
    return fold(root, lambda node, below: node.named + max(below, default=0))


Row = tuple[Any, ...]


def rows(root: Node) -> list[Row]:
    """The tree as flat values, which can be compared and pickled at any depth."""
    return [
        (
            node.kind,
            len(node.children),
            node.name,
            node.key,
            (node.flow.count, node.flow.cases),
            (node.calls.count, node.calls.cases),
            node.source,
            node.service,
            node.resource,
            node.raises,
            tuple((e.source, e.target, e.flow.count, e.flow.cases, e.on_error) for e in node.edges),
            node.uncaught,
        )
        for node in walk(root)
    ]


def _from_rows(flat: list[Any]) -> Node:
    built: list[Node] = []
    for kind, size, name, key, flow, calls, *rest in reversed(flat):
        children = tuple(built.pop() for _ in range(size))
        node = Node(kind, children, name, key, Tally(*flow), Tally(*calls), *rest[:4])
        edges, uncaught = rest[4:] or ((), ())  # A pickle of the first release has neither.
        if edges or uncaught:
            arrows = (Edge(a, b, Tally(count, cases), error) for a, b, count, cases, error in edges)
            node = replace(node, edges=tuple(arrows), uncaught=uncaught)
        built.append(node)
    return built[0]
