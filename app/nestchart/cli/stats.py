"""`nestchart stats`."""

from typing import Annotated

import polars as pl
from typer import Option

from nestchart.cases.tables.columns import titles_of
from nestchart.cases.tables.tables import LOG
from nestchart.cli import console
from nestchart.cli.options import Logs, Output, taking
from nestchart.exports.tables import TableFormat, as_csv, as_json, as_lines, as_text
from nestchart.hierarchy.wording import vocabulary_of
from nestchart.options import Given
from nestchart.parts.options import RunOptions
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.notes import on_rules
from nestchart.pipeline.outputs import check_output
from nestchart.pipeline.reading import naming_the_file
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import CALLS, Settings
from nestchart.vocabulary import Vocabulary

_BY = "log (the totals), case, variant, activity, path, resource, or an attribute's name."


@taking(*CALLS, RunOptions)
def stats(
    logs: Logs,
    *,
    by: Annotated[str, Option(metavar="WHAT", help=_BY)] = LOG,
    kind: Annotated[
        TableFormat | None,
        Option("--format", help="By default from the output's ending, else text."),
    ] = None,
    output: Output = None,
    given: Given,
) -> None:
    """Print a log's totals, or a table of its cases, variants, activities, paths or values."""
    pipeline, settings = Pipeline(), Settings(tuple(logs)).with_given(given)
    check_output(output, Choices(settings))
    with console.progress_bar(), naming_the_file(settings):
        table, calls = pipeline.table(settings, by), pipeline.described(settings)
    text = _written(table, by, vocabulary_of(calls), kind or TableFormat.of(output))
    if calls.reason:
        console.say(calls.reason)
    for note in on_rules(pipeline, settings):
        console.say(note)
    console.say_repairs(calls.repairs)
    console.deliver(text.encode(), output)


def _written(table: pl.DataFrame, by: str, words: Vocabulary, kind: TableFormat) -> str:
    if kind is TableFormat.CSV:
        return as_csv(table)
    if kind is TableFormat.JSON:
        return as_json(table)
    titles = titles_of(table, by, words)
    return as_lines(table, titles) if by == LOG else as_text(table, titles)
