"""A file as readers see it: unpacked, decoded and bounded, whatever way it was saved."""

import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import IO, cast

from isal import isal_zlib
from isal.igzip import IGzipFile

from nestchart.errors import InputError
from nestchart.progress import Stage, report
from nestchart.readers import encoding, limits
from nestchart.readers.options import ReadOptions

CHUNK = 1 << 20
_HEAD = 1 << 16
# The stub of isal declares its error as an instance.
_UNPACKING_ERRORS: tuple[type[Exception], ...] = (
    gzip.BadGzipFile,
    zlib.error,
    lzma.LZMAError,
    cast("type[Exception]", isal_zlib.error),
)
with suppress(ImportError):  # A Python that is built without it opens no such member of a .zip.
    from compression.zstd import ZstdError

    _UNPACKING_ERRORS += (ZstdError,)

Stream = IO[bytes] | gzip.GzipFile


@dataclass(frozen=True)
class Source:
    """A file, or a member of an archive, with the options for reading it."""

    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    member: zipfile.ZipInfo | None = None
    """The file inside, if `path` is a .zip archive."""
    archive: zipfile.ZipFile | None = None
    errors: str = "strict"
    share: tuple[float, float] | None = (0, 1)
    """The part of the progress bar that is this file's; None if it leaves the bar where it is."""
    data: bytes | None = None
    """A piece of the file, made whole, that is read in its place."""

    @property
    def name(self) -> str:
        """The path, and in an archive the member's, for messages."""
        return f"{self.path}/{self.member.filename}" if self.member else str(self.path)

    @property
    def ending(self) -> str:
        """The name's ending before any `.gz`. It is a hint, for where content cannot decide."""
        return Path(self.name.lower().removesuffix(".gz")).suffix

    @property
    def size(self) -> int:
        """How many bytes it has, before any `.gz` is unpacked."""
        if self.data is not None:
            return len(self.data)
        return self.member.file_size if self.member else self.path.stat().st_size

    @cached_property
    def head(self) -> bytes:
        """The first bytes, unpacked."""
        with self._open() as (stream, _):
            return stream.read(_HEAD)

    @cached_property
    def encoding(self) -> str:
        """The encoding that is given, or that the first bytes show."""
        return self.options.encoding or encoding.marked(self.head)

    @cached_property
    def opening(self) -> str:
        """The first characters that are not blank, to tell formats apart."""
        return self.head.decode(self.encoding, errors="replace").lstrip("\ufeff \t\r\n")

    def as_legacy_text(self) -> Source:
        """The same file in the code page that suits it best, for when it is not UTF-8."""
        guess = encoding.guess_legacy(self.chunks())
        if guess == encoding.MOSTLY_UTF8:
            return replace(self, errors=guess)
        return replace(self, options=replace(self.options, encoding=guess))

    def report(self, fraction: float) -> None:
        """Reports that this fraction of the file has been read."""
        begin, end = self.share or (0, 0)
        report(Stage.READING, begin + (end - begin) * fraction)

    def chunks(self) -> Iterator[bytes]:
        """The unpacked bytes, piece by piece."""
        with self._open() as (stream, file):
            size, unpacked = self.size, 0
            while chunk := stream.read(CHUNK):
                unpacked += len(chunk)
                packed = self.member.compress_size if self.member else file.tell()
                limits.check_unpacked(unpacked, packed)
                self.report(file.tell() / max(size, 1))
                yield chunk

    def content(self) -> bytes:
        """All the unpacked bytes at once."""
        return b"".join(limits.at_once(self.chunks()))

    def text(self) -> Iterator[str]:
        """The text piece by piece. Raises `UnicodeError` where the encoding does not hold."""
        decoder = codecs.getincrementaldecoder(self.encoding)(self.errors)
        for index, chunk in enumerate(self.chunks()):
            piece = decoder.decode(chunk)
            yield piece if index else piece.lstrip("\ufeff")
        yield decoder.decode(b"", final=True)

    def lines(self) -> Iterator[str]:
        """Each line without its end, be that LF, CRLF or CR."""
        return chain.from_iterable(block.split("\n") for block in in_blocks(self.text()))

    @contextmanager
    def _open(self) -> Iterator[tuple[Stream, IO[bytes]]]:
        """The unpacked stream, and under it the file, whose position shows the progress."""
        with explaining_damage(), ExitStack() as stack:
            file: IO[bytes]
            if self.data is not None:
                file = io.BytesIO(self.data)
            elif self.archive and self.member:
                file = stack.enter_context(_open_member(self.archive, self.member))
            else:
                file = stack.enter_context(self.path.open("rb"))
            packed = file.read(2) == b"\x1f\x8b"
            file.seek(0)
            yield (IGzipFile(fileobj=file) if packed else file), file


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    try:
        return archive.open(member)
    except RuntimeError, ValueError:
        raise InputError("it has a password or an unknown packing; unpack it first") from None


@contextmanager
def explaining_damage() -> Iterator[None]:
    """Turns the errors of reading and unpacking a file into `InputError`s."""
    try:
        yield
    except EOFError:
        raise InputError("the .gz file is cut off; download or copy it again") from None
    except _UNPACKING_ERRORS as error:
        raise InputError(f"the packed file is damaged ({error})") from None
    except (zipfile.BadZipFile, NotImplementedError) as error:
        raise InputError(f"the .zip file is damaged or cut off ({error})") from None
    except io.UnsupportedOperation:
        raise InputError("a pipe cannot be read twice; save the log to a file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def in_blocks(pieces: Iterable[str]) -> Iterator[str]:
    """A text as blocks of whole lines. LF parts a block's lines, and its last has no end."""
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    pending: list[str] = []
    for piece in pieces:
        whole, end, rest = newlines.decode(piece).rpartition("\n")
        if end:
            yield "".join([*pending, whole])
            pending = []
        pending.append(rest)
        limits.check_line(sum(map(len, pending)))
    if last := "".join(pending):
        yield last
