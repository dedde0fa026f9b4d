"""Reads the spool of a process that is still writing to it."""

import json

import numpy as np

from nestchart.recorder.spool import HAND_OVER, TAKE_OVER
from nestchart.spools.folder import NO_EVENTS, Entry, Process, explained
from nestchart.spools.merging import Spool

_HAND_OVERS = 1000
_OF_THE_PROCESS = {"origin", "child", "keeps_outside", "included"}


class GrowingSpool:
    """The events of one process from some moment on. Each byte is read once."""

    def __init__(self, process: Process) -> None:
        self._process = process
        self._events, self._read, self._names_read = NO_EVENTS, 0, 0
        self._entries: list[Entry] = [{}]
        self._parsed: dict[bytes, Entry] = {}
        """Most lines of a server's requests are alike, and are then one object."""
        self._lasting = [0]
        """The entries that count though no event refers to them."""
        self._header: Entry = {}
        self.began = 0

    def read(self) -> bool:
        """Takes in the new events, and says whether there were any."""
        events = self._process.events(self._read)
        self._read_entries()
        events = explained(events, self._entries)
        if not len(events):
            return False
        self.began = self.began or int(events["time"][0]) + self._origin
        self._events, self._read = np.append(self._events, events), self._read + len(events)
        return True

    def forget_before(self, time: int) -> None:
        """Drops the events before an instant, but for the last one, which shows the process.

        Hand-overs stay too, as later work has its call site from them: the first ones, such as
        those to a server's threads, and the latest.
        """
        times = np.maximum.accumulate(self._events["time"]) + self._origin
        first = min(int(np.searchsorted(times, time)), max(len(times) - 1, 0))
        old = self._events[:first]
        given = np.flatnonzero((old["kind"] == HAND_OVER) & (old["entry"] == 0))
        given = np.append(given[:_HAND_OVERS], given[_HAND_OVERS:][-_HAND_OVERS:])
        # A take-over is about its thread's next event.
        lasts = len(old) - 1 - np.unique(old["thread"][::-1], return_index=True)[1]
        taking = lasts[old["kind"][lasts] == TAKE_OVER]
        self._events = np.append(old[np.union1d(given, taking)], self._events[first:])

    def stretch(self) -> Spool:
        """The events that are held, with only the entries that they need, numbered anew."""
        events = self._events.copy()
        is_used = np.zeros(len(self._entries), dtype=bool)
        is_used[self._lasting] = is_used[events["entry"]] = is_used[events["detail"]] = True
        used = np.flatnonzero(is_used)
        for field in ("entry", "detail"):
            events[field] = np.searchsorted(used, events[field])
        entries = [self._entries[number] for number in used.tolist()]
        return Spool(events, entries, self._origin, self._header.get("pids", []))

    @property
    def _origin(self) -> int:
        return int(self._header.get("origin", 0))

    def _read_entries(self) -> None:
        with (self._process.folder / "names").open("rb") as file:
            file.seek(self._names_read)
            lines = file.read().split(b"\n")[:-1]
        for line in lines:
            try:
                entry = self._parsed[line] = self._parsed.get(line) or dict(json.loads(line))
            except ValueError:  # The process is about to write another line in its place.
                return
            if not _OF_THE_PROCESS.isdisjoint(k for k, value in entry.items() if value):
                self._lasting.append(len(self._entries))
            if "origin" in entry and not self._header:
                self._header = entry
            self._entries.append(entry)
            self._names_read += len(line) + 1
