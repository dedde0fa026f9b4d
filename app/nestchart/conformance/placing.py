"""Finds which of its name's nodes each call belongs to, where those nodes have different bodies.

The names of a body may leave that open, so it is settled by the calls below: each call goes where
its whole tree costs least.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import repeat
from typing import NamedTuple

import numpy as np

from nestchart.alignment.automaton import Automaton
from nestchart.alignment.numbered import NEVER
from nestchart.alignment.search import INSERTED, SKIPPED, Budget, Surcharges, align
from nestchart.discovery.bodies import Bodies
from nestchart.log.arrays import Ints
from nestchart.log.calls import CallLog
from nestchart.model.process import ProcessModel
from nestchart.model.tree import Kind, Node, Recursion, nodes_by_name, unwind, with_levels
from nestchart.progress import Stage, report


class _State(NamedTuple):
    """A `sub` of the model, or its top level."""

    name: str
    around: Node | None
    """The content in which the `sub` stands."""
    level: int


class _Placed(NamedTuple):
    """One body in one content: its cost with all below it, and a node for each call."""

    cost: int
    nodes: list[Node | None]


class _CallTrees:
    """The distinct bodies of a log with all that lies below them, numbered. 0 is the empty one."""

    def __init__(self, calls: CallLog) -> None:
        self.children: list[list[int]] = [[] for _ in range(len(calls) + calls.log.traces.height)]
        for call, owner in enumerate(calls.owner.tolist()):
            self.children[owner].append(call)
        names, traces = calls.name.tolist(), range(len(calls), len(self.children))
        numbers: dict[tuple[tuple[int, int], ...], int] = {(): 0}
        self.of_owner = [0] * len(self.children)
        for owner in (*reversed(range(len(calls))), *traces):
            body = tuple((names[call], self.of_owner[call]) for call in self.children[owner])
            self.of_owner[owner] = numbers.setdefault(body, len(numbers))
        self.bodies = list(numbers)
        """Each as pairs of a name and the number of that call's own body."""
        self.sizes: list[int] = []
        for body in self.bodies:
            self.sizes.append(sum(1 + self.sizes[inner] for _, inner in body))


class Placing:
    """The calls of a log in the nodes of a model that it need not have been mined from."""

    def __init__(self, model: ProcessModel, calls: CallLog, *, recursion: bool) -> None:
        self._root, self._calls, self._recursion = model.root, calls, recursion
        self._deepest = model.settings.get("max_depth")
        self._states = _states(model.root)
        self._codes = {name: code for code, name in enumerate(calls.names)}
        self._placed: dict[tuple[Node, int], _Placed] = {}
        self._budget = Budget()
        self.machine = cache(lambda content: Automaton(content, self._codes))
        self._nodes = cache(nodes_by_name)
        self.rivals = cache(self._find_rivals)

    @cached_property
    def _trees(self) -> _CallTrees:
        return _CallTrees(self._calls)

    def _find_rivals(self, content: Node) -> dict[int, list[Node]]:
        """The nodes of each name that has several with different bodies, by the name's code."""
        return {
            self._codes[name]: nodes
            for name, nodes in self._nodes(content).items()
            if len(nodes) > 1 and name in self._codes and any(n.children for n in nodes)
        }

    def occurrences(self) -> Ints | None:
        """For each call, the position of its node among its name's; None if that never matters."""
        if not any(map(self.rivals, self._states)):
            return None
        trees = self._trees
        occurrence = [0] * len(self._calls)
        todo = [(owner, self._root) for owner in range(len(self._calls), len(trees.children))]
        while todo:
            owner, content = todo.pop()
            body = trees.of_owner[owner]
            if (content, body) not in self._placed:
                unwind(self._cost(content, body))
            placed = self._placed[content, body].nodes, trees.bodies[body]
            for call, node, (code, inner) in zip(trees.children[owner], *placed, strict=True):
                if node and code in self.rivals(content):
                    occurrence[call] = self.rivals(content)[code].index(node)
                if inner and (below := self._content(content, code, node)):
                    todo.append((call, below))
        return np.array(occurrence, dtype=np.int64)

    def pins(self, content: Node, bodies: Bodies) -> Iterator[Surcharges]:
        """For each distinct body, the surcharges that keep its calls in their nodes."""
        rivals, machine = self.rivals(content), self.machine(content)
        if not rivals:
            yield from repeat({})
        for body, occurrences in zip(bodies.variants(), bodies.occurrences(), strict=True):
            yield {
                position: {
                    node: 0 if number == occurrences[position] else NEVER
                    for number, node in enumerate(machine.nodes_of[code])
                }
                for position, code in enumerate(body)
                if code in rivals
            }

    def _content(self, content: Node, code: int, node: Node | None) -> Node | None:
        """The tree for the body of a call that stands in `content`; None if it has none."""
        if node and node.kind is Kind.SUB:
            return node.children[0]
        around: Node | None = content if self._recursion else None
        while around and self._states[around].name != self._calls.names[code]:
            around = self._states[around].around
        return around

    def _inner_cost(
        self, content: Node, call: tuple[int, int], node: Node | None
    ) -> Recursion[int]:
        code, body = call
        if inner := self._content(content, code, node):
            return (yield self._cost(inner, body))
        return 0 if self._states[content].level + 1 == self._deepest else self._trees.sizes[body]

    def _cost(self, content: Node, number: int) -> Recursion[int]:
        """Aligns again for as long as some call does not fit in its node, and has others to try."""
        if (content, number) in self._placed:
            return self._placed[content, number].cost
        report(Stage.CHECKING, 0)
        body, machine = self._trees.bodies[number], self.machine(content)
        surcharges: dict[int, dict[int, int]] = {}
        while True:
            known = len(surcharges)
            cost, nodes = self._aligned(content, [code for code, _ in body], surcharges)
            for position, (call, node) in enumerate(zip(body, nodes, strict=True)):
                own = yield self._inner_cost(content, call, node)
                cost += own
                if own and call[0] in self.rivals(content) and position not in surcharges:
                    costs = {}
                    for rival in machine.nodes_of[call[0]]:
                        costs[rival] = yield self._inner_cost(
                            content, call, machine.tree.nodes[rival]
                        )
                    least = min(costs.values())
                    surcharges[position] = {rival: more - least for rival, more in costs.items()}
            if len(surcharges) == known:
                self._placed[content, number] = _Placed(cost, nodes)
                return cost

    def _aligned(self, content: Node, body: list[int], surcharges: Surcharges) -> _Placed:
        """An inserted call goes with the node of its name in which its body costs least."""
        machine, nodes = self.machine(content), list[Node | None]()
        alignment = align(machine, body, self._budget, surcharges)
        for position, node in alignment.moves:
            if position == SKIPPED:
                continue
            if node == INSERTED:
                extra = surcharges.get(position, {})
                own = machine.nodes_of.get(body[position], [INSERTED])
                node = min(own, key=lambda rival: extra.get(rival, 0))
            nodes.append(None if node == INSERTED else machine.tree.nodes[node])
        return _Placed(alignment.cost, nodes)


def _states(root: Node) -> dict[Node, _State]:
    """The top level and every `sub`, by their contents."""
    states = {root: _State("", None, 0)}
    contents = [root]
    for node, level in with_levels(root):
        if node.kind is Kind.SUB:
            contents[level:] = node.children
            states[node.children[0]] = _State(node.name, contents[level - 1], level)
    return states
