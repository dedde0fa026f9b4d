"""The Inductive Miner, with the IMf filter for infrequent behaviour."""

from collections.abc import Callable

import numpy as np

from nestchart.discovery.follows import crowded_graph, directly_follows
from nestchart.discovery.inductive.cuts import Cut, find_cut
from nestchart.discovery.inductive.fallthroughs import Decision, fall_through, flower
from nestchart.discovery.inductive.regions import Regions
from nestchart.discovery.inductive.splits import split
from nestchart.discovery.sublog import Sublog
from nestchart.model.tree import Kind, Node, Recursion, unwind

Build = Callable[[Kind, Sublog, list[Node]], Node]
"""Makes the node for a sublog from its kind and children. An activity's sublog has only it."""
Watch = Callable[[Sublog, Decision], None]


def mine(log: Sublog, noise: float, build: Build, watch: Watch | None = None) -> Node:
    """The Inductive Miner's tree for a sublog. `build` makes each node; `watch` sees each step."""
    return unwind(_mined(log, noise, build, watch))


def _mined(log: Sublog, noise: float, build: Build, watch: Watch | None) -> Recursion[Node]:
    # An inner function that calls itself is a cycle, which would keep the whole log in memory.
    step = decide(log, noise)
    if watch:
        watch(log, step)
    children = []
    while step.parts:  # Each part is let go once it is mined.
        children.append((yield _mined(step.parts.pop(0), noise, build, watch)))
    return build(step.kind, log, children)


def decide(log: Sublog, noise: float) -> Decision:
    """The first rule that applies to a sublog."""
    if step := _base_case(log, noise):
        return step
    follows = None
    if not (graph := crowded_graph(log)):
        follows = directly_follows(log)
        graph = follows.graph()
    cut = find_cut(graph)
    if step := _with_errors(log, cut):
        return step
    if cut:
        return Decision("cut", cut.kind, split(log, cut))
    if noise and (cut := find_cut((follows or directly_follows(log)).frequent(noise).graph())):
        return Decision("cut of the filtered graph", cut.kind, split(log, cut))
    return fall_through(log, graph)


def _with_errors(log: Sublog, cut: Cut | None) -> Decision | None:
    """A region is as small as can be, so it comes after a choice and a sequence."""
    if log.marks is None or (cut and cut.kind is Kind.XOR) or not (regions := Regions(log)):
        return None
    return (regions.in_sequence(cut) if cut and cut.kind is Kind.SEQ else None) or regions.region()


def _base_case(log: Sublog, noise: float) -> Decision | None:
    if log.size == 0:
        return Decision("empty log", Kind.TAU, [])
    traces = int(log.weights.sum())
    if not log.lengths.all():
        empty = np.flatnonzero(log.lengths == 0)
        # However strong the filter, it does not take what most traces do for noise.
        if _is_noise(int(log.weights[empty].sum()), traces, min(noise, 0.5)):
            return Decision("rare empty traces", Kind.XOR, [log.without_empties()])
        return Decision("empty traces", Kind.XOR, [log.without_empties(), log.empties(empty)])
    if log.size == 1:
        if step := _with_errors(log, None):
            return step
        repeats = int(log.weights @ log.lengths) - traces
        if not repeats or _is_noise(repeats, traces, noise):
            return Decision("single activity", Kind.ACTIVITY, [])
        return flower(log)
    return None


def _is_noise(count: int, total: int, noise: float) -> bool:
    return count < noise * total - 1e-9
