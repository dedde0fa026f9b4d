"""Source files, wherever they lie: in a folder, in an archive, or in the log itself."""

import os
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from nestchart.errors import InputError
from nestchart.progress import Stage, report
from nestchart.readers.source import explaining_damage

LARGEST = 4 << 20
_MOST_FILES = 300_000


@dataclass(frozen=True)
class SourceFile:
    """A source file on disk, in an archive, or carried by the log."""

    path: Path | None
    """The file, or the archive that holds it; None for one that the log carries."""
    member: str = ""
    embedded: str = field(default="", compare=False, repr=False)

    def __str__(self) -> str:
        if self.path is None:
            return f"{self.member} (in the log)"
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @property
    def parts(self) -> tuple[str, ...]:
        """The folders and the name of the file; in an archive, from its top."""
        return path_parts(self.member or str(self.path))

    def read(self) -> str:
        """The file's text, with the line ends that compilers count all as LF."""
        return re.sub(r"\r\n?", "\n", self.embedded if self.path is None else self._decoded())

    def content(self) -> bytes:
        """The file as it is stored."""
        if self.path is None:
            return self.embedded.encode(errors="replace")
        try:
            with explaining_damage():
                data = self._bytes()
        except InputError as error:
            raise error.in_file(str(self)) from None
        except (RuntimeError, KeyError) as error:
            raise InputError(f"cannot be read: {error}", str(self)) from None
        if len(data) > LARGEST:
            raise InputError(f"it is larger than the limit of {LARGEST >> 20} MiB", str(self))
        return data

    def _decoded(self) -> str:
        data = self.content()
        try:
            return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeError:
            return data.decode("cp1252", errors="replace")

    def _bytes(self) -> bytes:
        assert self.path
        if not self.member:
            with self.path.open("rb") as file:
                return file.read(LARGEST + 1)
        with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as member:
            return member.read(LARGEST + 1)


def path_parts(path: str) -> tuple[str, ...]:
    """The folders and the name in a path from any system."""
    return tuple(part for part in re.split(r"[/\\]", path) if part not in ("", ".")) or ("",)


def index(roots: tuple[Path, ...]) -> dict[str, list[SourceFile]]:
    """The files under the roots, by their names without the ending."""
    found = defaultdict(list)
    for root in roots:
        for file in islice(_files_in(root.absolute()), _MOST_FILES):
            found[stem(file.parts[-1])].append(file)
    return dict(found)


def stem(name: str) -> str:
    """A file's name without its ending."""
    return name.rpartition(".")[0] or name


def check_root(root: Path) -> Path:
    """A source root's absolute path; an `InputError` if it is no folder or archive."""
    if not (root.is_dir() or (root.is_file() and zipfile.is_zipfile(root))):
        raise InputError("a source root is a folder, a .jar or a .zip", str(root))
    return root.absolute()


def _files_in(root: Path) -> Iterator[SourceFile]:
    if root.is_file() and zipfile.is_zipfile(root):
        with zipfile.ZipFile(root) as archive:
            yield from (SourceFile(root, n) for n in sorted(archive.namelist()) if n[-1] != "/")
    for folder, inner, names in os.walk(root):
        report(Stage.READING, 0)
        inner[:] = sorted(
            n for n in inner if n[0] != "." and n not in ("node_modules", "__pycache__")
        )
        paths = (Path(folder, name) for name in sorted(names))
        yield from (SourceFile(path) for path in paths if path.is_file())
