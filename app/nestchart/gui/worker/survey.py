"""The jobs behind the wizard: what a log holds, and what each heuristic would make of it."""

from dataclasses import dataclass, replace

import polars as pl

from nestchart.discovery.contexts import assign_contexts
from nestchart.errors import InputError
from nestchart.hierarchy import auto, suggestions
from nestchart.hierarchy.heuristics import build_calls
from nestchart.hierarchy.options import Heuristic, HierarchyOptions
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import NAME, EventLog
from nestchart.log.repairs import Repair
from nestchart.model.process import LogSummary
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings

PREVIEW_ROWS = 60
_PREVIEW_COLUMNS = 40
_PREVIEW_WIDTH = 200


@dataclass(frozen=True)
class Preview:
    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, columns: list[pl.Series]) -> "Preview":
        columns = columns[:_PREVIEW_COLUMNS]
        texts = [column.head(PREVIEW_ROWS).cast(pl.String).fill_null("") for column in columns]
        rows = [[cell[:_PREVIEW_WIDTH] for cell in row] for row in zip(*texts, strict=True)]
        return cls([column.name for column in columns], rows)


@dataclass(frozen=True)
class Survey:
    log: LogSummary
    preview: Preview
    attributes: list[str]
    classifiers: dict[str, tuple[str, ...]]
    activity: tuple[str, ...]
    has_lifecycle: bool
    repairs: tuple[Repair, ...]
    suggested: HierarchyOptions
    """The heuristic that Auto picks, and a first guess at the options of the others."""
    reason: str
    problem: str = ""
    """Why no model can be made until a choice is changed."""


@dataclass(frozen=True)
class Trial:
    """What one heuristic gives."""

    depth: int = 0
    recursive_depth: int = 0
    recursions: int = 0
    calls: int = 0
    sample: tuple[tuple[int, str], ...] = ()
    """The first calls, each with the place of its parent in this list."""
    repairs: tuple[Repair, ...] = ()
    problem: str = ""


def survey(settings: Settings, pipeline: Pipeline) -> Survey | None:
    """None for a model file, which leaves nothing to choose."""
    if pipeline.saved_model(settings):
        return None
    log, options = pipeline.log(settings), settings.hierarchy
    activities, reason, problem = 0, "", ""
    try:
        log = log.with_activity(options.activity)
        picked = auto.pick(log, options)
        options, reason = suggestions.filled_in(log, picked.options), picked.reason
        activities = len(log.activities[0])
    except InputError as error:
        problem = str(error)
    return Survey(
        log=LogSummary(log.traces.height, len(log), 0, activities),
        preview=_preview(log),
        attributes=log.events.columns,
        classifiers=dict(log.classifiers),
        activity=log.roles.activity,
        has_lifecycle=log.roles.lifecycle is not None,
        repairs=log.repairs,
        suggested=options,
        reason=reason,
        problem=problem,
    )


def _preview(log: EventLog) -> Preview:
    """The case, then the columns that have a role, then the rest."""
    roles = log.roles
    first = [*roles.activity, *filter(None, (roles.lifecycle, roles.time)), *log.events.columns]
    events = log.events.head(PREVIEW_ROWS).with_columns(
        pl.col(pl.Datetime).dt.strftime("%Y-%m-%d %H:%M:%S%.f")
    )
    case = log.traces[NAME].gather(log.trace[:PREVIEW_ROWS]).alias("case")
    return Preview.of([case, *(events[key] for key in dict.fromkeys(first) if key in events)])


def trial(settings: Settings, pipeline: Pipeline) -> Trial:
    try:
        return _describe(pipeline.calls(settings))
    except InputError as error:
        return Trial(problem=error.cause)


def other_trial(settings: Settings, heuristic: Heuristic, pipeline: Pipeline) -> Trial:
    """Leaves the pipeline's cache to the heuristic that is chosen."""
    options = replace(settings.hierarchy, heuristic=heuristic)
    try:
        return _describe(build_calls(pipeline.log(settings), options))
    except InputError as error:
        return Trial(problem=error.cause)


def _describe(calls: CallLog) -> Trial:
    recursive = assign_contexts(calls, recursion=True)
    recursions = sum(map(recursive.is_recursive, range(len(recursive.place_name))))
    head = zip(calls.parent[:PREVIEW_ROWS].tolist(), calls.name[:PREVIEW_ROWS], strict=True)
    return Trial(
        depth=assign_contexts(calls, recursion=False).depth if recursions else recursive.depth,
        recursive_depth=recursive.depth,
        recursions=recursions,
        calls=len(calls),
        sample=tuple((max(parent, TOP), calls.names[name]) for parent, name in head),
        repairs=calls.repairs,
    )
