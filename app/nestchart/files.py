"""Writes a file whole or not at all, and never over an input."""

import gzip
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from itertools import chain, count
from pathlib import Path
from typing import BinaryIO

from nestchart.errors import InputError


@contextmanager
def replacing(path: Path, *, sync: bool = True) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` once all of it is written."""
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe is written to, and never replaced.
            with path.open("wb") as stream:
                yield stream
        else:
            with _draft_of(Path(os.path.realpath(path)), sync) as stream:
                yield stream
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from None


@contextmanager
def _draft_of(path: Path, sync: bool) -> Iterator[BinaryIO]:
    draft = path.with_name(f".nestchart-{os.getpid()}-{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            if sync:
                os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: Path, content: bytes | memoryview, *, sync: bool = True) -> None:
    """Puts `content` in the place of `path`. Without `sync`, it does not wait for the disk."""
    with replacing(path, sync=sync) as stream:
        stream.write(content)


def write_pieces(path: Path, pieces: Iterable[str], *, gzip_level: int) -> None:
    """Writes a long text piece by piece, packed if the name ends in `.gz`."""
    is_packed = path.name.lower().endswith(".gz")
    with (
        replacing(path) as file,
        # With no name and no time in it, the same text gives the same bytes.
        gzip.GzipFile("", "wb", gzip_level, file, 0) if is_packed else nullcontext(file) as stream,
    ):
        for piece in pieces:
            stream.write(piece.encode())


def free_name(
    folder: Path, stem: str, ending: str, may_replace: Callable[[Path], bool] = lambda _: False
) -> Path:
    """The first of `stem`, `stem-2`, `stem-3`… that is not there yet, or may be replaced."""
    stems = chain([stem], (f"{stem}-{number}" for number in count(2)))
    paths = (folder / f"{each}{ending}" for each in stems)
    return next(path for path in paths if not path.exists() or may_replace(path))


def remove_drafts(folder: Path, process_id: int) -> None:
    """Removes the unfinished files of a process that was killed while it wrote."""
    with suppress(OSError):
        for draft in folder.glob(f".nestchart-{process_id}-*.part"):
            draft.unlink()


def is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, be it by links, by `..` or by another spelling."""
    try:
        # As for writing, `missing/../file` is `file`, though the system would not open it.
        return Path(os.path.realpath(one)).samefile(os.path.realpath(other))
    except OSError, ValueError:
        return False


def refuse_to_overwrite(inputs: Iterable[Path], output: Path | None) -> None:
    """Raises `InputError` if the output is one of the inputs, under whatever name."""
    if output and any(is_same_file(path, output) for path in inputs):
        raise InputError("this is the input; write to another file", str(output))
