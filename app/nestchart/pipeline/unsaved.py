"""Unsaved work: for each log or workspace, a workspace of its own in the configuration folder."""

import os
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from nestchart.errors import InputError
from nestchart.folders import config_folder
from nestchart.pipeline import workspace
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.locating import as_read_from
from nestchart.pipeline.workspace import Workspace
lazy from nestchart.pipeline import codec

_MOST_KEPT = 100


def prepare() -> None:
    """Loads and compiles what writes a workspace, as the first copy would stall the window."""
    codec.encode(Workspace((), Choices()), _file_for(()).resolve().parent)


def keep(opened: tuple[Path, ...], work: Workspace) -> None:
    """Stores the work on these files, or raises `InputError`."""
    path = _file_for(opened)
    with suppress(OSError):  # Writing will say what is wrong.
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    workspace.save(work, path, sync=False)
    with suppress(OSError):
        kept = path.parent.glob(f"*{workspace.ENDING}")
        for old in sorted(kept, key=lambda file: -file.stat().st_mtime_ns)[_MOST_KEPT:]:
            old.unlink()


def recall(opened: tuple[Path, ...]) -> Workspace | None:
    """The work that was left on these files; None if there is none that can be used."""
    path = _file_for(opened)
    try:
        kept_at = path.stat().st_mtime_ns
        if workspace.is_workspace(opened) and opened[0].stat().st_mtime_ns > kept_at:
            return None  # The workspace has been saved since, or replaced.
        work = workspace.read(path)
    except OSError, InputError:
        return None
    as_named = {Path(os.path.realpath(file)): file for file in opened}
    choices = workspace.with_logs_at(as_named, work.choices)
    return replace(work, choices=as_read_from(opened[0].absolute().parent, choices))


def forget(opened: tuple[Path, ...]) -> None:
    """Removes the work that was left on these files."""
    with suppress(OSError):
        _file_for(opened).unlink()


def _file_for(opened: tuple[Path, ...]) -> Path:
    names = ascii([os.path.normcase(os.path.realpath(file)) for file in opened])
    return (
        config_folder() / "unsaved" / (sha256(names.encode()).hexdigest()[:32] + workspace.ENDING)
    )
