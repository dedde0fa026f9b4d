"""Finds the calls that differ between the two sides of a log."""

from collections import defaultdict
from collections.abc import Iterator
from math import sqrt
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.cases.comparison import Change, Comparison, by_kind
from nestchart.discovery.contexts import ROOT
from nestchart.discovery.discover import ContextLog
from nestchart.metrics.measures import IS_NEW, Measures, Metric, available

_LEAST_RATIO = {"calls": 1.25, "time": 1.5, "errors": 1.25, "waiting": 1.25}
_LEAST_STANDARD_ERRORS = 3


class Sample(NamedTuple):
    """The number, sum and sum of squares of some values."""

    size: int = 0
    total: float = 0
    squares: float = 0

    @property
    def mean(self) -> float:
        return self.total / self.size if self.size else 0

    @property
    def error(self) -> float:
        """The square of the mean's standard error."""
        return max(self.squares / self.size - self.mean**2, 0) / max(self.size - 1, 1)


def _samples(frame: pl.DataFrame) -> dict[tuple[int, bool], Sample]:
    """The `value`s of a frame, summed up for each `call_path` on each side."""
    value = pl.col("value").cast(pl.Float64)
    sums = (
        frame.drop_nulls()
        .group_by("call_path", "new")
        .agg(pl.len(), value.sum(), squares=(value**2).sum())
    )
    return {(path, new): Sample(*rest) for path, new, *rest in sums.iter_rows()}


def _both_sides(samples: dict[tuple[int, bool], Sample], path: int) -> tuple[Sample, Sample]:
    return samples.get((path, False), Sample()), samples.get((path, True), Sample())


class _CallPaths:
    """Numbers each path of names, with 0 for the top level.

    A name may stand in several nodes of a context. They have one path, and are compared as one, as
    a call that has only moved would else pass for a removed one and an added one.
    """

    def __init__(self, log: ContextLog) -> None:
        contexts = log.contexts
        numbers: dict[tuple[int, int], int] = {}
        self.of_context = {ROOT: 0}
        self.of_node = []
        for context, name, target in zip(
            contexts.node_context, contexts.node_name, contexts.node_target, strict=True
        ):
            path = numbers.setdefault((self.of_context[context], name), len(numbers) + 1)
            self.of_context.setdefault(target, path)
            self.of_node.append(path)
        self.count = len(numbers) + 1


class Difference(NamedTuple):
    """How one figure of a call path stands on the two sides."""

    what: str
    path: int
    around: int
    """The path of its caller."""
    old: Sample
    new: Sample

    @property
    def lead(self) -> float:
        return self.new.mean - self.old.mean


class Weight(NamedTuple):
    """The `weight` and the `extra` of a change."""

    share: float
    extra: float | None = None


