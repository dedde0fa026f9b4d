"""Tells what has come after a mark from what was there before it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from time import time_ns

import numpy as np
import polars as pl

from nestchart.live.feed import Arrival, Slot
from nestchart.live.identities import are_new
from nestchart.live.store import Store, Stored
from nestchart.log.events import INSTANT, TIME, EventLog
from nestchart.parts.packing import Piece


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
    made: int = field(default_factory=time_ns)

    def since(self, arrival: Arrival, store: Store) -> Piece | None:
        """The part of an arrival that came later. A call that ran across the mark is in both."""
        if (piece := arrival.piece) is None:
            return None
        log, earlier = piece.log, self.before.get(arrival.slot)
        if arrival.ends is not None:
            log, is_new = _begun_at_mark(log, self), arrival.ends > self.time
        elif earlier:
            is_new = are_new(log, store.get(earlier).log)
        else:
            return piece
        log = log.take(np.flatnonzero(is_new))
        log = log.of_traces(np.bincount(log.trace, minlength=log.traces.height) > 0)
        return replace(piece, log=replace(log, repairs=())) if len(log) else None


def _begun_at_mark(log: EventLog, mark: Mark) -> EventLog:
    """Else all that a running call did before the mark would pass for its own time."""
    is_early = log.times <= mark.time
    begun = log.times[~is_early].min(initial=max(mark.made, mark.time))
    times = pl.Series(TIME, np.where(is_early, begun, log.times)).cast(INSTANT)
    return replace(log, events=log.events.with_columns(times))
