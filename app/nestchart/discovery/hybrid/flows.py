"""Counted arrows between boxes, and the junctions at which a graph can be cut into blocks."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from nestchart.discovery.hybrid.prefixes import BORDER
from nestchart.model.tree import Tally

_CHANCE = 4
"""Arrows that should have been taken so often in all are not missing by chance (2%)."""


class Exit(NamedTuple):
    """A way out of a box: after it has returned, or after it has raised."""

    box: int
    on_error: bool = False


START = Exit(BORDER)
Arrow = tuple[Exit, int]
Flows = dict[Arrow, Tally]
"""A graph. Each box lies on a way from `START` to the target `BORDER`."""


def summed[Key](entries: Iterable[tuple[Key, Tally]]) -> dict[Key, Tally]:
    """The tallies of each key, added up."""
    sums: dict[Key, Tally] = {}
    for key, tally in entries:
        sums[key] = sums[key] + tally if key in sums else tally
    return sums


def joined(*graphs: Flows) -> Flows:
    """One graph with the arrows of several; the flows of a shared arrow are added up."""
    return summed(entry for graph in graphs for entry in graph.items())


def boxes_of(flows: Flows) -> list[int]:
    """The boxes of a graph, in order."""
    return sorted({source.box for source, _ in flows} - {BORDER})


def reached(arrows: Iterable[Arrow], seeds: Iterable[int], *, backward: bool = False) -> set[int]:
    """The seeds, and all that arrows lead to from them without crossing the border."""
    neighbours = defaultdict(list)
    for source, target in arrows:
        one, other = (target, source.box) if backward else (source.box, target)
        neighbours[one].append(other)
    found = set(todo := list(seeds))
    for box in todo:
        fresh = set(neighbours[box]) - found - {BORDER}
        found |= fresh
        todo += fresh
    return found


def without(flows: Flows, errors: Flows) -> Flows:
    """A graph in which errors are left to a region. A box that has no other way out ends it."""
    ending = reached(flows, [BORDER], backward=True)
    last = (((Exit(s.box), BORDER), tally) for (s, _), tally in errors.items())
    return joined(flows, summed(entry for entry in last if entry[0][0].box not in ending))


class Junction:
    """Some arrows as a table: a row for each exit, and a column for each target.

    If every row leads to every column, all runs can pass through one point without changing the
    language, and that is where a block ends.
    """

    def __init__(self, flows: Flows) -> None:
        self._flows = flows

    @cached_property
    def rows(self) -> dict[Exit, Tally]:
        """The flow out of each exit."""
        return summed((source, tally) for (source, _), tally in self._flows.items())

    @cached_property
    def columns(self) -> dict[int, Tally]:
        """The flow into each target."""
        return summed((target, tally) for (_, target), tally in self._flows.items())

    @property
    def endings(self) -> Flows:
        """The arrows that end the part before the junction."""
        return {(source, BORDER): tally for source, tally in self.rows.items()}

    @property
    def beginnings(self) -> Flows:
        """The arrows that start the part behind it."""
        return {(START, target): tally for target, tally in self.columns.items()}

    @property
    def errors_lead_alike(self) -> bool:
        """Whether errors and returns have the same targets, if there are both."""
        ways = {(source.on_error, target) for source, target in self._flows}
        return len(ways) == len({on_error for on_error, _ in ways}) * len(self.columns)

    @property
    def has_early_exit(self) -> bool:
        """Whether some row only ever ends the graph, as before a `return` or a `raise`."""
        return len({source for source, target in self._flows if target != BORDER}) < len(self.rows)

    def holds(self, *, by_chance: bool, but: Arrow | None = None) -> bool:
        """Whether no arrow is missing; with `by_chance`, none that the runs should have taken."""
        # Most junctions that are tried fail here, and adding up their tallies would take longer.
        sources, targets = {arrow[0] for arrow in self._flows}, {arrow[1] for arrow in self._flows}
        if len(self._flows) + bool(but) == len(sources) * len(targets):
            return True
        if not (by_chance and self._is_connected()):
            return False
        total = sum(tally.count for tally in self.rows.values())
        expected = 0.0
        for source, row in self.rows.items():
            for target, column in self.columns.items():
                if (source, target) not in self._flows and (source, target) != but:
                    expected += row.count * column.count / total
                    if expected >= _CHANCE:
                        return False
        return True

    def _is_connected(self) -> bool:
        """Two sets of arrows that share no row and no column give no sign of meeting."""
        rows, known = {next(iter(self.rows))}, 0
        while len(rows) > known:
            known = len(rows)
            columns = {target for source, target in self._flows if source in rows}
            rows = {source for source, target in self._flows if target in columns}
        return known == len(self.rows)
