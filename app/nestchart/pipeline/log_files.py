"""How a workspace knows a log again: by a checksum of just the files that it is read from."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from nestchart.errors import InputError
from nestchart.readers.bundles import files_in
from nestchart.readers.checksums import (
    FileState,
    file_checksum,
    file_state,
    joint_checksum,
    raw_chunks,
)
from nestchart.readers.files import likely_logs, read_files
from nestchart.readers.options import ReadOptions


@dataclass(frozen=True)
class LogFile:
    """A file or a folder that holds a log, with the checksum of that log."""

    path: Path
    sha256: str
    """Empty if the log changed while it was in use. No file has that checksum."""


class Checksums:
    """Gives the checksums of logs as they were read, though they are hashed only later."""

    def __init__(self) -> None:
        self._states: dict[Path, FileState | None] = {}
        """Of each file when it was first read."""
        self._changed: set[Path] = set()
        self._known: dict[Path, tuple[Sequence[Path], str]] = {}
        """For a file or folder, the files that were hashed, and their checksum."""

    @contextmanager
    def reading(self, paths: Iterable[Path]) -> Iterator[None]:
        """Notes each of these files, or in these folders, that changes before the block ends."""
        files = [file.absolute() for path in paths for file in _files_in(path)]
        self._compare(files)
        yield
        self._compare(files)

    def of(self, path: Path, read_from: Callable[[], Sequence[Path]]) -> LogFile:
        """A path with its checksum. For a folder, `read_from` gives the files that made the log."""
        if path not in self._known:
            files = read_from() if path.is_dir() else [path.absolute()]
            # A file that came into the folder after its listing has no state from before.
            self._changed.update(file for file in files if file not in self._states)
            try:
                sha256 = joint_checksum(files) if path.is_dir() else file_checksum(path)
            except InputError:
                sha256 = ""  # It is gone, as a log is once it has been rotated.
            self._compare(files)
            self._known[path] = files, sha256
        files, sha256 = self._known[path]
        return LogFile(path, sha256 if self._changed.isdisjoint(files) else "")

    def _compare(self, files: Iterable[Path]) -> None:
        for file in files:
            state = file_state(file)
            if self._states.setdefault(file, state) != state:
                self._changed.add(file)


def _files_in(path: Path) -> list[Path]:
    try:
        return files_in(path)
    except OSError:
        return []  # Reading will say what is wrong.


def has_checksum(path: Path, sha256: str, reading: ReadOptions, saved_at: int) -> bool:
    """Whether the log at `path` is the one whose checksum was saved at that time."""
    if not path.is_dir():
        return file_checksum(path) == sha256

    def fits(logs: Sequence[Path]) -> bool:
        return joint_checksum(logs) == sha256 or sha256 in _older_checksums(path, logs, saved_at)

    try:
        likely = likely_logs(path, reading)
        if fits(likely):
            return True
        # Only reading a table tells whether it has cases, or is left out.
        certain = read_files([path], reading).read_from[path]
        return certain != likely and fits(certain)
    except InputError, OSError:
        return False  # Opening the log will say what is wrong with it.


def _older_checksums(folder: Path, logs: Sequence[Path], saved_at: int) -> set[str]:
    """What Nestchart 0.1 may have saved for a folder: one hash over all its files, logs or not.

    Other files may have come since. So there are three: with all of those, with the ones that are
    older than the workspace, and with none. Each covers every log.
    """
    with_all, with_older, with_none = (hashlib.sha256() for _ in range(3))
    log_set = set(logs)
    for file in sorted(filter(Path.is_file, folder.rglob("*"))):
        if file in log_set:
            digests = [with_all, with_older, with_none]
        elif file.suffix == ".nestchart" or file.name.startswith("."):
            continue
        elif file.stat().st_mtime_ns <= saved_at:
            digests = [with_all, with_older]
        else:
            digests = [with_all]
        for chunk in raw_chunks(file):
            for digest in digests:
                digest.update(chunk)
    return {digest.hexdigest() for digest in (with_all, with_older, with_none)}
