"""Writes a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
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
            with _draft_of(path.resolve(), sync) as stream:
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
    """Without `sync`, it does not wait for the disk."""
    with replacing(path, sync=sync) as stream:
        stream.write(content)


def remove_drafts(folder: Path, process_id: int) -> None:
    """For a process that was killed while it wrote."""
    with suppress(OSError):
        for draft in folder.glob(f".nestchart-{process_id}-*.part"):
            draft.unlink()


def refuse_to_overwrite(inputs: Iterable[Path], output: Path | None) -> None:
    for path in inputs:
        with suppress(OSError):
            if output and path.samefile(output):
                raise InputError("this is the input; write to another file", str(output))
