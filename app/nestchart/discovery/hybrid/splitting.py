"""Gives a name several boxes, where the way into it tells what comes next.

A box is split by the boxes that it is entered from, so the names of a body still say which box each
call is in. The split that gains most is made first.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nestchart.discovery.hybrid.prefixes import BORDER, Prefixes
from nestchart.discovery.hybrid.size import most_arrows
from nestchart.log.arrays import Bools, Floats, Ints, distinct, offsets, padded, stable_order
from nestchart.progress import Stage, report

_DEVIATION = 8
"""How many escapes are as bad as one step that the model does not allow."""
_LEAST_GAIN = 0.001
"""In escapes for each step of the log."""
_ODDS = 100
"""Many splits are tried, so one that chance gives now and then would soon be found."""
_COVERED = 0.93
"""The share of steps that the commonest arrows, as many as a picture may have, must still hold."""


_Cost = Callable[[Floats, Floats], Floats]
"""The cost of a box, from the counts and the escapes of its arrows."""


class _Split(NamedTuple):
    """The gain of splitting a box, and which of its steps go to the new one."""

    gain: float
    moved: Bools | None = None


_NO_SPLIT = _Split(0)


@dataclass(frozen=True)
class _Table:
    """What follows a box: a row for each way into it, and a column for each next name."""

    count: Floats
    escapes: Floats

    def sides(self) -> Floats:
        """The ways of parting the rows that are tried: each alone, and by each column."""
        worth_keeping = self.escapes < _DEVIATION * self.count
        return np.concatenate((np.eye(len(self.count)), worth_keeping.T, self.count.T > 0))

    def gain(self, sides: Floats, cost: _Cost) -> Floats:
        """For each side, how much less it and the other rows cost apart than together."""
        parts = np.concatenate((sides, 1 - sides, np.ones((1, len(self.count)))))
        costs = cost(parts @ self.count, parts @ self.escapes)
        return np.asarray((costs[-1] - costs[:-1].reshape(2, -1).sum(0)).round(6))

    @property
    def significant(self) -> float:
        """The gain in log-likelihood that a split needs: Schwarz's criterion, and some odds."""
        return float((self.count.shape[1] - 1) * np.log(self.count.sum()) / 2 + np.log(_ODDS))


def _surprise(count: Floats, _escapes: Floats) -> Floats:
    """The negative log-likelihood of what comes next."""
    share = np.maximum(count, 1e-9) / np.maximum(count.sum(-1, keepdims=True), 1e-9)
    return np.asarray(-(count * np.log(share)).sum(-1))


def _once_pruned(count: Floats, escapes: Floats) -> Floats:
    """Each arrow is kept and escapes, or is dropped and deviates, whichever costs less."""
    return np.asarray(np.minimum(escapes, _DEVIATION * count).sum(-1))


def _needless(count: Floats, _escapes: Floats) -> Floats:
    """How many other arrows stand open at all the steps taken."""
    return np.asarray(count.sum(-1) * np.maximum((count > 0).sum(-1) - 1, 0))


def _in_process(table: _Table, steps: float) -> tuple[float, Floats]:
    """People follow no code, so a split must hold up statistically, and pay after pruning.

    A better prediction counts too, as it opens the way for splits further on.
    """
    sides = table.sides()
    pruned, predicted = table.gain(sides, _once_pruned), table.gain(sides, _surprise)
    pays = (pruned >= _LEAST_GAIN * steps) & (predicted >= table.significant)
    gains = np.where(pays, pruned + predicted, 0)
    return gains.max(), sides[gains.argmax()]


def _in_code(table: _Table, _steps: float) -> tuple[float, Floats]:
    """Two call sites of a name show in arrows that one of them never takes.

    The shares keep a loop of ten rounds from being unrolled, and chance from passing for a rule.
    """
    sides = table.sides()
    gains = table.gain(sides, _needless)
    best = int(gains.argmax())
    share = gains[best] / max(float(_needless(table.count.sum(0), table.escapes)), 1)
    is_significant = table.gain(sides[[best]], _surprise)[0] >= table.significant
    pays = share >= (1 / 4 if is_significant else 1 / 2)
    return gains[best] if pays else 0, sides[best]


