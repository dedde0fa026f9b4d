"""Runs the stages, and keeps their results, so that a change redoes only what depends on it."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Generic, TypeVar

from nestchart.discovery.discover import ContextLog, divide
from nestchart.errors import InputError
from nestchart.hierarchy.heuristics import build_calls
from nestchart.hierarchy.options import HierarchyOptions
from nestchart.log.calls import CallLog
from nestchart.log.events import EventLog
from nestchart.model.process import ProcessModel
from nestchart.pipeline import stages
from nestchart.pipeline.settings import Settings
from nestchart.readers.files import read_files
from nestchart.words import counted

T = TypeVar("T")


class _Recent(Generic[T]):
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


class Pipeline:
    def __init__(self) -> None:
        self._saved: _Recent[ProcessModel | None] = _Recent(1)
        self._logs: _Recent[EventLog] = _Recent(1)
        self._calls: _Recent[CallLog] = _Recent(2)
        self._divided: _Recent[ContextLog] = _Recent(2)
        self._models: _Recent[ProcessModel] = _Recent(16)

    def saved_model(self, settings: Settings) -> ProcessModel | None:
        """The model in the file, if the file is a model and not a log."""
        files = settings.files
        return self._saved.get(
            files, lambda: stages.read_model(files[0]) if stages.is_model_file(files) else None
        )

    def log(self, settings: Settings) -> EventLog:
        return self._logs.get(
            (settings.files, settings.reading), lambda: read_files(settings.files, settings.reading)
        )

    def calls(self, settings: Settings) -> CallLog:
        with naming_the_file(settings):
            return self._calls.get(
                (settings.files, settings.reading, settings.hierarchy),
                lambda: build_calls(self.log(settings), settings.hierarchy),
            )

    def notes(self, settings: Settings) -> list[str]:
        """What Auto picked and why, and which options had no effect."""
        whole, options, notes = self.whole_model(settings), settings.discovery, []
        if options.min_depth > max(whole.depth, 1):
            notes.append(f"nothing is left: the model has only {counted(whole.depth, 'level')}")
        if self.saved_model(settings):
            if settings.with_discovery(min_depth=1, max_depth=None) != Settings(settings.files):
                notes.append("this is a saved model, so of the settings only the depths apply")
            return notes
        calls = self.calls(settings)
        for option in ("separator", "pattern", "attributes"):
            given = getattr(settings.hierarchy, option) != getattr(HierarchyOptions, option)
            if given and option not in calls.settings:
                notes.append(
                    f"--{option} has no effect with --hierarchy {calls.settings['hierarchy']}"
                )
        return [*filter(None, [calls.reason]), *notes]

    def whole_model(self, settings: Settings) -> ProcessModel:
        """The model before the depth filter."""
        settings = settings.with_discovery(min_depth=1, max_depth=None)
        return self.saved_model(settings) or self._models.get(
            settings, lambda: self._mine(settings)
        )

    def model(self, settings: Settings) -> ProcessModel:
        return stages.cut_to_depth(self.whole_model(settings), settings.discovery)

    def _mine(self, settings: Settings) -> ProcessModel:
        calls, options = self.calls(settings), settings.discovery
        divided = self._divided.get(
            replace(settings, discovery=replace(options, paths=1)),
            lambda: divide(calls, options.algorithm, options.activities),
        )
        model = stages.whole_model(calls, divided, options)
        return replace(model, settings={**settings.reading.given(), **model.settings})


@contextmanager
def naming_the_file(settings: Settings) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.in_file(", ".join(map(str, settings.files[:3]))) from None
