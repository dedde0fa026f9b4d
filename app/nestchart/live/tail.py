"""One file that is being followed."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import takewhile
from pathlib import Path
from zlib import crc32

import numpy as np

from nestchart.errors import EmptyInput, InputError
from nestchart.live import feed
from nestchart.live.identities import earliest_events
from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs
from nestchart.parts.cutters import Cutter, cutter_for
from nestchart.parts.pieces import Position, has_open_dates, pieces_of
from nestchart.parts.plan import Hashes
from nestchart.readers.checksums import FileState
from nestchart.readers.files import logs_in, naming
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source, explaining_damage

_AT_ONCE = 8 << 20
_HEAD, _LAST = 1 << 14, 256
_CLOSING = b"]}, \r\n"
"""What a tracer writes over, to add to a file that it keeps closed."""
_PACKED = (b"\x1f\x8b", b"PK")


class Tail:
    """How far a file has been read, and the bytes by which it is known again under any name."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path = path
        self.state: FileState | None = None
        """Of the file when it was last read."""
        self.problem = ""
        self.pieces = 0
        """How many pieces it has given."""
        self._options = options
        self._cutter: Cutter | None = None
        self._position, self._offset, self._sealed = Position(options), 0, 0
        """Where the pieces end that will not change, and how many those are."""
        self._head, self._last, self._end = b"", b"", 0
        """The first and the last bytes that have been counted, and where those end."""
        self._sealed_sum = self._sum = 0
        """The checksums of the bytes up to the offset, and up to that end."""
        self._earliest: Hashes = np.zeros(0, dtype=np.uint64)

    def goes_on_in(self, path: Path) -> bool:
        """Whether a file holds all that has been counted."""
        try:
            last = _bytes_at(path, self._end - len(self._last), len(self._last))
            return last == self._last and _bytes_at(path, 0, len(self._head)) == self._head
        except InputError:
            return False

    def was_edited(self) -> bool:
        """Whether the counted bytes end as they did, and yet differ. This reads them all."""
        with suppress(InputError):
            if _bytes_at(self.path, self._end - len(self._last), len(self._last)) == self._last:
                checksum = 0
                for start in range(0, self._end, _AT_ONCE):
                    size = min(_AT_ONCE, self._end - start)
                    checksum = crc32(_bytes_at(self.path, start, size), checksum)
                return checksum != self._sum
        return False

    def repeats(self, earlier: Tail) -> bool:
        """Whether this file is the log of one that has gone, written again or packed.

        An event with a time tells that. Equal records do not, unless the name is alike too.
        """
        if np.isin(self._earliest, earlier._earliest).any():
            return True
        if not (earlier.pieces and self.path.name.startswith(earlier.path.name)):
            return False
        if type(earlier._cutter) is Cutter:
            return bool(self.pieces) and not len(earlier._earliest)
        return earlier._begins_like(Source(self.path, self._options))

    def _begins_like(self, source: Source) -> bool:
        """Whether a file has this one's first record."""
        with suppress(InputError):
            pairs = zip(self._head, source.head, strict=False)
            shared = bytes(byte for byte, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
            if len(shared) == _HEAD:
                return True
            if self._cutter and (end := self._cutter.end(shared)):
                record = shared[:end] + self._cutter.closing
                return bool(Position(self._options).read(source, record))
        return False

    def read_on(self, size: int, *, final: bool) -> Iterator[tuple[int, EventLog | None]]:
        """The pieces that are new or have changed, by number, in a file that is now so long."""
        for number, log in self._changed_pieces(size, final):
            if number == 0 and log is not None and log.roles.time:
                self._earliest = earliest_events(log)
            yield number, log

    def _changed_pieces(self, size: int, final: bool) -> Iterator[tuple[int, EventLog | None]]:
        source = Source(self.path, self._options)
        with naming(source), suppress(EmptyInput):
            is_packed = _bytes_at(self.path, 0, 2) in _PACKED
            if not self._sealed:  # Its first few bytes may pass for another format.
                self._cutter = Cutter() if is_packed else cutter_for(source)
            assert self._cutter is not None
            if type(self._cutter) is Cutter:
                yield from self._whole()
                return
            try:
                yield from self._in_pieces(source, self._cutter, size, final)
            except InputError as error:
                yield from self._before_line(source, self._cutter, error.line or 0)
                raise

    def _before_line(
        self, source: Source, cutter: Cutter, line: int
    ) -> Iterator[tuple[int, EventLog | None]]:
        """What is good before a fault, which a reader may notice only a line or two later."""
        lines = _bytes_at(self.path, self._offset, _AT_ONCE).split(b"\n")
        for good in range(line - 1 - self._position.lines, 0, -1)[:3]:
            with suppress(InputError):
                text = b"\n".join([*lines[:good], b""])
                yield from self._open_piece(source, cutter, text, final=False)
                return

    def _whole(self) -> Iterator[tuple[int, EventLog | None]]:
        """For a format that has no places to cut it, each version takes the place of the last."""
        number, head = 0, _bytes_at(self.path, 0, _HEAD)
        with ExitStack() as archives:
            for source in logs_in(self.path, self._options, archives, Repairs()):
                for log in pieces_of(source):
                    self.pieces = max(self.pieces, number := number + 1)
                    yield number - 1, log
        self._head = head.rstrip(_CLOSING)
        yield from ((gone, None) for gone in range(number, self.pieces))

    def _in_pieces(
        self, source: Source, cutter: Cutter, size: int, final: bool
    ) -> Iterator[tuple[int, EventLog | None]]:
        wanted = _AT_ONCE
        while self._offset < size:
            source.report(self._offset / size)
            is_all = self._offset + wanted >= size
            text = _bytes_at(self.path, self._offset, min(wanted, size - self._offset))
            end = cutter.end(text)
            if end >= feed.PIECE_BYTES and (
                found := self._seal(source, cutter, text[:end], is_all)
            ):
                yield found
            elif not is_all:
                wanted *= 2
            else:
                yield from self._open_piece(source, cutter, text, final)
                return

    def _seal(
        self, source: Source, cutter: Cutter, text: bytes, is_all: bool
    ) -> tuple[int, EventLog | None] | None:
        """Reads a piece for the last time, unless later dates may yet change its own."""
        log = self._position.read(source, text + cutter.closing)
        if log is not None and has_open_dates(log) and len(text) < _AT_ONCE and is_all:
            return None
        self._count(text)
        self._position = self._position.after(text, log, cutter)
        self._offset, self._sealed, self._sealed_sum = self._end, self._sealed + 1, self._sum
        return self._sealed - 1, log

    def _open_piece(
        self, source: Source, cutter: Cutter, text: bytes, final: bool
    ) -> Iterator[tuple[int, EventLog | None]]:
        end = cutter.end(text)
        if text[end:].strip() and (final or cutter.may_end(text)):
            try:
                log = self._position.read(source, text)
            except InputError:
                if not end and (final or not self._sealed):
                    raise
            else:
                self._count(text)
                yield self._sealed, log
                return
        if end and self._offset + end != self._end:
            log = self._position.read(source, text[:end] + cutter.closing)
            self._count(text[:end])
            yield self._sealed, log

    def _count(self, text: bytes) -> None:
        """Notes that the bytes after the sealed pieces have been counted."""
        if not self._offset:
            self._head = text[:_HEAD]
        self._last, self._end = text[-_LAST:], self._offset + len(text)
        self.pieces, self._sum = self._sealed + 1, crc32(text, self._sealed_sum)


def _bytes_at(path: Path, start: int, size: int) -> bytes:
    """The file is not kept open, as Windows would then let nobody rotate it."""
    with explaining_damage(), path.open("rb") as file:
        file.seek(start)
        return file.read(size)
