"""The Python API. Keywords are spelt as on the command line."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from nestchart.diagrams.labels import Labels
from nestchart.diagrams.options import Direction, ViewOptions
from nestchart.diagrams.views import View
from nestchart.discovery.discover import divide
from nestchart.discovery.options import Algorithm, DiscoveryOptions
from nestchart.errors import choose
from nestchart.exports.files import write_file
from nestchart.exports.formats import Format, format_for, render
from nestchart.hierarchy.heuristics import build_calls
from nestchart.hierarchy.options import Heuristic, HierarchyOptions, Lifecycle, key_list
from nestchart.log.calls import CallLog
from nestchart.log.events import EventLog
from nestchart.model.file import to_json
from nestchart.model.process import ProcessModel
from nestchart.pipeline import stages
from nestchart.readers.formats import read_files

FilePath = str | PathLike[str]
Keys = str | Sequence[str] | None


class Model(ProcessModel):
    """A hierarchical process tree. `print` gives its text form; a notebook shows its statechart."""

    def to_json(self) -> str:
        """The content of its model file."""
        return to_json(self)

    def _repr_svg_(self) -> str:
        return render(self, Format.SVG, View.STATECHART, ViewOptions()).decode()


def _public(model: ProcessModel) -> Model:
    return Model(model.root, model.settings, model.log, model.repairs)


def read_log(*sources: FilePath | Iterable[FilePath], activity: Keys = None) -> EventLog:
    """Reads one or more files as one log. `activity` names columns, or a classifier."""
    paths = [
        Path(path)
        for source in sources
        for path in ([source] if isinstance(source, str | PathLike) else source)
    ]
    return read_files(paths).with_activity(key_list(activity))


def build_hierarchy(
    log: EventLog,
    hierarchy: str = "auto",
    *,
    activity: Keys = None,
    lifecycle: str = "pair",
    separator: str = ".",
    pattern: str = "",
    attributes: Keys = None,
) -> CallLog:
    """Turns events into calls with parents, by one of the heuristics."""
    options = HierarchyOptions(
        heuristic=choose(Heuristic, hierarchy, "hierarchy"),
        activity=key_list(activity),
        lifecycle=choose(Lifecycle, lifecycle, "lifecycle"),
        separator=separator,
        pattern=pattern,
        attributes=key_list(attributes),
    )
    return build_calls(log, options)


def discover(
    calls: CallLog | EventLog,
    *,
    algorithm: str = "auto",
    paths: float = 0.8,
    activities: float = 1.0,
    min_depth: int = 1,
    max_depth: int | None = None,
) -> Model:
    """Mines a model. Given events and not calls, it picks the hierarchy itself."""
    options = DiscoveryOptions(
        algorithm=choose(Algorithm, algorithm, "algorithm"),
        paths=paths,
        activities=activities,
        min_depth=min_depth,
        max_depth=max_depth,
    )
    if isinstance(calls, EventLog):
        calls = build_hierarchy(calls)
    divided = divide(calls, options.algorithm, options.activities)
    return _public(stages.cut_to_depth(stages.whole_model(calls, divided, options), options))


def read_model(path: FilePath) -> Model:
    """Opens a model file. It needs no log."""
    return _public(stages.read_model(Path(path)))


def export(
    model: Model,
    path: FilePath,
    *,
    view: str = "statechart",
    format: str | None = None,
    direction: str = "down",
    labels: str = "auto",
) -> None:
    """Writes a model in the format that `format`, or else the file's ending, asks for."""
    kind = choose(Format, format, "format") if format else format_for(Path(path))
    options = ViewOptions(
        direction=choose(Direction, direction, "direction"), labels=choose(Labels, labels, "labels")
    )
    write_file(Path(path), render(model, kind, choose(View, view, "view"), options))
