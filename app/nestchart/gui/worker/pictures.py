"""The jobs that draw a model, for the screen or for a file."""

from dataclasses import dataclass
from pathlib import Path

from nestchart.diagrams.finder import Finder
from nestchart.diagrams.scene import Scene
from nestchart.diagrams.theme import Theme
from nestchart.diagrams.views import draw, readable_depth
from nestchart.exports.files import refuse_to_overwrite, write_file
from nestchart.exports.formats import Format, render
from nestchart.exports.request import Request
from nestchart.gui.worker.outline import Outline
from nestchart.log.repairs import Repair
from nestchart.model.process import LogSummary
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.runner import Pipeline

Room = tuple[float, float]


@dataclass(frozen=True)
class Picture:
    """All that the window shows for one set of choices."""

    choices: Choices
    finder: Finder
    outline: Outline
    levels: int
    """Of the whole model, before the depth filter."""
    log: LogSummary
    repairs: tuple[Repair, ...]
    method: dict[str, object]
    """The heuristic, the algorithm and their options, with Auto resolved."""
    has_log: bool

    @property
    def scene(self) -> Scene:
        return self.finder.scene


def picture(choices: Choices, room: Room | None, pipeline: Pipeline) -> Picture:
    """Given `room`, and no greatest depth, it picks the depth that can be read there."""
    model, levels = pipeline.model(choices.unfolded), pipeline.whole_model(choices.settings).depth
    options = choices.settings.discovery
    if room and options.max_depth is None:
        depth = readable_depth(model.root, choices.view, choices.look, room) + options.min_depth - 1
        choices = choices.with_discovery(max_depth=depth if depth < levels else None)
    return Picture(
        choices=choices,
        finder=Finder(draw(model.root, choices.view, choices.drawing)),
        outline=Outline.of(model.root, choices.look.labels),
        levels=max(levels, 1),
        log=model.log,
        repairs=model.repairs,
        method=dict(model.settings),
        has_log=pipeline.saved_model(choices.settings) is None,
    )


def export(choices: Choices, path: Path, kind: Format, pipeline: Pipeline) -> list[str]:
    """Returns what the format could not hold."""
    refuse_to_overwrite(choices.settings.files, path)
    request = Request(pipeline.model(choices.unfolded), choices.view, choices.drawing)
    write_file(path, render(request, kind))
    return request.notes


def photograph(choices: Choices, theme: Theme, pipeline: Pipeline) -> tuple[bytes, list[str]]:
    request = Request(pipeline.model(choices.unfolded), choices.view, choices.drawing, theme)
    return render(request, Format.PNG), request.notes
