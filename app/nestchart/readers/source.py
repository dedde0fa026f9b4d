"""A file as readers see it: unpacked, decoded and bounded, whatever way it was saved."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO

from nestchart.errors import InputError
from nestchart.progress import Stage, report
from nestchart.readers import encoding, limits

CHUNK = 1 << 20
_HEAD = 1 << 16


@dataclass(frozen=True)
class Source:
    path: Path
    forced_encoding: str | None = None

    @property
    def name(self) -> str:
        return str(self.path)

    @cached_property
    def head(self) -> bytes:
        """The first bytes, unpacked."""
        with self._open() as (stream, _):
            return stream.read(_HEAD)

    @cached_property
    def encoding(self) -> str:
        return self.forced_encoding or encoding.marked(self.head)

    @cached_property
    def opening(self) -> str:
        """The first characters that are not blank, to tell formats apart."""
        return self.head.decode(self.encoding, errors="replace").lstrip("\ufeff \t\r\n")

    def as_legacy_text(self) -> "Source":
        """The same file in the code page that suits it best, for when it is not UTF-8."""
        return replace(self, forced_encoding=encoding.guess_legacy(self.chunks()))

    def chunks(self) -> Iterator[bytes]:
        size, unpacked = max(self.path.stat().st_size, 1), 0
        with self._open() as (stream, file):
            while chunk := stream.read(CHUNK):
                unpacked += len(chunk)
                limits.check_unpacked(unpacked, file.tell())
                report(Stage.READING, file.tell() / size)
                yield chunk

    def text(self) -> Iterator[str]:
        """The text piece by piece. Raises `UnicodeError` where the encoding does not hold."""
        decoder = codecs.getincrementaldecoder(self.encoding)()
        for chunk in self.chunks():
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)

    def lines(self) -> Iterator[str]:
        """Each line without its end, be that LF, CRLF or CR."""
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        pending: list[str] = []
        for piece in self.text():
            *whole, rest = newlines.decode(piece).split("\n")
            for line in whole:
                yield "".join([*pending, line])
                pending = []
            pending.append(rest)
            limits.check_line(sum(map(len, pending)))
        if last := "".join(pending):
            yield last

    @contextmanager
    def _open(self) -> Iterator[tuple[IO[bytes] | gzip.GzipFile, IO[bytes]]]:
        """The unpacked stream, and under it the file, whose position shows the progress."""
        try:
            with self.path.open("rb") as file:
                packed = file.peek(2)[:2] == b"\x1f\x8b"
                yield (gzip.GzipFile(fileobj=file) if packed else file), file
        except EOFError:
            raise InputError("the .gz file is cut off; download or copy it again") from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"the .gz file is damaged ({error})") from None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None
