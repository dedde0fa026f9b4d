"""Finds the file and the line of a call."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile
from pathlib import Path

from nestchart.errors import InputError
from nestchart.model.tree import Location
from nestchart.progress import Stage, report
from nestchart.source.access import Access, covers, is_on_network, real_path
from nestchart.source.definitions import BRACED, PYTHON, Definition, definitions
from nestchart.source.files import SourceFile, index, path_parts, stem
from nestchart.source.signature import Signature

_MOST_SEARCHED = 3000


@dataclass(frozen=True)
class Spot:
    """A line of a source file."""

    file: SourceFile
    line: int


@dataclass(frozen=True)
class Withheld:
    """What may hold a call's source, and is not read until the user allows it."""

    file: Path | None
    """None where a whole source root is in question."""
    folder: Path | None
    """The folder or archive that the user could allow instead, if there is one."""


class Locator:
    """Finds the source of calls, and remembers what it has found."""

    def __init__(
        self,
        roots: tuple[Path, ...],
        nearby: Sequence[Path],
        embedded: Mapping[str, str],
        access: Access | None = None,
    ) -> None:
        """All files under `roots` are known. In the folders `nearby`, paths are only tried.

        Only what `access` allows is read; by default, what lies in either.
        """
        self._access = access or Access((*roots, *nearby))
        self._roots = roots
        self._embedded = embedded
        self._nearby = tuple(dict.fromkeys(nearby))
        self._readable: dict[SourceFile, bool] = {}
        self._definitions: dict[SourceFile, list[Definition]] = {}
        self._spots: dict[tuple[str, Location | None], Spot | None] = {}
        self._files: dict[tuple[str, str], SourceFile | None] = {}
        self._withheld: dict[tuple[str, Location | None], Path] = {}

    @cached_property
    def _index(self) -> dict[str, list[SourceFile]]:
        return index(self._roots)

    @property
    def found_files(self) -> set[Path]:
        """The files and archives in which a call has been found so far."""
        files = [*(spot.file for spot in self._spots.values() if spot), *self._files.values()]
        return {file.path for file in files if file and file.path}

    def find(self, name: str, location: Location | None, *, thorough: bool = False) -> Spot | None:
        """The line of a call's definition: by its location if it has one, else by its name.

        If `thorough`, it also reads files whose names say nothing of the call.
        """
        signature = Signature.of(name)
        if (name, location) not in self._spots:
            report(Stage.READING, 0)
            found = self._look_up(signature, location)
            if isinstance(found, Path):
                self._withheld[name, location] = found
            self._spots[name, location] = found if isinstance(found, Spot) else None
        if thorough and not self._spots[name, location]:
            self._spots[name, location] = self._in_any(self._mentioning(signature), signature)
        return self._spots[name, location]

    def file_named(self, path: str, name: str = "") -> SourceFile | None:
        """The file that a path from the log means, if it may be read. `name` is a call in it."""
        if (path, name) not in self._files:
            file = self._at(Signature.of(name), Location(path, 0))
            self._files[path, name] = file if file and self._may_read(file) else None
        return self._files[path, name]

    def withheld(self, name: str, location: Location | None) -> Withheld | None:
        """What to ask the user about, after `find` has found nothing for this call."""
        if path := self._withheld.get((name, location)):
            file = real_path(path)
            around = [real_path(f) for f in (*self._nearby, file.parent) if covers(f, file)]
            return Withheld(file, max(around[:-1] or around, key=_depth, default=None))
        roots = self._access.unconfirmed_roots
        return Withheld(None, real_path(roots[0])) if roots else None

    def may_name(self, path: str) -> bool:
        """Whether an export may hand a path from the log to a tool that would show its file."""
        if is_on_network(path):
            return False
        if not os.path.lexists(path):
            return ".." not in path_parts(path)
        if self._access.allows(Path(path)):
            return True
        if path in self._embedded and Path(path).is_file():
            with suppress(InputError):  # A file that the log carries whole is no secret from it.
                carried = SourceFile(None, path, self._embedded[path])
                return SourceFile(Path(path)).read() == carried.read()
        return False

    def explain(self, name: str, location: Location | None) -> str:
        """A sentence for the user on what `find` looks for, and where."""
        wanted = f"a definition of {'.'.join(Signature.of(name).path) or name}"
        if location:
            wanted = f"a file whose path ends like {location.file}, and for {wanted}"
        roots = [f"{root}{'' if root.exists() else ' (missing)'}" for root in self._roots]
        places = ", ".join([*roots, *map(str, self._nearby)])
        looked = f"Looked for {wanted}, in {places}."
        return looked if roots else f"{looked} There is no source root yet."

    def _look_up(self, signature: Signature, location: Location | None) -> Spot | Path | None:
        """A call's line, or else the file that it may be in, if that is not to be read."""
        if location and (file := self._at(signature, location)):
            return self._line_in(file, signature, location) if self._may_read(file) else file.path
        named = self._named(signature)
        spot = self._in_any(filter(self._may_read, named), signature)
        return spot or next((file.path for file in named if not self._may_read(file)), None)

    def _may_read(self, file: SourceFile) -> bool:
        if file not in self._readable:
            self._readable[file] = file.path is None or self._access.allows(file.path)
        return self._readable[file]

    def _at(self, signature: Signature, location: Location) -> SourceFile | None:
        """The file whose path is most like the location's."""
        parts = path_parts(location.file)

        def likeness(file: SourceFile) -> tuple[int, int, bool]:
            shared = _shared(file.parts, parts)
            return shared, _package_likeness(file, signature), self._may_read(file)

        if location.file in self._embedded:
            return SourceFile(None, location.file, self._embedded[location.file])
        indexed = [f for f in self._index.get(stem(parts[-1]), ()) if f.parts[-1] == parts[-1]]
        files = [*indexed, *self._beside(location.file)]
        if any(map(self._may_read, indexed)):  # The user has said where the source is.
            files = list(filter(self._may_read, files))
        return max(files, key=likeness, default=None)

    def _line_in(self, file: SourceFile, signature: Signature, location: Location) -> Spot:
        if location.line and file.parts[-1].endswith(".java"):
            return Spot(file, self._declaration(file, signature, location.line))
        if location.line:
            # Python gives the line of a function's first decorator.
            known = self._defined_in(file) if file.parts[-1].endswith(PYTHON) else ()
            return Spot(
                file,
                next((d.line for d in known if d.decorated_from == location.line), location.line),
            )
        return self._in_any([file], signature) or Spot(file, 1)

    def _declaration(self, file: SourceFile, signature: Signature, line: int) -> int:
        """Where a method is declared: a class file gives only the line of its first statement."""
        above = [found for found in self._defined_in(file) if found.line <= line]
        is_own = above and above[-1].path[-1:] == signature.path[-1:] and not signature.is_lambda
        return above[-1].line if is_own else line

    def _beside(self, path: str) -> Iterator[SourceFile]:
        """The files at this path, or at any end of it within the nearby folders."""
        parts = path_parts(path)[-40:]
        tails = [Path(*parts[n:]) for n in range(len(parts))]
        local = Path(path).is_absolute() and not is_on_network(path)
        tried = [Path(path)] if local else []
        tried += [folder / tail for tail in tails for folder in self._nearby]
        return (SourceFile(found.resolve()) for found in tried if found.is_file())

    def _named(self, signature: Signature) -> list[SourceFile]:
        """The files that are called as one of its classes or modules is, likeliest first."""
        path = signature.path[-40:]
        files = [file for part in reversed(path) for file in self._index.get(part, ())]
        packages = self._index.get("__init__", ())
        files += [file for file in packages if set(file.parts[-2:-1]) & set(path)]
        for end in range(len(path), 0, -1):
            for ending in (".py", ".java"):
                files += self._beside("/".join(path[:end]) + ending)
        return sorted(files, key=lambda file: -_package_likeness(file, signature))

    def _mentioning(self, signature: Signature) -> Iterator[SourceFile]:
        """The source files whose text holds the call's class and method."""
        every = (file for files in self._index.values() for file in files)
        code = (file for file in every if file.parts[-1].endswith(PYTHON + BRACED))
        for file in islice(filter(self._may_read, code), _MOST_SEARCHED if signature.path else 0):
            report(Stage.READING, 0)
            with suppress(InputError):
                text = file.read()
                if all(part in text for part in signature.path[-2:]):
                    yield file

    def _in_any(self, files: Iterable[SourceFile], signature: Signature) -> Spot | None:
        scored = [
            (score, Spot(file, definition.line))
            for file in files
            for definition in self._defined_in(file)
            if (score := _score(definition, file, signature))
        ]
        return max(scored, key=lambda entry: entry[0])[1] if scored else None

    def _defined_in(self, file: SourceFile) -> list[Definition]:
        if file not in self._definitions:
            self._definitions[file] = []
            with suppress(InputError):
                self._definitions[file] = definitions(file.parts[-1], file.read())
        return self._definitions[file]


