"""Reads plain XES in blocks, on two cores. Arrays put the events together from their tags.

Whatever is not plain raises `NotPlain`, and the file is read tag by tag: prefixes, events outside
traces, and every kind of damage, which gets its message there.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from nestchart.log.arrays import Ints, ranges
from nestchart.log.repairs import Repair, Repairs
from nestchart.readers import xes_text
from nestchart.readers.cells import CellTable, Defaults
from nestchart.readers.xes_nested import flattened
from nestchart.readers.xes_tags import ATTRIBUTE, EVENT, LOG_END, TRACE_END, Tags, read_tags
from nestchart.readers.xes_text import NotPlain

TEXT_TYPES = {"id", "container"}
"""The types that a column of text does not show."""

_DEPTH_CHANGE = np.array([0, 1, -1, 1, -1, 0], dtype=np.int8)
_DEPTH_AFTER = np.array([-1, 2, 1, 1, 0, 0], dtype=np.int8)


@dataclass(frozen=True, eq=False)
class Block:
    """The events and the traces' attributes in one stretch of a file."""

    events: pl.DataFrame
    event_trace: Ints
    trace_cells: pl.DataFrame
    """Here and in `event_trace`, a trace's number is how many have ended in the block before."""
    traces: int
    repairs: tuple[Repair, ...]
    depths: tuple[int, int]
    """At the block's start and end: 1 inside a trace, 0 between two, -1 behind the log."""
    column_types: dict[str, str]
    """The keys that are given with one of the `TEXT_TYPES`."""


def read_blocks(chunks: Iterator[bytes], line: int, defaults: Defaults) -> Iterator[Block]:
    """Reads the text from the first trace on, which begins at `line`, block by block."""
    depth = 0
    with ThreadPoolExecutor(2) as pool:
        tags = _ahead(pool, (partial(read_tags, text) for text in xes_text.blocks(chunks)))
        for block in _ahead(pool, _block_jobs(tags, line, defaults)):
            if block.depths[0] != depth:
                raise NotPlain
            depth = block.depths[1]
            yield block
    if depth != -1:
        raise NotPlain


def _ahead[T](pool: Executor, jobs: Iterable[Callable[[], T]]) -> Iterator[T]:
    """The results of the jobs in order, with only a few of them under way."""
    pending: deque[Future[T]] = deque()
    for job in jobs:
        pending.append(pool.submit(job))
        if len(pending) > 2:
            yield pending.popleft().result()
    yield from (future.result() for future in pending)


def _block_jobs(
    blocks: Iterable[Tags], line: int, defaults: Defaults
) -> Iterator[Callable[[], Block]]:
    for tags in blocks:
        yield partial(_read_block, tags, line, defaults)
        line += tags.lines


def _depths(kind: Ints, attributes: Ints) -> tuple[Ints, int]:
    """The depth after each tag of the structure, and that before the first.

    Each has so many `attributes` behind it. Raises if the tags nest wrongly.
    """
    first = int(kind[0] == EVENT)
    depth: Ints = first + np.cumsum(_DEPTH_CHANGE[kind], dtype=np.int32)
    fits = (depth == _DEPTH_AFTER[kind]) & ((depth > 0) | (attributes == 0))
    if not fits.all() or (kind[:-1] == LOG_END).any():
        raise NotPlain
    return depth, first


def _read_block(tags: Tags, first_line: int, defaults: Defaults) -> Block:
    tags = flattened(tags)
    marks = np.flatnonzero(tags.kind != ATTRIBUTE)
    kind, attributes = tags.kind[marks], np.diff(marks, append=len(tags.kind)) - 1
    depth, first_depth = _depths(kind, attributes)
    trace = np.cumsum(kind == TRACE_END)

    def cells(behind: Ints, rows: Ints) -> tuple[Ints, Ints, Ints]:
        at = ranges(marks[behind] + 1, attributes[behind])
        return np.repeat(rows, attributes[behind]), tags.which[at], tags.line[at] + first_line

    column_types = _column_types(tags)
    repairs = Repairs()
    starts, between = np.flatnonzero(kind == EVENT), np.flatnonzero((depth == 1) & (attributes > 0))
    events = CellTable(repairs, defaults).from_distinct(
        tags.distinct, *cells(starts, np.arange(len(starts))), len(starts)
    )
    return Block(
        events,
        trace[starts],
        tags.distinct.cells(*cells(between, trace[between])),
        int(trace[-1]),
        repairs.done(),
        (first_depth, -1 if kind[-1] == LOG_END else int(depth[-1])),
        column_types,
    )


def _column_types(tags: Tags) -> dict[str, str]:
    """Of several types of a key, the last one counts. Raises if an attribute has no key."""
    labels = tags.distinct.labels
    matters = np.array([name in TEXT_TYPES or bool(name and key is None) for name, key in labels])
    if not matters.any():
        return {}
    label = tags.distinct.label[tags.which]
    found = pl.Series(label[matters[label]]).reverse().unique(maintain_order=True).reverse()
    types = {labels[number][1]: labels[number][0] for number in found}
    if None in types:
        raise NotPlain
    return {str(key): name for key, name in types.items()}
