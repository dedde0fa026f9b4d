"""Follows a program that is being recorded, by reading its spools as they grow."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from nestchart.live import feed
from nestchart.live.feed import Arrival, Slot
from nestchart.log.arrays import Bools, Ints
from nestchart.log.events import EventLog
from nestchart.log.keys import RUNNING
from nestchart.parts.packing import Piece
from nestchart.readers.checksums import file_state
from nestchart.readers.options import ReadOptions
from nestchart.readers.remap import remapped
from nestchart.recorder.scope import relative
from nestchart.recorder.spool import SETUP
from nestchart.spools.events import log_of
from nestchart.spools.folder import Process, Setup, left_for, problems, processes, unfinished
from nestchart.spools.growing import GrowingSpool
from nestchart.spools.merging import Merged, merged
from nestchart.spools.pairing import UNFINISHED
from nestchart.spools.traces import Traced, divide
from nestchart.spools.xes import PROJECT

_NEVER = np.iinfo(np.int64).max
_SETTLED, _GIVEN_UP = 250 * 10**6, 30 * 10**9
"""How many nanoseconds after its last call a trace is final: if it has told its end, and if not."""


def under_way(path: Path) -> Path | None:
    """The recording that a path stands for, also where it is to replace an older log."""
    for recording in left_for(path):
        old, setup = file_state(path), file_state(recording / SETUP)
        if not old or (setup and setup.modified > old.modified):
            return recording
    return unfinished(path)


class RecordingFeed:
    """Tests and requests that are over become final pieces. All else is one piece that changes."""

    def __init__(self, recording: Path, options: ReadOptions) -> None:
        self.notes: list[str] = []
        self.reached = 0
        """The time of the latest event."""
        self._recording, self._options, self._setup = recording, options, Setup.read(recording)
        self.output = recording.parent / self._setup.output
        self._replaced = file_state(self.output)
        self._spools: dict[Process, GrowingSpool] = {}
        self._sealed = 0

    @property
    def has_ended(self) -> bool:
        """Whether its log has been written, or else there will be none."""
        return not (self._recording / SETUP).exists()

    @property
    def is_saved(self) -> bool:
        """Whether its log has been written."""
        return file_state(self.output) not in (None, self._replaced)

    @property
    def problems(self) -> list[str]:
        with suppress(OSError):
            return problems(self._recording)
        return []

    def arrivals(self, *, final: bool) -> Iterator[Arrival]:
        if not self._read():
            return
        spools = sorted(self._spools.values(), key=lambda spool: spool.began)
        found = merged([spool.stretch() for spool in spools])
        calls = divide(found, self._setup.title, had_traces=self._sealed > 0)
        self.reached = int(found.times[-1])
        if not len(calls.start):
            return
        log, call = log_of(found, calls)
        ends = np.where(calls.error == UNFINISHED, _NEVER, found.times[calls.end])[call]
        is_final = _final_traces(found, calls) & (len(found.times) > feed.PIECE_EVENTS)
        if is_final.any():
            yield self._arrival(log.of_traces(is_final), ends[is_final[log.trace]], is_final=True)
            self._sealed += 1
            first_kept = calls.begins[~is_final].min(initial=len(found.times) - 1)
            for spool in spools:
                spool.forget_before(int(found.times[first_kept]))
        yield self._arrival(log.of_traces(~is_final), ends[~is_final[log.trace]], is_final=False)

    def _read(self) -> bool:
        has_grown = False
        with suppress(OSError):  # The spools are removed once the log is written.
            for process in processes(self._recording):
                has_grown |= self._spools.setdefault(process, GrowingSpool(process)).read()
        return has_grown

    def _arrival(self, log: EventLog, ends: Ints, *, is_final: bool) -> Arrival:
        way = relative(Path(self._setup.project), self.output.parent.resolve())
        events = log.events.with_columns(pl.col(RUNNING) & (not is_final))
        log = replace(log, events=events, attributes={PROJECT: way})
        is_regrouped = bool(self._options.case or self._options.time)
        log = remapped(log, self._options) if self._options != ReadOptions() else log
        piece = Piece(log, 0, self.output.name)
        return Arrival(Slot((), self._sealed), piece, None if is_regrouped else ends)


def _final_traces(found: Merged, calls: Traced) -> Bools:
    """The tests and requests that are over, up to the first trace that is not."""
    last, is_running = calls.begins.copy(), np.zeros(len(calls.traces), dtype=bool)
    np.maximum.at(last, calls.trace, calls.end)
    is_running[calls.trace[calls.error == UNFINISHED]] = True
    has_told = np.array([bool({"status", "outcome"} & told.keys()) for told in calls.traces])
    quiet = found.times[-1] - found.times[last]
    is_over = np.where(has_told, quiet > _SETTLED, (quiet > _GIVEN_UP) & ~is_running)
    is_over &= np.arange(len(is_over)) != calls.whole_run
    final: Bools = np.logical_and.accumulate(is_over)
    return final
