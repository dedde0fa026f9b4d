"""The shape of a trace: all that discovery asks of its calls, with no time, id or value."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nestchart.discovery.bodies import overlaps_of
from nestchart.discovery.call_errors import handled_after, thrown_by
from nestchart.hierarchy.focus import CALLER
from nestchart.log.arrays import Ints, distinct, intern, offsets, stable_order
from nestchart.log.calls import TOP, CallLog

Words = NDArray[np.uint64]
PLACES = ("file", "line", "service", "site_file", "site_line", "site_offset")
"""The roles that say where a call runs and where it is made."""
KIND, UP, REACH, LANE = range(4)
"""The columns of a shape's calls: the kind, how many rows up the parent is (0 for none), how many
later siblings overlap it, and how many rows up the first sibling on its thread is."""


class CallKind(NamedTuple):
    """What a call is, wherever it stands."""

    name: str
    activity: str
    grouping: str | None
    thrown: str | None
    handled: str | None
    file: str | None
    line: str | None
    service: str | None
    site_file: str | None
    site_line: str | None
    site_offset: str | None


@dataclass(frozen=True, eq=False)
class Shapes:
    """The distinct shapes of some traces, in the order in which they first occur."""

    kinds: list[CallKind]
    digests: list[bytes]
    """128 bits that stand for a shape in any part of a log."""
    lengths: Ints
    callers: list[str | None]
    """With a function in focus, who has called it."""
    calls: Ints
    """A row for each call of each shape; such a row is a slot."""


def shapes_of(calls: CallLog) -> tuple[Shapes, Ints, Ints]:
    """The shapes of a log's traces, each trace's shape, and each call's slot."""
    kinds, kind = _kinds(calls)
    traces, trace, row = calls.log.traces, calls.trace, np.arange(len(calls))
    lengths = np.bincount(trace, minlength=traces.height)
    place = row - offsets(lengths)[trace]
    up = np.where(calls.parent == TOP, 0, row - calls.parent)
    columns = [up, _reach(calls), _lanes(calls)]
    callers = traces[CALLER] if CALLER in traces.columns else pl.Series([None] * traces.height)
    digests = _digests(_hashed(kinds), kind, [place, *columns], lengths, callers)
    _, first, which = np.unique(digests, return_index=True, return_inverse=True)
    order = np.argsort(first)
    examples, shape = first[order], np.argsort(order)[which]
    rows = np.flatnonzero(examples[shape][trace] == trace)
    table = np.stack([column[rows] for column in (kind, *columns)], axis=1).astype(np.int32)
    found = Shapes(
        kinds,
        digests[examples].tolist(),
        lengths[examples],
        callers.gather(examples).to_list(),
        table,
    )
    return found, shape, offsets(found.lengths)[shape][trace] + place


def _kinds(calls: CallLog) -> tuple[list[CallKind], Ints]:
    log, first = calls.log, calls.first
    absent: tuple[tuple[str, ...], Ints] = (), np.full(len(calls), -1, dtype=np.int8)

    def of_role(role: str) -> tuple[tuple[str, ...], Ints]:
        key = getattr(log.roles, role)
        return (log.interned(key)[0], log.codes(key)[first]) if key else absent

    may_fail = len(calls) and (log.roles.kind or log.roles.error)
    columns = [
        (calls.names, calls.name),
        (log.activities[0], log.activities[1][first]),
        (("grouping",), calls.grouping.astype(np.int8) - 1),
        *(intern(find(calls)) if may_fail else absent for find in (thrown_by, handled_after)),
        *map(of_role, PLACES),
    ]
    kind: Ints = np.zeros(len(calls), dtype=np.int64)
    for texts, codes in columns:
        if texts:
            kind = distinct(kind * (len(texts) + 1) + codes + 1)[1]
    example = np.zeros(kind.max(initial=-1) + 1, dtype=np.int64)
    example[kind] = np.arange(len(calls))
    values = (np.array([*texts, None], object)[codes[example]] for texts, codes in columns)
    return [CallKind(*row) for row in zip(*values, strict=True)], kind


def _reach(calls: CallLog) -> Ints:
    owner, reach = calls.owner, np.zeros(len(calls), dtype=np.int64)
    order = stable_order(owner)
    if (found := overlaps_of(owner[order], calls.opens[order], calls.closes[order])) is not None:
        reach[order] = found
    return reach


def _lanes(calls: CallLog) -> Ints:
    """Thread ids differ from case to case, and only sameness within a body bears on a model."""
    thread, row = calls.log.codes(calls.log.roles.thread)[calls.first], np.arange(len(calls))
    if not calls.log.roles.thread:
        return thread
    lane = distinct(calls.owner.astype(np.int64) * (thread.max(initial=0) + 2) + thread + 1)[1]
    first = np.zeros(len(calls), dtype=np.int64)
    first[lane[::-1]] = row[::-1]
    return row - first[lane]


def _hashed(values: Sequence[CallKind | str | None]) -> Words:
    """Two words for each value, which are the same in every process."""
    digests = (blake2b(ascii(value).encode(), digest_size=16).digest() for value in values)
    return np.frombuffer(b"".join(digests), dtype="<u8").reshape(-1, 2)


def _digests(
    of_kind: Words, kind: Ints, columns: list[Ints], lengths: Ints, callers: pl.Series
) -> NDArray[np.void]:
    names, caller = intern(callers.cast(pl.String))
    digests = _hashed([*names, None])[caller]
    factors, bounds = _hashed([str(n) for n in range(len(columns))]) | 1, offsets(lengths)
    for half in range(2):
        words = of_kind[:, half][kind]
        for column, factor in zip(columns, factors[:, half], strict=True):
            words += column.astype(np.uint64) * factor
        sums = np.concatenate((np.zeros(1, np.uint64), np.cumsum(_mixed(words))))
        digests[:, half] += np.diff(sums[bounds])
    return digests.view("V16").ravel()


def _mixed(words: Words) -> Words:
    """The finaliser of SplitMix64: each bit of the result depends on all that go in."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        words ^= words >> np.uint64(shift)
        words *= np.uint64(factor)
    return words ^ (words >> np.uint64(31))
