"""The one way in: paths give a log or an `InputError`."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path, PurePath

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.log.repairs import SAMPLED, SAMPLED_KEY, Repairs
from nestchart.readers import calls
from nestchart.readers.bundles import sources_in
from nestchart.readers.cache import cached
from nestchart.readers.encoding import stray_bytes
from nestchart.readers.formats import ENDINGS, NotALog, detect, is_export
from nestchart.readers.merge import merge
from nestchart.readers.options import NO_COLUMN, ReadOptions
from nestchart.readers.remap import remapped
from nestchart.readers.source import Source
from nestchart.readers.tables.events import NoCase, to_log
from nestchart.readers.tables.table import Table
from nestchart.readers.traces.joining import with_spans_joined
from nestchart.spools.folder import unfinished
from nestchart.words import excerpt


def read_files(
    paths: Sequence[Path], options: ReadOptions | None = None, *, cache: bool = True
) -> EventLog:
    """Reads files, folders and archives as one log."""
    if not paths:
        raise InputError("name at least one log")
    options = options or ReadOptions()
    skipped = Repairs()
    with ExitStack() as archives:
        inside = [(path, logs_in(path, options, archives, skipped)) for path in paths]
        logs = _read_each([source for _, sources in inside for source in sources], skipped, cache)
    named = [(file_name(source), log) for source, log in logs]
    log = with_spans_joined(merge(named, join_cases=options.case not in ("", NO_COLUMN)))
    if not log.traces.height:
        raise InputError("the log holds no trace", str(paths[0]))
    if SAMPLED_KEY in log.traces.columns:
        skipped.add(SAMPLED, str(paths[0]))
    used = {source.name for source, _ in logs}
    read_from = {path: files_of(s for s in sources if s.name in used) for path, sources in inside}
    repairs = Repairs((*log.repairs, *skipped.done())).done()
    return replace(log, repairs=repairs, read_from=read_from).with_roles_interned()


def likely_logs(folder: Path, options: ReadOptions) -> tuple[Path, ...]:
    """The files in a folder that begin like logs. Reading may still leave out a table."""
    with ExitStack() as archives:
        return files_of(logs_in(folder, options, archives, Repairs()))


def files_of(sources: Iterable[Source]) -> tuple[Path, ...]:
    """The files of these sources, each once: the members of an archive share one."""
    return tuple(dict.fromkeys(source.path for source in sources))


def file_name(source: Source) -> str:
    """A source's name without its folder."""
    return PurePath(source.name).name


def _read_each(
    sources: list[Source], skipped: Repairs, cache: bool
) -> list[tuple[Source, EventLog]]:
    logs, refused = [], []
    for place, source in enumerate(sources):
        try:
            source = replace(source, share=_share(place, len(sources)))
            with naming(source):
                logs.append((source, cached(source, read_source) if cache else read_source(source)))
        except NoCase as error:
            refused.append(error)
            skipped.add("skipped-file", excerpt(file_name(source)))
    if not logs:
        raise refused[0]
    return logs


def first_table(path: Path, options: ReadOptions) -> Table | None:
    """The rows of a path's first table, for the wizard to show if they could not be made a log."""
    with ExitStack() as archives:
        source = logs_in(path, options, archives, Repairs())[0]
        with naming(source):
            found = _decoded(source) if detect(source).name in ("CSV", "Excel", "Parquet") else None
    return found if isinstance(found, Table) else None


def _share(place: int, count: int) -> tuple[float, float]:
    return place / count, (place + 1) / count


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Puts a source's name into each error that has none."""
    try:
        yield
    except InputError as error:
        raise error.in_file(source.name) from None


def logs_in(
    path: Path, options: ReadOptions, archives: ExitStack, skipped: Repairs
) -> list[Source]:
    """The logs that a path stands for. Other files in a folder are noted as `skipped`."""
    sources = sources_in(path, options, archives)
    if recording := unfinished(path):
        skipped.add("unfinished-recording", recording.name)
    if len(sources) == 1 and not path.is_dir():
        return sources
    logs = []
    for source in sources:
        if is_log(source):
            logs.append(source)
        else:
            skipped.add("skipped-file", excerpt(file_name(source)))
    if not logs:
        raise InputError("there is no log in it", str(path))
    return logs


def is_log(source: Source) -> bool:
    """Whether a file in a folder or an archive is part of the log.

    One that is broken counts if it is named like a log. So does plain text, any of which would
    pass for .calls or a table.
    """
    named_like_one = source.ending in ENDINGS
    try:
        if is_export(source):
            return False
        found = detect(source)
    except InputError as error:
        return named_like_one and not isinstance(error, NotALog)
    return named_like_one or not (found.read is calls.read or found.name == "CSV")


def read_source(source: Source) -> EventLog:
    """The log in one file, before its spans are joined with those of others."""
    found = _decoded(source)
    if isinstance(found, Table):
        return to_log(found, source.options)
    return remapped(found, source.options)


def _decoded(source: Source) -> EventLog | Table:
    """Runs a file's reader, and again in a guessed code page if the text is not UTF-8."""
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
    guess = legacy.options.encoding or stray_bytes(
        replace(source, errors="surrogateescape").lines()
    )
    repairs.add("assumed-encoding", f"{guess}; --encoding names another")
    return replace(found, repairs=repairs.done())
