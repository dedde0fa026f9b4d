"""The hierarchical log that discovery works on: one row per call, each with its parent."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from nestchart.log.arrays import Bools, Ints, offsets, padded, run_bounds, run_starts, stable_order
from nestchart.log.events import EventLog
from nestchart.log.repairs import Repair
from nestchart.words import counted

TOP = -1
"""The parent of a call that no other call made."""


@dataclass(frozen=True, eq=False, repr=False)
class CallLog:
    """A log as calls, each with its parent, in columns.

    Calls are grouped by trace. A parent comes before its children, and siblings in start order.
    """

    log: EventLog
    names: tuple[str, ...]
    """Sorted, so that comparing two codes compares their names."""
    name: Ints
    parent: Ints
    first: Ints
    last: Ints
    """The rows of `log` at which each call starts and ends."""
    opens: Ints
    closes: Ints
    """Ticks of a logical clock: a call overlaps each later sibling that opens before it closes."""
    grouping: Bools
    """True for a call that only groups others, such as a package, and has no events of its own."""
    repairs: tuple[Repair, ...] = ()
    settings: Mapping[str, object] = field(default_factory=dict)
    """The heuristic and the options that made these calls."""
    reason: str | None = None
    """Why Auto picked that heuristic, if it did."""

    def __len__(self) -> int:
        return len(self.name)

    def __repr__(self) -> str:
        return (
            f"<CallLog: {counted(self.log.traces.height, 'trace')}, {counted(len(self), 'call')}>"
        )

    @cached_property
    def trace(self) -> Ints:
        """For each call, its row among the log's traces."""
        return self.log.trace[self.first]

    @property
    def weights(self) -> Ints | None:
        """For each call of a summary, how many it stands for. None for any other log."""
        return self.log.weights[self.trace] if self.log.is_summary else None

    def count_by(self, group: Ints, size: int = 0) -> Ints:
        """How many calls each group has, given each call's group."""
        return np.bincount(group, self.weights, size).astype(np.int64, copy=False)

    @property
    def owner(self) -> Ints:
        """For each call, whose body it is in: its parent's, or its trace's.

        Traces are numbered after the calls.
        """
        return np.where(self.parent == TOP, len(self) + self.trace, self.parent)

    @cached_property
    def level(self) -> Ints:
        """For each call, how deep it lies; 1 on the top level."""
        level = padded(np.ones(len(self), dtype=np.int32), 0)
        above = padded(self.parent, TOP)
        while (above != TOP).any():  # Each round doubles how far every call has looked up.
            level = level + level[above]
            above = above[above]
        return level[:-1]

    @cached_property
    def sizes(self) -> Ints:
        """For each call, how many calls it holds, itself included."""
        sizes, by_level = np.ones(len(self), dtype=np.int64), stable_order(self.level)
        for begin, end in reversed(run_bounds(run_starts(self.level[by_level]))[1:]):
            np.add.at(sizes, self.parent[by_level[begin:end]], sizes[by_level[begin:end]])
        return sizes

    def take(self, rows: Ints) -> CallLog:
        """The calls at `rows`, in that order. Every parent of a call taken must be taken too."""
        new_row = np.full(len(self) + 1, TOP)  # The extra slot maps TOP to itself.
        new_row[rows] = np.arange(len(rows))
        return replace(
            self,
            name=self.name[rows],
            parent=new_row[self.parent[rows]],
            first=self.first[rows],
            last=self.last[rows],
            opens=self.opens[rows],
            closes=self.closes[rows],
            grouping=self.grouping[rows],
        )

    def without(self, dropped: Bools) -> CallLog:
        """The log without the dropped calls and all that they call."""
        return self.take(self.outside(dropped))

    def outside(self, dropped: Bools) -> Ints:
        """The rows of the calls that are not dropped, and lie in none that is."""
        gone = [*dropped.tolist(), False]
        for call, parent in enumerate(self.parent.tolist()):
            if gone[parent]:
                gone[call] = True
        return np.flatnonzero(~np.array(gone[:-1], dtype=bool))

    def lifted(self, dropped: Bools) -> CallLog:
        """The log without the dropped calls; what they call takes their place."""
        if not dropped.any():
            return self
        parent = self.parent
        gone = padded(dropped, False)
        while gone[parent].any():
            parent = np.where(gone[parent], parent[parent], parent)
        kept = replace(self, parent=parent).take(np.flatnonzero(~dropped))
        return kept.take(preorder(kept.parent, kept.opens))

    def of_traces(self, kept: Bools) -> CallLog:
        """The log of only the kept traces, with all their events."""
        calls, log = self.take(np.flatnonzero(kept[self.trace])), self.log.of_traces(kept)
        new_row = offsets(kept[self.log.trace])
        return replace(calls, log=log, first=new_row[calls.first], last=new_row[calls.last])

    def in_traces(self, trace: Ints, traces: pl.DataFrame) -> CallLog:
        """The same calls in other traces, given for each call. Only the calls' own events stay."""
        rows, place = np.unique(np.concatenate((self.first, self.last)), return_inverse=True)
        event_trace = np.zeros(len(rows), dtype=np.int32)
        event_trace[place] = np.tile(trace, 2)
        order = np.argsort(event_trace, kind="stable")
        first, last = np.argsort(order)[place].reshape(2, -1)
        log = replace(self.log.take(rows[order]), trace=event_trace[order], traces=traces)
        return replace(self, log=log, first=first, last=last)


def preorder(parent: Ints, rank: Ints) -> Ints:
    """The rows with each parent before its children, and siblings by rank. A cycle is left out."""
    end = len(parent)
    successor = _successors(parent, rank)
    order: Ints = successor[-1:]
    while order[-1] != end:  # Each round doubles both the rows found and the length of a step.
        order = np.concatenate((order, successor[order]))
        successor = successor[successor]
    return order[: np.count_nonzero(order != end)]


def _successors(parent: Ints, rank: Ints) -> Ints:
    """The row after each in preorder. Two more slots stand for the end, and for `TOP`."""
    end = len(parent)
    siblings = np.lexsort((-rank, parent))[::-1]
    is_first = run_starts(parent[siblings])
    # Behind a row's descendants comes its next sibling, or else what comes behind its parent's.
    behind = np.full(end + 2, end)
    behind[siblings[:-1]] = siblings[1:]
    heir = np.arange(end + 2)
    youngest = siblings[np.roll(is_first, -1)]
    heir[youngest] = parent[youngest]
    for _ in range(end.bit_length()):
        heir, before = heir[heir], heir
        if np.array_equal(heir, before):
            break
    successor: Ints = behind[heir]
    successor[parent[siblings[is_first]]] = siblings[is_first]
    return successor
