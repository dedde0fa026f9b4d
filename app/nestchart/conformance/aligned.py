"""Aligns a log with a model, context by context, and sums up how they differ."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from nestchart.alignment.automaton import Automaton
from nestchart.alignment.search import INSERTED, SKIPPED, Alignment, Budget, align
from nestchart.conformance.placing import Placing
from nestchart.discovery.bodies import Bodies
from nestchart.discovery.contexts import ROOT
from nestchart.discovery.discover import ContextLog, divide
from nestchart.discovery.options import Algorithm, DiscoveryOptions
from nestchart.errors import InputError, choose
from nestchart.log.arrays import Ints
from nestchart.log.calls import CallLog
from nestchart.model.process import ProcessModel
from nestchart.model.tree import Kind, Node, nodes_by_name
from nestchart.progress import Stage, report

_NOTHING = Node(Kind.TAU)


@dataclass(frozen=True)
class Deviation:
    """The calls of one name in one context that only the log has, or only the model."""

    context: tuple[str, ...]
    name: str
    kind: str
    """`inserted`: the log has a call that the model does not. `skipped`: the other way round."""
    count: int
    node: str = field(default="", repr=False)
    """The key of the skipped node, or of the node nearest to the inserted calls."""
    traces: tuple[int, ...] = field(default=(), repr=False)
    counted_on: str = field(default="", repr=False)
    """The key of the node whose figure includes it: of its name, or else the state around it."""
    cases: int = field(default=0, repr=False, compare=False)
    """How many traces have it. The summary of a log tells only that, and lists no `traces`."""


@dataclass(frozen=True)
class Insertion:
    """Inserted calls at one point of the model, for drawing."""

    state: str
    after: str
    """The keys of the state that they are in and of the node that ran before; empty for none."""
    name: str
    count: int
    cases: int
    own: str = ""
    """The key of the commonest node of that name in that state, if it has any."""
    in_model: bool = True
    """False inside a call that the model lacks, or has as a leaf."""


@dataclass(frozen=True, eq=False)
class Aligned:
    """One context with its automaton, its distinct bodies, and an alignment for each body."""

    machine: Automaton
    bodies: Bodies
    alignments: list[Alignment]
    state: str
    """The key of its node, or of the nearest one around it that the model has."""
    in_model: bool
    pinned: bool
    """Whether some name has nodes with different bodies, so that its calls are tied to them."""


@dataclass(frozen=True, eq=False)
class Conformance:
    """The alignments of all bodies of a log, with their cost and their deviations."""

    log: ContextLog
    contexts: dict[int, Aligned]
    cost: int
    worst: int
    """The cost of inserting every call, and skipping the shortest run for every body."""
    exact: bool
    deviations: list[Deviation]
    insertions: list[Insertion]
    skips: Counter[str]
    """How often each node is skipped, by its key."""

    @property
    def fitness(self) -> float:
        """One less the cost as a share of the worst cost; 1 if every trace fits."""
        return 1 - self.cost / self.worst if self.worst else 1.0


def conformance(model: ProcessModel, calls: CallLog, budget: Budget | None = None) -> Conformance:
    """Aligns each body of a log with the model's tree for its context."""
    if model.settings.get("min_depth", 1) != 1:
        raise InputError("a model without its top levels (min-depth) cannot be checked")
    algorithm = choose(Algorithm, str(model.settings.get("algorithm", "rad")), "algorithm")
    placing = Placing(model, calls, recursion=algorithm is Algorithm.RAD)
    log = divide(calls, DiscoveryOptions(algorithm=algorithm), placing.occurrences())
    budget, contexts = budget or Budget(), {}
    total, done = sum(len(bodies.log.lengths) for bodies in log.bodies.values()), 0
    for context, content, state, in_model in _paired(model, log):
        machine, alignments = placing.machine(content), []
        bodies = log.bodies.get(context) or log.empty_bodies(context)
        for body, pins in zip(bodies.variants(), placing.pins(content, bodies), strict=False):
            report(Stage.CHECKING, min((done := done + 1) / total, 1))
            alignments.append(align(machine, body, budget, pins))
        contexts[context] = Aligned(
            machine, bodies, alignments, state, in_model, bool(placing.rivals(content))
        )
    cost = worst = 0
    for aligned in contexts.values():
        sublog = aligned.bodies.log
        cost += int(sublog.weights @ np.array([a.cost for a in aligned.alignments], dtype=np.int64))
        worst += int(sublog.weights @ (sublog.lengths + aligned.machine.shortest))
    exact = all(a.exact for aligned in contexts.values() for a in aligned.alignments)
    return Conformance(log, contexts, cost, worst, exact, *_differences(log, contexts))


