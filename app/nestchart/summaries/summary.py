"""The summary of a whole log, which is the sum of those of its parts."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nestchart.log.arrays import Ints, offsets, ranges
from nestchart.log.repairs import Repair
from nestchart.summaries.part import SUMS, WHO, PartSummary, Totals
from nestchart.summaries.shapes import KIND, CallKind, Shapes

_OF_THE_WHOLE = ("shared-name", "client-name", "nothing-hidden", "nothing-grouped")
"""The repairs that count names and not events, so that every part reports them in full."""


class _Growing:
    """An array to which rows are added at a cost that does not depend on its length."""

    def __init__(self, dtype: type, *width: int) -> None:
        self._room: NDArray[Any] = np.zeros((0, *width), dtype=dtype)
        self.rows = self._room

    def extend(self, rows: NDArray[Any]) -> None:
        before, after = len(self.rows), len(self.rows) + len(rows)
        if after > len(self._room):
            self._room = np.zeros((after + after // 2, *rows.shape[1:]), dtype=self.rows.dtype)
            self._room[:before] = self.rows
        self._room[before:after] = rows
        self.rows = self._room[:after]


class Summary:
    """Each distinct shape of trace once, with its weight and sums. A part costs its own size."""

    def __init__(self) -> None:
        self.kinds: dict[CallKind, int] = {}
        self.callers: list[str | None] = []
        self.totals = Totals()
        self.sources: dict[str, str] = {}
        self.leading: PartSummary | None = None
        """The first part that has calls. It speaks for all on what was decided for the log."""
        self.starts, self.lengths, self.weights = (_Growing(np.int64) for _ in range(3))
        self.calls, self.sums = _Growing(np.int32, 4), _Growing(np.float64, len(SUMS))
        self._numbers: dict[bytes, int] = {}
        self._repairs: dict[str, Repair] = {}
        self._who = [pl.DataFrame(schema=WHO)]

    def add(self, part: PartSummary, sign: int = 1) -> Ints:
        """Counts a part in, or with a sign of -1 out again. Returns the numbers of its shapes."""
        numbers = self._numbered(part.shapes)
        slots = self.slots(numbers)
        self.weights.rows[numbers] += sign * part.weights
        self.sums.rows[slots] += sign * part.sums
        self._add_who(part.who, slots, sign)
        self.totals.add(part.totals, sign)
        self.sources |= part.sources
        self._repairs = {repair.kind: repair for repair in part.repairs} | self._repairs
        if self.leading is None or not len(self.leading.sums):
            self.leading = part
        return numbers

    def numbers(self, shapes: Shapes) -> Ints:
        """The numbers of some shapes that have been added."""
        return np.array([self._numbers[digest] for digest in shapes.digests], dtype=np.int64)

    def slots(self, numbers: Ints) -> Ints:
        """The slots of some shapes, one shape after the other."""
        return ranges(self.starts.rows[numbers], self.lengths.rows[numbers])

    @property
    def repairs(self) -> tuple[Repair, ...]:
        """The repairs of all parts, each with the example of the first."""
        counts = sorted((+self.totals.repairs).items())
        return tuple(
            self._repairs[kind] if kind in _OF_THE_WHOLE else replace(self._repairs[kind], count=n)
            for kind, n in counts
        )

    @property
    def who(self) -> pl.DataFrame:
        """How many calls of each slot each thread and each resource has made."""
        if len(self._who) > 1:
            counts = pl.concat(self._who).group_by("slot", "role", "value").sum()
            self._who = [counts.filter(pl.col("count") != 0)]
        return self._who[0]

    def _add_who(self, who: pl.DataFrame, slots: Ints, sign: int) -> None:
        if who.is_empty():
            return
        slot = pl.Series("slot", slots[who["slot"].to_numpy()])
        self._who.append(who.with_columns(slot, pl.col("count") * sign))
        if sum(frame.height for frame in self._who[1:]) > self._who[0].height:
            self._who = [self.who]

    def _numbered(self, shapes: Shapes) -> Ints:
        known, numbers = len(self._numbers), self._numbers
        found = np.array([numbers.setdefault(d, len(numbers)) for d in shapes.digests], np.int64)
        if len(new := np.flatnonzero(found >= known)):
            self._append(shapes, new)
        return found

    def _append(self, shapes: Shapes, new: Ints) -> None:
        lengths = shapes.lengths[new]
        kinds = [self.kinds.setdefault(kind, len(self.kinds)) for kind in shapes.kinds]
        calls = shapes.calls[ranges(offsets(shapes.lengths)[new], lengths)]
        calls[:, KIND] = np.array(kinds, dtype=np.int32)[calls[:, KIND]]
        self.starts.extend(len(self.calls.rows) + offsets(lengths)[:-1])
        self.lengths.extend(lengths)
        self.weights.extend(np.zeros(len(new)))
        self.calls.extend(calls)
        self.sums.extend(np.zeros((len(calls), len(SUMS))))
        self.callers += [shapes.callers[shape] for shape in new.tolist()]
