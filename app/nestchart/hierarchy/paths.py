"""Turns flat calls, each labelled with a path of names, into calls with parents."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from nestchart.decisions import everything
from nestchart.hierarchy.groups import memberships
from nestchart.hierarchy.options import HierarchyOptions, Instances
from nestchart.log.arrays import Ints, distinct, run_starts
from nestchart.log.calls import TOP, CallLog
from nestchart.log.repairs import Repairs

NamePath = tuple[str, ...]
_Steps = Iterable[tuple[list[int], bool]]
"""For each flat call, the codes of its path, and whether it is the first of its trace."""
_Rows = tuple[list[int], list[int], list[int]]
"""The name and the parent of each nested call, and the rows of the leaves."""


def nest_by_paths(
    flat: CallLog, paths: Sequence[NamePath], path_of_call: Ints, options: HierarchyOptions
) -> CallLog:
    """Puts each flat call inside calls for the leading parts of its path. Leaves stay apart."""
    if options.groups:
        flat, paths, path_of_call = _with_groups(flat, paths, path_of_call, options.groups)
    names = tuple(sorted({part for path in paths for part in path}))
    code = {name: index for index, name in enumerate(names)}
    coded = [[code[part] for part in path] for path in paths]
    of_calls = map(coded.__getitem__, path_of_call.tolist())
    steps = zip(of_calls, run_starts(flat.trace).tolist(), strict=True)
    nest = _by_case if options.instances is Instances.CASE else _by_run
    name, parent, leaf_rows = nest(steps)
    return _with_spans(flat, names, np.array(name, int), np.array(parent, int), leaf_rows)


def _by_run(steps: _Steps) -> _Rows:
    """Consecutive calls with the same prefix share the calls of that prefix."""
    name: list[int] = []
    parent: list[int] = []
    leaf_rows: list[int] = []
    groups: list[int] = []
    previous: list[int] = []
    for parts, new_trace in steps:
        shared = 0 if new_trace else _shared_prefix(previous, parts)
        del groups[shared:]
        for part in parts[shared:]:
            parent.append(groups[-1] if groups else TOP)
            groups.append(len(name))
            name.append(part)
        leaf_rows.append(groups.pop())
        previous = parts
    return name, parent, leaf_rows


def _by_case(steps: _Steps) -> _Rows:
    """All calls of a trace with the same prefix share the calls of that prefix."""
    name: list[int] = []
    parent: list[int] = []
    leaf_rows: list[int] = []
    row_of: dict[tuple[int, int], int] = {}
    for parts, new_trace in steps:
        if new_trace:
            row_of.clear()
        above = TOP
        for part in parts[:-1]:
            if (above, part) not in row_of:
                row_of[above, part] = len(name)
                name.append(part)
                parent.append(above)
            above = row_of[above, part]
        leaf_rows.append(len(name))
        name.append(parts[-1])
        parent.append(above)
    return name, parent, leaf_rows


def _with_groups(
    flat: CallLog, paths: Sequence[NamePath], path_of_call: Ints, groups: Sequence[str]
) -> tuple[CallLog, list[NamePath], Ints]:
    """The arguments of `nest_by_paths`, with each group's name in the paths of its members."""
    pairs, pair_of_call = distinct(path_of_call.astype(np.int64) * len(flat.names) + flat.name)
    here = [(paths[p // len(flat.names)], flat.names[p % len(flat.names)]) for p in pairs.tolist()]
    place = {pair: number for number, pair in enumerate(everything("paths", here))}
    own_paths, activities = [path for path, _ in place], [activity for _, activity in place]
    pair_of_call = np.array([place[pair] for pair in here], dtype=np.int64)[pair_of_call]
    repairs = Repairs(flat.repairs)
    for name, members in memberships(groups, activities, own_paths, repairs).items():
        level = _level_for(members, own_paths)
        for member in members:
            own_paths[member] = (*own_paths[member][:level], name, *own_paths[member][level:])
    return replace(flat, repairs=repairs.done()), own_paths, pair_of_call


def _level_for(members: set[int], paths: Sequence[NamePath]) -> int:
    """How many states lie around a group: those that hold all of its members, and more."""
    inside = [paths[member][:-1] for member in members]
    lowest, highest = min(inside), max(inside)  # What these two share, all share.
    around = lowest[: _shared_prefix((*lowest, ""), (*highest, ""))]
    others = (path for number, path in enumerate(paths) if number not in members)
    return max((_shared_prefix((*around, ""), path) for path in others), default=0)


def _shared_prefix(one: Sequence[object], other: Sequence[object]) -> int:
    """How many groups two paths share. A leaf is no group."""
    shared = 0
    most = min(len(one), len(other)) - 1
    while shared < most and one[shared] == other[shared]:
        shared += 1
    return shared


def _with_spans(
    flat: CallLog, names: tuple[str, ...], name: Ints, parent: Ints, leaf_rows: list[int]
) -> CallLog:
    """The nested calls, in which a group runs from its first leaf's start to the latest end."""
    grouping = np.ones(len(name), dtype=bool)
    grouping[leaf_rows] = False
    first_leaf = np.searchsorted(leaf_rows, np.arange(len(name)))
    last, closes = flat.last[first_leaf], flat.closes[first_leaf]
    rows = np.flatnonzero(~grouping & (parent != TOP))
    while len(rows):
        np.maximum.at(last, parent[rows], last[rows])
        np.maximum.at(closes, parent[rows], closes[rows])
        rows = np.unique(parent[rows])
        rows = rows[parent[rows] != TOP]
    return replace(
        flat,
        names=names,
        name=name,
        parent=parent,
        first=flat.first[first_leaf],
        last=last,
        opens=flat.opens[first_leaf],
        closes=closes,
        grouping=grouping,
    )
