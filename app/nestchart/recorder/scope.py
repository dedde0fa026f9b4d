"""Which functions are recorded, and by what names and paths."""

from __future__ import annotations

import os
import sysconfig
from collections.abc import Sequence
from fnmatch import fnmatchcase
from opcode import opmap
from pathlib import Path, PurePosixPath
from types import CodeType, FrameType

from .spool import Spool

# From `inspect`, which is slow to load.
CO_OPTIMIZED, CO_VARARGS = 0x1, 0x4
CO_GENERATOR, CO_COROUTINE, CO_ASYNC_GENERATOR = 0x20, 0x80, 0x200
RESUMABLE = CO_GENERATOR | CO_COROUTINE | CO_ASYNC_GENERATOR
_HERE = Path(__file__).resolve().parent
_INSTALLED = ("site-packages", "dist-packages")
COMPREHENSIONS = ("<listcomp>", "<setcomp>", "<dictcomp>")
"""Since Python 3.12 these have no frame of their own."""
_INLINE = {*COMPREHENSIONS, "<genexpr>", "__annotate__"}
"""Code that is part of what stands around it, and so is not recorded as a function."""


class Scope:
    """Decides which functions are recorded, and numbers them and their call sites."""

    def __init__(
        self, spool: Spool, project: Path, include: Sequence[str], exclude: Sequence[str]
    ) -> None:
        self._spool = spool
        self._project = project.resolve()
        self._include = include
        self._exclude = exclude
        self._matched: set[str] = set()
        self._standard = Path(sysconfig.get_path("stdlib")).resolve()
        self._scripts = Path(sysconfig.get_path("scripts")).resolve()
        self._files: dict[str, tuple[Path, str, bool]] = {}
        # The program may change its folder, and Python 3.9 has relative names for some files.
        self._first_folder = Path.cwd()

    def function(self, frame: FrameType) -> int:
        """Numbers a function that runs for the first time: 0 if it is not recorded."""
        code = frame.f_code
        is_function = code.co_flags & CO_OPTIMIZED and code.co_name not in _INLINE
        if not is_function or code.co_filename.startswith("<"):
            return 0
        path, shown, own = self._file(code.co_filename)
        if not (own or self._include) or _HERE in path.parents:
            return 0
        module = module_name(frame)
        name = f"{module}.{qualified_name(frame)}"
        folders = map(str, PurePosixPath(shown).parents)
        spellings = (name, module, code.co_name, shown, path.as_posix(), path.name, *folders)
        included = self._matches(self._include, spellings)
        if self._matches(self._exclude, spellings) or not (own or included):
            return 0
        line = code.co_firstlineno
        return self._spool.name(function=name, file=shown, line=line, own=own, included=included)

    def _matches(self, globs: Sequence[str], spellings: Sequence[str]) -> bool:
        found = {g for g in globs if any(fnmatchcase(s, normalised(g)) for s in spellings)}
        for glob in found - self._matched:
            self._spool.name(matched=glob)
        self._matched |= found
        return bool(found)

    def is_own(self, code: CodeType) -> bool:
        """Whether some code stands in one of the project's files."""
        return not code.co_filename.startswith("<") and self._file(code.co_filename)[2]

    def site(self, frame: FrameType) -> int:
        """Numbers the call site at which a frame stands."""
        return self._spool.name(
            file=self._file(frame.f_code.co_filename)[1],
            line=frame.f_lineno or 0,
            offset=_instruction(frame.f_code, frame.f_lasti),
        )

    def _file(self, name: str) -> tuple[Path, str, bool]:
        """A file's path, how the log spells that, and whether the file is the project's own."""
        if name not in self._files:
            path = (self._first_folder / name).resolve()
            library = self._library_of(path)
            # Code that a library makes up or carries inside it names files that are nowhere.
            foreign = not os.path.isfile(path) or _HERE in path.parents  # noqa: PTH113
            shown = relative(path, library or self._project)
            self._files[name] = path, shown, not (library or foreign)
        return self._files[name]

    def _library_of(self, path: Path) -> Path | None:
        installed = (folder for folder in path.parents if folder.name in _INSTALLED)
        standard = (folder for folder in (self._standard, self._scripts) if folder in path.parents)
        return next(installed, None) or next(standard, None)


def relative(path: Path, folder: Path, otherwise: str = "") -> str:
    """The way from a folder to a path, with forward slashes.

    There is none to another drive. Then it is `otherwise`, or just the path's name.
    """
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return otherwise or path.name


def _instruction(code: CodeType, offset: int) -> int:
    """The offset of a call, which must not change as the interpreter specialises the code.

    A frame may stand in the cache behind its instruction, or on the `PRECALL` before it.
    """
    instructions = code.co_code
    while offset > 0 and instructions[offset] == opmap.get("CACHE"):
        offset -= 2
    if offset >= 0 and instructions[offset] == opmap.get("PRECALL"):
        return offset + 2 * instructions[offset::2].index(opmap["CALL"])
    return max(offset, 0)


def module_name(frame: FrameType) -> str:
    """The name of a frame's module; for the main one, the name that an import would give it."""
    name = frame.f_globals.get("__name__")
    if isinstance(name, str) and name not in ("__main__", "__mp_main__"):
        return name
    spec = frame.f_globals.get("__spec__")
    return str(spec.name) if spec else Path(frame.f_code.co_filename).stem


def qualified_name(frame: FrameType) -> str:
    """A function's name with its class, which before Python 3.11 only its first argument tells."""
    code = frame.f_code
    if hasattr(code, "co_qualname"):
        return code.co_qualname
    first = frame.f_locals.get(code.co_varnames[0]) if code.co_argcount else None
    for kind in (first if isinstance(first, type) else type(first)).__mro__:
        member = vars(kind).get(code.co_name)
        if getattr(getattr(member, "__func__", member), "__code__", None) is code:
            return f"{kind.__qualname__}.{code.co_name}"
    return code.co_name


def normalised(glob: str) -> str:
    """A glob as the log spells paths: with forward slashes, no `./` and no slash at its end."""
    return glob.replace(os.sep, "/").removeprefix("./").rstrip("/")