class Comparer:
    """Tests each call path for a change in how often it is called, fails, or takes time."""

    least_share = 0.05
    least_time = 5e6
    """Of the traces' time, and in nanoseconds. With less, a change in time is taken for noise."""

    def __init__(self, measures: Measures) -> None:
        self.log = log = measures.log
        self.paths = _CallPaths(log)
        calls, node = log.calls, log.contexts.node_of_call
        self.trace_is_new = calls.log.traces[IS_NEW].to_numpy()
        is_new = self.trace_is_new[calls.trace]
        self.path_of_call = np.array(self.paths.of_node, dtype=np.int64)[node]
        frame = pl.DataFrame({"call_path": self.path_of_call, "new": is_new})
        per_body = frame.with_columns(owner=calls.owner).group_by(pl.all()).len("value")
        self._counts = _samples(per_body)
        self.values = self.measured(measures)
        self._sums = {w: _samples(frame.with_columns(value=v)) for w, v in self.values.items()}
        times = self._sums.get("time", {}).items()
        self._all_time = [sum(s.total for (_, n), s in times if n == new) for new in (False, True)]
        # A recursive call's body counts for the path that it leads back to.
        runs = [self.paths.of_context[target] for target in log.contexts.node_target]
        self.body_path_of_call = np.array(runs, dtype=np.int64)[node]
        self._bodies = np.zeros((self.paths.count, 2), dtype=np.int64)
        np.add.at(self._bodies, (self.body_path_of_call, is_new.astype(int)), 1)
        self._bodies[0] = np.bincount(self.trace_is_new, minlength=2)
        self.one_sided: dict[str, str] = {}

    def measured(self, measures: Measures) -> dict[str, pl.Series]:
        """Each call's value of the figures that the log gives, by the `what` of a change."""
        log, values = measures.log, {}
        if errors := log.known_errors():
            values["errors"] = pl.Series(errors.own_error >= 0)
        if Metric.OWN in available(log):
            values["time"] = measures.calls["own"]
        return values

    def changes(self) -> Iterator[Change]:
        log = self.log
        number = {key: node for node, key in enumerate(log.node_keys)}
        alike = defaultdict(list)
        for context, here in log.nodes.items():
            for facts in here.values():
                alike[self.paths.of_node[number[facts.key]]].append((context, facts))
        for path, nodes in alike.items():
            nodes.sort(key=lambda entry: -entry[1].calls.count)
            context, facts = nodes[0]
            keys = tuple(facts.key for _, facts in nodes)
            for kind, found in self._differences(path, self.paths.of_context[context], keys):
                if (weight := self.weighed(found)) and self.is_real(found):
                    names = tuple(log.calls.names[code] for code in log.contexts.path(context))
                    yield Change(
                        kind,
                        names,
                        facts.name,
                        found.what,
                        found.old.mean,
                        found.new.mean,
                        facts.source,
                        keys[0],
                        weight.share,
                        keys,
                        weight.extra,
                    )

    def _differences(
        self, path: int, around: int, keys: tuple[str, ...]
    ) -> Iterator[tuple[str, Difference]]:
        """Those that are large enough, each with the `kind` of its change."""
        old, new = _both_sides(self._counts, path)
        bodies = self._bodies[around].tolist()
        sides = {"calls": (old._replace(size=bodies[0]), new._replace(size=bodies[1]))}
        if not (old.total and new.total):
            kind = "added" if new.total else "removed"
            self.one_sided |= dict.fromkeys(keys, kind)
            if all(bodies):  # All inside an added call is new as well, and no further change.
                yield kind, Difference("calls", path, around, *sides["calls"])
            return
        sides |= {what: _both_sides(sums, path) for what, sums in self._sums.items()}
        for what, (old, new) in sides.items():
            low, high = sorted((old.mean, new.mean))
            if old.size and new.size and high > low * _LEAST_RATIO[what]:
                yield "changed", Difference(what, path, around, old, new)

    def is_real(self, found: Difference) -> bool:
        """Whether a difference is more than noise. A call on one side only always is."""
        old, new = found.old, found.new
        if found.what == "calls" and not (old.total and new.total):
            return True
        return abs(found.lead) >= _LEAST_STANDARD_ERRORS * sqrt(old.error + new.error)

    def weighed(self, found: Difference) -> Weight | None:
        """How much a difference accounts for; None for too little time."""
        gap, old, new = abs(found.lead), found.old, found.new
        if found.what == "calls":
            return Weight(gap * max(old.size, new.size) / len(self.log.calls))
        if found.what == "errors":
            return Weight(gap)
        is_slower = found.lead > 0
        spent, whole = gap * (new.size if is_slower else old.size), self._all_time[is_slower]
        return Weight(spent / whole) if self.is_noticeable(spent, whole) else None

    def is_noticeable(self, spent: float, whole: float) -> bool:
        return spent >= max(self.least_time, self.least_share * whole)


def compare(measures: Measures) -> Comparison:
    """The differences between the two sides of a log that `joined` has made."""
    comparer = Comparer(measures)
    added, removed, changed = by_kind(comparer.changes())
    return Comparison(added, removed, changed, comparer.one_sided)
