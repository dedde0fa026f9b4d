"""Runs a command line, and says what all commands do about errors."""

import atexit
import gc
import io
import multiprocessing
import os
import sys
import traceback
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import redirect_stderr
from importlib.metadata import version
from typing import Annotated

import typer

from nestchart.cli import console
from nestchart.errors import InputError
from nestchart.system import tune_garbage_collector
lazy from nestchart.cli.commands import COMMANDS
lazy from nestchart.cli.record import record, with_end_of_options
lazy from nestchart.cli.window import launch
lazy from nestchart.pipeline.choices import Choices


def application(commands: Mapping[str, Callable[..., None]]) -> typer.Typer:
    """The parser for these commands."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_nestchart)
    for name, command in commands.items():
        app.command(name)(command)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"nestchart {version('nestchart')}")
        raise typer.Exit


def _nestchart(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Turns event logs and program traces into hierarchical, recursion-aware models.

    With no command, or with a file in its place, the command is `open`.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs a command line, and exits with its status."""
    multiprocessing.freeze_support()
    if arguments is None and sys.argv[1:2] == ["record"]:
        # It makes next to no garbage. Looking for some, also at exit, is a quarter of a short run.
        gc.disable()
        atexit.register(gc.freeze)
    elif arguments is None:
        # An alignment keeps millions of small objects; looking them over is a third of its time.
        tune_garbage_collector()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # The same bytes in every locale.
    # A program without a console has no stream for errors.
    with redirect_stderr(console.HarmlessStream(sys.stderr or io.StringIO())):
        _run(sys.argv[1:] if arguments is None else arguments)


def _run(arguments: Sequence[str]) -> None:
    try:
        _dispatch(arguments)
    except InputError as error:
        console.say(f"error: {error}")
        sys.exit(2)
    except MemoryError:
        console.say("error: out of memory")
        sys.exit(2)
    except Exception:  # Python's own status for this is 1, which `check` and `compare` use.
        traceback.print_exc()
        console.say("error: this is a fault in Nestchart; please report the lines above")
        sys.exit(3)


def _dispatch(arguments: Sequence[str]) -> None:
    if not arguments:  # Typer's parsing would put off the start page by a fifth of a second.
        gc.disable()  # Until the window is there: its imports make no garbage.
        sys.exit(launch(Choices()))
    elif arguments[0] == "record":  # Loading the other commands would cost it half a second.
        words = ["record", *with_end_of_options(list(arguments[1:]))]
        application({"record": record})(words, prog_name="nestchart")
    else:
        application(COMMANDS)(_with_command(arguments, COMMANDS), prog_name="nestchart")


def _with_command(arguments: Sequence[str], commands: Collection[str]) -> list[str]:
    first = arguments[0]
    if first in commands or first in ("-h", "--help", "--version"):
        return list(arguments)
    # A bare word that is no file is a misspelt command, and gets Typer's suggestion.
    is_word = first.isalpha() and not os.path.lexists(first)
    return list(arguments) if is_word else ["open", *arguments]
