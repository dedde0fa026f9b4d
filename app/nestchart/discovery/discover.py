"""Naive Discovery and Recursion Aware Discovery: mine each context alone, then glue."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from nestchart.discovery.bodies import Bodies, Siblings, owners_by_context
from nestchart.discovery.call_errors import ABORTS, CallErrors, find_errors
from nestchart.discovery.contexts import ROOT, Contexts, assign_contexts, symbols_of
from nestchart.discovery.finite import ensure_finite
from nestchart.discovery.hybrid.machine import Machine
from nestchart.discovery.hybrid.tree import TreeBuilder
from nestchart.discovery.inductive.miner import mine
from nestchart.discovery.nodes import NodeFacts, describe_nodes
from nestchart.discovery.options import AUTO, DiscoveryOptions
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Ints
from nestchart.log.calls import CallLog
from nestchart.model.reduction import reduce
from nestchart.model.tree import Kind, Node, Tally, fold
from nestchart.progress import Stage, report


@dataclass(frozen=True, eq=False)
class ContextLog:
    """A log divided by context: all the work that does not depend on the paths filter.

    `bodies` is indexed by context.
    """

    calls: CallLog
    recursion: bool
    contexts: Contexts
    bodies: Mapping[int, Bodies]
    errors: CallErrors | None
    siblings: Siblings
    machines: Mapping[int, Machine] | None = None
    """For the hybrid miner, the state machine of each context that has bodies."""

    def split(self, occurrence: Ints) -> ContextLog:
        """The same calls with these occurrences: a node, and a context, for each of a name's."""
        if not occurrence.any():
            return self
        return _divided(self.calls, self.recursion, self.errors, self.siblings, occurrence)

    @cached_property
    def nodes(self) -> Mapping[int, Mapping[int, NodeFacts]]:
        """What the log says about each node, by its context and then by its symbol."""
        return describe_nodes(self.calls, self.contexts, self.errors)

    @cached_property
    def node_keys(self) -> list[str]:
        """The key of each node, in the order in which `contexts` numbers the nodes."""
        contexts = self.contexts
        nodes = zip(
            contexts.node_context, contexts.node_name, contexts.node_occurrence, strict=True
        )
        return [
            self.nodes[context][name + occurrence * len(self.calls.names)].key
            for context, name, occurrence in nodes
        ]

    def known_errors(self) -> CallErrors | None:
        """The errors that the model shows; if it shows none, those that the log tells of."""
        return self.errors or find_errors(self.calls, (AUTO,))

    def calls_at(self, key: str) -> Ints:
        """The calls that a node stands for."""
        node = self.node_keys.index(key) if key in self.node_keys else -1
        return np.flatnonzero(self.contexts.node_of_call == node)

    def context_of(self, key: str) -> int:
        """The context that holds the bodies of a node's calls; -1 if there is no such node."""
        keys = self.node_keys
        return self.contexts.node_target[keys.index(key)] if key in keys else -1

    def empty_bodies(self, context: int) -> Bodies:
        """The bodies of a context that `bodies` leaves out, as none of its calls calls anything."""
        owners = np.flatnonzero(
            np.array(self.contexts.node_target)[self.contexts.node_of_call] == context
        )
        return self.siblings.bodies(owners, self.calls.name)


def divide(calls: CallLog, options: DiscoveryOptions, occurrence: Ints | None = None) -> ContextLog:
    """Gives each call its context and node, and gathers the bodies of each context.

    With `occurrence`, a number for each call, a name may have several nodes in one context.
    """
    report(Stage.MINING, 0)
    errors = find_errors(calls, options.errors)
    siblings = Siblings(calls, errors.marks if errors else None)
    return _divided(calls, options.recursion(calls), errors, siblings, occurrence)


def _divided(
    calls: CallLog,
    recursion: bool,
    errors: CallErrors | None,
    siblings: Siblings,
    occurrence: Ints | None,
) -> ContextLog:
    contexts = assign_contexts(calls, recursion=recursion, occurrence=occurrence)
    symbols = symbols_of(calls, occurrence)
    owners = owners_by_context(calls, contexts)
    bodies = {context: siblings.bodies(these, symbols) for context, these in owners.items()}
    return ContextLog(calls, recursion, contexts, bodies, errors, siblings)


def discover_tree(log: ContextLog, noise: float) -> Node:
    """The hierarchical model of the log: each context's tree, inside the `sub` that calls it."""
    trees, _ = mine_contexts(log, noise)
    return _glue(trees, _context_keys(log))


def _context_keys(log: ContextLog) -> dict[int, str]:
    """For each context but the root, the key of the node whose content it is."""
    nodes = (facts for here in log.nodes.values() for facts in here.values())
    return {facts.target: facts.key for facts in nodes if not facts.recursive}


def mine_contexts(log: ContextLog, noise: float) -> tuple[dict[int, Node], set[int]]:
    """Each context's tree; and the contexts that had to be mined without the filter."""
    trees = {}
    for done, context in enumerate(log.bodies):
        trees[context] = _mine_context(log, context, noise, done / len(log.bodies))
    filtered = dict(trees)
    keys = _context_keys(log)
    has_recursion = len(keys) < len(log.contexts.node_name)
    if noise and has_recursion:
        ensure_finite(
            trees,
            log.nodes,
            unfiltered=cache(lambda context: _mine_context(log, context, 0, 1)),
            # Deepest first. Keys break ties, as the numbers of contexts follow the traces' order.
            rank=lambda context: (log.contexts.level[context], keys.get(context, "")),
        )
    return trees, {context for context in trees if trees[context] is not filtered[context]}


def _mine_context(log: ContextLog, context: int, noise: float, progress: float) -> Node:
    """The tree of one context. Its `sub` nodes have no content yet."""
    bodies = log.bodies[context]
    report(Stage.MINING, progress)
    if log.machines:
        builder = TreeBuilder(log.nodes[context], 1 - noise, partial(named_node, log))
        return reduce(builder.build(log.machines[context]))

    def build(kind: Kind, sublog: Sublog, children: list[Node]) -> Node:
        report(Stage.MINING, progress)
        flow = bodies.tally(sublog)
        if kind is Kind.LOOP and children[1].kind is Kind.XOR:
            children[1:] = children[1].children
        if kind is not Kind.ACTIVITY:
            return Node(kind, tuple(children), flow=flow)
        facts = log.nodes[context][int(sublog.alphabet[0])]
        return named_node(log, facts, flow, bool(sublog.marked(ABORTS).any()))

    return reduce(mine(bodies.log, noise, build))


def named_node(log: ContextLog, facts: NodeFacts, flow: Tally, aborts: bool) -> Node:
    """The node for a symbol. An error activity that follows it shows only where it `aborts`."""
    kind = Kind.SUB if facts.target in log.bodies else Kind.ACTIVITY
    return Node(
        Kind.REC if facts.recursive else kind,
        name=facts.name,
        key=facts.key,
        flow=flow,
        calls=facts.calls,
        source=facts.source,
        service=facts.service,
        resource=facts.resource,
        raises=facts.raises if facts.throws or aborts else (),
    )


def _glue(trees: dict[int, Node], keys: Mapping[int, str]) -> Node:
    """Puts each context's tree into its `sub`, inner ones first."""
    content: dict[str, Node] = {}

    def fill(node: Node, children: list[Node]) -> Node:
        if node.kind is Kind.SUB:
            return replace(node, children=(content.pop(node.key),))
        return node.with_children(children)

    for context in sorted(trees.keys() - {ROOT}, reverse=True):
        content[keys[context]] = fold(trees[context], fill)
    return fold(trees[ROOT], fill)