def _depth(path: Path) -> int:
    return len(path.parts)


def _shared(one: Sequence[str], other: Sequence[str]) -> int:
    """How many parts two paths have in common at their ends."""
    pairs = zip(reversed(one), reversed(other), strict=False)
    return sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))


def _package_likeness(file: SourceFile, signature: Signature) -> int:
    parts = [part for part in (*file.parts[:-1], stem(file.parts[-1])) if part != "__init__"]
    return max(_shared(parts, signature.path[:end]) for end in range(len(signature.path) + 1))


def _is_implicit(member: str, class_path: tuple[str, ...]) -> bool:
    return member.isdigit() or member in (class_path[-1], "access", "values", "valueOf", "__init__")


def _likeness(given: str, declared: str) -> int:
    """How well a parameter's type fits the declared one. A variable such as T fits any class."""
    if given == declared:
        return 2
    is_variable = len(declared) <= 2 and declared.isupper()
    return 1 if is_variable and given[:1].isupper() else 0


def _score(definition: Definition, file: SourceFile, wanted: Signature) -> tuple[int, ...] | None:
    """How well a definition fits a call, higher for better; None if it is another's.

    A function beats the class that has, say, only the constructor that the compiler made.
    """
    path, own = wanted.path, definition.path

    def is_called(names: tuple[str, ...]) -> bool:
        return bool(names) and _shared(own, names) == min(len(own), len(names))

    if definition.parameters is None:
        depth = next((n for n in range(3) if is_called(path[: len(path) - n])), None)
        if depth is None or not all(_is_implicit(part, own) for part in path[len(path) - depth :]):
            return None
        return 0, -depth, _package_likeness(file, wanted)
    # Some agents name a constructor by its class alone.
    if not (is_called(path) or (len(own) > 1 and is_called(path + path[-1:]))):
        return None
    given, declared = wanted.parameters or (), definition.parameters
    # An inner class's constructor is passed its outer object first, so they match from the end.
    alike = sum(_likeness(a, b) for a, b in zip(given[::-1], declared[::-1], strict=False))
    fit = (len(given) == len(declared), alike) if wanted.parameters is not None else (0, 0)
    return 1, len(own), _package_likeness(file, wanted), *fit
