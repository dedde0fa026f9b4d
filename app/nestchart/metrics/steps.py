"""The steps from each call to the next, and from them the time that passes on each arrow."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from nestchart.metrics.measures import Statistic
from nestchart.model.arrows import Arrow


class ArrowTime(NamedTuple):
    """A statistic of the times of an arrow's steps, and how many steps have a time."""

    value: float
    steps: int


@dataclass(frozen=True, eq=False)
class Steps:
    """The steps of a log that a model has arrows for."""

    frame: pl.DataFrame
    """One row per step: the keys of its `source` and `target` (null for the start and the end),
    its `trace`, its `time` in nanoseconds (null if unknown), and the number of its `route`.
    `source_call`, `target_call` and `caller` are rows of the calls; in a `par` the last is null."""
    routes: dict[Arrow, list[int]]
    """For each arrow that is ever taken, the numbers of the routes that it lies on."""

    def along(self, *arrows: Arrow) -> pl.DataFrame:
        """The steps that take any of some arrows: their pairs of nodes, cases and times."""
        routes = [route for arrow in arrows for route in self.routes.get(arrow, ())]
        return self.frame.filter(pl.col("route").is_in(routes))

    def times(self, statistic: Statistic) -> dict[Arrow, ArrowTime]:
        """The statistic of each arrow, over all its steps together."""
        # Arrows in a row have the same routes, and are worked out once.
        alike = defaultdict(list)
        for arrow, routes in self.routes.items():
            alike[tuple(routes)].append(arrow)
        groups = list(alike.values())
        rows = [(group, route) for group, routes in enumerate(alike) for route in routes]
        members = pl.DataFrame(rows, {"group": pl.Int64, "route": pl.Int64}, orient="row")
        return {
            arrow: ArrowTime(value, count)
            for group, value, count in self.figures(members, statistic).iter_rows()
            for arrow in groups[group]
        }

    def figures(self, members: pl.DataFrame, statistic: Statistic) -> pl.DataFrame:
        """For each `group` of routes, the statistic and the number of its steps' times."""
        timed = members.join(self.frame.select("route", "time").drop_nulls(), on="route")
        return timed.group_by("group").agg(statistic.of(pl.col("time").cast(pl.Float64)), pl.len())
