"""The asynchronous slices of a Chrome trace, which belong to an id and not to a thread."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from nestchart.log.repairs import Repairs
from nestchart.readers.traces.json_values import field, text
from nestchart.readers.traces.slices import NONE, SLICE, Names, Slices, set_parents, stray_end
from nestchart.words import excerpt

ASYNCHRONOUS = {"b": "B", "e": "E", "S": "B", "F": "E"}
"""Each such phase, and what it is on its track. S and F are the older pair."""


class TraceEvent(NamedTuple):
    """A begin (B) or an end (E) on a track, with its place in the file and its name's code."""

    time: int
    number: int
    phase: str
    name: int


class Tracks:
    """Collects asynchronous events by category, scope and id."""

    def __init__(self) -> None:
        self._events: dict[str, dict[str, list[TraceEvent]]] = defaultdict(dict)
        self._global: set[str] = set()
        self._local: set[str] = set()

    def add(self, entry: dict[str, Any], process: str, event: TraceEvent) -> None:
        """Puts an event on the track that its entry in the file names."""
        scope = [entry["scope"]] if "scope" in entry else []
        track = text([entry.get("cat"), *scope, field(entry, "id", "id2")]) or ""
        if field(entry.get("id2"), "global") is not None:
            self._global.add(track)
        elif "id2" in entry:
            self._local.add(track)
        self._events[track].setdefault(process, []).append(event)

    def done(self) -> dict[tuple[str, str], list[TraceEvent]]:
        """The events of each process and track. One across processes goes by the first."""
        tracks = {}
        for track, processes in self._events.items():
            still_open = [sum(1 if e.phase == "B" else -1 for e in p) for p in processes.values()]
            # A plain id may mean either: it spans processes if one ends what another began.
            ends_elsewhere = min(still_open) < 0 and not sum(still_open)
            if track in self._global or (ends_elsewhere and track not in self._local):
                tracks[next(iter(processes)), track] = [e for p in processes.values() for e in p]
            else:
                tracks |= {(process, track): events for process, events in processes.items()}
        return tracks


def nest_track(events: list[TraceEvent], names: Names, repairs: Repairs) -> Slices:
    """One track's slices, parents first. They may overlap, so an end goes by its name."""
    events = sorted(events)
    ends: dict[int, TraceEvent] = {}
    running: dict[int, int] = {}
    by_name: dict[int, list[int]] = defaultdict(list)
    for event in events:
        if event.phase == "B":
            running[event.number] = event.name
            by_name[event.name].append(event.number)
        elif running:
            name = event.name if by_name[event.name] else next(reversed(running.values()))
            begin = by_name[name].pop()
            ends[begin] = event
            del running[begin]
        else:
            repairs.add("stray-end", stray_end(names[event.name] or "e", event.time))
    for name in running.values():
        repairs.add("unmatched-start", excerpt(names[name] or ""))
    never = events[-1]._replace(number=NONE)
    pairs = [(event, ends.get(event.number, never)) for event in events if event.phase == "B"]
    pairs.sort(key=lambda pair: (pair[0].time, -pair[1].time))
    rows = [(b.time, e.time, b.name, b.number, e.number, *[NONE] * 4) for b, e in pairs]
    slices = np.array(rows, dtype=SLICE)
    set_parents(slices)
    return slices
