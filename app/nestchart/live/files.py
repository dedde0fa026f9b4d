"""Follows files that grow and folders that fill, through renaming and rotation."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from nestchart.errors import InputError
from nestchart.live.feed import Arrival, Slot
from nestchart.live.tail import Tail
from nestchart.parts.packing import Piece
from nestchart.readers.bundles import files_in, natural
from nestchart.readers.checksums import FileState, file_state
from nestchart.readers.files import is_log
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source
from nestchart.readers.tables.events import NoCase

_REMEMBERED = 8
"""So many of the files that have gone are still known, should they come again."""


@dataclass(frozen=True, eq=False)
class _File:
    """A followed file, with the name and the place in the log that it had at first."""

    tail: Tail
    name: Path
    rank: tuple[int, tuple[str, ...], int]
    """The named path that it is in, its own name, and when it was met."""


class FileFeed:
    """What has been counted stays when its file goes. It is replaced if that is written again."""

    def __init__(self, paths: Sequence[Path], options: ReadOptions) -> None:
        self.notes: list[str] = []
        self._paths, self._options = paths, options
        self._files: dict[Path, _File] = {}
        self._gone: list[_File] = []
        self._others: dict[Path, FileState] = {}
        """The files in the folders that were no logs when they were last looked at."""
        self._numbers: dict[Path, int] = {}
        """A file and those that rotation puts in its place are one, in which a case may go on."""
        self._begun = 0

    @property
    def problems(self) -> list[str]:
        followed = {file.name for file in (*self._files.values(), *self._gone)}
        missing = (p for p in self._paths if p not in followed and not p.exists())
        problems = (file.tail.problem for file in self._files.values())
        return [
            *(f"{path}: there is no such file yet" for path in missing),
            *filter(None, problems),
        ]

    def arrivals(self, *, final: bool) -> Iterator[Arrival]:
        for file in list(self._files.values()):
            if self._was_edited(file.tail, final):
                del self._files[file.tail.path]
                self.notes.append(f"{file.tail.path.name} was edited, and is read again")
                yield from _removals(file)
            else:
                yield from self._look_for(file)
        for place, path in enumerate(self._paths):
            with suppress(OSError):  # A folder may change while it is listed.
                self._add_new(path, place)
        for file in sorted(self._files.values(), key=lambda file: file.rank):
            state = file_state(file.tail.path)
            if state and (final or state != file.tail.state):
                yield from self._replace_earlier(file)
                yield from self._read(file, state, final)

    def _was_edited(self, tail: Tail, final: bool) -> bool:
        """A file that has only grown is taken on trust until the end."""
        now, then = file_state(tail.path), tail.state
        is_suspect = now and then and (final or (now != then and now.size <= then.size))
        return bool(is_suspect) and tail.was_edited()

    def _look_for(self, file: _File) -> Iterator[Arrival]:
        """Goes after a file that has been renamed or copied away, or else notes its end."""
        tail, path = file.tail, file.tail.path
        state, inode = file_state(path), tail.state and tail.state.inode
        if state == tail.state or (state and state.inode == inode and tail.goes_on_in(path)):
            return
        moved = next(filter(tail.goes_on_in, self._beside(file, state)), None)
        if moved is None and state and tail.goes_on_in(path):
            return  # Another file has taken its place, with the same content and perhaps more.
        del self._files[path]
        if moved:
            tail.path, self._files[moved] = moved, file
            self.notes.append(f"{path.name} has become {moved.name}; it is not counted again")
            return
        what = "cut short or replaced" if state else "removed"
        self.notes.append(f"{path.name} was {what}; its events count on, unless they come again")
        later = (other for other in self._files.values() if other.rank[-1] > file.rank[-1])
        if state and tail.pieces and any(tail.goes_on_in(other.tail.path) for other in later):
            yield from _removals(file)  # Its copy has been met first.
        else:
            self._gone = [*self._gone[1 - _REMEMBERED :], file]

    def _beside(self, file: _File, now: FileState | None) -> Iterator[Path]:
        """The files that it may have become: itself under another name, or a copy named like it."""
        tail, stem = file.tail, file.name.name.partition(".")[0]
        was_emptied = now and tail.state and now.inode == tail.state.inode
        with suppress(OSError):
            for other in tail.path.parent.iterdir():
                state = None if other == tail.path else file_state(other)
                if not (state and tail.state):
                    continue
                is_copy = was_emptied and stem in other.name and other not in self._files
                if state.inode == tail.state.inode or (
                    is_copy and state.changed >= tail.state.modified
                ):
                    yield other

    def _add_new(self, named: Path, place: int) -> None:
        for path in files_in(named):
            if path in self._files or not (state := file_state(path)):
                continue
            if path != named and (self._others.get(path) == state or not self._is_log(path)):
                self._others[path] = state
                continue
            self._begun += 1
            rank = place, tuple(natural(str(path))), self._begun
            self._files[path] = _File(Tail(path, self._options), path, rank)

    def _is_log(self, path: Path) -> bool:
        return path.suffix.lower() == ".zip" or is_log(Source(path, self._options))

    def _replace_earlier(self, file: _File) -> Iterator[Arrival]:
        for gone in [gone for gone in self._gone if gone.tail.begins_like(file.tail.path)]:
            self._gone.remove(gone)
            yield from _removals(gone)

    def _read(self, file: _File, state: FileState, final: bool) -> Iterator[Arrival]:
        tail, number = file.tail, self._numbers.setdefault(file.name, len(self._numbers))
        try:
            for piece, log in tail.read_on(state.size, final=final):
                found = None if log is None else Piece(log, number, file.name.name)
                yield Arrival(Slot(file.rank, piece), found)
            tail.problem = ""
        except InputError as error:
            is_skipped = isinstance(error, NoCase) and file.name not in self._paths
            tail.problem = "" if is_skipped else str(error)
        tail.state = state


def _removals(file: _File) -> Iterator[Arrival]:
    return (Arrival(Slot(file.rank, piece), None) for piece in range(file.tail.pieces))
