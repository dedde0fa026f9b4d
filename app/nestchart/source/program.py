"""The source of a log's functions, as far as it is found and is what was recorded."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.log.origins import NARROWED, noted_checksums, source_checksum
from nestchart.metrics.sites import Callee, Sites, callees_by_line
from nestchart.model.tree import Location
from nestchart.progress import Stage, report
from nestchart.source.definitions import PYTHON
from nestchart.source.files import SourceFile
from nestchart.source.flow import python
from nestchart.source.flow.graph import Point, Routine, Start, Use
from nestchart.source.locator import Locator
from nestchart.source.matching import Body, body_of, name_parts, own_name
from nestchart.words import excerpt
lazy from nestchart.source.flow import java  # Its parser is loaded only for Java.


class Version(Enum):
    """How a source file compares with the one that was recorded."""

    SAME = auto()
    CHANGED = auto()
    UNKNOWN = auto()
    """The log has no checksum, but each function stands where it says."""


@dataclass(frozen=True)
class Module:
    """A source file, with the routine of each of the log's functions in it."""

    version: Version
    routines: dict[Callee, Routine]
    checksum: str = ""


class Program:
    """Matches the functions and call sites of one log with their source, each when it is asked."""

    def __init__(self, sites: Sites, locator: Locator, log: EventLog) -> None:
        """The `log` is as it was read, and so may have calls that the `sites` lack."""
        self.sites, self._locator, self._log = sites, locator, log
        self._checksums = noted_checksums(log.attributes)
        self._modules: dict[SourceFile, Module] = {}
        self._bodies: dict[Callee, Body | None] = {}

    @cached_property
    def files(self) -> dict[Callee, SourceFile]:
        """The file of each function whose source may be read."""
        found = {
            function: self._file_of(function)
            for function in self.sites.functions
            if own_name(function.name)
        }
        return {function: file for function, file in found.items() if file}

    def _file_of(self, function: Callee) -> SourceFile | None:
        if function.source:
            # Only the package tells apart two files with the same bare name.
            is_bare = "/" not in function.source.file
            return self._locator.file_named(function.source.file, function.name if is_bare else "")
        spot = self._locator.find(function.name, None)
        return spot.file if spot else None

    @cached_property
    def _functions_in(self) -> dict[SourceFile, list[Callee]]:
        found = defaultdict(list)
        for function, file in self.files.items():
            found[file].append(function)
        return found

    def module(self, file: SourceFile) -> Module:
        if file not in self._modules:
            report(Stage.READING, 0)
            self._modules[file] = Module(Version.UNKNOWN, {})
            with suppress(InputError):
                self._modules[file] = self._read(file)
        return self._modules[file]

    def _read(self, file: SourceFile) -> Module:
        functions = self.functions_in(file)
        paths = {function.source.file for function in functions if function.source}
        noted = {checksum for path in paths for checksum in self._checksums.get(path, ())}
        checksum = source_checksum(file.content())
        if noted and noted != {checksum}:
            return Module(Version.CHANGED, {}, checksum)
        by_name = _parsed(file.parts[-1], file.read())
        fitting = {function: self._fitting(function, file, by_name) for function in functions}
        # Python tells the very line of each definition, and Java has methods with no source.
        is_exact = file.parts[-1].endswith(PYTHON) and all(f.source for f in functions)
        if by_name and is_exact and not noted and not all(fitting.values()):
            return Module(Version.CHANGED, {}, checksum)
        routines = {function: found[0] for function, found in fitting.items() if len(found) == 1}
        return Module(Version.SAME if noted else Version.UNKNOWN, routines, checksum)

    def _fitting(
        self, function: Callee, file: SourceFile, by_name: dict[str, list[Routine]]
    ) -> list[Routine]:
        """The routines that a function may be. Two lambdas on a line cannot be told apart."""
        named = by_name.get(own_name(function.name), [])
        line = function.source.line if function.source else 0
        if line and file.parts[-1].endswith(PYTHON):
            return [routine for routine in named if routine.lines[0] == line]
        if not line and (spot := self._locator.find(function.name, function.source)):
            line = spot.line
        around = [routine for routine in named if line in routine.lines]
        return around[-1:] if around and around[-1].lines[0] < line else around

    def notes(self) -> list[str]:
        """What a user should know of the files that were read so far."""
        return [
            f"{excerpt(file.parts[-1])} has changed since the recording, so it gives no guards"
            for file, module in self._modules.items()
            if module.version is Version.CHANGED
        ]

    def version_now(self, file: SourceFile) -> Version:
        """As in `module`, but for the file as it is now, which an editor may have saved since."""
        with suppress(InputError):
            if self.module(file).checksum != source_checksum(file.content()):
                return Version.CHANGED
        return self.module(file).version

    @cached_property
    def _callers(self) -> dict[Location, Callee | None]:
        return {site.location: site.caller for site in self.sites.sites}

    def caller_at(self, call_site: Location) -> str:
        """The name of a function that has called from a line; empty for code outside any."""
        caller = self._callers.get(call_site)
        return caller.name if caller else ""

    def file_at(self, call_site: Location) -> SourceFile | None:
        """The file of a call site, if it may be read."""
        caller = self._callers.get(call_site)
        if caller and call_site.file in ("", caller.source and caller.source.file):
            return self.files.get(caller)
        return self._locator.file_named(call_site.file) if call_site.file else None

    def functions_in(self, file: SourceFile) -> list[Callee]:
        return self._functions_in.get(file, [])

    def routine(self, function: Callee) -> Routine | None:
        file = self.files.get(function)
        return self.module(file).routines.get(function) if file else None

    def start_of(self, function: Callee) -> Start:
        """When a function runs; for one in Python whose source is not known, at any time."""
        if routine := self.routine(function):
            return routine.start()
        is_java = function.name.endswith(")") and own_name(function.name)
        return Start.AT_ONCE if is_java else Start.WRAPPED

    def body(self, function: Callee) -> Body | None:
        """A function's flow with its call sites in it; None unless all of them fit."""
        if function not in self._bodies:
            self._bodies[function] = self._body(function)
        return self._bodies[function]

    def _body(self, function: Callee) -> Body | None:
        routine = self.routine(function)
        if not routine or not routine.flow:
            return None
        file = self.files[function]
        paths = {"", function.source.file} if function.source else None
        sites = {n: self.sites.sites[n] for n in self.sites.by_caller.get(function, ())}
        inside = {
            number: site
            for number, site in sites.items()
            if site.location.line in routine.lines and (not paths or site.location.file in paths)
        }
        # A class file may be older than its source, whatever the checksum says.
        is_sure = self.module(file).version is Version.SAME and file.parts[-1].endswith(PYTHON)
        body = body_of(routine.flow, inside, self.start_of, self._own_names, is_sure=is_sure)
        if body is None:
            return None
        logged = callees_by_line(self._log)
        here = {(site.location, site.callee.name) for site in inside.values()}
        places = [Location(path, line) for path in paths or ("",) for line in routine.lines]
        others = [
            (at, name) for at in places for name in logged.get(at, ()) if (at, name) not in here
        ]
        hidden = {at.line for at, name in others if name not in self._names}
        return body.beside({at.line for at, _ in others}, hidden)

    @cached_property
    def _names(self) -> frozenset[str]:
        return frozenset(function.name for function in self.sites.functions)

    @cached_property
    def _own_names(self) -> frozenset[str]:
        return frozenset(own_name(function.name) for function in self.sites.functions)

    @cached_property
    def _by_name_end(self) -> dict[tuple[str, ...], list[Callee]]:
        """The log's functions by each end of their names. A constructor has its class's name."""
        found = defaultdict(list)
        for function in self.sites.functions:
            parts = name_parts(function.name)
            parts = parts[:-1] if parts[-1] in ("__init__", "<init>") else parts
            for start in range(len(parts)):
                found[parts[start:]].append(function)
        return dict(found)

    def would_record(self, point: Point, caller: Callee) -> bool:
        """Whether the log would have a call at this point, had the program got there."""
        if point.use is not Use.CALL or point.may_be_foreign:
            return False
        file, has_all = self.files[caller], NARROWED not in self._log.attributes
        if point.is_defined_here and has_all and self.module(file).version is Version.SAME:
            return True
        if point.is_defined_here:
            found = self._by_name_end.get(point.target or (point.name,), [])
            return any(self.files.get(function) == file for function in found)
        found = self._by_name_end.get(point.target, [])
        if len(point.target) == 1:  # It may be a module or a function, but only a class will do.
            found = [f for f in found if own_name(f.name) in ("__init__", "<init>")]
        return bool(found) and all(self.start_of(f) is Start.AT_ONCE for f in found)

    def never_ran(self, function: Callee) -> dict[int, Point]:
        """The calls in a function that the log would have and has not, by their nodes."""
        body = self.body(function)
        if body is None:
            return {}
        unused = ((n, point) for n, point in body.flow.points.items() if n not in body.ran)
        return {n: point for n, point in unused if self.would_record(point, function)}


@lru_cache(maxsize=256)
def _parsed(name: str, text: str) -> dict[str, list[Routine]]:
    """The routines of a file by their names, outer ones first."""
    routines: list[Routine] = []
    if name.endswith(PYTHON):
        routines = python.routines(text)
    elif name.endswith(".java"):
        routines = java.routines(text)
    found = defaultdict(list)
    for routine in sorted(routines, key=lambda routine: routine.lines[0]):
        found[routine.name].append(routine)
    return dict(found)
