"""The workspace file: which logs, with which settings, seen how."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from nestchart.errors import InputError
from nestchart.files import write_file
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.locating import as_read_from, confirm_own
from nestchart.pipeline.log_files import LogFile, has_checksum
from nestchart.pipeline.outputs import check_output
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source
lazy from nestchart.pipeline import codec

FORMAT = "nestchart-workspace"
VERSION = 1
ENDING = ".nestchart"


@dataclass(frozen=True)
class Screen:
    """The selection, open panel and viewport: the window's state that Undo leaves alone."""

    selection: str = ""
    search: str = ""
    panel: str = ""
    trace: int = 0
    zoom: float = 0
    """0 if the user had not panned or zoomed; else `x` and `y` are the middle of the view."""
    x: float = 0
    y: float = 0


@dataclass(frozen=True)
class Workspace:
    """What a `.nestchart` file holds."""

    logs: tuple[LogFile, ...]
    choices: Choices
    screen: Screen = Screen()


class MissingLog(InputError):
    """A workspace names a log that is neither where it was nor near the workspace."""


def is_workspace(files: tuple[Path, ...]) -> bool:
    """Whether the files that a user has named are one workspace, and not logs."""
    return len(files) == 1 and files[0].suffix.lower() == ENDING


def save(workspace: Workspace, path: Path, *, sync: bool = True) -> None:
    """Writes a workspace file, whose paths start in its own folder."""
    check_output(path, workspace.choices)
    data = {"format": FORMAT, "version": VERSION, **codec.encode(workspace, path.resolve().parent)}
    write_file(path, json.dumps(data, indent=1).encode() + b"\n", sync=sync)
    with suppress(InputError):  # Then opening it only leads to a question.
        confirm_own(workspace.choices)


def load(path: Path, moved: Mapping[Path, Path] | None = None) -> tuple[Workspace, list[str]]:
    """Reads a workspace file, and gives a note for each log that has moved or changed.

    `moved` says where the user has found a log that was missing.
    """
    try:
        workspace = read(path)
    except InputError as error:
        raise error.in_file(str(path)) from None
    reading, found, notes = workspace.choices.settings.reading, {}, []
    for log in workspace.logs:
        now, is_same = _find(log, path, reading, (moved or {}).get(log.path))
        found[log.path] = now
        if now != log.path:
            notes.append(f"{log.path.name} has moved to {now}")
        if not is_same:
            notes.append(f"{now.name} has changed since the workspace was saved")
    choices = as_read_from(path.resolve().parent, with_logs_at(found, workspace.choices))
    return replace(workspace, choices=choices), notes


def with_logs_at(places: Mapping[Path, Path], choices: Choices) -> Choices:
    """The choices with other paths for their logs."""

    def relocated(files: tuple[Path, ...]) -> tuple[Path, ...]:
        return tuple(places.get(file, file) for file in files)

    settings = choices.settings
    baseline = settings.baseline and replace(
        settings.baseline, files=relocated(settings.baseline.files)
    )
    settings = replace(settings, files=relocated(settings.files), baseline=baseline)
    return replace(choices, settings=settings)


def read(path: Path) -> Workspace:
    """A workspace file as it is, with no look at its logs."""
    try:
        data = json.loads("".join(Source(path).text()))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            "the workspace is damaged: it is no JSON", line=getattr(error, "lineno", None)
        ) from None
    if (
        not isinstance(data, dict)
        or data.get("format") != FORMAT
        or type(data.get("version")) is not int
    ):
        raise InputError("this is no Nestchart workspace")
    if data["version"] > VERSION:
        raise InputError(
            f"a newer Nestchart saved this workspace (version {data['version']}); update to open it"
        )
    workspace = codec.decode(data, Workspace, path.resolve().parent)
    settings = workspace.choices.settings
    if not settings.files or (settings.baseline and not settings.baseline.files):
        raise InputError("it is damaged: it names no log")
    return workspace


def _find(
    log: LogFile, workspace: Path, reading: ReadOptions, told: Path | None
) -> tuple[Path, bool]:
    """Where the log is now, and whether it is unchanged.

    One that is gone is looked for beside the workspace and one folder down, by its checksum.
    """

    def is_same(path: Path) -> bool:
        return has_checksum(path, log.sha256, reading, workspace.stat().st_mtime_ns)

    if told or log.path.exists():
        return told or log.path, is_same(told or log.path)
    folder = workspace.resolve().parent
    with suppress(OSError, InputError):
        for place in (folder, *folder.iterdir()):
            if (path := place / log.path.name).exists() and is_same(path):
                return path, True
    raise MissingLog(f"the log of {workspace.name} is no longer here", str(log.path))