def _paired(model: ProcessModel, log: ContextLog) -> Iterator[tuple[int, Node, str, bool]]:
    """Each context of the log with the model's tree for it, which is empty if it has none."""
    deepest = model.settings.get("max_depth")
    stack = [(ROOT, model.root, "", True)]
    while stack:
        context, content, state, _ = entry = stack.pop()
        yield entry
        if deepest == log.contexts.level[context] + 1:
            continue
        nodes = nodes_by_name(content)
        for symbol, facts in log.nodes.get(context, {}).items():
            occurrence = symbol // len(log.calls.names)
            node = nodes[facts.name][occurrence] if facts.name in nodes else None
            if facts.recursive:
                continue
            if node and node.kind is Kind.SUB:
                stack.append((facts.target, node.children[0], node.key, True))
            elif facts.target in log.bodies:
                stack.append((facts.target, _NOTHING, node.key if node else state, False))


def _differences(
    log: ContextLog, contexts: dict[int, Aligned]
) -> tuple[list[Deviation], list[Insertion], Counter[str]]:
    deviations, insertions, skips = [], [], Counter[str]()
    for context, aligned in contexts.items():
        if not any(alignment.cost for alignment in aligned.alignments):
            continue
        found = _Differences(aligned, log.calls.names)
        path = tuple(log.calls.names[code] for code in log.contexts.path(context))
        for (kind, name), count in found.counts.items():
            traces = tuple(found.traces(kind, name).tolist())
            node = found.node(kind, name)
            counted_on = node if kind == "skipped" else found.own(name) or aligned.state
            deviations.append(Deviation(path, name, kind, count, node, traces, counted_on))
        skips += found.skips
        for (after, name), count in found.inserted.items():
            cases = int(log.calls.log.weights[found.traces(f"after {after}", name)].sum())
            own = found.own(name)
            insertions.append(
                Insertion(aligned.state, after, name, count, cases, own, aligned.in_model)
            )
    deviations = [_with_cases(one, log.calls) for one in _summed(deviations)]
    deviations.sort(key=lambda d: (-d.count, d.context, d.name, d.kind))
    insertions.sort(key=lambda i: (-i.count, i.state, i.after, i.name))
    return deviations, insertions, skips


def _with_cases(deviation: Deviation, calls: CallLog) -> Deviation:
    cases = int(calls.log.weights[list(deviation.traces)].sum())
    return replace(deviation, cases=cases, traces=() if calls.log.is_summary else deviation.traces)


def _summed(deviations: list[Deviation]) -> list[Deviation]:
    """Two contexts have one path of names where a name stands in two nodes."""
    found: dict[object, Deviation] = {}
    for one in deviations:
        if other := found.get(what := (one.context, one.name, one.kind)):
            traces = tuple(sorted({*one.traces, *other.traces}))
            one = replace(other, count=one.count + other.count, traces=traces)
        found[what] = one
    return list(found.values())


class _Differences:
    """The inserted and skipped calls of one context, counted."""

    def __init__(self, aligned: Aligned, names: tuple[str, ...]) -> None:
        self._aligned = aligned
        self.counts: Counter[tuple[str, str]] = Counter()
        self.inserted: Counter[tuple[str, str]] = Counter()
        self.skips: Counter[str] = Counter()
        self._variants: dict[tuple[str, str], set[int]] = defaultdict(set)
        self._nodes: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        nodes, weights = aligned.machine.tree.nodes, aligned.bodies.log.weights.tolist()
        by_calls = sorted((node for node in nodes if node.named), key=lambda n: n.calls.count)
        self._commonest = {node.name: node.key for node in by_calls}
        for variant, body in enumerate(aligned.bodies.variants()):
            alignment, after = aligned.alignments[variant], ""
            for position, node in alignment.moves if alignment.cost else ():
                if node == INSERTED:
                    self.inserted[after, names[body[position]]] += weights[variant]
                    self._variants[f"after {after}", names[body[position]]].add(variant)
                    self._add(("inserted", names[body[position]]), after, variant, weights[variant])
                    continue
                after = nodes[node].key
                if position == SKIPPED:
                    self.skips[after] += weights[variant]
                    self._add(("skipped", nodes[node].name), after, variant, weights[variant])

    def _add(self, what: tuple[str, str], key: str, variant: int, weight: int) -> None:
        self.counts[what] += weight
        self._variants[what].add(variant)
        self._nodes[what][key] += weight

    def node(self, kind: str, name: str) -> str:
        keys = self._nodes[kind, name]
        return max(sorted(keys), key=keys.__getitem__) or self._aligned.state

    def own(self, name: str) -> str:
        return self._commonest.get(name, "")

    def traces(self, kind: str, name: str) -> Ints:
        bodies = self._aligned.bodies
        return np.unique(bodies.trace[np.isin(bodies.variant, list(self._variants[kind, name]))])
