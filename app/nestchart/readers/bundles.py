"""Folders and .zip archives stand for the files inside them, and a recording for its log."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from nestchart.errors import InputError
from nestchart.readers import limits
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source, explaining_damage
from nestchart.spools.folder import unfinished
from nestchart.spools.xes import write_log

WORKBOOK_PARTS = frozenset({"xl/workbook.xml", "xl/workbook.bin", "content.xml"})


def files_in(path: Path) -> list[Path]:
    """The file itself, or the visible files below a folder, run2 before run10."""
    if not path.is_dir():
        return [path]
    found = (file for file in path.rglob("*") if _is_visible(file.relative_to(path)))
    return sorted(filter(Path.is_file, found), key=lambda file: natural(str(file)))


def sources_in(path: Path, options: ReadOptions, archives: ExitStack) -> list[Source]:
    """The files that a path stands for: itself, or those inside a folder or an archive.

    `archives` keeps each archive open, as listing a large one again for each member is slow.
    """
    try:
        with explaining_damage():
            if recording := unfinished(path):
                return [Source(_as_log(recording, archives), options)]
            return [s for file in files_in(path) for s in _unzipped(file, options, archives)]
    except InputError as error:
        raise error.in_file(str(path)) from None


@contextmanager
def reopened(source: Source) -> Iterator[Source]:
    """A source that has come from another process, with its archive open again."""
    with ExitStack() as archives:
        if source.member:
            with explaining_damage():
                archive = archives.enter_context(zipfile.ZipFile(source.path))
            source = replace(source, archive=archive)
        yield source


def _as_log(recording: Path, archives: ExitStack) -> Path:
    """Writes the log of a recording that was never finished, for as long as it is read."""
    log = Path(archives.enter_context(TemporaryDirectory())) / "recording.xes.gz"
    write_log(recording, log, seen_from=recording)
    return log


def _unzipped(path: Path, options: ReadOptions, archives: ExitStack) -> list[Source]:
    with path.open("rb") as file:
        if file.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
            return [Source(path, options)]
    try:
        archive = archives.enter_context(zipfile.ZipFile(path))
    except ValueError:
        raise zipfile.BadZipFile("a name in it is no text") from None
    if WORKBOOK_PARTS & set(archive.namelist()):
        return [Source(path, options)]
    limits.check_unpacked(sum(m.file_size for m in archive.infolist()), path.stat().st_size)
    members = [m for m in archive.infolist() if m.filename and not m.is_dir()]
    members = [m for m in members if _is_visible(PurePath(m.filename))]
    members.sort(key=lambda member: natural(member.filename))
    return [Source(path, options, member, archive) for member in members]


def _is_visible(path: PurePath) -> bool:
    """False for hidden files, macOS's resource forks and Excel's lock files."""
    return not any(part.startswith((".", "__MACOSX", "~$")) for part in path.parts)


def natural(name: str) -> list[str]:
    """A key that sorts the numbers within names by their value."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
