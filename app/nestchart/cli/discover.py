"""`nestchart discover`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from nestchart.cli import console
from nestchart.cli.options import Follow, Logs, Output, taking
from nestchart.errors import InputError
from nestchart.exports.formats import Format, format_for
from nestchart.exports.request import Request
from nestchart.options import Given, options_of
from nestchart.parts.options import RunOptions
from nestchart.pipeline import workspace
from nestchart.pipeline.choices import ALL_OPTIONS, Choices
from nestchart.pipeline.notes import notes_on, on_left_out
from nestchart.pipeline.outputs import check_output, render_for
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.watching import Watch, check_following


@taking(*ALL_OPTIONS)
def discover(
    logs: Logs,
    *,
    output: Output = None,
    kind: Annotated[
        Format | None, Option("--format", help="By default from the output's ending, else text.")
    ] = None,
    follow: Follow = False,
    given: Given,
) -> None:
    """Mine a model, and print it or write it to a file."""
    choices = Choices(Settings(tuple(logs))).with_given(given)
    kind = kind or format_for(output)
    check_output(output, choices)
    is_text = kind not in (Format.PNG, Format.PDF)
    if not is_text and output is None and sys.stdout.isatty():
        raise InputError(f"{kind.upper()} is not for a terminal; name a file with -o")
    if follow:
        _follow(choices, output, kind)
        return
    pipeline, notes = Pipeline(), list[str]()
    with console.progress_bar():
        if as_saved := workspace.is_workspace(tuple(logs)):
            saved, notes = workspace.load(logs[0])
            if given.keys() - {"source_root", *options_of(RunOptions)}:
                notes.append("a workspace has its own settings")
            choices = saved.choices.beside(choices)
            check_output(output, choices)
        request = pipeline.request(choices, by_folding=as_saved, kind=kind)
        content = render_for(output, request, kind)
    if not as_saved:
        notes = notes_on(pipeline, choices.settings)
    for note in (*notes, *on_left_out(request.model), *request.notes):
        console.say(note)
    console.say_repairs(request.model.repairs)
    console.deliver(content, output, is_text=is_text)


def _follow(choices: Choices, output: Path | None, kind: Format) -> None:
    """Writes the model after each change, until a signal or the end of a recording."""
    check_following(choices.settings)
    watch, last = Watch(choices.settings, console.say), None

    def rendered() -> tuple[Request, bytes]:
        now = replace(choices, settings=watch.settings)
        request = watch.pipeline.request(now, by_folding=False, kind=kind)
        return request, render_for(output, request, kind)

    with _signals() as signals:
        for found in watch.results(rendered, lambda _: bool(signals)):
            if last is None or found[1] != last[1]:
                console.deliver(found[1], output, is_text=kind not in (Format.PNG, Format.PDF))
            last = found
    if last is None and watch.has_problems:
        raise InputError("nothing could be read, so nothing is written")
    if last is None:
        console.say("no events have come, so nothing is written")
        return
    for note in (*notes_on(watch.pipeline, watch.settings), *on_left_out(last[0].model)):
        console.say(note)
    console.say_repairs(last[0].model.repairs)


@contextmanager
def _signals() -> Iterator[list[int]]:
    """Collects the signals to stop, so that the last model is still written. A second one acts."""
    received: list[int] = []

    def note(number: int, _frame: object) -> None:
        received.append(number)
        signal.signal(number, before[number])

    before = {
        int(number): signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
