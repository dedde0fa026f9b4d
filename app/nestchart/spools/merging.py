"""Puts the calls of all processes on one clock, and each piece of work under its starter."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.log.arrays import Bools, Ints, offsets, padded
from nestchart.log.calls import TOP
from nestchart.recorder.spool import HAND_OVER, TRACE_BEGINS, TRACE_ENDS
from nestchart.spools.folder import NO_EVENTS, Entry, Events, Process, explained, processes
from nestchart.spools.pairing import pair


class Period(NamedTuple):
    """A trace that holds all that a process and its children do between two ticks."""

    process: int
    begins: int
    ends: int
    attributes: Entry


@dataclass
class Merged:
    """The calls and hand-overs of a recording, in the order of their starts.

    A *tick* is the place of an event among those of all processes.
    """

    entries: list[Entry]
    times: Ints
    """For each tick, nanoseconds since 1970."""
    periods: list[Period]
    process_above: list[int]
    """For each process, the one that started it, or `TOP`."""
    process: Ints
    thread: Ints
    entry: Ints
    is_call: Bools
    site: Ints
    error: Ints
    start: Ints
    end: Ints
    parent: Ints


class Spool(NamedTuple):
    """The events of a process, or a stretch of them, with the entries that they refer to."""

    events: Events
    entries: list[Entry]
    origin: int
    pids: list[int]

    @property
    def began(self) -> int:
        return int(self.events["time"][0]) + self.origin if len(self.events) else 0


def merge(recording: Path) -> Merged:
    """Reads all spools of a recording, as far as they are written."""
    return merged(sorted(map(_read, processes(recording)), key=lambda spool: spool.began))


def merged(spools: list[Spool]) -> Merged:
    """The calls in some spools, which are in the order in which their processes began."""
    spools = spools or [Spool(NO_EVENTS, [{}], 0, [])]
    # Two threads may read the clock in one order, and write in the other.
    times = np.concatenate([np.maximum.accumulate(s.events["time"]) + s.origin for s in spools])
    order = np.argsort(times, kind="stable")
    all_ticks = np.empty_like(order)
    all_ticks[order] = np.arange(len(order))
    ticks = np.split(all_ticks, offsets(np.array([len(s.events) for s in spools]))[1:-1])
    entries: list[Entry] = []
    periods: list[Period] = []
    tables = []
    for process, spool in enumerate(spools):
        tables.append(_table(spool.events, process, ticks[process], len(entries)))
        periods += _periods(spool, process, ticks[process])
        entries += spool.entries
    table = pl.concat(tables).sort("start")
    starters = list(_starters(spools))
    columns = "process", "thread", "entry", "is_call", "site", "error", "start", "end"
    return Merged(
        entries,
        times[order],
        periods,
        [above for above, _ in starters],
        parent=_parents(table, starters),
        **{column: table[column].to_numpy().copy() for column in columns},
    )


def _read(process: Process) -> Spool:
    events = process.events()
    entries = process.entries()
    header = next((entry for entry in entries if "origin" in entry), {})
    return Spool(
        explained(events, entries), entries, header.get("origin", 0), header.get("pids", [])
    )


def _table(events: Events, process: int, ticks: Ints, first_entry: int) -> pl.DataFrame:
    """A row for each call and hand-over of a process. `around` is the start of its parent."""

    def renumbered(entries: Ints) -> Ints:
        return np.where(entries > 0, entries + first_entry, entries)

    paired = pair(events)
    kind, entry, site, thread, key = (
        events[field][paired.first].astype(np.int64)
        for field in ("kind", "entry", "detail", "thread", "key")
    )
    start = ticks[paired.first]
    columns = {
        "process": np.full(len(start), process),
        "thread": thread,
        "entry": renumbered(entry),
        "is_call": kind != HAND_OVER,
        "site": renumbered(site),
        "error": renumbered(paired.error),
        "start": start,
        "end": ticks[paired.last],
        "around": padded(start, TOP)[paired.parent],
        "key": key,
        "taken": paired.taken,
    }
    return pl.DataFrame(columns)


def _periods(spool: Spool, process: int, ticks: Ints) -> list[Period]:
    """The marked traces of a process. One that is marked inside another is part of that."""
    kind = spool.events["kind"]
    periods: list[Period] = []
    depth = 0
    for place in np.flatnonzero((kind == TRACE_BEGINS) | (kind == TRACE_ENDS)).tolist():
        entry, tick = spool.entries[spool.events["entry"][place]], int(ticks[place])
        if kind[place] == TRACE_BEGINS:
            if not depth:
                periods.append(Period(process, tick, int(ticks[-1]), entry))
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                begun = periods.pop()
                periods.append(begun._replace(ends=tick, attributes=begun.attributes | entry))
    return periods


def _starters(spools: list[Spool]) -> Iterator[tuple[int, int]]:
    """For each process, the one that started it and the key of that hand-over, as far as known."""
    told: dict[int, list[tuple[int, Entry]]] = {}
    for process, spool in enumerate(spools):
        for entry in spool.entries:
            if "child" in entry:
                told.setdefault(entry["child"], []).append((process, entry))
    earlier: dict[int, int] = {}
    for process, spool in enumerate(spools):
        yield _starter(process, spool.pids, told, earlier)
        if spool.pids and len(spool.events):
            earlier[spool.pids[0]] = process


def _starter(
    process: int, pids: list[int], told: dict[int, list[tuple[int, Entry]]], earlier: dict[int, int]
) -> tuple[int, int]:
    """Goes up the ancestors, as a shell or a launcher may stand between two recorded processes."""
    for pid in pids:
        if pid in earlier and pid != pids[0]:
            return earlier[pid], 0
        links = [link for link in told.get(pid, ()) if link[0] <= process]
        # A fork server forks for another process, whose word counts more than the child's own.
        for _, entry in sorted(links, key=lambda link: (link[0] == process, -link[0])):
            if entry["parent"] in earlier:
                return earlier[entry["parent"]], entry["key"]
    return TOP, 0


def _parents(table: pl.DataFrame, starters: list[tuple[int, int]]) -> Ints:
    """Each row's parent: the hand-over of its work, the call around it, or its process's start."""
    start, process = table["start"].to_numpy(), table["process"].to_numpy()
    around, taken = table["around"].to_numpy(), table["taken"].to_numpy()
    given = table.with_row_index("row").filter(~pl.col("is_call"), pl.col("key") != 0)

    def latest(by: Ints, key: Ints, before: Ints) -> Ints:
        """The rows at which these processes last handed over these keys."""
        asked = pl.DataFrame({"process": by, "key": key, "start": before - 1})
        offers = given.select("process", "key", "start", pl.col("row").cast(pl.Int64))
        found = asked.join_asof(offers, on="start", by=["process", "key"], check_sortedness=False)
        return found["row"].fill_null(TOP).to_numpy()

    above, keys = np.array(starters, dtype=np.int64).T
    firsts = np.sort(np.unique(process, return_index=True)[1])
    started_by = np.full(len(starters), TOP)
    begun = process[firsts]
    started_by[begun] = latest(above[begun], keys[begun], start[firsts])
    parent: Ints = np.where(around == TOP, started_by[process], np.searchsorted(start, around))
    rows = np.flatnonzero(taken)
    for by in (above[process[rows]], process[rows]):
        found = latest(by, taken[rows], start[rows])
        parent[rows] = np.where(found == TOP, parent[rows], found)
    for child in begun[(above[begun] != TOP) & (keys[begun] == 0)].tolist():
        rows = np.flatnonzero((process == child) & (parent == TOP))
        parent[rows] = _waiting_call(table, parent, above[child], child)
    return parent


def _waiting_call(table: pl.DataFrame, parent: Ints, process: int, child: int) -> int:
    """The call that waits for a child whose start was not seen, as under `os.system`.

    It is the innermost one that lasts as long, if all that do lie in each other. Else `TOP`.
    """
    owner, start, end = (table[column].to_numpy() for column in ("process", "start", "end"))
    first, last = start[owner == child].min(), end[owner == child].max()
    lasting = np.flatnonzero((owner == process) & (start < first) & (end > last)).tolist()
    innermost = row = lasting[-1] if lasting else TOP
    others = set(lasting)
    while row != TOP:
        others.discard(row)
        row = parent[row]
    return TOP if others else innermost
