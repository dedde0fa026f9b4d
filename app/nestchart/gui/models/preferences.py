"""What the window remembers between runs, in one JSON file."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from nestchart.errors import InputError
from nestchart.files import write_file
from nestchart.folders import config_folder

VERSION = 1
_MOST_RECENT = 8


class Preferences:
    """The user's preferences.

    They are read afresh for each use, so that two windows do not undo each other's changes.
    """

    def __init__(self) -> None:
        self._path = config_folder() / "preferences.json"

    def get[T](self, name: str, default: T) -> T:
        """A stored value, or the default if there is none of the default's type."""
        value = self._read().get(name)
        return value if isinstance(value, type(default)) else default

    def set(self, name: str, value: object) -> None:
        """Stores a value. Entries that this release does not know stay as they are."""
        content = json.dumps({"version": VERSION, **self._read(), name: value}, indent=1)
        with suppress(OSError, InputError):  # A read-only home must not stop the work.
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write_file(self._path, content.encode(), sync=False)

    def _read(self) -> dict[str, Any]:
        try:
            data = json.loads(self._path.read_bytes())
        except OSError:
            return {}
        except ValueError, RecursionError:
            data = None
        if isinstance(data, dict):
            return data
        with suppress(OSError):  # Set aside, so that whoever edited it can mend it.
            self._path.replace(self._path.with_suffix(".damaged"))
        return {}

    @property
    def recent(self) -> list[tuple[Path, ...]]:
        """The files of each log that was open, latest first."""
        entries: list[Any] = self.get("recent", [])
        return [tuple(Path(str(file)) for file in e) for e in entries if e and isinstance(e, list)]

    def add_recent(self, files: tuple[Path, ...]) -> None:
        """Puts a log first among the recent ones."""
        files = tuple(file.absolute() for file in files)
        entries = [files, *(entry for entry in self.recent if entry != files)][:_MOST_RECENT]
        self.set("recent", [list(map(str, entry)) for entry in entries])
