"""The tables of `stats`, added up from those of a log's parts."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from nestchart.cases.tables.functions import callers_by_frequency, calls_by_caller
from nestchart.cases.tables.steps import SECOND, in_seconds
from nestchart.cases.tables.tables import CASE, FUNCTION, LOG, PATH, VARIANT, Tables
from nestchart.cases.tables.variants import digest_of
from nestchart.log.calls import CallLog
from nestchart.metrics.measures import Statistic
from nestchart.summaries.sketch import estimate, merged, sketch_of

Frames = dict[str, pl.DataFrame]
"""What one part gives for a table, by name. The sketches have the names of their medians."""
_ROWS, _VARIANTS, _CALLERS, _VALUES = "rows", "variants", "callers", "values"
_MEDIAN = "_median"


def part_of_table(calls: CallLog, what: str) -> Frames:
    """A part's share of the table by `what`."""
    tables = Tables(calls, median=pl.Expr.drop_nulls)
    if what == CASE:
        variants = _variants(tables)
        cases = tables.by(CASE).with_columns(_digests(tables.by(CASE), variants))
        return {_ROWS: cases, _VARIANTS: variants.select("digest", "cases")}
    if what == LOG:
        return _part_of_totals(tables)
    table = _variants(tables).drop("variant") if what == VARIANT else tables.by(what)
    if what == FUNCTION and "callers" in table:
        return {_ROWS: table.drop("errors", "callers"), _CALLERS: calls_by_caller(tables.calls)}
    medians = [column for column in table.columns if column.endswith(_MEDIAN)]
    keys = _keys(what)
    sketches = {c: sketch_of(table.select(*keys, c).explode(c), keys, c) for c in medians}
    return {
        _ROWS: table.with_columns(pl.lit(None, pl.Float64).alias(c) for c in medians)
    } | sketches


def _keys(what: str) -> list[str]:
    return {PATH: ["from", "to"], VARIANT: ["digest"], LOG: ["all"]}.get(what, ["name"])


def _variants(tables: Tables) -> pl.DataFrame:
    """The table of variants in the order in which they first occur, each with its digest."""
    table = tables.by(VARIANT)
    if "levels" not in table:
        ones = pl.col("names").list.eval(pl.element().is_not_null().cast(pl.Int64))
        table = table.with_columns(levels=ones)
    digests = [digest_of(*course) for course in table.select("names", "levels").iter_rows()]
    order = tables.by(CASE)["variant"].unique(maintain_order=True) - 1
    table = table.with_columns(digest=pl.Series(digests, dtype=pl.String))
    return table.cast({"levels": pl.List(pl.Int64)})[order]


def _digests(cases: pl.DataFrame, variants: pl.DataFrame) -> pl.Series:
    return variants.sort("variant")["digest"].gather(cases["variant"] - 1).alias("variant")


def _part_of_totals(tables: Tables) -> Frames:
    log, cases = tables.calls.log, tables.by(CASE).with_columns(all=0)
    resource = log.roles.resource
    values: dict[str, pl.Series | tuple[str, ...]] = {
        "variants": _variants(tables)["digest"],
        "activities": log.activities[0],
        "resources": log.interned(resource)[0] if resource else (),
    }
    frames = (
        pl.Series("value", found, pl.String).to_frame().with_columns(of=pl.lit(name))
        for name, found in values.items()
    )
    return {
        _ROWS: tables.by(LOG).with_columns(all=0),
        _VALUES: pl.concat(frames),
        "duration_median": sketch_of(cases, ["all"], "duration"),
    }


@dataclass
class TableSum:
    """One table, as far as its parts have been added."""

    what: str
    _frames: Frames | None = None

    def add(self, part: Frames) -> None:
        """Adds the next part's share."""
        if (own := self._frames) is None:
            self._frames = dict(part)
            return
        for name, frame in part.items():
            own[name] = self._sum(name, [own[name], frame])

    def _sum(self, name: str, frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
        if name.endswith(_MEDIAN):
            return merged(frames, _keys(self.what))
        both = pl.concat(frames, how="vertical_relaxed", rechunk=False)
        if name == _VALUES:
            return both.unique()
        if (name, self.what) == (_ROWS, CASE):
            return both
        keys = {_CALLERS: ["name", "caller"], _VARIANTS: ["digest"]}.get(name, _keys(self.what))
        added = (_added(column) for column in both.columns if column not in keys)
        return both.group_by(keys, maintain_order=True).agg(added).select(both.columns)

    def done(self) -> pl.DataFrame:
        """The table, as it would be from the whole log."""
        assert self._frames is not None
        frames, keys, table = self._frames, _keys(self.what), self._frames[_ROWS]
        for name in (name for name in frames if name.endswith(_MEDIAN)):
            medians = frames[name].group_by(keys).agg(estimate(Statistic.MEDIAN).alias(name))
            joined = table.drop(name).join(medians, on=keys, how="left", maintain_order="left")
            table = joined.select(table.columns)
        table = table.with_columns(
            _without_noise(pl.selectors.ends_with("_sum", _MEDIAN).as_expr())
        )
        if self.what == LOG:
            return _totals(table, frames)
        if self.what == CASE:
            numbers = _numbered(frames[_VARIANTS])
            number = pl.col("variant").replace_strict(numbers["digest"], numbers["variant"])
            return table.with_columns(number)
        if self.what == VARIANT:
            is_flat = (table["levels"].list.max().fill_null(1) == 1).all()
            return _numbered(table).drop("digest", *["levels"] * is_flat)
        table = table.sort("count", *keys, descending=[True, *[False] * len(keys)])
        if _CALLERS in frames:
            callers = callers_by_frequency(frames[_CALLERS]).cast({"errors": pl.Int64})
            return table.join(callers, on="name", maintain_order="left")
        return table


def _without_noise(seconds: pl.Expr) -> pl.Expr:
    """To the half nanosecond that a median may have, as 0.1 + 0.2 is not quite 0.3."""
    return in_seconds((seconds * (2 * SECOND)).round() * 0.5)


def _added(name: str) -> pl.Expr:
    column = pl.col(name)
    if name in ("length", "names", "levels"):
        return column.first()
    if name in ("start", "end"):
        return column.min() if name == "start" else column.max()
    return pl.when(column.count() > 0).then(column.sum())


def _numbered(variants: pl.DataFrame) -> pl.DataFrame:
    ranked = variants.sort("cases", descending=True, maintain_order=True)
    return ranked.select(pl.int_range(1, pl.len() + 1).alias("variant"), pl.all())


def _totals(table: pl.DataFrame, frames: Frames) -> pl.DataFrame:
    counts = dict(frames[_VALUES].group_by("of").len().iter_rows())
    sketch = frames["duration_median"].group_by("all")
    figures = sketch.agg(
        estimate(s).alias(f"duration_{s}") for s in (Statistic.MEAN, Statistic.MAX)
    )
    distinct = (
        pl.when(pl.col(name).is_not_null()).then(pl.lit(counts.get(name, 0), pl.Int64)).alias(name)
        for name in ("variants", "activities", "resources")
    )
    return table.with_columns(distinct).update(figures, on="all").drop("all")
