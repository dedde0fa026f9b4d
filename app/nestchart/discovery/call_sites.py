"""Where in the code each call was made, for a log that says so."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.log.arrays import Ints, distinct
from nestchart.log.calls import TOP, CallLog


class Site(NamedTuple):
    """A call site: the number of its file, its line, and its instruction's offset or -1."""

    file: int
    line: int
    offset: int

    @property
    def is_one_call(self) -> bool:
        """A line alone may hold several."""
        return self.offset >= 0


@dataclass(frozen=True, eq=False)
class CallSites:
    """The distinct call sites of a log in the order of the code, and each call's among them."""

    table: Ints
    of_call: Ints

    @classmethod
    def of(cls, calls: CallLog, *, by_line: bool = False) -> CallSites | None:
        """None for a log without them. With `by_line`, the calls of one line share their site."""
        log, roles = calls.log, calls.log.roles
        if not roles.site_line or not len(calls):
            return None

        def numbers(key: str | None, missing: int) -> Ints:
            if not key:
                return np.full(len(calls), missing)
            values = log.text(key).gather(calls.first).cast(pl.Int64, strict=False)
            return values.fill_null(missing).to_numpy()

        offset = numbers(None if by_line else roles.site_offset, -1)
        columns = [log.codes(roles.site_file)[calls.first], numbers(roles.site_line, 0), offset]
        if "tests" in calls.settings:  # Where a test calls it from says nothing about a program.
            columns = [np.where(calls.parent == TOP, 0, column) for column in columns]
        site: Ints = np.zeros(len(calls), dtype=np.int64)
        for column in columns:
            values, rank = distinct(column.astype(np.int64))
            _, site = distinct(site * len(values) + rank)
        table = np.zeros((site.max() + 1, len(columns)), dtype=np.int64)
        table[site] = np.stack(columns, axis=1)
        return cls(table, site) if table[:, 1].any() else None

    def knows(self, calls: Ints) -> bool:
        """Whether any of these calls has a site."""
        return bool(self.table[self.of_call[calls], 1].any())

    def at(self, calls: Ints) -> list[Site]:
        """The call site of each of these calls."""
        return [Site(*row) for row in self.table[self.of_call[calls]].tolist()]
