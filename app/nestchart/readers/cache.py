"""Logs that were read before, as Parquet files, keyed by content.

A file's name ends in its own checksum, so one that is damaged is simply read anew.
"""

import base64
import hashlib
import io
import json
import os
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path
lazy from importlib.metadata import version

import msgspec
import polars as pl
from isal import isal_zlib

from nestchart.errors import InputError
from nestchart.files import write_file
from nestchart.folders import log_cache_folder
from nestchart.log.events import Alternative, EventLog, Layout, Roles
from nestchart.log.repairs import Repair
from nestchart.readers.checksums import file_checksum, file_state
from nestchart.readers.source import Source, explaining_damage

SMALLEST = 50_000
"""In bytes; a smaller file is read as fast as its copy."""
_DEFAULT_MEGABYTES = 2000
_TRACE = "nestchart:row of trace"


def _size_limit() -> int:
    """The most that the cache may hold, in bytes."""
    given = os.environ.get("NESTCHART_CACHE_MB", "")
    return (int(given) if given.isdecimal() else _DEFAULT_MEGABYTES) * 10**6


def cached(source: Source, read: Callable[[Source], EventLog]) -> EventLog:
    """The log of a file: from the cache if it is there, else from `read`, and then kept."""
    state = file_state(source.path)
    key = _key(source) if _size_limit() else None
    if key is None:
        return read(source)
    folder = log_cache_folder()
    if (log := _load(folder, key)) is None:
        log = read(source)
        if file_state(source.path) != state:
            return log  # It is being written to, so the key is that of other content.
        # A cache that cannot be written costs only time.
        with suppress(OSError, InputError, pl.exceptions.PolarsError):
            _store(log, folder, key)
    return log


@cache
def _code_version() -> str:
    """A text that changes with the readers' code, so no release takes over another's mistakes."""
    package = Path(__file__).parents[1]
    files = sorted(f for part in ("readers", "log") for f in (package / part).rglob("*.py"))
    if files:
        return str([(file.name, file.stat().st_mtime_ns) for file in files])
    return version("nestchart")


def _key(source: Source) -> str | None:
    """What a file's copy is stored under; None for a file that is not cached."""
    with explaining_damage():
        if source.member or not source.path.is_file() or source.path.stat().st_size < SMALLEST:
            return None
    content = file_checksum(source.path, progress=source.share[0] if source.share else 0)
    key = ascii((_code_version(), source.path.name, source.options, content))
    return hashlib.sha256(key.encode()).hexdigest()[:32]


def _load(folder: Path, key: str) -> EventLog | None:
    for path in folder.glob(f"{key}-*.parquet"):
        with suppress(OSError):
            content = path.read_bytes()
            if path.name == _name(key, content):
                with suppress(OSError):
                    path.touch()
                return _decoded(content)
            path.unlink()
    return None


def _name(key: str, content: bytes | memoryview) -> str:
    return f"{key}-{zlib.crc32(content):08x}.parquet"


def _store(log: EventLog, folder: Path, key: str) -> None:
    content = _encoded(log)
    if len(content) > _size_limit():
        return
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_file(folder / _name(key, content), content, sync=False)
    used = 0
    for path in sorted(folder.iterdir(), key=lambda path: -path.stat().st_mtime_ns):
        used += path.stat().st_size
        if used > _size_limit():
            path.unlink()


def _packed(frame: pl.DataFrame) -> str:
    frame.write_parquet(content := io.BytesIO(), compression_level=1, statistics=False)
    return base64.b64encode(content.getvalue()).decode()


def _unpacked(text: str) -> pl.DataFrame:
    return pl.read_parquet(base64.b64decode(text))


def _packed_texts(texts: Mapping[str, str]) -> str:
    """A log's own attributes may hold megabytes of statistics."""
    return base64.b64encode(isal_zlib.compress(msgspec.msgpack.encode(dict(texts)), 1)).decode()


def _unpacked_texts(text: str) -> dict[str, str]:
    content = isal_zlib.decompress(base64.b64decode(text))
    return msgspec.msgpack.decode(content, type=dict[str, str])


def _encoded(log: EventLog) -> memoryview:
    events = io.BytesIO()
    rest = {
        "traces": _packed(log.traces),
        "roles": asdict(log.roles),
        "classifiers": dict(log.classifiers),
        "attributes": _packed_texts(log.attributes),
        "attribute_types": dict(log.attribute_types),
        "column_types": dict(log.column_types),
        "repairs": [asdict(repair) for repair in log.repairs],
        "sources": dict(log.sources),
        "layout": log.layout and asdict(log.layout),
    }
    log.events.with_columns(pl.Series(_TRACE, log.trace)).write_parquet(
        events, compression_level=1, statistics=False, metadata={"nestchart": json.dumps(rest)}
    )
    return events.getbuffer()


def _decoded(content: bytes) -> EventLog:
    rest = json.loads(pl.read_parquet_metadata(io.BytesIO(content))["nestchart"])
    events = pl.read_parquet(content)
    layout = None
    if stored := rest["layout"]:
        layout = Layout(
            tuple(stored["header"]),
            stored["options"],
            tuple(stored["sheets"]),
            {option: tuple(values) for option, values in stored["offers"].items()},
            tuple(Alternative(**other) for other in stored["alternatives"]),
        )
    return EventLog(
        events=events.drop(_TRACE),
        trace=events[_TRACE].to_numpy(),
        traces=_unpacked(rest["traces"]),
        roles=Roles(**rest["roles"] | {"activity": tuple(rest["roles"]["activity"])}),
        classifiers={name: tuple(keys) for name, keys in rest["classifiers"].items()},
        attributes=_unpacked_texts(rest["attributes"]),
        attribute_types=rest["attribute_types"],
        column_types=rest["column_types"],
        repairs=tuple(Repair(**repair) for repair in rest["repairs"]),
        sources=rest["sources"],
        layout=layout,
    )
