"""For a format with columns of its own: tidies names and times, and applies the user's roles."""

from dataclasses import replace

import polars as pl

from nestchart.log.events import INSTANT, EventLog
from nestchart.log.order import by_start, regrouped
from nestchart.log.repairs import Repairs
from nestchart.readers import clocks, oddtimes
from nestchart.readers.frames import without_patterns
from nestchart.readers.lookalikes import with_one_spelling
from nestchart.readers.options import NO_COLUMN, ReadOptions
from nestchart.readers.times import parse_times


def remapped(log: EventLog, options: ReadOptions) -> EventLog:
    """The log with the case, times, lifecycle and thread that the options name."""
    log = replace(log, events=without_patterns(log.events), traces=without_patterns(log.traces))
    log = _without_placeholders(_with_one_spelling(log))
    chosen = {
        "time": options.time,
        "end_time": options.end_time,
        "lifecycle": options.lifecycle_column,
        "thread": options.thread,
    }
    for role, key in chosen.items():
        if key:
            log = _with_role(log, role, None if key == NO_COLUMN else key, options)
    if log.roles.time is None:
        log = replace(log, roles=replace(log.roles, end_time=None))
    if options.case and not log.layout:  # An object-centric log is already read by its case.
        everything = pl.repeat("1", len(log), eager=True)
        return regrouped(log, everything if options.case == NO_COLUMN else log.text(options.case))
    return by_start(log) if options.time or options.end_time else log


def _with_one_spelling(log: EventLog) -> EventLog:
    names = [
        log.events[key] for key in log.roles.activity if log.events.schema.get(key) == pl.String
    ]
    repairs = Repairs(log.repairs)
    names = [with_one_spelling(column, repairs) for column in names]
    return replace(log, events=log.events.with_columns(names), repairs=repairs.done())


def _without_placeholders(log: EventLog) -> EventLog:
    """The log with no time where a date stands for none. A tracer's clock may begin at any date."""
    keys = list(filter(None, (log.roles.time, log.roles.end_time)))
    if log.roles.span or not keys or any(log.events.schema[key] != INSTANT for key in keys):
        return log
    instants = pl.concat([log.events[key] for key in keys])
    if _are_of_one_year(instants):
        return log
    unset = oddtimes.placeholder_instants(instants)
    if not unset.any():
        return log
    place = unset.arg_true()[0]
    repairs = Repairs(log.repairs)
    example = f"{log.describe(place % len(log))}, {instants[place]:%Y-%m-%d}"
    repairs.add("placeholder-time", example, int(unset.sum()))
    instants = instants.set(unset, None)
    start, end = instants.head(len(log)), instants.tail(len(log))
    events = log.events.with_columns(end.alias(keys[-1]))
    events = events.with_columns(start.fill_null(end).alias(keys[0]))
    log = replace(log, events=events, repairs=repairs.done())
    return by_start(log) if log.roles.end_time else log


def _are_of_one_year(instants: pl.Series) -> bool:
    """A missing time counts as a year of its own."""
    if instants.has_nulls():
        return not instants.count()
    ticks = instants.to_physical()
    return pl.Series([ticks.min(), ticks.max()]).cast(INSTANT).dt.year().n_unique() < 2


def _with_role(log: EventLog, role: str, key: str | None, options: ReadOptions) -> EventLog:
    if key and role.endswith("time") and "," in key and key not in log.events.columns:
        day, _, clock = key.partition(",")
        parts = (log.events.get_column(k, default=log.text(k)) for k in (day, clock.strip()))
        log = replace(log, events=log.events.with_columns(clocks.joined(*parts).alias(key)))
    log = replace(log, roles=replace(log.roles, **{role: key}))  # type: ignore[arg-type]
    if key is None:
        return log
    text = log.text(key)
    if not role.endswith("time"):
        return log
    repairs = Repairs(log.repairs)
    numbers = pl.int_range(1, len(log) + 1, eager=True)
    column = log.events.get_column(key, default=text)
    (times,) = parse_times([column], numbers, options.dates or None, repairs).columns
    return replace(log, events=log.events.with_columns(times.alias(key)), repairs=repairs.done())
