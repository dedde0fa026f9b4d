"""Tells what has come after a mark from what was there before it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import polars as pl

from nestchart.live.feed import Arrival, Slot
from nestchart.live.store import Store, Stored
from nestchart.log.arrays import Bools
from nestchart.log.events import NAME, EventLog
from nestchart.parts.packing import Piece
from nestchart.parts.plan import Hashes


class Stretch(StrEnum):
    """Which events of a followed log are meant."""

    ALL = "all"
    SINCE_MARK = "since the mark"
    BEFORE_MARK = "before the mark"


@dataclass(frozen=True)
class Mark:
    """A moment in a growing log."""

    before: Mapping[Slot, Stored]
    time: int
    """In a recording, the instant by which the calls before it have ended."""

    def since(self, arrival: Arrival, store: Store) -> Piece | None:
        """The part of an arrival that came later. A call that ran across the mark is in both."""
        if (piece := arrival.piece) is None:
            return None
        log, earlier = piece.log, self.before.get(arrival.slot)
        if arrival.ends is not None:
            is_new = arrival.ends > self.time
        elif earlier:
            is_new = are_new(log, store.get(earlier).log)
        else:
            return piece
        log = log.take(np.flatnonzero(is_new))
        log = log.of_traces(np.bincount(log.trace, minlength=log.traces.height) > 0)
        return replace(piece, log=replace(log, repairs=())) if len(log) else None


def are_new(log: EventLog, earlier: EventLog) -> Bools:
    """For each event, whether an earlier version of its log lacks it."""
    return ~np.isin(_identities(log), _identities(earlier))


def _identities(log: EventLog) -> Hashes:
    """Each event is known by its trace, its name, its time, and how many such came before it."""
    names, codes = log.activities
    frame = pl.DataFrame(
        {
            "trace": log.traces[NAME].cast(pl.String).gather(log.trace),
            "name": pl.Series(names, dtype=pl.String).gather(codes),
            "time": log.times,
        }
    )
    counted = frame.with_columns(nth=pl.int_range(pl.len()).over(frame.columns))
    return counted.hash_rows().to_numpy()
