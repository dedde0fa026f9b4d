"""Knows an event again in another version of its log."""

import numpy as np
import polars as pl

from nestchart.log.arrays import Bools
from nestchart.log.events import NAME, NO_TIME, EventLog
from nestchart.parts.plan import Hashes

_EARLIEST = 1000


def are_new(log: EventLog, earlier: EventLog) -> Bools:
    """For each event, whether an earlier version of its log lacks it."""
    return ~np.isin(_identities(log), _identities(earlier))


def earliest_events(log: EventLog) -> Hashes:
    """The identities of the first few events by time, wherever in the file they stand."""
    timed = np.flatnonzero(log.times != NO_TIME)
    earliest = timed[np.argsort(log.times[timed], kind="stable")[:_EARLIEST]]
    return _identities(log.take(np.sort(earliest)))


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
