"""`nestchart discover`."""

import sys
from dataclasses import replace
from typing import Annotated

from typer import Option

from nestchart.cli import console
from nestchart.cli.options import (
    Logs,
    Output,
    discovery_options,
    hierarchy_options,
    read_options,
    taking,
    view_options,
)
from nestchart.discovery.options import DiscoveryOptions
from nestchart.errors import InputError
from nestchart.exports.formats import Format, format_for, render
from nestchart.files import refuse_to_overwrite
from nestchart.hierarchy.options import HierarchyOptions
from nestchart.pipeline import workspace
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.readers.options import ReadOptions


@taking(
    reading=read_options,
    hierarchy=hierarchy_options,
    discovery=discovery_options,
    look=view_options,
)
def discover(
    logs: Logs,
    *,
    output: Output = None,
    kind: Annotated[
        Format | None, Option("--format", help="By default from the output's ending, else text.")
    ] = None,
    reading: ReadOptions,
    hierarchy: HierarchyOptions,
    discovery: DiscoveryOptions,
    look: Choices,
) -> None:
    """Mine a model, and print it or write it to a file."""
    kind = kind or format_for(output)
    refuse_to_overwrite(logs, output)
    if kind in (Format.PNG, Format.PDF) and output is None and sys.stdout.isatty():
        raise InputError(f"{kind.upper()} is not for a terminal; name a file with -o")
    pipeline, notes = Pipeline(), list[str]()
    choices = replace(look, settings=Settings(tuple(logs), hierarchy, discovery, reading))
    with console.progress_bar():
        if as_saved := workspace.is_workspace(tuple(logs)):
            saved, notes = workspace.load(logs[0])
            notes += ["a workspace has its own settings"] * (
                choices != Choices(Settings(tuple(logs)))
            )
            choices = saved.choices
            refuse_to_overwrite(choices.settings.all_files, output)
        request = pipeline.request(choices, by_folding=as_saved)
        content = render(request, kind)
    for note in (notes if as_saved else pipeline.notes(choices.settings)) + request.notes:
        console.say(note)
    console.say_repairs(request.model.repairs)
    console.deliver(content, output)
