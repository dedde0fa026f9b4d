"""The one way in: paths give a log or an `InputError`."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path, PurePath

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs
from nestchart.readers import calls
from nestchart.readers.bundles import sources_in
from nestchart.readers.cache import cached
from nestchart.readers.formats import ENDINGS, NotALog, detect
from nestchart.readers.merge import merge
from nestchart.readers.options import NO_COLUMN, ReadOptions
from nestchart.readers.remap import remapped
from nestchart.readers.source import Source
from nestchart.readers.tables.events import NoCase, to_log
from nestchart.readers.tables.table import Table
from nestchart.readers.traces.spans import joined_up
from nestchart.words import excerpt


def read_files(
    paths: Sequence[Path], options: ReadOptions | None = None, *, cache: bool = True
) -> EventLog:
    """Several files, or those in a folder or an archive, are one log."""
    if not paths:
        raise InputError("name at least one log")
    options, skipped = options or ReadOptions(), Repairs()
    with ExitStack() as archives:
        sources = [s for path in paths for s in _logs_in(path, options, archives, skipped)]
        logs = _read_each(sources, skipped, cache)
    log = joined_up(merge(logs, join_cases=options.case not in ("", NO_COLUMN)))
    if not log.traces.height:
        raise InputError("the log holds no trace", str(paths[0]))
    return replace(
        log, repairs=Repairs((*log.repairs, *skipped.done())).done()
    ).with_roles_interned()


def _read_each(sources: list[Source], skipped: Repairs, cache: bool) -> list[tuple[str, EventLog]]:
    logs, refused = [], []
    for place, source in enumerate(sources):
        name = PurePath(source.name).name
        try:
            source = replace(source, share=_share(place, len(sources)))
            with _naming(source):
                logs.append((name, cached(source, _read) if cache else _read(source)))
        except NoCase as error:
            refused.append(error)
            skipped.add("skipped-file", excerpt(name))
    if not logs:
        raise refused[0]
    return logs


def first_table(path: Path, options: ReadOptions) -> Table | None:
    """The rows of a table whose columns could not be made into a log, for the wizard to show."""
    with ExitStack() as archives:
        source = _logs_in(path, options, archives, Repairs())[0]
        with _naming(source):
            found = _decoded(source) if detect(source).name in ("CSV", "Excel", "Parquet") else None
    return found if isinstance(found, Table) else None


def _share(place: int, count: int) -> tuple[float, float]:
    return place / count, (place + 1) / count


@contextmanager
def _naming(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.in_file(source.name) from None


def _logs_in(
    path: Path, options: ReadOptions, archives: ExitStack, skipped: Repairs
) -> list[Source]:
    sources = sources_in(path, options, archives)
    if len(sources) == 1 and not path.is_dir():
        return sources
    logs = []
    for source in sources:
        if _is_log(source):
            logs.append(source)
        else:
            skipped.add("skipped-file", excerpt(PurePath(source.name).name))
    if not logs:
        raise InputError("there is no log in it", str(path))
    return logs


def _is_log(source: Source) -> bool:
    """A broken file counts if it is named like a log. Any text would pass for .calls or a table."""
    named_like_one = source.ending in ENDINGS
    try:
        found = detect(source)
    except InputError as error:
        return named_like_one and not isinstance(error, NotALog)
    return named_like_one or not (found.read is calls.read or found.name == "CSV")


def _read(source: Source) -> EventLog:
    found = _decoded(source)
    return (
        to_log(found, source.options)
        if isinstance(found, Table)
        else remapped(found, source.options)
    )


def _decoded(source: Source) -> EventLog | Table:
    reader = detect(source).read
    try:
        return reader(source)
    except UnicodeError:
        if source.options.encoding or source.encoding.lower().startswith(("utf-16", "utf-32")):
            cause = f"the text is damaged, or is not {source.encoding.upper()} (--encoding)"
            raise InputError(cause) from None
    legacy = source.as_legacy_text()
    try:
        found = reader(legacy)
    except UnicodeError:
        raise InputError("the text is in no known encoding; name it with --encoding") from None
    repairs = Repairs(found.repairs)
    guess = legacy.options.encoding or legacy.errors
    repairs.add("assumed-encoding", f"{guess}; --encoding names another")
    return replace(found, repairs=repairs.done())
