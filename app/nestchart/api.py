"""The Python API. Its keywords are the commands' options, and it runs the same pipeline."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from nestchart.cases.comparison import Comparison
from nestchart.cases.options import CaseOptions
from nestchart.conformance.report import Report
from nestchart.diagrams.options import ViewOptions
from nestchart.errors import InputError, choose
from nestchart.exports import pm4py_objects
from nestchart.exports.formats import Format, format_for, render
from nestchart.exports.logs import write_log
from nestchart.exports.request import Request
from nestchart.files import write_file
from nestchart.hierarchy.options import HierarchyOptions
from nestchart.hierarchy.program import ProgramOptions
from nestchart.log.calls import CallLog
from nestchart.log.events import EventLog
from nestchart.metrics.findings.finding import Finding
from nestchart.model.file import to_json
from nestchart.model.process import ProcessModel
from nestchart.options import Given, Keys, Option, key_list, options_of, with_given
from nestchart.parts.options import Parts, RunOptions
from nestchart.pipeline import stages
from nestchart.pipeline.block_recording import Recording, recording_here
from nestchart.pipeline.choices import SHOWING, Choices
from nestchart.pipeline.outputs import check_output, render_for
from nestchart.pipeline.recording import Target
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import CALLS, MINING, Baseline, Settings
from nestchart.pipeline.watching import Watch, check_following
from nestchart.readers.options import ReadOptions
from nestchart.readers.tables.memory import is_in_memory
from nestchart.words import harmless

FilePath = str | PathLike[str]
Log = Any
"""Paths, a frame, a pm4py log, or what `read_log` or `build_hierarchy` gives."""


def _taking[**P, R](*groups: type) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Makes the options of these dataclasses the only further keywords of a function."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        shared = options_of(*groups).values()
        more = [_keyword(option) for option in shared if option.name not in signature.parameters]
        signature = signature.replace(parameters=[*own, *more])

        @wraps(function)
        def checked(*arguments: P.args, **keywords: P.kwargs) -> R:
            for name in keywords.keys() - signature.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}"
                )
            return function(*arguments, **keywords)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return decorate


def _keyword(option: Option) -> inspect.Parameter:
    default = option.default.value if option.is_choice else option.default
    if option.member or option.detected:
        default = None
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=default)


@dataclass(frozen=True, eq=False, repr=False)
class Model(ProcessModel):
    """A hierarchical process tree. `print` gives its text form; a notebook shows its statechart."""

    _origin: tuple[Pipeline, Settings] | None = field(default=None, init=False)
    """What made it. That still holds its log, which overlays need."""
    _inputs: tuple[Path, ...] = field(default=(), init=False)
    """The files that it came from, which no export may replace."""

    def __getstate__(self) -> dict[str, object]:
        """A pickled model leaves its log behind, as a saved one does."""
        return vars(self) | {"_origin": None}

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The facts that stand out in its log; `print` gives each as a line.

        A model that was read from a file has no log, and raises `InputError`.
        """
        pipeline, settings = self._origin or (Pipeline(), Settings(loaded=self))
        return pipeline.analysis(settings).findings

    def to_json(self) -> str:
        """The content of its model file."""
        return to_json(self)

    def to_pm4py(self, view: str = "tree", *, transitions: str = "pair") -> Any:
        """A pm4py process tree; for `petri`, a net with its initial and final marking."""
        request = Request(self, options=with_given(ViewOptions(), {"transitions": transitions}))
        converted = pm4py_objects.convert(request, view)
        _warn(request, stacklevel=3)
        return converted

    def _repr_svg_(self) -> str:
        return render(Request(self), Format.SVG).decode()


def _warn(request: Request, stacklevel: int) -> None:
    for note in request.notes:
        warnings.warn(harmless(note), stacklevel=stacklevel)


