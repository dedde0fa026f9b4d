"""`nestchart check`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from nestchart.cli import console
from nestchart.cli.options import AsJson, Logs, taking
from nestchart.conformance.report import BOUND
from nestchart.discovery.options import DiscoveryOptions
from nestchart.errors import InputError
from nestchart.options import Given
from nestchart.parts.options import RunOptions
from nestchart.pipeline import stages
from nestchart.pipeline.notes import on_rules
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import MINING, Settings


@taking(*MINING, RunOptions)
def check(
    logs: Logs,
    *,
    model: Annotated[
        Path | None, Option(metavar="MODEL.json", help="By default, the model of the log itself.")
    ] = None,
    min_fitness: Annotated[float, Option(metavar="0..1", help="Below this, exit with 1.")] = 0,
    as_json: AsJson = False,
    given: Given,
) -> None:
    """Give the fitness, the precision and the deviations of a log on a model."""
    if not 0 <= min_fitness <= 1:
        raise InputError(f"min-fitness is a share from 0 to 1, such as 0.95, not {min_fitness:g}")
    pipeline, settings = Pipeline(), Settings(tuple(logs)).with_given(given)
    with console.progress_bar():
        saved = stages.cut_to_depth(stages.read_model(model), settings.discovery) if model else None
        if saved:
            settings = pipeline.as_saved(settings, saved)
        report = pipeline.check(settings, saved)
    calls = pipeline.described(settings)
    if calls.reason:
        console.say(calls.reason)
    for note in on_rules(pipeline, settings):
        console.say(note)
    if settings.filters and not given.keys() & {"keep", "drop"}:
        console.say("these rules are the model's; --keep all checks every case")
    if not report.exact:
        console.say(BOUND)
    if saved and replace(settings.discovery, max_depth=None) != DiscoveryOptions():
        console.say("the model is saved, so of the settings for discovery only --max-depth applies")
    console.say_repairs(calls.repairs)
    print(report.to_json() if as_json else report)
    if report.fitness < min_fitness:
        console.say(f"the fitness is below {min_fitness:g}")
        raise Exit(1)
