"""What the explanation of either miner is made of."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from nestchart.discovery.call_errors import ABORTS, CAUGHT
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import offsets
from nestchart.model.tree import Kind, Node, Tally
from nestchart.words import counted

_MOST_TRACES = 100
_LONGEST = 60


@dataclass(frozen=True)
class Edge:
    """An edge of a step's directly-follows graph, and whether the filter dropped it.

    Its ends are positions among the step's names. The number of names stands for the start of a
    trace as a source, and for its end as a target.
    """

    source: int
    target: int
    count: int
    dropped: bool


@dataclass(frozen=True)
class Decided:
    """One decision of a miner: the rule in words, and the sublog and graph that it applies to."""

    title: str
    reason: str
    log: Sublog
    names: list[str]
    """For each activity of the sublog."""
    parts: list[int]
    """For each name its part, from 1; all 0 where the step does not divide the names."""
    edges: list[Edge]


@dataclass(frozen=True)
class ExplainedStep:
    """A decision as it is shown, with the commonest variants of its sublog and the tree so far."""

    title: str
    reason: str
    traces: list[tuple[int, tuple[str, ...]]]
    """Each after its count."""
    variants: int
    names: list[str]
    parts: list[int]
    edges: list[Edge]
    tree: Node
    """Each node's key is `new`, `open` or `done`, and a number."""

    @classmethod
    def of(cls, step: Decided, tree: Node) -> ExplainedStep:
        """A decision made ready to be shown, beside the tree that it leaves."""
        found = _variants(step.log, step.names)
        traces = [(count, trace) for trace, count in found.most_common(_MOST_TRACES)]
        return cls(
            step.title, step.reason, traces, len(found), step.names, step.parts, step.edges, tree
        )


def still_to_mine(names: int, runs: int, number: int) -> Node:
    """The leaf that stands in the tree so far for a sublog that is not decided yet."""
    name, tally = f"? ({counted(names, 'name')})", Tally(runs)
    return Node(Kind.ACTIVITY, name=name, key=f"open {number}", flow=tally, calls=tally)


def _variants(log: Sublog, names: Sequence[str]) -> Counter[tuple[str, ...]]:
    events = log.events.tolist()
    raised = (log.marked(ABORTS) | log.marked(CAUGHT)).tolist()
    found = Counter[tuple[str, ...]]()
    for (begin, end), weight in zip(
        pairwise(offsets(log.lengths).tolist()), log.weights.tolist(), strict=True
    ):
        shown = range(begin, min(end, begin + _LONGEST))
        trace = [f"{names[events[n]]}!" if raised[n] else names[events[n]] for n in shown]
        if end - begin > _LONGEST:
            trace.append(f"… {end - begin:,} in all")
        found[tuple(trace)] += weight
    return found
