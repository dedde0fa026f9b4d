"""Makes one log of several."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
import polars as pl

from nestchart.log.arrays import offsets
from nestchart.log.events import NAME, EventLog, Roles
from nestchart.log.repairs import Repairs
from nestchart.readers.frames import stack

ORIGIN = "nestchart:file"
"""The trace attribute that says which file a trace is from."""

_SINGLE_ROLES = [role.name for role in fields(Roles) if role.name != "activity"]


def merge(named: Sequence[tuple[str, EventLog]]) -> EventLog:
    """The traces of each file in turn. Equal trace names in two files stay two traces."""
    if len(named) == 1:
        return named[0][1]
    logs = [log for _, log in named]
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
        repairs=repairs.done(),
    )


def _shared_roles(logs: Sequence[EventLog]) -> Roles:
    """For each role, the column that the first log with that role has for it."""
    activities = {log.roles.activity for log in logs if len(log)}
    columns = {
        role: next(filter(None, (getattr(log.roles, role) for log in logs)), None)
        for role in _SINGLE_ROLES
    }
    return Roles(activity=activities.pop() if len(activities) == 1 else (NAME,), **columns)


def _with_roles(log: EventLog, roles: Roles) -> pl.DataFrame:
    copies = [
        log.events[own].alias(getattr(roles, role))
        for role in _SINGLE_ROLES
        if (own := getattr(log.roles, role))
    ]
    if log.roles.activity != roles.activity and log.roles.activity:
        names, codes = log.activities
        copies.append(pl.Series(NAME, names, pl.String).gather(codes))
    return log.events.with_columns(copies)
