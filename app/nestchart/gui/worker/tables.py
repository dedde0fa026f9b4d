"""The jobs behind the tables of the Overview, Cases and Variants panels."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import polars as pl

from nestchart.cases.tables.columns import spell, titles_of
from nestchart.cases.tables.picking import subject_of
from nestchart.cases.tables.tables import ACTIVITY, CASE, FUNCTION, PATH, VARIANT, Summary, Tables
from nestchart.exports.tables import as_csv
from nestchart.files import write_file
from nestchart.hierarchy.wording import vocabulary_of
from nestchart.log.arrays import Ints
from nestchart.log.events import NAME
from nestchart.metrics.body_variants import body_variants
from nestchart.metrics.measures import IS_NEW, Measures
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.outputs import check_output
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.readers.formats import OWN_TABLES, ROW_NUMBER

_BODY_COLUMNS = pl.Schema(
    [("names", pl.List(pl.String)), ("count", pl.Int64), ("cases", pl.Int64), ("trace", pl.Int64)]
)


@dataclass(frozen=True, eq=False)
class Table:
    """A table for the window: its rows, and the titles of the columns to show."""

    by: str
    """What it has a row for."""
    frame: pl.DataFrame
    titles: dict[str, str]
    traces: Ints | None = None
    """For each row, a trace that shows it."""
    subject: str = ""
    """For an attribute's values, how a rule spells the attribute."""
    is_raw: bool = False
    """Whether its columns are the log's own, whose names say nothing of their units."""


def summary(settings: Settings, pipeline: Pipeline) -> tuple[Summary, list[str]]:
    """The log at a glance, and the attributes that are worth a table."""
    tables = pipeline.tables(settings)
    return tables.summary, tables.attributes


def table(settings: Settings, by: str, pipeline: Pipeline) -> Table:
    """The table of activities, of paths, or of an attribute's values."""
    subject = ""
    if by not in (ACTIVITY, PATH):
        tables = pipeline.tables(settings)
        subject = subject_of(tables.calls.log, tables.key_of(by))
    frame, words = pipeline.table(settings, by), vocabulary_of(pipeline.described(settings))
    return Table(by, frame, titles_of(frame, by, words), subject=subject)


def functions(settings: Settings, pipeline: Pipeline) -> Table:
    """The table of a program's functions."""
    frame, words = pipeline.table(settings, FUNCTION), vocabulary_of(pipeline.described(settings))
    return Table(FUNCTION, frame, titles_of(frame, FUNCTION, words) | {"name": "Function"})


def of_model(settings: Settings, pipeline: Pipeline) -> Tables:
    """The tables of the traces as the model numbers them; in a comparison, of both sides."""
    return _of_both(pipeline.measures(settings)) if settings.baseline else pipeline.tables(settings)


@lru_cache(maxsize=1)
def _of_both(measures: Measures) -> Tables:
    return Tables(measures.log.calls)


def cases(settings: Settings, pipeline: Pipeline) -> Table:
    """The list of cases, with a row for each trace of the model's log."""
    tables = of_model(settings, pipeline)
    frame = tables.by(CASE)
    titles = titles_of(frame, CASE, tables.words)
    first: list[str] = [key for key in ("case", "duration", "events", "variant") if key in titles]
    titles.pop("end", None)  # It would crowd the list, and is among a case's attributes.
    if settings.baseline:
        new, old = ("these", "others") if settings.group else ("new", "old")
        side = pl.when(f"case:{IS_NEW}").then(pl.lit(new)).otherwise(pl.lit(old))
        frame = frame.with_columns(side=side).drop(f"case:{IS_NEW}")
        titles["side"] = "Side"
        first.insert(1, "side")
    shown = {key: titles[key] for key in (*first, *titles) if key in frame.columns}
    return Table(CASE, frame, shown, np.arange(frame.height))


def variants(settings: Settings, key: str, pipeline: Pipeline) -> tuple[Table, int]:
    """The commonest bodies of a state, or with no key all variants; and how many there are."""
    tables = of_model(settings, pipeline)
    if key:
        bodies, total = body_variants(pipeline.measures(settings).log, key)
        rows = [(list(one.body), one.count, one.cases, one.trace) for one in bodies]
        found = pl.DataFrame(rows, _BODY_COLUMNS, orient="row")
        frame = found.select("count", "cases", length=pl.col("names").list.len(), names="names")
        titles = titles_of(frame, VARIANT, tables.words) | {"count": "Times"}
        return Table("body", frame, titles, found["trace"].to_numpy()), total
    frame = tables.by(VARIANT)
    examples = np.unique(tables.by(CASE)["variant"], return_index=True)[1]
    return Table(VARIANT, frame, titles_of(frame, VARIANT, tables.words), examples), frame.height


def one_case(settings: Settings, trace: int, pipeline: Pipeline) -> tuple[Table, Table]:
    """The events of one trace; and its attributes, with those that have one value in it."""
    tables = of_model(settings, pipeline)
    log = tables.calls.log
    trace, roles = min(trace, log.traces.height - 1), log.roles
    first, last = np.searchsorted(log.trace, (trace, trace + 1)).tolist()
    events = log.events[first:last]
    leading = (*roles.activity, roles.lifecycle, roles.time, roles.end_time, roles.resource)
    keys = [k for k in dict.fromkeys((*leading, *events.columns)) if k and k in events.columns]
    keys = [key for key in keys if events[key].count()]
    shared = [k for k in keys if k not in leading and events[k].drop_nulls().n_unique() == 1]
    own = log.traces[trace].drop(NAME, IS_NEW, strict=False)
    case = tables.by(CASE).row(trace, named=True)
    values: list[tuple[str, object]] = [
        (key.capitalize(), spell(key, case[key])) for key in ("start", "end") if case[key]
    ]
    values += [(c.name, c.cast(pl.String).max()) for c in (*own, *map(events.get_column, shared))]
    attributes = pl.DataFrame(values, {"attribute": pl.String, "value": pl.String}, orient="row")
    repeated = [key for key in shared if events[key].count() == len(events) > 1]
    titles = {key: key for key in keys if key not in repeated}
    return (
        Table("event", pl.DataFrame({key: events[key] for key in keys}), titles, is_raw=True),
        Table("attribute", attributes.drop_nulls(), {"attribute": "Attribute", "value": "Value"}),
    )


def export(
    choices: Choices, frame: pl.DataFrame, path: Path, opened: Path | None, _pipeline: Pipeline
) -> list[str]:
    """Writes a table as CSV, and has no notes on it. `opened` is the workspace that is open."""
    check_output(path, choices, also=[opened] if opened else [])
    if not ",".join([*frame.columns, ""]).startswith(OWN_TABLES):
        # Else it could pass for one of the logs in its folder, as a case's events would.
        frame = frame.drop(ROW_NUMBER, strict=False).with_row_index(ROW_NUMBER, 1)
    write_file(path, as_csv(frame).encode())
    return []
