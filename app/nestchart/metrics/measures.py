"""The figures that can be shown on each named node."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
import polars as pl

from nestchart.discovery.discover import ContextLog
from nestchart.log.arrays import Bools
from nestchart.metrics.failures import Failing, failures, may_have_errors
from nestchart.metrics.timing import are_running, outermost, spans, timing
from nestchart.vocabulary import PROGRAM, Vocabulary
from nestchart.words import duration

IS_NEW = "nestchart:new"
"""The trace attribute that tells the two sides of a comparison apart."""


class Metric(StrEnum):
    """A figure that can colour the nodes of a diagram, or fill a column of the tree."""

    CALLS = "calls"
    CASES = "cases"
    TOTAL = "total"
    OWN = "own"
    WAITING = "waiting"
    THREADS = "threads"
    RESOURCES = "resources"
    EFFICIENCY = "efficiency"
    DEVIATIONS = "deviations"
    ERRORS = "errors"
    CHANGES = "changes"

    @property
    def is_time(self) -> bool:
        """Whether each call has a length of time, so that a node needs a `Statistic`."""
        return self in (Metric.TOTAL, Metric.OWN, Metric.WAITING)

    def spell(self, value: float | None) -> str:
        """A value as a reader sees it, with its unit."""
        if value is None:
            return "–"
        if self.is_time:
            return duration(value)
        if self is Metric.ERRORS:
            return f"{100 * value:.3g}%"
        return f"{value:.2f}×" if self is Metric.EFFICIENCY else f"{value:,.0f}"


class Statistic(StrEnum):
    """A way to make one figure of many times. Its value is the word that stands before it."""

    SUM = "sum"
    MEAN = "mean"
    MEDIAN = "median"
    P95 = "p95"
    MAX = "max"

    def of(self, values: pl.Expr) -> pl.Expr:
        """The statistic of a column; null if it has no values."""
        return {
            Statistic.SUM: pl.when(values.count() > 0).then(values.sum()),
            Statistic.MEAN: values.mean(),
            Statistic.MEDIAN: values.median(),
            Statistic.P95: values.quantile(0.95, "linear"),
            Statistic.MAX: values.max(),
        }[self]

    def spell(self, nanoseconds: float) -> str:
        """A time that says what it is, as in `mean 13 ms`."""
        return f"{self} {duration(nanoseconds)}"


TITLES = {
    Metric.CALLS: "Calls",
    Metric.CASES: "Cases",
    Metric.TOTAL: "Total time",
    Metric.OWN: "Own time",
    Metric.WAITING: "Waiting time",
    Metric.THREADS: "Threads",
    Metric.RESOURCES: "Resources",
    Metric.EFFICIENCY: "Parallel efficiency",
    Metric.DEVIATIONS: "Deviations",
    Metric.ERRORS: "Error rate",
    Metric.CHANGES: "Changes",
}
STATISTICS = {
    Statistic.SUM: "sum",
    Statistic.MEAN: "mean",
    Statistic.MEDIAN: "median",
    Statistic.P95: "95th percentile",
    Statistic.MAX: "maximum",
}


def title(metric: Metric, statistic: Statistic | None = None, words: Vocabulary = PROGRAM) -> str:
    """The name of a metric; for a time, with its statistic if one is given."""
    if metric is Metric.CALLS:
        return words.frequency
    if metric.is_time and statistic:
        return f"{TITLES[metric]}, {STATISTICS[statistic]}"
    return TITLES[metric]


@dataclass(frozen=True, eq=False)
class Measures:
    """The times and errors of each node, from all of its calls, whatever the sliders hide."""

    log: ContextLog

    @cached_property
    def keys(self) -> list[str]:
        """The key of each node, by its number."""
        return self.log.node_keys

    @cached_property
    def calls(self) -> pl.DataFrame:
        """The timing of each call, with the number of its node."""
        node, outer = pl.Series(self.log.contexts.node_of_call), pl.Series(self.is_outermost)
        return timing(self.log.calls).with_columns(node=node, outermost=outer)

    @cached_property
    def spans(self) -> pl.Series:
        """The total time of each call. It is there much sooner than `calls`."""
        return spans(self.log.calls)["total"]

    @property
    def running(self) -> list[str]:
        """The keys of the nodes that have a call which has not ended."""
        nodes = np.unique(self.log.contexts.node_of_call[self._are_running()])
        return [self.keys[node] for node in nodes]

    def _are_running(self) -> Bools:
        return are_running(self.log.calls)

    @property
    def is_outermost(self) -> Bools:
        """For each call, whether it runs inside no other call of its node."""
        calls, contexts = self.log.calls, self.log.contexts
        if any(map(contexts.is_recursive, range(len(self.keys)))):
            return outermost(calls, contexts.node_of_call)
        return np.ones(len(calls), dtype=bool)

    @cached_property
    def table(self) -> pl.DataFrame:
        """One row per node: its `key`, and a column for each metric and statistic."""
        roles, first = self.log.calls.log.roles, self.log.calls.first
        who = {"threads": roles.thread, "resources": roles.resource}
        codes = {
            name: pl.Series(self.log.calls.log.codes(key)[first])
            for name, key in who.items()
            if key
        }
        outer = pl.col("outermost") & pl.col("total").is_not_null()
        spent = pl.col("total").cast(pl.Float64).filter(outer).sum()
        table = (
            self.calls.with_columns(**codes)
            .group_by("node")
            .agg(
                *(
                    _aggregate(metric, statistic)
                    for metric in Metric
                    if metric.is_time
                    for statistic in Statistic
                ),
                *(pl.col(name).filter(pl.col(name) >= 0).n_unique() for name in codes),
                efficiency=pl.when(spent > 0).then(
                    pl.col("work").cast(pl.Float64).filter(outer).sum() / spent
                ),
            )
        )
        return table.select(
            pl.Series("key", self.keys, pl.String).gather(table["node"]), pl.exclude("node")
        )

    @cached_property
    def failures(self) -> dict[str, list[Failing]]:
        """How the calls of each node fail, by its key."""
        return failures(self.log)

    def values(self, metric: Metric, statistic: Statistic) -> dict[str, float]:
        """A metric by key, for each node that has a value."""
        if metric is Metric.ERRORS:
            failed = {key: sum(f.times for f in found) for key, found in self.failures.items()}
            nodes = (facts for here in self.log.nodes.values() for facts in here.values())
            return {facts.key: failed.get(facts.key, 0) / facts.calls.count for facts in nodes}
        name = f"{metric}_{statistic}" if metric.is_time else metric.value
        table = self.table_with(metric, statistic)
        return dict(table.select("key", name).drop_nulls().iter_rows()) if name in table else {}

    def table_with(self, metric: Metric, statistic: Statistic) -> pl.DataFrame:
        """At least that column of the `table`."""
        return self.table


def _aggregate(metric: Metric, statistic: Statistic) -> pl.Expr:
    values = pl.col(metric.value).cast(pl.Float64)
    figure = statistic.of(values)
    if metric is Metric.TOTAL and statistic is Statistic.SUM:
        figure = pl.when(values.count() > 0).then(values.filter("outermost").sum())
    return figure.alias(f"{metric}_{statistic}")


def available(log: ContextLog) -> list[Metric]:
    """The metrics that the log has the data for."""
    calls, roles = log.calls, log.calls.log.roles
    timed = bool(roles.time or roles.clock)
    lasting = timed and bool(roles.end_time or (calls.first != calls.last).any())
    has = {
        **dict.fromkeys((Metric.TOTAL, Metric.OWN, Metric.EFFICIENCY), lasting),
        Metric.WAITING: timed,
        Metric.ERRORS: may_have_errors(log),
        Metric.CHANGES: IS_NEW in calls.log.traces.columns,
        Metric.THREADS: bool(roles.thread),
        Metric.RESOURCES: bool(roles.resource),
    }
    return [metric for metric in Metric if has.get(metric, True)]
