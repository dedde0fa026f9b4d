"""The stages' view of a log that grows."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from nestchart.errors import InputError
from nestchart.hierarchy.options import Heuristic
from nestchart.live.follower import Follower
from nestchart.live.snapshot import Snapshot
from nestchart.log.events import EventLog
from nestchart.model.process import ProcessModel
from nestchart.model.tree import Kind, Node
from nestchart.pipeline.log_files import LogFile
from nestchart.pipeline.reading import Recent, TooLarge
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.summarising import Summarised, Summarising
from nestchart.pipeline.tracking import Tracker

SMALL = 60_000
"""Up to so many events, a followed log is worked on whole at each update."""
MOST_HELD = 20_000_000
"""Up to so many, it is put together for what needs single cases."""
PATIENCE_SECONDS = 2
_SEVERAL = 2
_NOTHING_YET = ProcessModel(Node(Kind.TAU))
_NO_CALL_YET = replace(_NOTHING_YET, settings={"hierarchy": Heuristic.NESTED.value})


@dataclass(frozen=True)
class Update:
    """What a look at a followed log has found."""

    has_changed: bool
    events: int
    """How many have been read, also while the picture is paused."""
    notes: tuple[str, ...]
    """What has happened since the last look."""
    problems: tuple[str, ...]
    has_ended: bool
    """Whether it was a recording, to which nothing more will come."""
    saved_as: Path | None
    """The log that such a recording has become."""
    began: float
    """The `time.monotonic` up to which all has been read."""


class Problems:
    """A file that is half written is broken for a moment, which is not worth a word."""

    def __init__(self) -> None:
        self._since: float | None = None

    def lasting(self, problems: Sequence[str]) -> list[str]:
        """The present problems, if there have been some for a while."""
        now = time.monotonic()
        self._since = (self._since or now) if problems else None
        return list(problems) if self._since and now - self._since >= PATIENCE_SECONDS else []


class Following(Summarising):
    """Has every stage work on the last published snapshot of a followed log."""

    def __init__(self, *, cache: bool, frugal: bool) -> None:
        super().__init__(cache=cache, frugal=frugal)
        self._followers: Recent[Follower] = Recent(2)
        self._trackers: Recent[Tracker] = Recent(2)
        self._is_paused = False

    def update(self, settings: Settings, *, paused: bool = False, final: bool = False) -> Update:
        """Reads on in a followed log, and unless `paused`, has all results made anew for that."""
        follower, began = self._follower(settings), time.monotonic()
        recording, feed = follower.recording, follower.feed
        has_ended = bool(recording and recording.has_ended)
        follower.read(final=final)
        self._is_paused = paused
        has_changed = not paused and follower.publish()
        if final:  # Evidence that was taken out again may have left a verdict standing.
            self._trackers.clear()
        if has_changed or final:
            self._forget_results()
        notes, feed.notes = tuple(feed.notes), []
        saved_as = recording.output if recording and has_ended and recording.is_saved else None
        return Update(
            has_changed,
            follower.events,
            notes,
            tuple(feed.problems),
            has_ended,
            saved_as,
            began,
        )

    def mark(self, settings: Settings) -> None:
        """Divides a followed log at this moment."""
        follower = self._follower(settings)
        follower.mark()
        follower.publish()
        self._forget_results()

    def is_recording(self, settings: Settings) -> bool:
        """Whether the log is that of a program which is being recorded now."""
        recording = self._follower(settings).recording if settings.following else None
        return bool(recording and not recording.has_ended)

    def _forget_results(self) -> None:
        lasting = (self._followers, self._trackers, self._sizes)
        for results in vars(self).values():
            if isinstance(results, Recent) and results not in lasting:
                results.clear()

    def _follower(self, settings: Settings) -> Follower:
        key = settings.files, settings.reading
        return self._followers.get(key, lambda: Follower(*key))

    def _snapshot(self, settings: Settings) -> Snapshot | None:
        """None for a log that is not followed."""
        if settings.following is None or settings.loaded is not None:
            return None
        follower = self._follower(settings)
        if not follower.has_published:
            follower.read()
            follower.publish()
        return follower.snapshots[settings.following]

    def saved_model(self, settings: Settings) -> ProcessModel | None:
        """Until its first events have come, a followed log is like an empty model."""
        if (snapshot := self._snapshot(settings)) is None:
            return super().saved_model(settings)
        if snapshot.events:
            return None
        return _NO_CALL_YET if self._follower(settings).recording else _NOTHING_YET

    def log(self, settings: Settings) -> EventLog:
        if (snapshot := self._snapshot(settings)) is None:
            return super().log(settings)
        if not snapshot.events:
            raise InputError(f"there are no events {settings.following}".removesuffix(" all"))
        if not self.may_hold(settings):
            advice = "" if snapshot.events > MOST_HELD else "; pause the picture to see it"
            raise TooLarge(f"this needs single cases, and the log has grown too large{advice}")
        return self._logs.get(snapshot, snapshot.log)

    def may_hold(self, settings: Settings) -> bool:
        if (snapshot := self._snapshot(settings)) is None:
            return super().may_hold(settings)
        may_wait = self._is_paused or not (
            self._frugal and self.has_summary(replace(settings, in_full=False))
        )
        return snapshot.events <= (MOST_HELD if may_wait else SMALL)

    def is_in_parts(self, settings: Settings) -> bool:
        if (snapshot := self._snapshot(settings)) is None:
            return super().is_in_parts(settings)
        # No summary spares any work on a log that is mostly one trace.
        return snapshot.events > SMALL and snapshot.events >= _SEVERAL * snapshot.longest_trace

    def _first_piece(self, settings: Settings) -> EventLog:
        snapshot = self._snapshot(settings)
        return super()._first_piece(settings) if snapshot is None else snapshot.log(1)

    def _summarise(self, settings: Settings) -> Summarised:
        if (snapshot := self._snapshot(settings)) is None:
            return super()._summarise(settings)
        key = snapshot.store, settings
        return self._trackers.get(key, lambda: Tracker(settings)).summarised(snapshot)

    def _read_from(self, settings: Settings) -> Mapping[Path, tuple[Path, ...]]:
        if settings.following is None:
            return super()._read_from(settings)
        return {path: (path.absolute(),) for path in settings.files}

    def log_files(self, settings: Settings) -> tuple[LogFile, ...]:
        if settings.following is None:
            return super().log_files(settings)
        return tuple(LogFile(path, "") for path in settings.all_files)
