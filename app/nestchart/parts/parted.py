"""A log as parts, each of whole traces, that a runner keeps."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nestchart.errors import InputError
from nestchart.log.arrays import Ints, offsets, run_bounds, run_starts, stable_order
from nestchart.log.events import EventLog
from nestchart.log.repairs import SAMPLED, Repair, Repairs
from nestchart.parts import sizes
from nestchart.parts.assembly import Assembly, is_like
from nestchart.parts.packing import Piece, packed, unpacked
from nestchart.parts.pieces import pieces_of
from nestchart.parts.plan import Note, divided_cases, planned
from nestchart.parts.runners import Kept, Runner
from nestchart.progress import Stage
from nestchart.readers.bundles import reopened
from nestchart.readers.files import file_name, files_of, logs_in
from nestchart.readers.merge import divided_case
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source
from nestchart.readers.tables.events import NoCase
from nestchart.readers.traces.joining import with_spans_joined
from nestchart.words import excerpt

_OF_A_FILE = {
    *("assumed-encoding", "assumed-unit", "guessed-column", "close-guess"),
    *("no-header", "title-row", "steps-as-columns"),
}
"""The repairs that each piece of a file reports again."""


@dataclass(frozen=True, eq=False)
class PartedLog:
    """A log that is not in memory. Each part is some packed pieces."""

    runner: Runner
    assembly: Assembly
    parts: Sequence[Sequence[Kept]]
    repairs: tuple[Repair, ...]
    """Those of reading. Joining the pieces of a part may add others."""
    read_from: dict[Path, tuple[Path, ...]]


def read_in_parts(paths: Sequence[Path], options: ReadOptions, runner: Runner) -> PartedLog:
    """Reads files, folders and archives as one log, and deals its traces out to parts."""
    repairs = Repairs()
    with ExitStack() as archives:
        inside = [(path, logs_in(path, options, archives, repairs)) for path in paths]
        sources = [source for _, found in inside for source in found]
        kept, notes = zip(*_read_each(sources, runner, repairs), strict=True)
    if not any(note.traces for note in notes):
        raise InputError("the log holds no trace", str(paths[0]))
    if any(note.is_sampled for note in notes):
        repairs.add(SAMPLED, str(paths[0]))
    used = {sources[note.specimen.file].name for note in notes}
    read_from = {
        path: tuple(map(Path.absolute, files_of(s for s in found if s.name in used)))
        for path, found in inside
    }
    assembly = Assembly(options, specimens_of(notes), len(used) > 1)

    def example(piece: int, trace: int) -> str:
        return next(runner.map(_divided_case, [([kept[piece]], trace)], Stage.SORTING))

    found = Repairs((*repairs_of(notes, example), *repairs.done())).done()
    return PartedLog(runner, assembly, shuffled(kept, notes, runner), found, read_from)


def first_piece(paths: Sequence[Path], options: ReadOptions) -> EventLog:
    """The start of a log, which shows how it is read."""
    with ExitStack() as archives:
        source = logs_in(paths[0], options, archives, Repairs())[0]
        log = with_spans_joined(next(pieces_of(source)))
    return replace(log, options=options.given()).with_roles_interned()


def _read_each(sources: list[Source], runner: Runner, skipped: Repairs) -> list[tuple[Kept, Note]]:
    # A worker has another working folder, and cannot be sent an open archive.
    jobs = [
        ((), replace(s, archive=None, path=s.path.absolute()), s.name, number)
        for number, s in enumerate(sources)
    ]
    found, refused = [], []
    for source, pieces in zip(sources, runner.keep(_read, jobs, Stage.READING), strict=True):
        for kept, note in pieces:
            if isinstance(note, NoCase):
                refused.append(note)
                skipped.add("skipped-file", excerpt(file_name(source)))
            else:
                found.append((kept, note))
    if not found:
        raise refused[0]
    return found


def _read(_: object, source: Source, name: str, file: int) -> Iterator[tuple[bytes, Note | NoCase]]:
    try:
        with reopened(source) as opened:
            for log in pieces_of(opened):
                piece = Piece(log, file, file_name(source))
                yield packed(piece), Note.of(piece, source.options)
    except NoCase as error:
        yield b"", NoCase(error.cause, name, error.line)
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None


def specimens_of(notes: Sequence[Note]) -> tuple[Piece, ...]:
    """A specimen for each set of columns among some pieces."""
    found: list[Piece] = []
    for note in notes:
        if not any(is_like(note.specimen, other) for other in found):
            found.append(note.specimen)
    return tuple(found)


def repairs_of(notes: Sequence[Note], example: Callable[[int, int], str]) -> tuple[Repair, ...]:
    """What reading some pieces has repaired. `example` gives the `divided_case` in one of them."""
    repairs, seen = Repairs(), set()
    has_files = len({note.specimen.file for note in notes}) > 1
    for note in notes:
        file, name = note.specimen.file, f"{note.specimen.name}, " if has_files else ""
        for repair in note.repairs:
            if repair.kind not in _OF_A_FILE or (file, repair.kind) not in seen:
                repairs.add(repair.kind, name + repair.example, repair.count)
            seen.add((file, repair.kind))
    if divided := divided_cases(notes):
        repairs.add("divided-case", example(*divided[1:]), divided[0])
    return repairs.done()


def _divided_case(contents: list[bytes], trace: int) -> str:
    return divided_case(unpacked(contents[0]).log, trace)


def shuffled(kept: Sequence[Kept], notes: Sequence[Note], runner: Runner) -> list[list[Kept]]:
    """The pieces of each part. One with traces for several parts is cut."""
    plan = [
        (handle, part)
        for handle, note, part in zip(kept, notes, planned(notes, sizes.PART_EVENTS), strict=True)
        if note.traces
    ]
    jobs = [([handle], part) for handle, part in plan if np.ptp(part)]
    cuts, parts = runner.keep(_cut, jobs, Stage.SORTING), defaultdict(list)
    for handle, part in plan:
        for piece, number in next(cuts) if np.ptp(part) else [(handle, int(part[0]))]:
            parts[number].append(piece)
    return [parts[number] for number in sorted(parts)]


def _cut(contents: list[bytes], part: Ints) -> Iterator[tuple[bytes, int]]:
    piece = unpacked(contents[0])
    log, order = piece.log, stable_order(part)
    place = np.argsort(order).astype(np.int32)[log.trace]
    rows = stable_order(place)
    events, trace, traces = log.events[rows], place[rows], log.traces[order]
    bounds = offsets(np.bincount(trace, minlength=len(order)))
    for first, end in run_bounds(run_starts(part[order])):
        own = slice(bounds[first], bounds[end])
        cut = replace(log, events=events[own], trace=trace[own] - first, traces=traces[first:end])
        yield packed(replace(piece, log=cut)), int(part[order[first]])
