"""`nestchart discover`."""

import sys
from dataclasses import replace
from typing import Annotated

from typer import Option

from nestchart.cli import console
from nestchart.cli.options import Logs, Output, taking
from nestchart.errors import InputError
from nestchart.exports.formats import Format, format_for
from nestchart.options import Given, options_of
from nestchart.parts.options import RunOptions
from nestchart.pipeline import workspace
from nestchart.pipeline.choices import ALL_OPTIONS, Choices
from nestchart.pipeline.notes import notes_on, on_left_out
from nestchart.pipeline.outputs import check_output, render_for
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings


@taking(*ALL_OPTIONS)
def discover(
    logs: Logs,
    *,
    output: Output = None,
    kind: Annotated[
        Format | None, Option("--format", help="By default from the output's ending, else text.")
    ] = None,
    given: Given,
) -> None:
    """Mine a model, and print it or write it to a file."""
    choices = Choices(Settings(tuple(logs))).with_given(given)
    kind = kind or format_for(output)
    check_output(output, choices)
    is_text = kind not in (Format.PNG, Format.PDF)
    if not is_text and output is None and sys.stdout.isatty():
        raise InputError(f"{kind.upper()} is not for a terminal; name a file with -o")
    pipeline, notes = Pipeline(), list[str]()
    with console.progress_bar():
        if as_saved := workspace.is_workspace(tuple(logs)):
            saved, notes = workspace.load(logs[0])
            if given.keys() - {"source_root", *options_of(RunOptions)}:
                notes.append("a workspace has its own settings")
            settings = replace(saved.choices.settings, running=choices.settings.running)
            choices = replace(saved.choices, settings=settings).with_roots_added(choices.roots)
            check_output(output, choices)
        request = pipeline.request(choices, by_folding=as_saved, kind=kind)
        content = render_for(output, request, kind)
    if not as_saved:
        notes = notes_on(pipeline, choices.settings)
    for note in (*notes, *on_left_out(request.model), *request.notes):
        console.say(note)
    console.say_repairs(request.model.repairs)
    console.deliver(content, output, is_text=is_text)
