"""What a user should know about a model: what Auto picked, what is left out, what had no effect."""

from collections.abc import Iterable

from nestchart.cases.filters import remarks_on
from nestchart.hierarchy.options import HierarchyOptions
from nestchart.hierarchy.wording import vocabulary_of
from nestchart.model.process import ProcessModel
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.words import counted, quote


def on_left_out(model: ProcessModel) -> list[str]:
    """A note that lists the names which the filters have left out, if there are any."""
    names = _listed(model.left_out)
    return (
        [f"the model leaves out {counted(len(model.left_out), 'rare name')}: {names}"]
        if names
        else []
    )


def _listed(counts: Iterable[tuple[str, int]]) -> str:
    return ", ".join(f"{quote(name)} ({count:,}×)" for name, count in counts)


def on_rules(pipeline: Pipeline, settings: Settings) -> list[str]:
    """How many cases the filters keep, and which of their values look mistyped."""
    if not settings.filters:
        return []
    calls, found = pipeline.described(settings), pipeline.summarised(settings)
    kept = found.skeleton.counts.traces if found else pipeline.passing(settings).sum()
    rules = "; ".join(map(str, settings.filters))
    count = (
        f"{kept:,} of {vocabulary_of(calls).of_traces(pipeline.all_cases(settings))} kept ({rules})"
    )
    return [count] if found else [count, *remarks_on(settings.filters, calls)]


def notes_on(pipeline: Pipeline, settings: Settings) -> list[str]:
    """The notes that a command prints beside a model."""
    whole, notes = pipeline.analysis(settings).whole, []
    if settings.discovery.min_depth > max(whole.depth, 1):
        notes.append(f"nothing is left: the model has only {counted(whole.depth, 'level')}")
    if pipeline.saved_model(settings):
        if settings.with_discovery(min_depth=1, max_depth=None) != Settings(
            settings.files, running=settings.running
        ):
            notes.append("this is a saved model, so of the settings only the depths apply")
        return notes
    calls = pipeline.described(settings)
    for option in ("separator", "pattern", "attributes", "instances"):
        given = getattr(settings.hierarchy, option) != getattr(HierarchyOptions, option)
        if given and option not in calls.settings:
            notes.append(f"--{option} has no effect with --hierarchy {calls.settings['hierarchy']}")
    notes += on_rules(pipeline, settings.with_focus(""))
    if "tests" in calls.settings:
        notes.append("the tests and their fixtures are lifted out; --tests keep shows them")
    if whole.callers:
        notes.append(f"{quote(str(calls.settings['focus']))} is called by {_listed(whole.callers)}")
    return [calls.reason, *notes] if calls.reason else notes
