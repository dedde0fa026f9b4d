"""How much memory a log would take, and so how large its pieces and parts are."""

import zlib
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from nestchart.errors import InputError
from nestchart.readers.bundles import sources_in
from nestchart.readers.formats import detect
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source

MOST_MEMORY = 3 << 30
"""A log that would take more is read in parts."""
PIECE_MEMORY = 256 << 20
"""What reading one piece of a file may take."""
PART_EVENTS = 1_000_000

_GROWTH = {"XES": 1, "MXML": 1, "CSV": 8, ".calls": 64, "Parquet": 60, "Excel": 60}
_OF_JSON = 4
"""Roughly how many bytes the way to a model takes for each byte of a file."""
_SAMPLE = 1 << 18
_SURELY_SMALL = 16 << 20


def growth(source: Source) -> int:
    """How many bytes of memory each unpacked byte of a file takes."""
    return _GROWTH.get(detect(source).name, _OF_JSON)


def memory_of(paths: Sequence[Path], options: ReadOptions) -> int:
    """An estimate of the bytes that some files and folders would take as one log in memory."""
    with ExitStack() as archives:
        try:
            return _memory_for([s for path in paths for s in sources_in(path, options, archives)])
        except InputError:
            return 0  # Reading will say what is wrong.


def _memory_for(found: Sequence[Source]) -> int:
    sizes = [_unpacked_size(source) for source in found]
    if sum(sizes) < min(_SURELY_SMALL, MOST_MEMORY // max(_GROWTH.values())):
        return sum(sizes)
    by_ending: dict[str, int] = {}
    for source in found:  # One file speaks for all of its ending.
        if source.ending not in by_ending:
            by_ending[source.ending] = _growth_if_log(source)
    return sum(size * by_ending[source.ending] for size, source in zip(sizes, found, strict=True))


def _growth_if_log(source: Source) -> int:
    try:
        return growth(source)
    except InputError:
        return 0


def _unpacked_size(source: Source) -> int:
    """A .gz file states its size only modulo 4 GB, so its first bytes stand for all."""
    if source.member or not source.name.lower().endswith(".gz"):
        return source.size
    try:
        with source.path.open("rb") as file:
            packed = file.read(_SAMPLE)
        unpacker = zlib.decompressobj(zlib.MAX_WBITS | 16)
        unpacked = len(unpacker.decompress(packed, 16 * _SAMPLE))
    except OSError, zlib.error:
        return 0  # Reading it will say what is wrong.
    used = len(packed) - len(unpacker.unconsumed_tail) - len(unpacker.unused_data)
    return source.size * unpacked // max(used, 1)
