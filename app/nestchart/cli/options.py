"""Makes a command's flags from the declared options, and holds the arguments that they share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from nestchart.errors import InputError
from nestchart.options import Option, options_of
from nestchart.system import with_wildcards_expanded

Command = Callable[..., None]


def _several(paths: list[Path] | None) -> list[Path]:
    return with_wildcards_expanded(paths or [])


def _one(path: Path | None) -> Path | None:
    if path is None:
        return None
    first, *others = with_wildcards_expanded([path])
    if others:
        raise InputError("several files have such a name, and one is needed", str(path))
    return first


SEVERAL_LOGS = typer.Argument(help="Several files are one log.", readable=False, callback=_several)
Logs = Annotated[list[Path], SEVERAL_LOGS]
ONE_LOG = typer.Argument(readable=False, callback=_one)
Log = Annotated[Path, ONE_LOG]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write to this file.", readable=False),
]
Follow = Annotated[
    bool, typer.Option("--follow", help="Go on reading as the files grow, or the folders fill.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def taking(*groups: type, also: tuple[Option, ...] = ()) -> Callable[[Command], Command]:
    """Gives a command the options of these dataclasses. It gets those on its line as `given`."""
    shared = [*options_of(*groups).values(), *also]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(context: typer.Context, **values: Any) -> None:
            found = [(option, values.pop(option.name)) for option in shared]
            given = {o.name: _value(o, value) for o, value in found if _is_given(context, o.name)}
            command(**values, given=given)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "given"]
        parameters = [
            inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context),
            *(parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own),
            *map(_flag, shared),
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _flag(option: Option) -> inspect.Parameter:
    kind, default = option.type, option.default
    if option.repeatable:
        kind, default = list[option.member] | None, None  # type: ignore[name-defined]
    elif option.member:
        kind, default = str, option.nothing
    annotation = Annotated[kind, typer.Option(help=option.help, metavar=option.metavar)]  # type: ignore[valid-type]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _is_given(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


def _value(option: Option, value: Any) -> Any:
    """Each use of a repeated flag may itself be a list with commas."""
    has_commas = option.repeatable and option.member is str and not option.whole
    return ",".join(value) if has_commas else value
