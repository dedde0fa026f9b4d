"""A state machine for the bodies of one context: boxes, and counted arrows between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nestchart.discovery.bodies import Bodies
from nestchart.discovery.call_errors import ABORTS
from nestchart.discovery.hybrid.blocks import CodeOrder
from nestchart.discovery.hybrid.flows import Exit, Flows, without
from nestchart.discovery.hybrid.prefixes import BORDER
from nestchart.discovery.hybrid.pruning import Pruning
from nestchart.discovery.hybrid.ways import Pair
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import distinct, offsets, stable_order
from nestchart.model.tree import Kind, Tally

_RETURNS, _RAISES, _ABORTS = _ENDINGS = range(3)


@dataclass(frozen=True)
class Box:
    """A state of a machine: a call, a choice among one call site's callees, or a `par`."""

    symbols: tuple[int, ...] = ()
    branches: tuple[Machine, ...] = ()

    @property
    def kind(self) -> Kind:
        """The operator over its symbols or branches, where it has several."""
        return Kind.PAR if self.branches else Kind.XOR

    @property
    def all_symbols(self) -> list[int]:
        """Its own, and those in its branches."""
        boxes = [self]
        for outer in boxes:
            boxes += [inner for branch in outer.branches for inner in branch.boxes]
        return [symbol for box in boxes for symbol in box.symbols]


class Arrows:
    """The directly-follows pairs of a sublog, apart by the way in which their first call ends."""

    def __init__(self, log: Sublog, bodies: Bodies) -> None:
        self._bodies = bodies
        first = np.full(len(log.lengths), BORDER)
        first[log.lengths > 0] = log.events[log.is_first]
        source = np.append(log.events, np.full(len(first), BORDER))
        target = np.append(np.where(log.is_last, BORDER, np.roll(log.events, -1)), first)
        raises = log.caught()
        ending = np.zeros(len(source), dtype=np.int64)
        ending[: len(raises)] = np.where(log.marked(ABORTS), _ABORTS, raises * _RAISES)
        shape = (log.size + 1, log.size + 1, len(_ENDINGS))
        kinds, kind = distinct(np.ravel_multi_index((source + 1, target + 1, ending), shape))
        trace = np.append(log.trace, np.arange(len(first)))
        self._counts = np.bincount(kind, log.weights[trace]).astype(np.int64).tolist()
        self._variants = log.origin[trace[stable_order(kind)]]
        self._bounds = offsets(np.bincount(kind)).tolist()
        self._kinds = (np.transpose(np.unravel_index(kinds, shape)) - (1, 1, 0)).tolist()
        self._tallies: dict[int, Tally] = {}

    @cached_property
    def counts(self) -> dict[Pair, int]:
        """How often each pair occurs, however its first call ends."""
        counts: dict[Pair, int] = {}
        for (source, target, _), count in zip(self._kinds, self._counts, strict=True):
            counts[source, target] = counts.get((source, target), 0) + count
        return counts

    @cached_property
    def aborting(self) -> frozenset[int]:
        """The boxes whose errors have ended a body."""
        return frozenset(source for source, _, ending in self._kinds if ending == _ABORTS)

    def flows(self, kept: set[Pair]) -> Flows:
        """The graph of some of the pairs. An abort is no way to end, unless a box has no other."""
        flows: Flows = {}
        aborts: Flows = {}
        for number, (source, target, ending) in enumerate(self._kinds):
            if (source, target) in kept:
                graph = aborts if ending == _ABORTS else flows
                graph[Exit(source, ending == _RAISES), target] = self._tally(number)
        return without(flows, aborts) if aborts else flows

    def _tally(self, number: int) -> Tally:
        if number not in self._tallies:
            variants = self._variants[self._bounds[number] : self._bounds[number + 1]]
            self._tallies[number] = self._bodies.tally_in(variants, self._counts[number])
        return self._tallies[number]


@dataclass(frozen=True, eq=False)
class Machine:
    """The state machine of some bodies: all that is known of them before the paths filter."""

    boxes: list[Box]
    log: Sublog
    """The bodies, with the boxes as their activities."""
    arrows: Arrows
    pruning: Pruning
    code: CodeOrder
    in_branches: float = 0
    """The share of its calls that lie in parallel branches."""
