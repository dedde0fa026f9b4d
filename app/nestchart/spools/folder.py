"""Reads the folder of a recording: its setup, and the spool of each process."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestchart.errors import InputError
from nestchart.recorder.spool import CUT_SHORT, PROBLEMS, SETUP

PREFIX = ".nestchart-recording-"
Entry = dict[str, Any]
Events = NDArray[np.void]
_EVENT = np.dtype(
    [
        *((field, "<u4") for field in ("kind", "entry", "detail")),
        *((field, "<i8") for field in ("thread", "key", "time")),
    ]
)
NO_EVENTS: Events = np.zeros(0, _EVENT)


@dataclass(frozen=True)
class Setup:
    """What every process of a recording is told, and what its log is to be."""

    title: str
    output: str
    project: str
    """The folder that the log's paths start in."""
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()

    def write(self, recording: Path) -> None:
        """Stores this in a recording's folder."""
        (recording / SETUP).write_text(json.dumps(asdict(self)), "utf-8")

    @classmethod
    def read(cls, recording: Path) -> Setup:
        """The setup that is stored in a recording's folder."""
        try:
            found = json.loads((recording / SETUP).read_bytes())
            globs = tuple(found["include"]), tuple(found["exclude"])
            return cls(str(found["title"]), str(found["output"]), str(found["project"]), *globs)
        except OSError, ValueError, KeyError, TypeError:
            raise InputError("the recording's setup is damaged", str(recording)) from None


@dataclass(frozen=True)
class Process:
    """The spool of one process, which may still be writing to it."""

    folder: Path

    def events(self, first: int = 0) -> Events:
        """The events that are there by now, from the one with that number on.

        Read `entries` after these, so that it has all that they refer to.
        """
        events = np.fromfile(self.folder / "events", _EVENT, offset=first * _EVENT.itemsize)
        unwritten = (events["kind"] == 0) | (events["time"] == 0)
        return events[: np.argmax(unwritten)] if unwritten.any() else events

    def entries(self) -> list[Entry]:
        """The entries that are there by now, each at its number. Nothing has the number 0."""
        entries: list[Entry] = [{}]
        with suppress(ValueError):  # A crash may leave half a line.
            for line in (self.folder / "names").read_bytes().split(b"\n")[:-1]:
                entries.append(dict(json.loads(line)))
        return entries

    def pids(self) -> set[int]:
        """The ids of this process, and of those that it has started."""
        entries = self.entries()
        own = {entry["pids"][0] for entry in entries if entry.get("pids")}
        return own | {entry["child"] for entry in entries if "child" in entry}


def explained(events: Events, entries: list[Entry]) -> Events:
    """The events before the first one that refers to an entry which is not there."""
    unknown = np.maximum(events["entry"], events["detail"]) >= len(entries)
    return events[: np.argmax(unknown)] if unknown.any() else events


def unfinished(path: Path) -> Path | None:
    """The recording that a path stands for: its folder, or the log that it has not become."""
    if not path.exists():
        return next(iter(left_for(path)), None)
    has_setup = path.is_dir() and (path / SETUP).is_file()
    return path if has_setup and (path.name.startswith(PREFIX) or processes(path)) else None


def left_for(output: Path) -> list[Path]:
    """The recordings that were to become this log, the latest first."""
    found = []
    for setup in output.parent.glob(f"{PREFIX}*/{SETUP}"):
        with suppress(InputError, OSError):
            if Setup.read(setup.parent).output == output.name:
                found.append((setup.stat().st_mtime_ns, setup.parent))
    return [recording for _, recording in sorted(found, reverse=True)]


def processes(recording: Path) -> list[Process]:
    """The processes that have begun a spool in a recording."""
    folders = sorted(file.parent for file in recording.glob("*/names"))
    return [Process(folder) for folder in folders if (folder / "events").is_file()]


def problems(recording: Path) -> list[str]:
    """Why processes have no spool, or have ended theirs early."""
    told = recording / PROBLEMS
    lines = told.read_text("utf-8", "replace").splitlines() if told.is_file() else []
    for file in recording.glob(f"*/{CUT_SHORT}[0-9]*"):
        cause = os.strerror(int(file.name.removeprefix(CUT_SHORT)))
        lines.append(f"the recording ends early: {cause}")
    return lines
