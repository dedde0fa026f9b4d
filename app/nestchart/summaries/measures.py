"""The figures of each node, from a summary."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

import numpy as np
import polars as pl

from nestchart.discovery.discover import ContextLog
from nestchart.log.arrays import Bools, Ints
from nestchart.log.calls import CallLog
from nestchart.metrics.measures import Measures, Metric, Statistic
from nestchart.metrics.step_finding import ROUTE, Placed, routes_of, unrouted_steps
from nestchart.metrics.steps import Steps
from nestchart.metrics.timing import timing
from nestchart.model.tree import Node
from nestchart.summaries.part import SUMS
from nestchart.summaries.skeleton import SLOT, Skeleton
from nestchart.summaries.sketch import estimate, merged, sketch_of

_TIMES = [metric for metric in Metric if metric.is_time]
_FROM_SUMS = (Statistic.SUM, Statistic.MEAN)
_GROUPS = ("node", "metric")


class Revisit(Protocol):
    """Goes over the parts again. The work gets a part's calls, and the label of each one's slot."""

    def __call__[T](self, work: Callable[[CallLog, Ints], T], labels: Ints) -> Iterator[T]: ...


@dataclass(frozen=True, eq=False)
class SummaryMeasures(Measures):
    """Sums come from the summary. Other statistics go over the parts again, once."""

    skeleton: Skeleton
    revisit: Revisit

    @cached_property
    def spans(self) -> pl.Series:
        return self.calls["total"]

    @cached_property
    def calls(self) -> pl.DataFrame:
        """For each call of the skeleton, the sums over all that it stands for."""
        sums = pl.DataFrame(self.skeleton.sums[_slots(self.log)], SUMS, orient="row")
        return sums.with_columns(
            pl.when(pl.col("timed") > 0).then(pl.col("total", "own", "work")),
            pl.when(pl.col("waited") > 0).then("waiting"),
            node=pl.Series(self.log.contexts.node_of_call, dtype=pl.Int64),
            outermost=pl.Series(self.is_outermost),
        )

    @cached_property
    def table(self) -> pl.DataFrame:
        sketches = self.revisit(_times_by_node, self._labels(self.log))
        others = [statistic for statistic in Statistic if statistic not in _FROM_SUMS]
        found = merged(sketches, _GROUPS).group_by(_GROUPS)
        figures, table = found.agg(estimate(s).alias(s) for s in others), self._sums
        for metric in _TIMES:
            named = (pl.col(statistic).alias(f"{metric}_{statistic}") for statistic in others)
            own = figures.filter(metric=metric.value).select("node", *named)
            table = table.join(own, on="node", how="left")
        times = [f"{metric}_{statistic}" for metric in _TIMES for statistic in Statistic]
        return table.select("key", *times, pl.exclude("key", "node", *times))

    def _are_running(self) -> Bools:
        is_running: Bools = self.skeleton.sums[_slots(self.log), SUMS.index("running")] > 0
        return is_running

    def table_with(self, metric: Metric, statistic: Statistic) -> pl.DataFrame:
        return self.table if metric.is_time and statistic not in _FROM_SUMS else self._sums

    @cached_property
    def _sums(self) -> pl.DataFrame:
        outer = pl.col("outermost") & pl.col("total").is_not_null()
        spent = pl.col("total").filter(outer).sum()
        table = self.calls.group_by("node").agg(
            *(figure for metric in _TIMES for figure in _sum_and_mean(metric)),
            efficiency=pl.when(spent > 0).then(pl.col("work").filter(outer).sum() / spent),
        )
        roles = self.log.calls.log.roles
        for name, role in (("threads", roles.thread), ("resources", roles.resource)):
            if role:
                counts = self._distinct(role).rename({"value": name})
                table = table.join(counts, on="node", how="left").with_columns(
                    pl.col(name).fill_null(0)
                )
        keys = pl.Series("key", self.keys, pl.String).gather(table["node"])
        return table.select(keys, pl.exclude("efficiency"), "efficiency")

    def _distinct(self, role: str) -> pl.DataFrame:
        who = self.skeleton.who.filter(role=role)
        node = self._labels(self.log)[who["slot"].to_numpy()]
        return who.with_columns(node=pl.Series(node)).group_by("node").agg(pl.n_unique("value"))

    def _labels(self, log: ContextLog, values: Ints | None = None) -> Ints:
        """For each slot, a value of its call, which by default is its node; -1 if it has none."""
        labels = np.full(len(self.skeleton.sums), -1, dtype=np.int64)
        labels[_slots(log)] = log.contexts.node_of_call if values is None else values
        return labels

    def steps(self, mined: ContextLog, root: Node, whole: Node) -> Steps:
        """The times on the arrows of `root`, in the model that was mined from this summary."""
        placed = Placed.of(mined)
        work = partial(_times_by_route, placed.keys, placed.is_recursive, root, whole)
        labels = self._labels(mined, 2 * placed.node + placed.raised)
        sketch = merged(self.revisit(work, labels), ROUTE)
        kinds, routes = routes_of(sketch, root)
        return _SketchedSteps(sketch.join(kinds, on=ROUTE).drop(ROUTE), routes)


class _SketchedSteps(Steps):
    """Steps of which only the times on each route are known."""

    def figures(self, members: pl.DataFrame, statistic: Statistic) -> pl.DataFrame:
        groups = members.join(self.frame, on="route").group_by("group")
        return groups.agg(estimate(statistic).alias("figure"), pl.sum("count"))


def _slots(log: ContextLog) -> Ints:
    return log.calls.log.events[SLOT].gather(log.calls.first).to_numpy()


def _sum_and_mean(metric: Metric) -> list[pl.Expr]:
    values, count = pl.col(metric.value), pl.sum("waited" if metric is Metric.WAITING else "timed")
    summed = values.filter("outermost") if metric is Metric.TOTAL else values
    return [
        pl.when(count > 0).then(summed.sum()).alias(f"{metric}_{Statistic.SUM}"),
        pl.when(count > 0).then(values.sum() / count).alias(f"{metric}_{Statistic.MEAN}"),
    ]


def _times_by_node(calls: CallLog, node: Ints) -> pl.DataFrame:
    frame = timing(calls).with_columns(node=pl.Series(node, dtype=pl.Int64))
    return pl.concat(
        sketch_of(frame.with_columns(metric=pl.lit(metric.value)), _GROUPS, metric.value)
        for metric in _TIMES
    )


def _times_by_route(
    keys: list[str], is_recursive: Bools, root: Node, whole: Node, calls: CallLog, labels: Ints
) -> pl.DataFrame:
    rows = np.flatnonzero(labels >= 0)
    node, raised = np.divmod(labels[rows], 2)
    placed = Placed(calls.take(rows), keys, node, is_recursive, raised == 1)
    return sketch_of(unrouted_steps(placed, root, whole), ROUTE, "time")
