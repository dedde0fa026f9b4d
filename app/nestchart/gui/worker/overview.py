"""The job behind the wizard's first page: what a log holds, and how it was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from nestchart.errors import InputError
from nestchart.hierarchy import auto, suggestions
from nestchart.hierarchy.options import Heuristic, HierarchyOptions
from nestchart.log.events import NAME, Alternative, EventLog, Layout, Roles
from nestchart.log.repairs import Repair, Repairs
from nestchart.model.process import LogSummary
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.readers.files import first_table
from nestchart.readers.options import FILE_ORDER, NO_COLUMN, ReadOptions
from nestchart.readers.tables.columns import find_columns
from nestchart.readers.tables.events import layout_of
from nestchart.readers.tables.table import Table

_MOST_OFFERED = 2000
PREVIEW_ROWS = 60
_PREVIEW_COLUMNS = 40
_PREVIEW_WIDTH = 200


@dataclass(frozen=True)
class TablePreview:
    """The first rows and columns of a table, as text."""

    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, columns: list[pl.Series]) -> TablePreview:
        """The preview of these columns, with long cells cut short."""
        columns = columns[:_PREVIEW_COLUMNS]
        texts = [column.head(PREVIEW_ROWS).cast(pl.String).fill_null("") for column in columns]
        rows = [[cell[:_PREVIEW_WIDTH] for cell in row] for row in zip(*texts, strict=True)]
        return cls([column.name for column in columns], rows)


@dataclass(frozen=True)
class LogOverview:
    """What the wizard shows of a log: its first events, how it was read, and what suits it."""

    table: TablePreview
    attributes: list[str]
    activity: tuple[str, ...]
    reading: dict[str, object]
    """Each reading option that applies to the file, as given or detected."""
    suggested: HierarchyOptions
    """The heuristic that Auto picks, and a first guess at the options of the others."""
    reason: str = ""
    header: tuple[str, ...] = ()
    """Of a table."""
    sheets: tuple[str, ...] = ()
    offers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For an option, its values that are no column's name."""
    alternatives: tuple[Alternative, ...] = ()
    log: LogSummary = field(default_factory=LogSummary)
    classifiers: dict[str, tuple[str, ...]] = field(default_factory=dict)
    has_lifecycle: bool = False
    repairs: tuple[Repair, ...] = ()
    activities: tuple[str, ...] = ()
    problem: str = ""
    """Why no model can be made until a choice is changed."""
    roles: Roles | None = None
    is_start: bool = False
    """Whether this is only the start of the log, which is read in parts."""


def log_overview(settings: Settings, pipeline: Pipeline) -> LogOverview | None:
    """Reads a log for the wizard. Gives None for a model file, which leaves nothing to choose."""
    if pipeline.saved_model(settings):
        return None
    try:
        log = pipeline.log(pipeline.sample(settings))
    except InputError as error:
        table = first_table(settings.files[0], settings.reading)
        if table is None or not table.frame.height:
            raise
        return _of_table(table, settings, str(error) if len(settings.files) > 1 else error.cause)
    found = replace(_of_log(log, settings), is_start=pipeline.is_in_parts(settings))
    try:
        log = log.with_activity(settings.hierarchy.activity)
        given = settings.hierarchy
        # Once a heuristic is chosen, its options say nothing about which one suits the log.
        neutral = HierarchyOptions(lifecycle=given.lifecycle)
        picked = auto.pick(log, given if given.heuristic is Heuristic.AUTO else neutral)
        separator = given.separator if given.separator != neutral.separator else None
        options = replace(
            given,
            heuristic=picked.options.heuristic,
            separator=separator or picked.options.separator,
        )
        return replace(
            _of_log(log, settings),
            is_start=found.is_start,
            log=replace(found.log, activities=len(log.activities[0])),
            suggested=suggestions.filled_in(log, options),
            reason=picked.reason,
            activities=log.activities[0][:_MOST_OFFERED],
        )
    except InputError as error:
        return replace(found, problem=str(error))


def _of_log(log: EventLog, settings: Settings) -> LogOverview:
    layout = log.layout or Layout((), {"case": settings.reading.case})
    return LogOverview(
        table=_first_events(log),
        attributes=list(layout.header) or log.events.columns,
        activity=log.roles.activity,
        reading=_reading(layout, log.roles),
        suggested=settings.hierarchy,
        header=layout.header,
        sheets=layout.sheets,
        offers=layout.offers,
        alternatives=layout.alternatives,
        log=LogSummary(log.traces.height, len(log)),
        classifiers=dict(log.classifiers),
        has_lifecycle=bool(log.roles.lifecycle or log.roles.end_time),
        repairs=log.repairs,
        roles=log.roles,
    )


def _of_table(table: Table, settings: Settings, problem: str) -> LogOverview:
    """The rows as they stand in the file, for the user to say what detection could not."""
    try:
        columns = find_columns(table.frame, settings.reading, Repairs())
    except InputError:  # A column that was chosen is no longer there.
        columns = find_columns(table.frame, ReadOptions(), Repairs())
    layout = layout_of(table, columns, settings.reading, settings.reading.dates)
    return LogOverview(
        table=TablePreview.of(table.frame.get_columns()),
        attributes=table.frame.columns,
        activity=settings.hierarchy.activity or columns.roles.activity,
        reading=_reading(layout, columns.roles),
        suggested=settings.hierarchy,
        header=layout.header,
        sheets=layout.sheets,
        offers=layout.offers,
        alternatives=layout.alternatives,
        problem=problem,
    )


def _reading(layout: Layout, roles: Roles) -> dict[str, object]:
    columns = {
        "time": roles.time,
        "end_time": roles.end_time,
        "lifecycle_column": roles.lifecycle,
        "thread": roles.thread,
    }
    of_tables = {"dates": "", "ties": FILE_ORDER, "steps": NO_COLUMN} if layout.header else {}
    found = {option: key or NO_COLUMN for option, key in columns.items()}
    return {**of_tables, **found, **layout.options}


def _first_events(log: EventLog) -> TablePreview:
    """As it was understood: the case, then the columns that have a role, then the rest."""
    roles = log.roles
    first = [*roles.activity, *filter(None, (roles.lifecycle, roles.time, roles.end_time))]
    events = log.events.head(PREVIEW_ROWS).with_columns(
        pl.col(pl.Datetime).dt.strftime("%Y-%m-%d %H:%M:%S%.f")
    )
    title = str(log.layout.options.get("case", NO_COLUMN)) if log.layout else NO_COLUMN
    case = (
        log.traces[NAME]
        .gather(log.trace[:PREVIEW_ROWS])
        .alias("trace" if title == NO_COLUMN else title)
    )
    others = (key for key in dict.fromkeys([*first, *events.columns]) if key != title)
    return TablePreview.of([case, *(events[key] for key in others if key in events)])
