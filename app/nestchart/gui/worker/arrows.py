"""The jobs behind a selected arrow, and behind the route of one case."""

from dataclasses import dataclass, replace

import numpy as np

from nestchart.cases.filters import Along, Filter, Rule
from nestchart.cases.rules import quoted
from nestchart.diagrams.labels import short_names
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import NAME
from nestchart.metrics.arrow_details import ArrowDetails, arrow_details
from nestchart.model.arrows import ArrowIds, region_with
from nestchart.model.tree import Kind, Node, named_nodes, walk
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings

_MOST_STEPS = 3


@dataclass(frozen=True)
class SelectedArrow:
    """What the window knows of an arrow: its figures, and the condition for its cases."""

    figures: ArrowDetails
    condition: Along | Rule


def selected_arrow(choices: Choices, arrow_id: str, pipeline: Pipeline) -> SelectedArrow:
    """Looks up the line with this id in the picture of these choices."""
    choices = replace(choices, settings=pipeline.in_full(choices.settings))
    analysis = pipeline.analysis(choices.settings)
    model = pipeline.model(choices.unfolded, choices.focus)
    root, _ = analysis.overlaid(model.root, choices.metric, choices.statistic)
    arrows = ArrowIds(root).arrows(arrow_id)
    names = {node.key: node.name for node in walk(root) if node.named}
    short = short_names(names.values(), choices.look.labels)
    labels = {key: short[name] for key, name in names.items()}
    figures = arrow_details(analysis.steps(root), arrows, analysis.measured.log.calls, labels)
    steps = {(names.get(source, ""), names.get(target, "")) for source, target in figures.pairs}
    boxes = named_nodes(region_with(root, arrows[0]))
    # An edge of a graph leaves out the steps that went by a hidden box, and other arrows do not.
    among = set() if all(arrow.is_edge for arrow in arrows) else {box.name for box in boxes}
    condition = Along(
        _state_around(analysis.whole.root, boxes[0].key) if boxes else "",
        figures.name,
        tuple(sorted(steps)),
        tuple(sorted(among)),
    )
    calls = analysis.measured.log.calls
    taking = calls.log.traces[NAME].gather(analysis.steps(root).along(*arrows)["trace"])
    if others := _cases_along(condition, choices.settings, pipeline) - set(taking):
        return SelectedArrow(figures, replace(condition, but=tuple(sorted(others))))
    return SelectedArrow(figures, _as_rule(condition, calls) or condition)


def _cases_along(along: Along, settings: Settings, pipeline: Pipeline) -> set[str]:
    """The names of the cases that take a step of these names, between whichever boxes."""
    key = pipeline.analysis(settings).filter_keys.get(along.key, along.key)
    narrower = replace(settings, filters=(*settings.filters, Filter(replace(along, key=key))))
    return set(pipeline.calls(settings).log.traces[NAME].filter(pipeline.passing(narrower)))


def _as_rule(along: Along, calls: CallLog) -> Rule | None:
    """The rule that says the same: there is one for a few steps of a flat log with none hidden."""
    passes_over = along.among and {calls.names[n] for n in np.unique(calls.name)} - {*along.among}
    is_short = 0 < len(along.steps) <= _MOST_STEPS and all(map(any, along.steps))
    if passes_over or not is_short or (calls.parent != TOP).any():
        return None
    return Rule(" or ".join(_step_rule(*step) for step in along.steps))


def _step_rule(source: str, target: str) -> str:
    if source and target:
        return f"{quoted(source)} -> {quoted(target)}"
    return f"ends {quoted(source)}" if source else f"starts {quoted(target)}"


def route(choices: Choices, trace: int, pipeline: Pipeline) -> frozenset[str]:
    """The keys of the nodes that a trace calls, and the id of each arrow that it takes."""
    choices = replace(choices, settings=pipeline.in_full(choices.settings))
    analysis = pipeline.analysis(choices.settings)
    model = pipeline.model(choices.unfolded, choices.focus)
    root, _ = analysis.overlaid(model.root, choices.metric, choices.statistic)
    steps, ids, log = analysis.steps(root), ArrowIds(root), analysis.measured.log
    taken = set(steps.frame.filter(trace=trace)["route"])
    arrows = (ids.of([arrow]) for arrow, routes in steps.routes.items() if taken & set(routes))
    nodes = np.unique(log.contexts.node_of_call[log.calls.trace == trace])
    return frozenset((*arrows, *(analysis.measured.keys[node] for node in nodes)))


def _state_around(root: Node, key: str) -> str:
    for state in (node for node in walk(root) if node.kind is Kind.SUB):
        if any(box.key == key for box in named_nodes(state.children[0])):
            return state.key
    return ""
