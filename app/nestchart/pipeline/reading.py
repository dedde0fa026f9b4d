"""The first stages of the pipeline: from files to events, and from those to calls."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from nestchart.errors import InputError
from nestchart.hierarchy.heuristics import build_calls
from nestchart.log.calls import CallLog
from nestchart.log.events import EventLog
from nestchart.model.process import ProcessModel
from nestchart.parts import sizes
from nestchart.parts.cluster import Cluster
from nestchart.parts.options import Parts, RunOptions
from nestchart.parts.parted import PartedLog, first_piece, read_in_parts
from nestchart.parts.runners import OneProcess
from nestchart.pipeline import stages
from nestchart.pipeline.log_files import Checksums, LogFile
from nestchart.pipeline.settings import Settings
from nestchart.readers.options import ReadOptions


class TooLarge(InputError):
    """Something needs the single cases of a log that is not held in memory."""


class Recent[T]:
    """Remembers the last few results of one stage."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._results: dict[Hashable, T] = {}

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        result = self._results.pop(key) if key in self._results else compute()
        self._results[key] = result
        if len(self._results) > self._size:
            del self._results[next(iter(self._results))]
        return result

    def clear(self) -> None:
        self._results.clear()


class Reading:
    """Reads logs and builds their calls, and keeps the last few of each."""

    def __init__(self, *, cache: bool, frugal: bool) -> None:
        """If `frugal`, a log that is too large is never read whole unless that is asked for."""
        self._cache, self._frugal = cache, frugal
        self._sizes: Recent[int] = Recent(4)
        self._parted: Recent[PartedLog] = Recent(1)
        self._samples: Recent[EventLog] = Recent(1)
        self._saved: Recent[ProcessModel | None] = Recent(2)
        self._logs: Recent[EventLog] = Recent(2)
        self._calls: Recent[CallLog] = Recent(2)
        self._checksums: dict[ReadOptions, Checksums] = defaultdict(Checksums)

    def saved_model(self, settings: Settings) -> ProcessModel | None:
        """The model in the file, if the file is a model and not a log."""
        if settings.loaded is not None:
            return settings.loaded if isinstance(settings.loaded, ProcessModel) else None
        files = settings.files

        def read() -> ProcessModel | None:
            if not stages.is_model_file(files):
                return None
            with self._checksums[settings.reading].reading(files):
                return stages.read_model(files[0])

        return self._saved.get(files, read)

    def log(self, settings: Settings) -> EventLog:
        """The events, as they were read."""
        files, reading, loaded = settings.files, settings.reading, settings.loaded
        if isinstance(loaded, EventLog | CallLog):
            return loaded.log if isinstance(loaded, CallLog) else loaded

        if not self.may_hold(settings):
            raise TooLarge(
                "this needs single cases, and the log is too large to hold them all; the model, its"
                " sliders and its overlays do not. --parts never reads it whole all the same"
            )

        def read() -> EventLog:
            with self._checksums[reading].reading(files):
                return stages.read(files, reading, cache=self._cache)

        return self._logs.get((files, reading), read)

    def is_large(self, settings: Settings) -> bool:
        """Whether the log's files would take too much memory as one log."""
        key = settings.files, settings.reading
        return self._sizes.get(key, lambda: sizes.memory_of(*key)) > sizes.MOST_MEMORY

    def may_hold(self, settings: Settings) -> bool:
        """Whether the log may be read whole. Whoever has said nothing on that gets it as ever."""
        running = settings.running
        is_free = running.parts is Parts.NEVER or (running == RunOptions() and not self._frugal)
        return is_free or not self.is_large(settings)

    def is_in_parts(self, settings: Settings) -> bool:
        """Whether the log is read in parts."""
        parts, cluster = settings.running.parts, settings.running.cluster
        if not settings.files or parts is Parts.NEVER or self.saved_model(settings):
            return False
        return bool(cluster) or parts is Parts.ALWAYS or self.is_large(settings)

    def parted(self, settings: Settings) -> PartedLog:
        """The log in parts, which this process or a cluster keeps."""
        files, reading, cluster = settings.files, settings.reading, settings.running.cluster

        def read() -> PartedLog:
            runner = Cluster(cluster) if cluster else OneProcess()
            with self._checksums[reading].reading(files):
                return read_in_parts(files, reading, runner)

        return self._parted.get((files, reading, cluster), read)

    def sample(self, settings: Settings) -> Settings:
        """The settings for a look at the log: at all of it, or if it is in parts, at its start."""
        if not self.is_in_parts(settings):
            return settings
        key = settings.files, settings.reading, settings.following
        start = self._samples.get(key, lambda: self._first_piece(settings))
        return replace(settings, files=(), loaded=start)

    def _first_piece(self, settings: Settings) -> EventLog:
        return first_piece(settings.files, settings.reading)

    def _read_from(self, settings: Settings) -> Mapping[Path, tuple[Path, ...]]:
        return (self.parted if self.is_in_parts(settings) else self.log)(settings).read_from

    def files_read(self, settings: Settings) -> list[Path]:
        """The files that the log or the model came from; for a folder, the logs in it."""
        if self.saved_model(settings):
            return list(settings.files)
        return [file for files in self._read_from(settings).values() for file in files]

    def _built(self, settings: Settings) -> CallLog:
        """The calls that the heuristic gives, with those of tests too."""
        if isinstance(settings.loaded, CallLog):
            return settings.loaded
        with naming_the_file(settings):
            return self._calls.get(
                (
                    settings.files,
                    settings.loaded,
                    settings.following,
                    settings.reading,
                    settings.hierarchy,
                ),
                lambda: build_calls(self.log(settings), settings.hierarchy),
            )

    def log_files(self, settings: Settings) -> tuple[LogFile, ...]:
        """The files and folders of the settings, with the checksums that a workspace stores."""

        def read_from(path: Path) -> tuple[Path, ...]:
            side = settings
            if settings.baseline and path not in settings.files:
                side = replace(settings, files=settings.baseline.files)
            return self._read_from(side)[path]

        checksums = self._checksums[settings.reading]
        return tuple(checksums.of(path, partial(read_from, path)) for path in settings.all_files)


@contextmanager
def naming_the_file(settings: Settings) -> Iterator[None]:
    """Puts the log's name into each error that has none."""
    try:
        yield
    except InputError as error:
        if not settings.files or isinstance(error, TooLarge):
            raise
        raise error.in_file(", ".join(map(str, settings.files[:3]))) from None
