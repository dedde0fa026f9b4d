"""Which files a log may lead to. It may be someone else's, and can name any file on the disk.

What the user has allowed is kept in the configuration folder, as a workspace could forge it.
"""

import json
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from nestchart.errors import InputError
from nestchart.files import write_file
from nestchart.folders import config_folder
from nestchart.readers.checksums import file_checksum

_MOST_LOGS = 500


@dataclass(frozen=True)
class Access:
    """The files that may be read without asking the user."""

    places: tuple[Path, ...]
    """Folders and single files."""
    unconfirmed_roots: tuple[Path, ...] = ()
    """Source roots that only a workspace names, and that are not searched for that reason."""
    is_own_recording: Callable[[], bool] = lambda: False
    """Such a log may lead anywhere. Finding out takes its checksum, so it is put off."""

    def allows(self, path: Path) -> bool:
        """Whether the file may be read."""
        return any(covers(place, path) for place in self.places) or self._is_own

    @cached_property
    def _is_own(self) -> bool:
        return self.is_own_recording()


def is_on_network(path: Path | str) -> bool:
    """Whether a path names a host. Even to look at it would sign in there."""
    return str(path).replace("\\", "/").startswith("//")


def real_path(path: Path) -> Path:
    """Where a path leads, behind all links and `..`."""
    return Path(os.path.normpath(path) if is_on_network(path) else os.path.realpath(path))


def covers(place: Path, path: Path) -> bool:
    """Whether a path leads to this place, or to something in it that is not hidden.

    A log may lie in the home folder, whose hidden files hold keys and passwords.
    """
    place, path = real_path(place), real_path(path)
    if not path.is_relative_to(place):
        return False
    return not any(part.startswith(".") for part in path.relative_to(place).parts)


def allowed_for(log: Path) -> tuple[Path, ...]:
    """The files and folders that the user has allowed this log to lead to."""
    places = _allowed().get(str(real_path(log)))
    return tuple(Path(str(place)) for place in places) if isinstance(places, list) else ()


def allow(log: Path, places: Iterable[Path]) -> None:
    """Lets a log lead to these files and folders from now on."""
    before = allowed_for(log)
    after = tuple(dict.fromkeys((*before, *map(real_path, places))))
    if after == before:
        return
    known = _allowed()
    known.pop(str(real_path(log)), None)  # The latest come last.
    known[str(real_path(log))] = list(map(str, after))
    content = json.dumps(dict(list(known.items())[-_MOST_LOGS:]), indent=1)
    _store(_allowed_file(), content.encode())


def note_recording(log: Path) -> None:
    """Remembers by its checksum that the user has recorded this log."""
    with suppress(InputError):  # Then its source is asked about, like any other log's.
        if log.is_file():
            _store(_mark_of(log), b"")


def was_recorded_here(log: Path) -> bool:
    """Whether the user has recorded this very log, under whatever name."""
    try:
        return _mark_of(log).exists()
    except OSError, InputError:
        return False


def _mark_of(log: Path) -> Path:
    # A file for each, as several programs may be recorded at once.
    return config_folder() / "recordings" / file_checksum(log)


def _allowed_file() -> Path:
    return config_folder() / "allowed-sources.json"


def _allowed() -> dict[str, Any]:
    try:
        known = json.loads(_allowed_file().read_bytes())
    except OSError, ValueError, RecursionError:
        return {}
    return known if isinstance(known, dict) else {}


def _store(path: Path, content: bytes) -> None:
    with suppress(OSError):  # Writing will say what is wrong.
        path.parent.mkdir(parents=True, exist_ok=True)
    write_file(path, content, sync=False)
