"""The workspace file: which logs, with which settings, seen how."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from nestchart.errors import InputError
from nestchart.files import refuse_to_overwrite, write_file
from nestchart.pipeline import codec
from nestchart.pipeline.choices import Choices
from nestchart.progress import Stage, report
from nestchart.readers.source import Source, explaining_damage

FORMAT = "nestchart-workspace"
VERSION = 1
ENDING = ".nestchart"


@dataclass(frozen=True)
class LogFile:
    path: Path
    sha256: str


@dataclass(frozen=True)
class Screen:
    """What is no choice of the model's, and is not undone."""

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
    logs: tuple[LogFile, ...]
    choices: Choices
    screen: Screen = Screen()


class MissingLog(InputError):
    pass


def is_workspace(files: tuple[Path, ...]) -> bool:
    return len(files) == 1 and files[0].suffix.lower() == ENDING


def log_file(path: Path) -> LogFile:
    """A folder's checksum is that of its files, end to end."""
    digest = hashlib.sha256()
    with explaining_damage():
        inside = sorted(path.rglob("*")) if path.is_dir() else [path]
        for file in inside:
            if file.is_file() and (file == path or (file.suffix != ENDING and file.name[0] != ".")):
                with file.open("rb") as stream:
                    while chunk := stream.read(8 << 20):
                        report(Stage.READING, 0)
                        digest.update(chunk)
    return LogFile(path, digest.hexdigest())


def save(workspace: Workspace, path: Path) -> None:
    refuse_to_overwrite((log.path for log in workspace.logs), path)
    data = codec.encode(workspace, Workspace, path.resolve().parent)
    write_file(
        path, json.dumps({"format": FORMAT, "version": VERSION, **data}, indent=1).encode() + b"\n"
    )


def load(path: Path, moved: Mapping[Path, Path] | None = None) -> tuple[Workspace, list[str]]:
    """With a note for each log that has moved or changed. `moved` says where the user found one."""
    try:
        workspace = _read(path)
    except InputError as error:
        raise error.in_file(str(path)) from None
    found = {log.path: _find(log, path, (moved or {}).get(log.path)) for log in workspace.logs}
    notes = []
    for log in workspace.logs:
        now = found[log.path]
        notes += [f"{log.path.name} has moved to {now.path}"] * (now.path != log.path)
        notes += [f"{now.path.name} has changed since the workspace was saved"] * (
            now.sha256 != log.sha256
        )

    def relocated(files: tuple[Path, ...]) -> tuple[Path, ...]:
        return tuple(found[file].path if file in found else file for file in files)

    settings = workspace.choices.settings
    baseline = settings.baseline and replace(
        settings.baseline, files=relocated(settings.baseline.files)
    )
    settings = replace(settings, files=relocated(settings.files), baseline=baseline)
    return replace(workspace, choices=replace(workspace.choices, settings=settings)), notes


def _read(path: Path) -> Workspace:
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
    workspace: Workspace = codec.decode(data, Workspace, path.resolve().parent)
    settings = workspace.choices.settings
    if not settings.files or (settings.baseline and not settings.baseline.files):
        raise InputError("it is damaged: it names no log")
    return workspace


def _find(log: LogFile, workspace: Path, told: Path | None) -> LogFile:
    """Where it was; else beside the workspace or one folder down, if the content is the same."""
    if told or log.path.exists():
        return log_file(told or log.path)
    folder = workspace.resolve().parent
    with suppress(OSError, InputError):
        for path in (
            folder / log.path.name,
            *(inner / log.path.name for inner in folder.iterdir()),
        ):
            if path.exists() and (found := log_file(path)).sha256 == log.sha256:
                return found
    raise MissingLog(f"the log of {workspace.name} is no longer here", str(log.path))
