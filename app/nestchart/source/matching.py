"""Finds the points of a function's flow at which its recorded calls were made.

A log gives a line and an instruction's offset, which only the compiler of that time could turn
into a column. So the callee's name picks the point, and the offsets order those with one name.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from nestchart.metrics.sites import Callee, Site
from nestchart.source.flow.graph import LAMBDA, Flow, Point, Start, Use

_CONSTRUCTORS = ("__init__", "__new__", "<init>")
_CALLED_BACK = re.compile(r"__\w+__|<\w+>|equals|hashCode|toString|compareTo|compare|run|close")
"""The names of what a language or its library calls where the source does not say so."""


@lru_cache(maxsize=65536)
def name_parts(name: str) -> tuple[str, ...]:
    """The modules, classes and own name in a function's name."""
    head = re.sub(r"lambda\$.*", LAMBDA, name[:2000].partition("(")[0])
    return tuple(part for part in re.split(r"[.$]", head.rpartition(" ")[2]) if part != "<locals>")


def own_name(name: str) -> str:
    """A function's name without its module and class; empty for a stand-in, as `(test code)`."""
    return name_parts(name)[-1]


class Match(NamedTuple):
    """The points at which the calls of a site may have been made."""

    points: frozenset[int]
    name: str
    repeats: bool
    """Whether one pass may make several, as `sorted` does with its key."""
    certain: frozenset[int] = frozenset()
    """Those that no run can pass without a call in the log."""


@dataclass(frozen=True, eq=False)
class Body:
    """A function's flow, and the match of each call site that has a fixed place in it."""

    flow: Flow
    matches: dict[int, Match]
    used: frozenset[int]
    """The points that may have made these calls."""
    ran: frozenset[int]
    """Those, and the ones that may have made any other call of the log."""
    certain: frozenset[int]
    """The points that no run passes without a call that is in sight."""

    def beside(self, others: Collection[int], hidden: Collection[int]) -> Body:
        """The body in a log where some lines have made other calls, and some, hidden ones."""

        def on(lines: Collection[int]) -> set[int]:
            return {n for n, p in self.flow.points.items() if any(at in p.lines for at in lines)}

        return replace(self, ran=self.ran | on(others), certain=self.certain - on(hidden))


def body_of(
    flow: Flow,
    sites: Mapping[int, Site],
    start_of: Callable[[Callee], Start],
    recorded: Collection[str],
    *,
    is_sure: bool,
) -> Body | None:
    """None if a site does not fit. Unless the source `is_sure`, each must show why it calls."""
    matcher, matches, used = _Matcher(flow, sites.values(), recorded), {}, set[int]()
    for number, site in sites.items():
        start, line = start_of(site.callee), site.location.line
        if site.is_apart or line in flow.adrift:
            used |= matcher.on_line(line).keys()
            continue
        match = matcher.match(site, start)
        if not match.points or not (is_sure or matcher.explains(site, start)):
            return None
        matches[number] = match
        used |= match.points
    certain = frozenset(point for match in matches.values() for point in match.certain)
    return Body(flow, matches, frozenset(used), frozenset(used), certain)


class _Matcher:
    """Matches the sites of one function."""

    def __init__(self, flow: Flow, sites: Collection[Site], recorded: Collection[str]) -> None:
        self._flow, self._recorded = flow, recorded
        self._offsets = defaultdict[tuple[int, str], set[int]](set)
        for site in sites:
            for name in _names_of(site.callee):
                self._offsets[site.location.line, name].add(site.offset)

    def on_line(self, line: int) -> dict[int, Point]:
        return {node: point for node, point in self._flow.points.items() if line in point.lines}

    def match(self, site: Site, start: Start) -> Match:
        line, name = site.location.line, own_name(site.callee.name)
        points = self.on_line(line)
        anywhere = Match(frozenset(points), name, repeats=True)
        if start is Start.BY_VALUE or (name, line) in self._flow.mentions:
            return anywhere
        indirect = {node for node, point in points.items() if point.use is Use.INDIRECT}
        if named := self._named(site, points):
            if self._has_more_callers(site, named):
                return anywhere
            named = self._by_offset(site, named)
            is_direct = start is not Start.WRAPPED
            sure = (n for n in named if not (points[n].may_be_foreign or n in indirect))
            sure = (n for n in sure if len(named) == 1 or points[n].is_defined_here)
            certain = frozenset(sure if is_direct else ())
            return Match(frozenset({*named, *indirect}), name, not is_direct, certain)
        likely = self._likely(site, points)
        return Match(frozenset(likely), name, start is Start.WRAPPED) if likely else anywhere

    def _named(self, site: Site, points: Mapping[int, Point]) -> list[int]:
        """The points that spell the callee's name; if some do on the very line, only those."""
        names = _names_of(site.callee)
        named = [node for node, point in points.items() if point.name and point.name in names]
        return [node for node in named if points[node].line == site.location.line] or named

    def _has_more_callers(self, site: Site, named: list[int]) -> bool:
        """Whether more instructions on a line have called a function than spell its name."""
        points = [self._flow.points[node] for node in named]
        offsets = self._offsets[site.location.line, own_name(site.callee.name)]
        is_constructor = own_name(site.callee.name) in _CONSTRUCTORS
        return len(offsets) > len(named) and not (
            is_constructor or any(p.is_copied for p in points)
        )

    def _by_offset(self, site: Site, named: list[int]) -> list[int]:
        """The one of several points that a site is, if each of them has made calls."""
        points = [self._flow.points[node] for node in named]
        offsets = sorted(self._offsets[site.location.line, points[0].name])
        are_alike = all(point.name == points[0].name and not point.is_copied for point in points)
        if are_alike and len(offsets) == len(named) and offsets[0] >= 0:
            return [named[offsets.index(site.offset)]]
        return named

    def _likely(self, site: Site, points: Mapping[int, Point]) -> list[int]:
        """The points that call a function by another name: a variable's, a subclass's, or that of
        the function that it wraps. None if a library's function beside them may have called it."""
        name, line = own_name(site.callee.name), site.location.line
        calls = {n: p for n, p in points.items() if p.use in (Use.CALL, Use.INDIRECT)}
        unused = {n: p for n, p in calls.items() if (line, p.name) not in self._offsets}
        if name in _CONSTRUCTORS:
            return [
                node
                for node, point in unused.items()
                if point.use is Use.INDIRECT or point.name.strip("_")[:1].isupper()
            ]
        if name.startswith("__") and name != "__call__":
            return []
        is_local = ".<locals>." in site.callee.name
        likely = [
            node
            for node, point in unused.items()
            if point.use is Use.INDIRECT
            or (is_local and point.name in self._recorded and not point.may_be_foreign)
        ]
        return likely if len(likely) == len(unused) else []

    def explains(self, site: Site, start: Start) -> bool:
        """Whether the source shows why this site's line calls that function."""
        line, name = site.location.line, own_name(site.callee.name)
        points = self.on_line(line)
        if not name or self._named(site, points) or (name, line) in self._flow.mentions:
            return True
        if name in _CONSTRUCTORS or (
            start is not Start.BY_VALUE and not _CALLED_BACK.fullmatch(name)
        ):
            return bool(self._likely(site, points))
        return True


def _names_of(callee: Callee) -> tuple[str, ...]:
    """The names by which source calls a function: its own, and for a constructor, its class's."""
    parts = name_parts(callee.name)
    return parts[-2:] if parts[-1] in _CONSTRUCTORS else parts[-1:]
