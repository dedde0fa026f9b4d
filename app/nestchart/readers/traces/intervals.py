"""Makes a log of slices, spans or a profile's calls, each of which has a start and an end."""

from collections.abc import Mapping

import polars as pl

from nestchart.log.events import INSTANT, NAME, TIME, EventLog
from nestchart.log.keys import START, find_roles
from nestchart.log.order import by_start, number_cases
from nestchart.log.repairs import Repairs

CALENDAR_TIME = 10**15
"""In nanoseconds, 11 days. A clock that reads more was not started with the program."""
BATCH = 2000
"""So many entries become columns at once, which keeps few objects alive."""


def column_log(
    cases: pl.Series,
    names: pl.Series,
    starts: pl.Series,
    ends: pl.Series,
    attributes: Mapping[str, pl.Series],
    repairs: Repairs,
    sources: Mapping[str, str] | None = None,
) -> EventLog:
    """A log of intervals that are given as columns."""
    own = {NAME: names, START: starts.cast(INSTANT), TIME: ends.cast(INSTANT)}
    others = {f"data:{key}" if key in own else key: c for key, c in attributes.items()}
    events = pl.DataFrame(own | others)
    trace, traces = number_cases(cases)
    roles = find_roles(events, {})
    return by_start(
        EventLog(events, trace, traces, roles, repairs=repairs.done(), sources=sources or {})
    )
