"""Which traces of different pieces are one, and how pieces become a part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from nestchart.log.arrays import offsets
from nestchart.log.events import NAME, EventLog
from nestchart.log.order import by_start, number_cases
from nestchart.log.repairs import Repairs
from nestchart.parts.packing import Piece
from nestchart.readers.merge import ORIGIN, stacked
from nestchart.readers.options import FILE_ORDER, NO_COLUMN, REVERSED, ReadOptions
from nestchart.readers.tables.ties import in_order
from nestchart.readers.traces.joining import are_unjoined, short_ids, with_spans_joined


def keys_of(piece: Piece, options: ReadOptions) -> pl.Series | None:
    """For each trace, a text that all of its events have in any piece; None if it is whole."""
    if are_unjoined(piece.log):
        return short_ids(piece.log.traces[NAME].cast(pl.String))
    return _cases(piece, options)


def _cases(piece: Piece, options: ReadOptions) -> pl.Series | None:
    """The names of a piece's cases: those of a table hold in its file, and given ones in all."""
    names = piece.log.traces[NAME].cast(pl.String)
    if options.case not in ("", NO_COLUMN):
        return names
    layout = piece.log.layout
    if options.case or (layout and layout.options.get("case")):
        return pl.select(pl.format(f"{piece.file} {{}}", names)).to_series()
    return None


def specimen_of(piece: Piece) -> Piece:
    """A piece's columns and roles, with one empty event."""
    log = piece.log
    events, trace = log.events.clear(min(len(log), 1)), np.zeros(min(len(log), 1), np.int32)
    empty = replace(log, events=events, trace=trace, traces=log.traces.clear(1), _interned={})
    return replace(piece, log=replace(empty, repairs=(), sources={}))


def is_like(one: Piece, other: Piece) -> bool:
    """Whether two specimens have the same columns and roles."""
    a, b = one.log, other.log
    same_columns = a.events.schema == b.events.schema and a.traces.schema == b.traces.schema
    return same_columns and (a.roles, a.classifiers, len(a)) == (b.roles, b.classifiers, len(b))


@dataclass(frozen=True, eq=False)
class Assembly:
    """All that a part must know about the rest of its log."""

    options: ReadOptions
    specimens: tuple[Piece, ...]
    """One for each set of columns, so that every part has them all."""
    has_files: bool
    """Whether the log has several files, so that each trace says which one it is from."""

    def is_like(self, other: Assembly) -> bool:
        """Whether another one gives parts with the same columns and roles."""
        is_alike = (self.has_files, len(self.specimens)) == (other.has_files, len(other.specimens))
        return is_alike and all(map(is_like, self.specimens, other.specimens, strict=True))

    def part(self, pieces: Sequence[Piece]) -> EventLog:
        """The log of some pieces, in which each trace is whole."""
        logs = [(p.name, replace(p.log, repairs=())) for p in (*self.specimens, *pieces)]
        log = stacked(logs)  # The repairs of reading are in the pieces' notes.
        traces, events = len(self.specimens), sum(len(piece.log) for piece in self.specimens)
        kept = log.traces[traces:] if self.has_files else log.traces[traces:].drop(ORIGIN)
        log = replace(
            log, events=log.events[events:], trace=log.trace[events:] - traces, traces=kept
        )
        log = with_spans_joined(self._joined(log, pieces))
        return replace(log, options=self.options.given()).with_roles_interned()

    def _joined(self, log: EventLog, pieces: Sequence[Piece]) -> EventLog:
        """The log with one trace for each case that stands in several pieces."""
        cases = [_cases(piece, self.options) for piece in pieces]
        if len(pieces) < 2 or all(found is None for found in cases):
            return log
        firsts = offsets(np.array([piece.log.traces.height for piece in pieces])).tolist()
        keys = pl.concat(
            pl.int_range(first, end, eager=True).cast(pl.String) if found is None else found
            for found, first, end in zip(cases, firsts, firsts[1:], strict=False)
        )
        if (is_first := keys.is_first_distinct()).all():
            return log
        trace = number_cases(keys)[0][log.trace]
        return _by_time(replace(log, trace=trace, traces=log.traces.filter(is_first)), pieces)


def _by_time(log: EventLog, pieces: Sequence[Piece]) -> EventLog:
    """Orders joined cases. Within a file, equal times are settled as they were within a piece."""
    layout = pieces[0].log.layout
    ties = str(layout.options.get("ties", FILE_ORDER)) if layout else FILE_ORDER
    if ties == FILE_ORDER:
        return by_start(log)
    lengths = [len(piece.log) for piece in pieces]
    file = np.repeat([piece.file for piece in pieces], lengths)
    if ties == REVERSED:
        return by_start(log.take(np.lexsort((-np.arange(len(pieces)).repeat(lengths), file))))
    is_one_file = file[0] == file[-1]
    return in_order(log, ties, None, Repairs())[0] if is_one_file else by_start(log)
