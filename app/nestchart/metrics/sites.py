"""The distinct functions and call sites of a log, and which of them each call belongs to."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.log.arrays import Ints, distinct, padded
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import EventLog
from nestchart.metrics.measures import Measures, Metric, available
from nestchart.metrics.timing import outermost
from nestchart.model.tree import Location


class Callee(NamedTuple):
    """A function, by its name and by the file and line that the log gives for it."""

    name: str
    source: Location | None


class Site(NamedTuple):
    """The calls that one function made of another by one instruction, or else on one line."""

    caller: Callee | None
    callee: Callee
    location: Location
    """Its line is 0 where the log does not tell."""
    offset: int
    is_apart: bool
    """Whether these calls ran on another thread than their caller."""


@dataclass(frozen=True, eq=False)
class Sites:
    """The call sites of a log."""

    calls: CallLog
    functions: list[Callee]
    function_of_call: Ints
    sites: list[Site]
    site_of_call: Ints

    @cached_property
    def by_caller(self) -> dict[Callee | None, list[int]]:
        """The numbers of the sites from which each function has called."""
        found = defaultdict(list)
        for number, site in enumerate(self.sites):
            found[site.caller].append(number)
        return dict(found)


@dataclass(frozen=True)
class LineCalls:
    """The calls that were made from one line."""

    calls: int
    total: float | None
    """Their time in nanoseconds; a call inside another from the same line is not added again."""
    by_key: dict[str, int]
    """How many of them each node has."""
    by_name: dict[str, int]


@lru_cache(maxsize=1)
def calls_by_line(measures: Measures) -> dict[Location, LineCalls]:
    """The calls of each line that made any."""
    log, sites = measures.log, sites_of(measures.log.calls)
    if sites is None:
        return {}
    lines = {place: n for n, place in enumerate(dict.fromkeys(s.location for s in sites.sites))}
    line = np.array([lines[site.location] for site in sites.sites])[sites.site_of_call]
    frame = pl.DataFrame({"line": line, "node": log.contexts.node_of_call, "name": log.calls.name})
    totals: dict[int, float] = {}
    if Metric.TOTAL in available(log):
        times = frame.with_columns(measures.calls["total"].cast(pl.Float64))
        outer = times.filter(outermost(log.calls, line)).drop_nulls()
        totals = dict(outer.group_by("line").agg(pl.sum("total")).iter_rows())
    keys, names = defaultdict[int, Counter[str]](Counter), defaultdict[int, Counter[str]](Counter)
    for number, node, name, count in sorted(frame.group_by(frame.columns).len().rows()):
        keys[number][log.node_keys[node]] += count
        names[number][log.calls.names[name]] += count
    return {
        place: LineCalls(keys[n].total(), totals.get(n), keys[n], dict(names[n].most_common()))
        for place, n in lines.items()
        if place.line
    }


@lru_cache(maxsize=2)
def callees_by_line(log: EventLog) -> dict[Location, set[str]]:
    """The names that each line has called in all of a log, whatever is filtered or hidden later."""
    roles = log.roles
    if not roles.site_line:
        return {}
    names, name = log.activities
    files, file = log.interned(roles.site_file) if roles.site_file else ((), np.full(len(log), -1))
    line = log.text(roles.site_line).cast(pl.Int64, strict=False)
    found, paths = defaultdict(set), (*files, "")
    for row in pl.DataFrame({"f": file, "l": line, "n": name}).drop_nulls().unique().rows():
        found[Location(paths[row[0]], row[1])].add(names[row[2]])
    return dict(found)


@lru_cache(maxsize=2)
def sites_of(calls: CallLog) -> Sites | None:
    """None for a log that does not say where its calls were made."""
    log, roles = calls.log, calls.log.roles
    if not roles.site_line or not len(calls):
        return None

    def numbers(key: str | None) -> Ints:
        """Each call's value of an attribute; -1 where it has none."""
        if not key:
            return np.full(len(calls), -1)
        values = log.events[key] if key in log.events.columns else log.text(key)
        values = values.gather(calls.first)
        values = values if values.dtype.is_integer() else values.cast(pl.String)
        return values.cast(pl.Int64, strict=False).fill_null(-1).clip(-1, 1 << 31).to_numpy()

    def texts(key: str | None) -> tuple[tuple[str, ...], Ints]:
        names, codes = log.interned(key) if key else ((), np.full(len(log), -1))
        return (*names, ""), codes[calls.first]

    files, file = texts(roles.file)
    rows, function = _distinct_rows(calls.name, file, numbers(roles.line))
    functions = [
        Callee(calls.names[name], Location(files[file], max(line, 0)) if files[file] else None)
        for name, file, line in rows
    ]
    caller = padded(function, TOP)[calls.parent]
    thread = log.codes(roles.thread)[calls.first]
    is_apart = (calls.parent != TOP) & (thread != thread[calls.parent])
    files, file = texts(roles.site_file)
    place = file, numbers(roles.site_line), numbers(roles.site_offset)
    rows, site = _distinct_rows(caller, function, *place, is_apart.astype(np.int64))
    sites = [
        Site(
            None if caller == TOP else functions[caller],
            functions[callee],
            Location(files[file], max(line, 0)),
            offset,
            bool(is_apart),
        )
        for caller, callee, file, line, offset, is_apart in rows
    ]
    return Sites(calls, functions, function, sites, site)


def _distinct_rows(*columns: Ints) -> tuple[list[list[int]], Ints]:
    """The distinct rows of some columns, and each row's place among them. -1 is the least value."""
    place = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        values, rank = distinct(column.astype(np.int64) + 1)
        place = distinct(place * len(values) + rank)[1].astype(np.int64)
    example = np.zeros(place.max() + 1, dtype=np.int64)
    example[place] = np.arange(len(place))
    return np.stack([column[example] for column in columns], axis=1).tolist(), place
