"""The jobs that draw a model, for the screen or for a file."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from nestchart.diagrams.scene import Scene
from nestchart.diagrams.scene_index import SceneIndex
from nestchart.diagrams.theme import Theme
from nestchart.diagrams.views import draw
from nestchart.exports.formats import Format, render
from nestchart.files import write_file
from nestchart.gui.worker.outline import Outline
from nestchart.hierarchy.suites import failed_tests
from nestchart.log.repairs import Repair
from nestchart.metrics.measures import IS_NEW, Metric
from nestchart.model.levels import trail_to
from nestchart.model.process import LogSummary
from nestchart.model.tree import Node, walk
from nestchart.pipeline import workspace
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.log_files import LogFile
from nestchart.pipeline.outputs import check_output, render_for
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.workspace import MissingLog, Workspace

Room = tuple[float, float]
"""The width and height of the canvas, in pixels."""


@dataclass(frozen=True)
class Picture:
    """All that the window shows for one set of choices."""

    choices: Choices
    scene_index: SceneIndex
    detail: float
    """From 0 to 1, also where the room has decided it."""
    closed: frozenset[str]
    """The keys of what that detail leaves folded."""
    outline: Outline
    levels: int
    """Of the whole model, before the depth filter."""
    log: LogSummary
    repairs: tuple[Repair, ...]
    method: dict[str, object]
    """The heuristic, the algorithm and their options, with Auto resolved."""
    has_log: bool
    metrics: list[Metric]
    all_traces: int
    kept_traces: int
    """Before and after the filters, without a comparison's baseline."""
    trail: list[tuple[str, str]]
    """The keys and names of the states down to the focus."""
    log_files: tuple[LogFile, ...]
    left_out: tuple[tuple[str, int], ...]
    filter_keys: dict[str, str]
    lone_names: frozenset[str]
    hidden_activities: int
    callers: tuple[tuple[str, int], ...]
    failed_tests: int | None
    """How many of the traces shown are tests that fail; None for a log of no test suite."""
    running: tuple[str, ...] = ()
    """In a program that is being recorded, the keys of the nodes that have an open call."""

    @property
    def scene(self) -> Scene:
        """The shapes of the diagram."""
        return self.scene_index.scene

    def held_for(self, choices: Choices) -> Held | None:
        """The folds that stay in the next picture, though a log that has grown would get others."""
        was, now = (
            (c.settings, c.view, c.page, c.look.detail, c.look.fit) for c in (self.choices, choices)
        )
        if choices.settings.following and was == now:
            return Held(frozenset(self.outline.keys), self.closed)
        return None


class Held(NamedTuple):
    """What the last picture of a growing log had, and what of it the detail left folded."""

    keys: frozenset[str]
    closed: frozenset[str]

    def suits(self, root: Node) -> bool:
        """Not if much has gone, as when late parents take in the spans that were on top."""
        return 2 * len(self.keys.difference(node.key for node in walk(root))) <= len(self.keys)


def picture(
    choices: Choices, room: Room | None, pipeline: Pipeline, held: Held | None = None
) -> Picture:
    """Mines and draws the model for the screen.

    Given `room`, it picks the first folds: those that lead to the changes of a comparison, or if
    there is no greatest depth, as much detail as can be read there. What is `held` stays as it was.
    """
    if room:
        choices = _first_folds(choices, room, pipeline)
    analysis = pipeline.analysis(choices.settings)
    drawn = choices if choices.metric in analysis.metrics else replace(choices, metric=Metric.CALLS)
    choices = choices if choices.settings.following else drawn  # It may yet get that metric.
    request = pipeline.request(drawn, by_folding=True)
    if held and held.suits(request.model.root):
        folds = request.options.folds
        folds = replace(folds, closed=(folds.closed - held.keys) | held.closed)
        request = replace(request, options=replace(request.options, folds=folds))
    levels = pipeline.model(choices.unfolded.with_discovery(min_depth=1), choices.focus).depth
    model = request.model
    root = request.drawn or model.root
    columns = (
        metric for metric in (*choices.columns, choices.metric) if metric in analysis.metrics
    )
    values = {metric: analysis.values(metric, choices.statistic) for metric in columns}
    kept_traces = model.log.traces
    if choices.settings.baseline and analysis.measures:
        kept_traces = int(analysis.measures.log.calls.log.traces[IS_NEW].sum())
    return Picture(
        choices=choices,
        scene_index=SceneIndex(draw(root, choices.view, request.options)),
        detail=1.0 if request.options.detail is None else request.options.detail,
        closed=request.options.folds.closed,
        outline=Outline.of(
            model.root, choices.look.labels, values, choices.statistic, analysis.words
        ),
        levels=max(levels, 1),
        log=model.log,
        repairs=model.repairs,
        method=dict(model.settings),
        has_log=analysis.measures is not None,
        metrics=analysis.metrics,
        trail=[(node.key, node.name) for node in trail_to(analysis.whole.root, choices.focus)],
        log_files=pipeline.log_files(choices.settings),
        all_traces=pipeline.all_cases(choices.settings) if analysis.measures else 0,
        kept_traces=kept_traces,
        left_out=model.left_out,
        filter_keys=analysis.filter_keys,
        lone_names=analysis.lone_names,
        hidden_activities=analysis.hidden_activities,
        callers=model.callers,
        failed_tests=failed_tests(analysis.measures.log.calls.log) if analysis.measures else None,
        running=tuple(pipeline.running(choices.settings)),
    )


def _first_folds(choices: Choices, room: Room, pipeline: Pipeline) -> Choices:
    if not choices.look.fit:
        choices = choices.with_look(fit=size_text(room))
    if choices.settings.discovery.max_depth is not None:
        return choices.with_look(detail=1.0)
    return pipeline.folded_to_changes(choices) if choices.settings.baseline else choices


def size_text(room: Room) -> str:
    """The size of a canvas as the option `fit` has it."""
    return "x".join(str(min(max(int(side), 300), 16_000)) for side in room)


def load_workspace(
    path: Path, moved: dict[Path, Path], _pipeline: Pipeline
) -> tuple[Workspace, list[str]] | MissingLog:
    """Reads a workspace, with notes on the logs that have moved or changed."""
    try:
        return workspace.load(path, moved)
    except MissingLog as error:  # The window offers to look for it.
        return error


def export(
    choices: Choices, path: Path, kind: Format, pipeline: Pipeline, opened: Path | None = None
) -> list[str]:
    """Writes the model to a file, and returns notes on what the format could not hold.

    `opened` is the workspace that is open, which is an input too.
    """
    check_output(path, choices, also=[opened] if opened else [])
    request = pipeline.request(choices, by_folding=True, kind=kind)
    write_file(path, render_for(path, request, kind))
    return request.notes


def png(choices: Choices, theme: Theme, pipeline: Pipeline) -> tuple[bytes, list[str]]:
    """Paints the model as a PNG image, with notes on what that could not hold."""
    request = replace(pipeline.request(choices, by_folding=True), theme=theme)
    return render(request, Format.PNG), request.notes
