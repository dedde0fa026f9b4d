"""Follows files that grow and folders that fill, through renaming and rotation."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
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
        for file in [file for file in self._files.values() if self._was_edited(file.tail, final)]:
            del self._files[file.tail.path]
            self.notes.append(f"{file.tail.path.name} was edited, and is read again")
            yield from _removals(file)
        yield from self._go_after_files()
        for place, path in enumerate(self._paths):
            with suppress(OSError):  # A folder may change while it is listed.
                self._add_new(path, place)
        for file in sorted(self._files.values(), key=lambda file: file.rank):
            state = file_state(file.tail.path)
            if state and (final or state != file.tail.state):
                yield from self._read(file, state, final)
                for gone in [gone for gone in self._gone if file.tail.repeats(gone.tail)]:
                    yield from self._succeed(gone, file, final)

    def _was_edited(self, tail: Tail, final: bool) -> bool:
        """A file that has only grown is taken on trust until the end."""
        now, then = file_state(tail.path), tail.state
        is_suspect = now and then and (final or (now != then and now.size <= then.size))
        return bool(is_suspect) and tail.was_edited()

    def _go_after_files(self) -> Iterator[Arrival]:
        """Finds the files that have been renamed or copied away, and notes the end of others."""
        oldest_first = sorted(self._files.values(), key=lambda file: file.rank[-1])
        places = {file: self._place_of(file) for file in oldest_first}
        self._files = {}
        for file, place in places.items():
            if place and place != (path := file.tail.path):
                self.notes.append(f"{path.name} has become {place.name}; it is not counted again")
            if place in self._files:  # An older one goes on there, and so reads all of it.
                yield from _removals(file)
            elif place:
                file.tail.path, self._files[place] = place, file
        for file in (file for file, place in places.items() if not place):
            yield from self._let_go(file)

    def _place_of(self, file: _File) -> Path | None:
        """Where a file goes on: at its path, under another name, or nowhere."""
        tail, path = file.tail, file.tail.path
        state, inode = file_state(path), tail.state and tail.state.inode
        if state == tail.state or (state and state.inode == inode and tail.goes_on_in(path)):
            return path
        # At its path there may be another file, with the same content and perhaps more.
        return next(filter(tail.goes_on_in, [*self._beside(file, state), path]), None)

    def _let_go(self, file: _File) -> Iterator[Arrival]:
        """Remembers a file that has gone, unless a copy of it has been met already."""
        tail, is_there = file.tail, file.tail.path.exists()
        what = (
            "cut short or replaced; nothing counts twice" if is_there else "removed; it counts on"
        )
        self.notes.append(f"{tail.path.name} was {what}")
        self._gone = [*self._gone[1 - _REMEMBERED :], file]
        for other in (other for other in self._files.values() if other.rank[-1] > file.rank[-1]):
            is_copy = is_there and tail.pieces and tail.goes_on_in(other.tail.path)
            if is_copy or other.tail.repeats(tail):
                yield from self._succeed(file, other, final=False)
                return

    def _succeed(self, gone: _File, file: _File, final: bool) -> Iterator[Arrival]:
        """Has a file count in place of one that has gone, whose cases go on as before."""
        self._gone.remove(gone)
        yield from _removals(gone)
        number, path = self._numbers.get(gone.name), file.tail.path
        if number not in (None, self._numbers.get(file.name)) and (state := file_state(path)):
            self._numbers[file.name] = self._numbers[gone.name]
            yield from _removals(file)
            self._files[path] = replace(file, tail=Tail(path, self._options))
            yield from self._read(self._files[path], state, final)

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

    def _read(self, file: _File, state: FileState, final: bool) -> Iterator[Arrival]:
        tail, number = file.tail, self._numbers.setdefault(file.name, len(self._numbers))
        try:
            for piece, log in tail.read_on(state.size, final=final):
                found = None if log is None else Piece(log, number, file.name.name)
                yield Arrival(Slot(file.rank, piece), found)
            tail.problem = ""
        except InputError as error:
            is_skipped = isinstance(error, NoCase) and file.name not in self._paths
            so_far = "" if tail.pieces else "nothing can be read yet: "
            tail.problem = "" if is_skipped else f"{so_far}{error}"
        tail.state = state


def _removals(file: _File) -> Iterator[Arrival]:
    return (Arrival(Slot(file.rank, piece), None) for piece in range(file.tail.pieces))