def _public(
    model: ProcessModel, inputs: Iterable[Path], origin: tuple[Pipeline, Settings] | None = None
) -> Model:
    public = Model(**{each.name: getattr(model, each.name) for each in fields(ProcessModel)})
    object.__setattr__(public, "_origin", origin)
    object.__setattr__(public, "_inputs", tuple(path.absolute() for path in inputs))
    return public


def _settings(log: Log, given: Given) -> Settings:
    """The settings for a log in any of the forms that the API takes."""
    settings = Settings().with_given(given)
    if settings.running.cluster and (isinstance(log, EventLog | CallLog) or is_in_memory(log)):
        raise InputError("a cluster reads the files itself, so give their paths")
    if isinstance(log, EventLog | CallLog):
        _refuse_unused(log, settings)
        return replace(settings, loaded=log)
    if is_in_memory(log):
        return replace(settings, loaded=stages.read_in_memory(log, settings.reading))
    return replace(settings, files=_paths(log))


def _refuse_unused(log: EventLog | CallLog, settings: Settings) -> None:
    if settings.reading != ReadOptions():
        raise InputError("this log is read already; give the options for reading to read_log")
    if isinstance(log, CallLog) and settings.hierarchy != HierarchyOptions():
        raise InputError("these calls have their hierarchy; give its options to build_hierarchy")


def _paths(*sources: Any) -> tuple[Path, ...]:
    paths = []
    for source in sources:
        many = isinstance(source, Iterable) and not isinstance(source, str | bytes)
        for path in source if many and not is_in_memory(source) else [source]:
            if not isinstance(path, str | PathLike):
                raise InputError(
                    f"give paths, or one frame or pm4py log, not a {type(path).__name__}"
                )
            paths.append(Path(path))
    return tuple(paths)


@_taking(ReadOptions, CaseOptions)
def read_log(*sources: Any, activity: Keys = None, cache: bool = True, **options: Any) -> EventLog:
    """Reads files and folders as one log, or a pandas or Polars frame, or a pm4py log.

    All that no keyword gives is detected. `activity` names columns, or a classifier.
    """
    is_frame = len(sources) == 1 and is_in_memory(sources[0])
    settings = _settings(sources[0] if is_frame else _paths(*sources), options)
    return Pipeline(cache=cache).kept_log(settings.with_hierarchy(activity=key_list(activity)))


@_taking(HierarchyOptions, CaseOptions, ProgramOptions)
def build_hierarchy(log: Log, hierarchy: str = "auto", **options: Any) -> CallLog:
    """Turns events into calls with parents, by one of the heuristics."""
    return Pipeline().kept_calls(_settings(log, {"hierarchy": hierarchy, **options}))


@_taking(*MINING, RunOptions)
def discover(calls: Log, **options: Any) -> Model:
    """Mines a model from a log, in any form from its path to its calls."""
    pipeline, settings = Pipeline(), _settings(calls, options)
    return _public(pipeline.model(settings), pipeline.files_read(settings), (pipeline, settings))


class Growth(Iterator[Model]):
    """The models of a log that is still being written. `next` waits for it to change."""

    def __init__(self, settings: Settings, idle: float | None) -> None:
        self._watch = watch = Watch(
            settings, lambda note: warnings.warn(harmless(note), stacklevel=5)
        )
        self._models = watch.results(
            lambda: _public(watch.pipeline.model(watch.settings), settings.files),
            lambda seconds: idle is not None and seconds >= idle,
        )

    def __next__(self) -> Model:
        return next(self._models)

    def mark(self) -> None:
        """Has the models start afresh from now."""
        self._watch.mark()

    def compare(self) -> Comparison:
        """How the last model differs from what came before the mark."""
        return self._watch.pipeline.comparison(self._watch.settings.across_the_mark())


