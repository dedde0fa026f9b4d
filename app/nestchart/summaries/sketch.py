"""Many times in little room, from which medians and percentiles come within a stated error.

A sketch is a frame with the columns that name a group, a `value`, the `count` of times that it
stands for, and the `top` one among them. Sketches merge by being put together.
"""

from collections.abc import Iterable, Sequence

import polars as pl

from nestchart.metrics.measures import Statistic

ERROR = 0.01
"""A quantile is off by at most this share. Sums, means and maxima are exact."""
EXACT = 2000
"""Up to so many distinct times in a group, its quantiles are exact too."""
_QUANTILES = {Statistic.MEDIAN: 0.5, Statistic.P95: 0.95}


def sketch_of(frame: pl.DataFrame, groups: Sequence[str], column: str) -> pl.DataFrame:
    """The sketch of a column of times, none of them negative, for each group."""
    values = frame.select(*groups, value=pl.col(column).cast(pl.Float64)).drop_nulls("value")
    counts = values.group_by(*groups, "value").agg(count=pl.len().cast(pl.Int64))
    return _shrunk(counts.with_columns(top="value"), groups)


def merged(sketches: Iterable[pl.DataFrame], groups: Sequence[str]) -> pl.DataFrame:
    """One sketch of all that some sketches hold."""
    found = iter(sketches)
    total = next(found)
    for sketch in found:
        both = pl.concat([total, sketch], how="vertical_relaxed").group_by(*groups, "value")
        total = _shrunk(both.agg(pl.sum("count"), pl.max("top")), groups)
    return total


def _shrunk(sketch: pl.DataFrame, groups: Sequence[str]) -> pl.DataFrame:
    """In a large group, the times within one step of `ERROR` become their mean."""
    value, count = pl.col("value"), pl.col("count")
    is_large = pl.len().over(groups) > EXACT
    buckets = sketch.filter(is_large).group_by(*groups, bucket=value.log(1 + ERROR).floor())
    means = buckets.agg((value * count).sum() / count.sum(), count.sum(), pl.max("top"))
    return pl.concat([sketch.filter(~is_large), means.drop("bucket")])


def estimate(statistic: Statistic) -> pl.Expr:
    """A statistic of one group of a sketch, for `agg`. Quantiles lie between the nearest ranks."""
    value, count = pl.col("value"), pl.col("count")
    if statistic is Statistic.MAX:
        return pl.max("top")
    if statistic not in _QUANTILES:
        return (value * count).sum() / (count.sum() if statistic is Statistic.MEAN else 1)
    rank, reached = (count.sum() - 1) * _QUANTILES[statistic], count.sort_by(value).cum_sum()
    low, high = (value.sort().filter(reached > r).first() for r in (rank.floor(), rank.ceil()))
    return low + (high - low) * (rank - rank.floor())
