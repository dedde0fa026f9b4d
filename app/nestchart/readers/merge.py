"""Makes one log of several."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
import polars as pl

from nestchart.errors import InputError
from nestchart.log.arrays import offsets
from nestchart.log.events import NAME, EventLog, Roles
from nestchart.log.keys import has_starts
from nestchart.log.order import by_start, number_cases
from nestchart.log.repairs import Repairs
from nestchart.readers.frames import stack
from nestchart.readers.options import NO_COLUMN
from nestchart.words import excerpt

ORIGIN = "nestchart:file"
"""The trace attribute that says which file a trace is from."""

_SINGLE_ROLES = [role.name for role in fields(Roles) if role.name != "activity"]


def merge(named: Sequence[tuple[str, EventLog]], *, join_cases: bool) -> EventLog:
    """One log with the traces of each named log in turn.

    Equal names stay two traces, as two runs of a program, unless `join_cases` is set.
    """
    if len(named) == 1:
        return named[0][1]
    log = stacked(named)
    again = ~log.traces[NAME].is_first_distinct()
    if not again.any():
        return log
    if join_cases:
        trace, _ = number_cases(log.traces[NAME])
        return by_start(replace(log, trace=trace[log.trace], traces=log.traces.filter(~again)))
    if not log.layout or log.layout.options.get("case") in (None, NO_COLUMN):
        return log
    repairs = Repairs(log.repairs)
    repairs.add("divided-case", divided_case(log, again.arg_true()[0]), int(again.sum()))
    return replace(log, repairs=repairs.done())


def divided_case(table: EventLog, trace: int) -> str:
    """The example for a case that has the name of one in another file."""
    case = table.layout.options["case"] if table.layout else ""
    return f"{excerpt(table.traces[NAME][trace])}; --case {case!r} joins them"


def stacked(named: Sequence[tuple[str, EventLog]]) -> EventLog:
    """The logs one after the other, with one column for each role, and each trace's origin."""
    logs = [log for _, log in named]
    if len({bool(log.roles.end_time) for log in logs if len(log)}) > 1:
        logs = [_as_intervals(name, log) for name, log in named]
    roles = _shared_roles(logs)
    repairs = Repairs(
        replace(repair, example=f"{name}, {repair.example}")
        for name, log in named
        for repair in log.repairs
    )
    firsts = offsets(np.array([log.traces.height for log in logs]))
    return EventLog(
        events=stack([_with_roles(log, roles) for log in logs]),
        trace=np.concatenate([log.trace + first for log, first in zip(logs, firsts, strict=False)]),
        traces=stack([log.traces.with_columns(pl.lit(name).alias(ORIGIN)) for name, log in named]),
        roles=roles,
        classifiers={name: keys for log in logs for name, keys in log.classifiers.items()},
        attributes={key: value for log in logs for key, value in log.attributes.items()},
        attribute_types={key: tag for log in logs for key, tag in log.attribute_types.items()},
        column_types={key: tag for log in logs for key, tag in log.column_types.items()},
        repairs=repairs.done(),
        sources={path: text for log in logs for path, text in log.sources.items()},
        layout=logs[0].layout,
    )


def _as_intervals(name: str, log: EventLog) -> EventLog:
    if log.roles.end_time:
        return log
    if has_starts(log.events, log.roles.lifecycle):
        cause = "it has start and complete events, and the other files have one event per call"
        raise InputError(f"{cause}; they cannot be one log", name)
    return replace(log, roles=replace(log.roles, end_time=log.roles.time))


def _shared_roles(logs: Sequence[EventLog]) -> Roles:
    """For each role, the column that the first log with that role has for it."""
    activities = {log.roles.activity for log in logs if len(log)}
    columns = {
        role: next(filter(None, (getattr(log.roles, role) for log in logs)), None)
        for role in _SINGLE_ROLES
    }
    return Roles(activity=activities.pop() if len(activities) == 1 else (NAME,), **columns)


def _with_roles(log: EventLog, roles: Roles) -> pl.DataFrame:
    """A log's events, with each role's values under the column that `roles` names."""
    copies = {}
    for role in _SINGLE_ROLES:
        if own := getattr(log.roles, role):
            copies[getattr(roles, role)] = log.events[own] if own in log.events else log.text(own)
    if log.roles.activity != roles.activity and log.roles.activity:
        names, codes = log.activities
        copies[NAME] = pl.Series(names, dtype=pl.String).gather(codes)
    return log.events.with_columns(column.alias(key) for key, column in copies.items())