@_taking(*MINING)
def follow(
    log: FilePath | Iterable[FilePath], *, idle: float | None = None, **options: Any
) -> Growth:
    """Gives a model each time that files grow, folders fill or a recorded program calls.

    It ends with the recording, or once nothing has come for `idle` seconds.
    """
    settings = Settings(_paths(log)).with_given(options)
    check_following(settings)
    return Growth(settings, idle)


@_taking(*CALLS, RunOptions)
def check(
    model: Model | FilePath, calls: Log, *, parts: str | None = None, **options: Any
) -> Report:
    """Aligns a log with a model or a model file.

    The log is read as the model's was, but for the options that are given. It is read whole, so
    that each deviation lists its traces, unless `parts` or `cluster` is given.
    """
    options["parts"] = parts or (Parts.AUTO if options.get("cluster") else Parts.NEVER)
    saved = model if isinstance(model, ProcessModel) else read_model(model)
    pipeline = Pipeline()
    return pipeline.check(pipeline.as_saved(_settings(calls, options), saved), saved)


@_taking(*MINING)
def compare(old: Log, new: Log = None, *, groups: str | None = None, **options: Any) -> Comparison:
    """The calls that are `added`, `removed` and `changed` from one log to another.

    With the rule `groups` in place of `new`, the cases that match are the new log and the others
    the old one, and the result also has `groups` and `associations`.
    """
    if (new is None) == (groups is None):
        raise InputError("give two logs to compare, or one log and the rule `groups`")
    if groups is not None:
        return Pipeline().comparison(_settings(old, options).with_groups(groups))
    before, settings = _settings(old, options), _settings(new, options)
    baseline = Baseline(before.files, before.filters, loaded=before.loaded)
    return Pipeline().comparison(replace(settings, baseline=baseline))


@_taking(*CALLS, RunOptions)
def stats(log: Log, by: str = "log", **options: Any) -> pl.DataFrame:
    """A log's totals, or its table by `case`, `variant`, `activity`, `path` or `resource`.

    `by` may also be the name of an attribute. Lengths of time are in seconds.
    """
    return Pipeline().table(_settings(log, options), by)


@_taking(ReadOptions, CaseOptions)
def convert(log: Log, path: FilePath, *, activity: Keys = None, **options: Any) -> None:
    """Writes a log, or the cases that `keep` and `drop` leave of it, as XES or CSV.

    The file's ending decides, and may be followed by `.gz`. What it cannot hold is a warning.
    """
    settings = _settings(log, {"activity": activity, **options})
    kept = Pipeline().kept_log(settings)
    inputs = [file for files in kept.read_from.values() for file in files]
    check_output(Path(path), Choices(settings), also=inputs)
    for note in write_log(kept, Path(path)):
        warnings.warn(harmless(note), stacklevel=3)


def read_model(path: FilePath) -> Model:
    """Opens a model file. It needs no log."""
    return _public(stages.read_model(Path(path)), [Path(path)])


@_taking(*SHOWING)
def export(model: Model, path: FilePath, *, format: str | None = None, **options: Any) -> None:
    """Writes a model in the format that `format`, or else the file's ending, asks for.

    What the format cannot hold is given as a warning.
    """
    kind = choose(Format, format, "format") if format else format_for(Path(path))
    pipeline, settings = model._origin or (Pipeline(), Settings(loaded=model))
    choices = Choices(settings).with_given(options)
    check_output(Path(path), choices, also=model._inputs)
    request = pipeline.request(choices, by_folding=False, kind=kind)
    write_file(Path(path), render_for(Path(path), request, kind))
    _warn(request, stacklevel=4)


@contextmanager
def record(
    path: FilePath, *, include: Keys = None, exclude: Keys = None, project: FilePath = "."
) -> Iterator[Recording]:
    """Writes the calls made in a `with` block as a log, whose paths start in `project`."""
    title = Path(path).name.partition(".")[0]
    target = Target.prepare(Path(path), Path(project), title, key_list(include), key_list(exclude))
    with recording_here(target) as recording:
        yield recording
