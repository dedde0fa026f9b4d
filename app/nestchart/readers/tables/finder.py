"""The search for the roles of a table's columns: which are free, and what they hold."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np
import polars as pl

from nestchart.errors import InputError
from nestchart.log.events import Alternative
from nestchart.log.repairs import Repairs
from nestchart.readers.options import NO_COLUMN, ReadOptions
from nestchart.readers.tables.names import USUAL, rank, role_score
from nestchart.readers.times import looks_like_dates
from nestchart.words import excerpt, listing

_SAMPLE = 2000
_MOST_EXAMINED = 200
"""Past so many columns, only those whose name suggests a role are examined."""
_NUMBER = r"^-?\d+([.,]\d+)?([eE][+-]?\d+)?$"


def find_column(name: str, columns: list[str]) -> str:
    """The column that the user means, whatever its letter case."""
    alike = [column for column in columns if column.casefold() == name.strip().casefold()]
    if name not in columns and not alike:
        raise InputError(f"there is no column {excerpt(name)}; it has {listing(columns)}")
    return name if name in columns else alike[0]


def find_several(names: str, columns: list[str]) -> list[str]:
    """The columns that the user has joined with commas. A column's own name may have one."""
    known = {column.casefold() for column in columns}
    pieces = names.split(",")
    found = []
    while pieces:
        counts = range(len(pieces), 0, -1)
        count = next((n for n in counts if ",".join(pieces[:n]).strip().casefold() in known), 1)
        found.append(find_column(",".join(pieces[:count]), columns))
        del pieces[:count]
    return found


class ColumnFinder:
    """Searches a table for roles. A column has one role, so each is taken once it is found."""

    def __init__(self, frame: pl.DataFrame, options: ReadOptions, repairs: Repairs) -> None:
        self.frame = frame
        self.options = options
        self.alternatives: list[Alternative] = []
        self._repairs = repairs
        self._samples: dict[str, pl.Series] = {}
        self.free = [column.name for column in frame if column.count()]
        for names in (options.case, options.time, options.end_time, options.lifecycle_column):
            if names not in ("", NO_COLUMN):
                for name in find_several(names, frame.columns):
                    self.take(name)

    def sample(self, name: str) -> pl.Series:
        """Values from all over a column: a file may have all its starts first, or change later."""
        if name not in self._samples:
            values = self.frame[name]
            if values.has_nulls():
                values = values.drop_nulls()
            if len(values) > _SAMPLE:
                values = values.gather(np.random.default_rng(0).choice(len(values), _SAMPLE))
            self._samples[name] = values
        return self._samples[name]

    def texts(self, name: str) -> pl.Series:
        """The sample of a column as text."""
        return self.sample(name).cast(pl.String)

    def examined(self) -> list[str]:
        """The free columns that are worth a look at their content."""
        return [n for place, n in enumerate(self.free) if place < _MOST_EXAMINED or role_score(n)]

    @cached_property
    def dates(self) -> list[str]:
        """The columns that hold dates, of those that no option names."""
        return [name for name in self.examined() if looks_like_dates(self.sample(name))]

    def is_number(self, name: str) -> bool:
        """Whether most of a column's values are numbers."""
        texts = self.texts(name)
        return 2 * texts.str.contains(_NUMBER).sum() > len(texts)

    def repeats(self, name: str) -> bool:
        """Whether any value of a column occurs twice."""
        column = self.frame[name]
        parts = (column.head(_SAMPLE), column)
        return any(part.n_unique() - part.has_nulls() < part.count() for part in parts)

    def take(self, name: str | None) -> str | None:
        """Marks a column as having a role."""
        if name in self.free:
            self.free.remove(name)
        return name

    def given(self, option: str, detect: Callable[[], str | None]) -> str | None:
        """The column that an option names; none for `-`; else what `detect` finds."""
        name: str = getattr(self.options, option)
        if name == NO_COLUMN:
            return None
        return self.take(find_column(name, self.frame.columns) if name else detect())

    def ranked(
        self, role: str, among: Iterable[str] | None = None, least: int = USUAL
    ) -> list[str]:
        """The free columns whose names have at least this rank for a role, best first."""
        allowed = set(self.free if among is None else among)
        names = [name for name in self.free if name in allowed and rank(name, role)[0] >= least]
        return sorted(names, key=lambda name: rank(name, role), reverse=True)

    def named(
        self, role: str, among: Iterable[str] | None = None, least: int = USUAL
    ) -> str | None:
        """Takes the free column whose name best suits a role."""
        return self.take(next(iter(self.ranked(role, among, least)), None))

    def note_rival(self, role: str, winner: str | None, among: Iterable[str] | None = None) -> None:
        """Reports a free column whose name suits a role as surely as that of the winner."""
        if winner is None or ":" in winner:  # A standard's key leaves no doubt.
            return
        rivals = self.ranked(role, among, max(rank(winner, role)[0], 1))
        self.doubt(
            role, winner, [n for n in rivals if not self.frame[n].equals(self.frame[winner])]
        )

    def doubt(self, role: str, winner: str, rivals: Sequence[str]) -> None:
        """Reports the first of the rivals, if there is one, as the other choice."""
        if rivals:
            self._offer("close-guess", role, winner, rivals[0])

    def guess(self, role: str, candidates: Sequence[str]) -> str | None:
        """Takes the first of the candidates, and reports that, with the second."""
        winner, rival, *_ = [*dict.fromkeys(candidates), None, None]
        if winner:
            self._offer("guessed-column", role, winner, rival)
        return self.take(winner)

    def _offer(self, kind: str, role: str, winner: str, rival: str | None) -> None:
        example = f"{excerpt(winner)} as the {role}; --{role} names another"
        if rival:
            example += f", such as {excerpt(rival)}"
            self.alternatives.append(
                Alternative(role, rival, f"{excerpt(rival, 30)} as the {role}")
            )
        self._repairs.add_to_example(kind, example)
