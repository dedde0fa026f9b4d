"""The jobs behind the wizard's second page: what each heuristic would make of a log."""

from dataclasses import dataclass, replace

from nestchart.discovery.contexts import assign_contexts
from nestchart.errors import InputError
from nestchart.gui.worker.overview import PREVIEW_ROWS
from nestchart.hierarchy.heuristics import build_calls
from nestchart.hierarchy.options import Heuristic
from nestchart.log.calls import CallLog
from nestchart.log.repairs import Repair
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings


@dataclass(frozen=True)
class HierarchyPreview:
    """The depth, size and first calls of a log under one heuristic, or why it does not apply."""

    depth: int = 0
    recursive_depth: int = 0
    recursions: int = 0
    traces: int = 0
    calls: int = 0
    sample: tuple[tuple[int, str], ...] = ()
    """The first calls, each with the position of its parent in this list."""
    repairs: tuple[Repair, ...] = ()
    """Beyond those of reading."""
    problem: str = ""


def hierarchy_preview(settings: Settings, pipeline: Pipeline) -> HierarchyPreview:
    """Previews the chosen heuristic, whose calls the pipeline keeps for the first model."""
    try:
        return _describe(pipeline.calls(pipeline.sample(settings)))
    except InputError as error:
        return HierarchyPreview(problem=error.cause)


def other_preview(settings: Settings, heuristic: Heuristic, pipeline: Pipeline) -> HierarchyPreview:
    """Previews a heuristic that is not chosen, without taking room in the pipeline's cache."""
    options = replace(settings.hierarchy, heuristic=heuristic)
    try:
        return _describe(build_calls(pipeline.log(pipeline.sample(settings)), options))
    except InputError as error:
        return HierarchyPreview(problem=error.cause)


def _describe(calls: CallLog) -> HierarchyPreview:
    recursive = assign_contexts(calls, recursion=True)
    head = zip(calls.parent[:PREVIEW_ROWS].tolist(), calls.name[:PREVIEW_ROWS], strict=True)
    return HierarchyPreview(
        depth=int(calls.level.max(initial=0)),
        recursive_depth=recursive.depth,
        recursions=sum(map(recursive.is_recursive, range(len(recursive.node_name)))),
        traces=calls.log.traces.height,
        calls=len(calls),
        sample=tuple((parent, calls.names[name]) for parent, name in head),
        repairs=tuple(repair for repair in calls.repairs if repair not in calls.log.repairs),
    )
