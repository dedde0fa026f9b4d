"""`nestchart record`."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from nestchart import display, system
from nestchart.cli import console
from nestchart.errors import InputError
from nestchart.pipeline.recording import Launch, Program, Target
from nestchart.programs import own_libraries_hidden, start_nestchart

Globs = list[str] | None
_AFTER_DASHES = "--after-dashes"
"""Stands for the user's own `--`, of which the parser leaves no trace."""
_OWN_OPTIONS = ("-o", "--output", "--include", "--exclude", "--python")
_PASSED_ON = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


def record(
    program: Annotated[list[str], Argument(metavar="(SCRIPT | -m MODULE | -- COMMAND) [ARG…]")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="By default NAME.xes.gz, or a free name."),
    ] = None,
    include: Annotated[
        Globs,
        Option(metavar="GLOB", help="Add a library's code, or keep only this of the project's."),
    ] = None,
    exclude: Annotated[
        Globs, Option(metavar="GLOB", help="Leave out these files or names.")
    ] = None,
    python: Annotated[str, Option(metavar="PATH", help="The interpreter to run it with.")] = "",
    live: Annotated[bool, Option("--live", help="Open the window on the running program.")] = False,
    after_dashes: Annotated[bool, Option(_AFTER_DASHES, hidden=True)] = False,
) -> None:
    """Run a Python program or any command, and write its calls as a log."""
    if live and not display.has_display():
        raise InputError(
            "there is no display for --live; `discover --follow` on the log needs none"
        )
    is_module = program[0] == "-m"
    if program == ["-m"]:
        raise InputError("-m needs the name of a module")
    name, *arguments = program[1:] if is_module else program
    launch = Program(
        name=name,
        is_module=is_module,
        prefers_command=after_dashes,
        arguments=tuple(arguments),
        python=python,
        include=tuple(include or ()),
        exclude=tuple(exclude or ()),
    ).prepare(output)
    with _window_on(launch.target) if live else nullcontext():
        status = _run(launch)
    raise Exit(status if status >= 0 else 128 - status)


@contextmanager
def _window_on(target: Target) -> Iterator[None]:
    """It is a program of its own, so that neither's end, nor Ctrl-C, is the other's."""
    window = start_nestchart(
        "open", "--follow", "--source-root", str(target.project), str(target.output)
    )
    console.say(f"opening the window on {target.output.name}; closing it ends nothing else")
    try:
        yield
    except InputError:  # There is no log, for which it would wait in vain.
        window.terminate()
        raise


def _run(launch: Launch) -> int:
    target, command, environment = launch
    # A terminal sends Ctrl-C to the program by itself. Else each signal is to come once, from here.
    apart = sys.platform != "win32" and not any(s and s.isatty() for s in (sys.stdin, sys.stderr))
    try:
        with own_libraries_hidden():
            child = subprocess.Popen(
                command, env=environment, preexec_fn=_stand_apart if apart else None
            )
    except OSError as error:
        target.discard()
        raise InputError(f"cannot be run: {error.strerror}", command[0]) from None
    before = {
        number: signal.signal(number, lambda n, _: _pass_on(n, child, apart))
        for number in _PASSED_ON
    }
    try:
        status = child.wait()
        for line in target.wait_for_the_rest() + target.describe(target.finish()):
            console.say(line)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    return status


def _stand_apart() -> None:
    """Gives the program a process group of its own, which still ends with this process."""
    os.setpgid(0, 0)
    system.die_with_parent()


def _pass_on(number: int, child: subprocess.Popen[bytes], apart: bool) -> None:
    """Sends a signal on to the program. This process stays, to write the log."""
    if apart and child.returncode is None:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, number)
    elif number != signal.SIGINT:
        child.send_signal(number)


def with_end_of_options(arguments: list[str]) -> list[str]:
    """The arguments with `--` before the program, whose options are not Nestchart's."""
    place = 0
    while place < len(arguments) and arguments[place] not in ("-m", "--"):
        if not arguments[place].startswith("-"):
            break
        place += 2 if arguments[place] in _OWN_OPTIONS else 1
    if place >= len(arguments):
        return arguments
    if arguments[place] == "--":
        return [_AFTER_DASHES, *arguments]
    return [*arguments[:place], "--", *arguments[place:]]
