"""Checksums of log files. The cache and the workspace share them, so a file is hashed once."""

import hashlib
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from nestchart.progress import Stage, report
from nestchart.readers.source import explaining_damage

_CHUNK = 8 << 20
_SECOND = 10**9


class FileState(NamedTuple):
    """What the file system says of a file, and says otherwise once it has been written to."""

    inode: int
    size: int
    modified: int
    changed: int


_known: dict[Path, tuple[FileState, str]] = {}
"""For each file that was hashed: its state back then, and its checksum."""


def file_state(path: Path) -> FileState | None:
    """The present state of a file; None if it cannot be reached."""
    try:
        status = path.stat()
    except OSError, ValueError:
        return None
    return FileState(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def file_checksum(path: Path, progress: float = 0) -> str:
    """The SHA-256 of a file. It is read again only if the file system says that it has changed."""
    state = file_state(path)
    if path in _known and _known[path][0] == state:
        return _known[path][1]
    may_remember = state and _has_settled(max(state.modified, state.changed))
    digest = hashlib.sha256()
    for chunk in raw_chunks(path, progress):
        digest.update(chunk)
    if state and may_remember:
        _known[path] = state, digest.hexdigest()
    return digest.hexdigest()


def joint_checksum(files: Iterable[Path]) -> str:
    """One SHA-256 for several files: that of their own checksums, in order."""
    return hashlib.sha256("".join(map(file_checksum, files)).encode()).hexdigest()


def raw_chunks(path: Path, progress: float = 0) -> Iterator[bytes]:
    """A file's bytes as they are stored, piece by piece, so that the work can be stopped."""
    with explaining_damage(), path.open("rb") as file:
        while chunk := file.read(_CHUNK):
            report(Stage.READING, progress)
            yield chunk


def _has_settled(last_change: int) -> bool:
    """Whether the file system's clock has moved on, so that one more change would show."""
    counts_whole_seconds = last_change % _SECOND == 0
    tick = 2 * _SECOND if counts_whole_seconds else _SECOND // 20
    return time.time_ns() - last_change > tick
