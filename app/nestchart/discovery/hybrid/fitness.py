"""The fitness of a graph of plain boxes, by optimal alignments of all bodies at once."""

from collections.abc import Iterable

import numpy as np

from nestchart.discovery.hybrid.prefixes import BORDER
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import (
    Floats,
    offsets,
    padded,
    ranges,
    run_bounds,
    run_starts,
    stable_order,
)

_PIECE = 64
"""A longer body is aligned in pieces, each of which may begin and end in any box."""
_SAMPLE = 30_000
"""About so many events of a larger sublog are aligned."""
_FAR = 1e6


class Fitness:
    """Estimates how well a sublog fits a state machine that has lost some arrows.

    It takes a sample, laid out so that one position of every body is aligned at a time.
    """

    def __init__(self, log: Sublog, activity_of_box: list[int], calls_in: Floats) -> None:
        """`calls_in` says for each activity how many calls one of its events stands for."""
        weight = _sampled(log, log.weights)
        self._bodies = float(weight.sum())
        self._empty = float(weight[log.lengths == 0].sum())
        self._size = padded(calls_in[activity_of_box], 0).astype(np.float32)
        rows = np.flatnonzero(weight[log.trace])
        trace, activity = log.trace[rows], log.events[rows]
        position = (rows - offsets(log.lengths)[trace]) % _PIECE
        piece = np.cumsum(position == 0) - 1
        self._weight = weight[trace[position == 0]]
        self._begins = log.is_first[rows][position == 0]
        self._ends = log.is_last[rows][np.roll(position == 0, -1)]
        self._calls = float(calls_in[activity] @ weight[trace])
        # A call can be taken for each box of its name.
        boxes = np.argsort(activity_of_box, kind="stable")
        bounds = offsets(np.bincount(activity_of_box))
        order = stable_order(position)
        choices = np.diff(bounds)[activity[order]]
        box, event = boxes[ranges(bounds[activity[order]], choices)], np.repeat(order, choices)
        moves = piece[event], box, box * len(self._weight) + piece[event]
        self._moves = [
            [column[begin:end] for column in moves]
            for begin, end in run_bounds(run_starts(position[event]))
        ]

    def of(self, arrows: Iterable[tuple[int, int]]) -> float:
        """The fitness of the graph with these arrows."""
        skipped = self._skipped(arrows)
        # For each box and piece, the least cost of ending there, less that of inserting all calls.
        cost = np.zeros((len(self._size), len(self._weight)), dtype=np.float32)
        cost[:BORDER, self._begins] = _FAR
        cost[BORDER, ~self._begins] = _FAR
        cells, taking = cost.ravel(), skipped - self._size
        for pieces, boxes, own in self._moves:
            ways = cost.take(pieces, axis=1) + taking.take(boxes, axis=1)
            cells[own] = np.minimum(cells[own], ways.min(0))
        cost[:, self._ends] += skipped[:, BORDER, None]
        shortest = float(skipped[BORDER, BORDER])
        total = self._calls + float(cost.min(0) @ self._weight) + self._empty * shortest
        return round(1 - total / (self._calls + self._bodies * shortest), 6)

    def _skipped(self, arrows: Iterable[tuple[int, int]]) -> Floats:
        """By Floyd and Warshall: the fewest calls between any two boxes."""
        skipped = np.full((len(self._size),) * 2, _FAR, dtype=np.float32)
        sources, targets = zip(*arrows, strict=True)
        skipped[sources, targets] = 0
        for box in sorted(set(sources) - {BORDER}):
            np.minimum(skipped, skipped[:, box, None] + self._size[box] + skipped[box], out=skipped)
        return skipped


def _sampled(log: Sublog, weight: Floats) -> Floats:
    """New weights, which are 0 for most rare bodies. Their content picks them, not their order."""
    if len(log.events) <= _SAMPLE:
        return weight
    chance = np.minimum(weight * _SAMPLE / len(log.events), 1)
    lots = np.zeros(len(weight))
    lots[log.lengths > 0] = log.prefix_hashes[log.is_last] % 10_007 / 10_007
    picked = lots < chance
    return np.where(picked, weight / chance, 0) if picked[log.lengths > 0].any() else weight
