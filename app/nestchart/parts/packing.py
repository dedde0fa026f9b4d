"""A piece of a log as compact bytes, for the disk or the network. Nobody else writes them."""

import io
import pickle
from dataclasses import dataclass, replace

import polars as pl

from nestchart.log.events import EventLog


@dataclass(frozen=True, eq=False)
class Piece:
    """Some events of one file."""

    log: EventLog
    file: int
    """The file's number among those of the log."""
    name: str


def packed(piece: Piece) -> bytes:
    """The bytes that stand for a piece."""
    log = piece.log
    frames = (log.events, log.traces, pl.DataFrame({"trace": log.trace}))
    rest = replace(log, events=log.events.clear(), traces=log.traces.clear(), trace=log.trace[:0])
    emptied = replace(piece, log=replace(rest, _interned={}))
    return pickle.dumps((emptied, [_bytes_of(frame) for frame in frames]))


def unpacked(content: bytes) -> Piece:
    """The piece that some bytes stand for."""
    found: tuple[Piece, list[bytes]] = pickle.loads(content)
    piece, frames = found
    events, traces, trace = map(pl.read_ipc, frames)
    if not events.width:
        events = pl.DataFrame(height=trace.height)
    log = replace(piece.log, events=events, traces=traces, trace=trace["trace"].to_numpy())
    return replace(piece, log=log)


def _bytes_of(frame: pl.DataFrame) -> bytes:
    frame.write_ipc(file := io.BytesIO(), compression="lz4")
    return file.getvalue()
