"""Turns the steps of a log in a model into passages: ways from one call site to the next."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.discovery.discover import ContextLog
from nestchart.log.arrays import Bools, Ints, padded, stable_order
from nestchart.log.calls import TOP, CallLog
from nestchart.metrics.sites import Sites
from nestchart.metrics.steps import Steps

BORDER, ANYWHERE = -1, -2
"""In place of a site: a body's start or its return; and its end by an exception or a kill."""


class Passage(NamedTuple):
    """A way through the body of a function, which like the sites is given by its number."""

    function: int
    source: int
    target: int
    raised: bool
    """Whether the source's call ended in an exception."""
    has_gap: bool
    """Whether calls lie between the two that the model leaves out, or has beside them."""


@dataclass(frozen=True)
class Passages:
    """The passages of each route of a model, and the sites that lie in their gaps."""

    of_route: dict[int, dict[Passage, int]]
    """Each with its steps. The function is `TOP` where a step lies in no one function."""
    in_gaps: frozenset[int]
    sites_of_node: dict[str, list[int]]


def find_passages(
    sites: Sites, placed: Collection[int], mined: ContextLog, steps: Steps
) -> Passages:
    """A call whose site is not `placed` in its function's flow is passed over."""
    calls = sites.calls
    by_event = np.full(len(calls.log) + 1, TOP)
    by_event[calls.first] = np.arange(len(calls))
    as_call = padded(by_event[mined.calls.first], TOP)
    source, target, caller = (
        as_call[steps.frame[column].fill_null(TOP).to_numpy()]
        for column in ("source_call", "target_call", "caller")
    )
    parent = padded(calls.parent, TOP)
    owner = np.select([caller != TOP, source != TOP], [caller, parent[source]], parent[target])
    siblings = _Siblings(sites, placed)
    first, stop = siblings.bounds(owner)
    left = np.where(source == TOP, first - 1, siblings.position[source])
    right = np.where(target == TOP, stop, siblings.position[target])
    fits = (owner != TOP) & (first - 1 <= left) & (left < right) & (right <= stop)
    before, after = siblings.previous[left], siblings.next[right]
    has_raised, is_cut_short = _endings(calls)
    ending = np.where(is_cut_short[owner], ANYWHERE, BORDER)
    has_gap = fits & (right - left > 1)
    columns = {
        "route": steps.frame["route"].to_numpy(),
        "function": np.where(fits, sites.function_of_call[owner], TOP),
        "source": np.where(before >= first, siblings.site[before], BORDER),
        "target": np.where(after < stop, siblings.site[after], ending),
        "raised": (source != TOP) & (before == left) & has_raised[source],
        "has_gap": has_gap,
    }
    of_route = defaultdict[int, dict[Passage, int]](dict)
    for route, *passage, count in sorted(pl.DataFrame(columns).group_by(*columns).len().rows()):
        of_route[route][Passage(*passage)] = count
    pairs = pl.DataFrame({"n": mined.contexts.node_of_call, "s": sites.site_of_call[as_call[:-1]]})
    of_node = {mined.node_keys[n]: found for n, found in pairs.unique().group_by("n").all().rows()}
    return Passages(dict(of_route), siblings.sites_between(left[has_gap], right[has_gap]), of_node)


class _Siblings:
    """All calls in a row, body by body. Behind the last position stands one that is no call."""

    def __init__(self, sites: Sites, placed: Collection[int]) -> None:
        order = stable_order(sites.calls.owner)
        size, here = len(order), np.arange(len(order))
        self._owners = sites.calls.owner[order]
        self.position = np.empty_like(here)
        self.position[order] = here
        self.site = padded(sites.site_of_call[order], BORDER)
        is_placed = np.isin(self.site[:-1], list(placed))
        self.previous = padded(np.maximum.accumulate(np.where(is_placed, here, -1)), -1)
        following = np.minimum.accumulate(np.where(is_placed, here, size)[::-1])[::-1]
        self.next = padded(following, size)
        """For each position, the nearest with a placed site: it or an earlier, it or a later."""

    def bounds(self, owners: Ints) -> tuple[Ints, Ints]:
        """The first position of each of these bodies, and the one behind its last."""
        return np.searchsorted(self._owners, owners), np.searchsorted(self._owners, owners, "right")

    def sites_between(self, left: Ints, right: Ints) -> frozenset[int]:
        size = len(self.site)
        depth = np.bincount(left + 1, minlength=size) - np.bincount(right, minlength=size)
        return frozenset(np.unique(self.site[depth.cumsum() > 0]).tolist())


def _endings(calls: CallLog) -> tuple[Bools, Bools]:
    """For each call: whether it raised, and whether it ended in any way but by returning."""
    events, roles = calls.log.events, calls.log.roles

    def has(key: str | None, value: pl.Expr) -> Bools:
        if key not in events.columns:
            return np.zeros(len(calls), dtype=bool)
        last = events.select(pl.col(key).alias("value").gather(calls.last).cast(pl.String))
        return last.select(value.fill_null(False)).to_series().to_numpy()

    value = pl.col("value")
    raised = has(roles.error, value != "") | has(roles.kind, value.is_in(["throw", "throws"]))
    return raised, raised | has("unfinished", value == "true")