class Splitter:
    """Splits the boxes of a sublog, which begin as one for each activity."""

    def __init__(self, prefixes: Prefixes, splittable: int, *, is_code: bool) -> None:
        """Only the activities below `splittable` may be split."""
        self._prefixes, self._splittable, self._is_code = prefixes, splittable, is_code
        self._total = float(prefixes.count.sum())
        self.box = prefixes.activity.copy()
        """For each prefix, the box of its last event."""
        self.activity = list(range(int(self.box.max()) + 1))
        """For each box, its activity."""
        sources = self.box[prefixes.source] + 1
        self._steps = np.split(stable_order(sources), offsets(np.bincount(sources))[1:-1])[1:]

    def split(self, spare: int) -> None:
        """Makes up to so many splits, for as long as one pays and the arrows stay readable."""
        names = len(self.activity)
        best = {box: self._best(box) for box in range(self._splittable if spare else 0)}
        queue = sorted((-split.gain, box) for box, split in best.items())
        while queue and len(self.activity) < names + spare:
            loss, box = heapq.heappop(queue)
            if loss != -best[box].gain:  # Another split has changed it since.
                continue
            report(Stage.MINING, 0)
            if (moved := best[box].moved) is None:
                break
            steps, new = self._steps[box], len(self.activity)
            self.box[self._prefixes.source[steps[moved]]] = new
            if not self._is_code and self._is_too_dense(most_arrows(names)):
                self.box[self._prefixes.source[steps[moved]]] = box
                break
            self.activity.append(self.activity[box])
            self._steps[box] = steps[~moved]
            self._steps.append(steps[moved])
            following = np.unique(self.box[self._prefixes.target[steps]]).tolist()
            for changed in sorted({box, new, *following} - {BORDER}):
                if self.activity[changed] < self._splittable:
                    best[changed] = self._best(changed)
                    heapq.heappush(queue, (-best[changed].gain, changed))
        order = np.argsort(self.activity, kind="stable")
        self.box = padded(np.argsort(order), BORDER)[self.box]
        self.activity.sort()

    def _is_too_dense(self, arrows: int) -> bool:
        prefixes, size = self._prefixes, len(self.activity) + 2
        _, arrow = distinct((self.box[prefixes.source] + 1) * size + self.box[prefixes.target] + 1)
        counts = np.sort(np.bincount(arrow, prefixes.count))
        return bool(counts[-arrows:].sum() < _COVERED * self._total)

    def _best(self, box: int) -> _Split:
        steps = self._steps[box]
        if len(steps) < 2:
            return _NO_SPLIT
        prefixes = self._prefixes
        own = prefixes.source[steps]
        entered_from = self.box[prefixes.parent[own]]
        columns = distinct(prefixes.activity[prefixes.target[steps]] + 1)[1]
        splits = [self._best_by(steps, distinct(entered_from + 1)[1], columns)]
        if not self._is_code and (in_run := entered_from == box).any():
            splits.append(self._best_by(steps, self._is_second(own, in_run), columns))
        return max(splits, key=lambda split: split.gain)

    def _is_second(self, own: Ints, in_run: Bools) -> Ints:
        """1 for every second call in a run of one box, as a start and its complete would be.

        Each round doubles how far every call has looked back.
        """
        position = np.zeros(len(self.box), dtype=np.int64)
        position[own] = np.arange(len(own))
        earlier = position[np.where(in_run, self._prefixes.parent[own], own)]
        second = in_run.astype(np.int64)
        while in_run[earlier].any():
            second, earlier = second ^ second[earlier], earlier[earlier]
        return second

    def _best_by(self, steps: Ints, row: Ints, column: Ints) -> _Split:
        rows, columns = int(row.max()) + 1, int(column.max()) + 1
        if rows < 2 or columns < 2:
            return _NO_SPLIT
        count, seen = (
            np.bincount(row * columns + column, values[steps], rows * columns).reshape(rows, -1)
            for values in (self._prefixes.count, self._prefixes.seen)
        )
        table = _Table(count, count.sum(1, keepdims=True) - seen)
        judge = _in_code if self._is_code else _in_process
        gain, side = judge(table, self._total)
        return _Split(gain, side[row] > 0) if gain > 0 else _NO_SPLIT
