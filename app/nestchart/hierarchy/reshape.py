"""Two options that change which calls there are: hiding some, and making traces of some."""

import fnmatch
import re
from dataclasses import replace

import numpy as np
import polars as pl

from nestchart.decisions import anywhere
from nestchart.errors import InputError
from nestchart.hierarchy.options import compile_pattern
from nestchart.log.arrays import Bools, Ints, intern
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import NAME
from nestchart.log.names import CODE_SEPARATORS, split_name
from nestchart.log.repairs import Repairs
from nestchart.words import excerpt

ORIGINAL_TRACE = "nestchart:trace"


def without_hidden(calls: CallLog, globs: tuple[str, ...]) -> CallLog:
    """The log without the calls whose name, method or file matches. What they call moves up."""
    if not globs:
        return calls
    repairs = Repairs(calls.repairs)
    gone = np.zeros(len(calls), dtype=bool)
    for glob in globs:
        matching = _matching(calls, glob)
        gone |= matching
        if not anywhere(f"hide {glob}", matching.any()):
            repairs.add("nothing-hidden", excerpt(glob))
    return replace(calls.lifted(gone), repairs=repairs.done())


def _matching(calls: CallLog, glob: str) -> Bools:
    matches = re.compile(fnmatch.translate(glob)).match
    by_name = [any(map(matches, spellings(name))) for name in calls.names]
    found: Bools = np.array(by_name, dtype=bool)[calls.name]
    if calls.log.roles.file:
        files, codes = intern(calls.log.text(calls.log.roles.file))
        by_file = [bool(matches(file.replace("\\", "/"))) for file in files]
        found |= np.array([*by_file, False])[codes[calls.first]]
    return found


def spellings(name: str) -> set[str]:
    """A name as it is, and as each kind of label shows it."""
    parts = split_name(name.partition("(")[0], CODE_SEPARATORS)
    return {name, name.partition("(")[0], parts[-1], ".".join(parts[-2:])}


def split_into_traces(calls: CallLog, pattern: str) -> CallLog:
    """A log with a trace for each outermost call that matches, and all that it calls."""
    if not pattern:
        return calls
    # No regular expression begins with a star, so that is a glob.
    search = compile_pattern(fnmatch.translate(pattern) if pattern[0] == "*" else pattern).search
    matching = np.array([bool(search(name)) for name in calls.names], dtype=bool)[calls.name]
    root = outermost(calls, matching)
    if not anywhere("split", (root != TOP).any()):
        raise InputError(f"no call matches {excerpt(pattern)} (--split-at)")
    repairs = Repairs(calls.repairs)
    if len(outside := np.flatnonzero(root == TOP)):
        repairs.add("outside-split", excerpt(calls.names[calls.name[outside[0]]]), len(outside))
    return replace(as_traces(calls, root), repairs=repairs.done())


def as_traces(calls: CallLog, root: Ints) -> CallLog:
    """A log with a trace for each root, given for each call; those with `TOP` are left out."""
    inside = np.flatnonzero(root != TOP)
    roots, trace = np.unique(root[inside], return_inverse=True)
    order = np.argsort(trace, kind="stable")
    kept = replace(calls, parent=np.where(root == np.arange(len(calls)), TOP, calls.parent))
    names = pl.Series(calls.names, dtype=pl.String).gather(calls.name[roots])
    traces = calls.log.traces[calls.trace[roots]].with_columns(pl.col(NAME).alias(ORIGINAL_TRACE))
    numbers = pl.int_range(1, len(roots) + 1, eager=True).cast(pl.String)
    traces = traces.with_columns((names + " #" + numbers).alias(NAME))
    return kept.take(inside[order]).in_traces(trace[order], traces)


def outermost(calls: CallLog, matching: Bools) -> Ints:
    """For each call, the outermost matching call that it lies in or is; else `TOP`."""
    root = [*np.where(matching, np.arange(len(calls)), TOP).tolist(), TOP]
    for call, parent in enumerate(calls.parent.tolist()):
        if root[parent] != TOP:
            root[call] = root[parent]
    return np.array(root[:-1], dtype=np.int64)
