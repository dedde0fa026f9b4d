"""The calls in which two groups of one log's cases differ by more than chance."""

from collections.abc import Iterator
from dataclasses import replace
from math import log

import numpy as np
import polars as pl

from nestchart.cases.comparer import Comparer, Difference, Weight
from nestchart.cases.comparison import Change
from nestchart.cases.groups.significance import FALSE_ALARMS, Counts, Margins, cuts_of
from nestchart.hierarchy.wording import vocabulary_of
from nestchart.log.arrays import Bools, Floats, Ints, offsets, padded, stable_order
from nestchart.log.calls import TOP
from nestchart.metrics.measures import Measures, Metric, available

_CUTS = 8
_LEAST_CALLS = 0.02
"""For each new case."""
_TRIFLE = 0.001
"""A share of a case's time that is not worth a word."""
_STRIKING = 2
"""So many times the calls are worth telling, though they take next to no time."""


class GroupComparer(Comparer):
    """Adds waiting, and tests by case: any two parts of a log differ in its rare calls."""

    least_share = 0.02

    def __init__(self, measures: Measures, *, by_time: bool) -> None:
        """With `by_time`, a change weighs only by the time that it accounts for."""
        super().__init__(measures)
        calls, self._by_time = measures.log.calls, by_time
        self._words, self._margins = vocabulary_of(calls), Margins.of(self.trace_is_new)
        self._sizes = self._margins.cases - self._margins.group, self._margins.group
        self._calls_at = _Rows(self.path_of_call, self.paths.count)
        self._bodies_of = _Rows(self.body_path_of_call, self.paths.count)
        times = measures.calls.select(pl.col("total", "waiting").cast(pl.Float64))
        self._elapsed = np.nan_to_num(times.to_numpy()).sum(axis=1)
        on_top = self._elapsed * (calls.parent == TOP)
        spent = np.bincount(self.trace_is_new[calls.trace], on_top, 2)
        old_time, new_time = spent / self._sizes
        self._case_time, self._is_slower = max(old_time, new_time, 1), new_time > old_time
        tried = (self.paths.count - 1) * (len(self.values) + 1)
        self._level = log(FALSE_ALARMS / max(tried, 1) / 2)  # Either group may have more.
        everything = np.array([self._margins.group])
        at_best = self._margins.log_p(Counts(everything, everything))[0]
        self.too_few = bool(at_best > self._level - log(_CUTS))
        """Whether no difference could pass the test. Then one counts if the groups are apart."""
        if by_time and not self.too_few:  # A quick program's slow runs may last microseconds.
            self.least_time = 1

    def measured(self, measures: Measures) -> dict[str, pl.Series]:
        """A state that only groups calls has no time of its own; the gaps in it are waiting."""
        values, calls = super().measured(measures), measures.log.calls
        in_caller = ~padded(calls.grouping, True)[calls.parent]
        if "time" in values:
            values["time"] = values["time"].set(pl.Series(calls.grouping), None)
        if Metric.WAITING in available(measures.log):
            # The gap before a call that a function makes is that function's own time.
            is_work = in_caller & ("time" in values and not calls.log.roles.service)
            values["waiting"] = measures.calls["waiting"].set(pl.Series(is_work), None)
        return values

    def changes(self) -> Iterator[Change]:
        found = [replace(change, words=self._words) for change in super().changes()]
        self._unmark_all_but({key for change in found for key in change.nodes})
        return iter(found)

    def _unmark_all_but(self, listed: set[str]) -> None:
        """Only the listed calls, and what they call, are marked as being on one side."""
        contexts, inside, kept = self.log.contexts, set(), {}
        for node, key in enumerate(self.log.node_keys):  # Callers come first.
            if key in self.one_sided and (key in listed or contexts.node_context[node] in inside):
                kept[key] = self.one_sided[key]
                if not contexts.is_recursive(node):
                    inside.add(contexts.node_target[node])
        self.one_sided = kept

    def is_real(self, found: Difference) -> bool:
        """Whether the cases with the greatest values are unduly often in the group with more."""
        trace, values = self._per_case(found.what, found.path, found.around)
        has_more = self.trace_is_new[trace] == (found.lead > 0)
        margins = Margins.of(has_more)
        log_p = margins.log_p(cuts_of(values, has_more, _CUTS, margins.group).counts)
        passes = log_p.min() <= self._level - log(max(len(log_p) - 1, 1))  # The last cut takes all.
        return bool(passes or (self.too_few and self._are_apart(trace, values, has_more)))

    def _are_apart(self, trace: Ints, values: Floats, has_more: Bools) -> bool:
        sides = np.bincount(self.trace_is_new[trace], minlength=2)
        most_have_one = (2 * sides >= self._sizes).all()
        return bool(most_have_one and values[has_more].min() > values[~has_more].max())

    def _per_case(self, what: str, path: int, around: int) -> tuple[Ints, Floats]:
        """The cases that have a value at a path, and the mean of each."""
        cases, rows = self._margins.cases, self._calls_at[path]
        trace = self.log.calls.trace
        sums: Floats
        sizes: Floats
        if what == "calls":
            callers = trace[self._bodies_of[around]] if around else np.arange(cases)
            sums, sizes = (np.bincount(one, minlength=cases) for one in (trace[rows], callers))
        else:
            values = self.values[what].gather(rows).cast(pl.Float64).to_numpy()
            rows, values = rows[~np.isnan(values)], values[~np.isnan(values)]
            sums, sizes = (np.bincount(trace[rows], one, cases) for one in (values, None))
        if what == "errors":  # Not to call it is one way not to fail in it.
            sizes = np.maximum(sizes, 1)
        present = np.flatnonzero(sizes)
        return present, sums[present] / sizes[present]

    def weighed(self, found: Difference) -> Weight | None:
        """With the time that it adds to a new case: the extra calls, or the calls' extra time."""
        if found.what == "errors":
            return Weight(0 if self._by_time else abs(found.lead))
        calls, cases = self.log.calls, self._margins.group
        extra = more = found.lead * found.new.size / cases
        if found.what == "calls":
            rows = self._calls_at[found.path]
            usual = rows[~self.trace_is_new[calls.trace[rows]]] if found.old.total else rows
            extra = more * float(self._elapsed[usual].mean())
        share = abs(extra) / self._case_time
        if not self.is_noticeable(abs(extra) * cases, self._case_time * cases):
            if found.what != "calls" or abs(more) < _LEAST_CALLS or not self._is_striking(found):
                return None
            extra = extra if share >= _TRIFLE else 0
        if found.what == "calls" and not self._by_time:
            share = max(share, abs(more) * self._margins.cases / len(calls))
        return Weight(share, extra)

    def _is_striking(self, found: Difference) -> bool:
        """Slow cases get further, and so have a little more of nearly every step."""
        if not self._by_time:
            return True
        quick, slow = (found.old, found.new) if self._is_slower else (found.new, found.old)
        return slow.mean >= _STRIKING * quick.mean


class _Rows:
    """The rows that have each key."""

    def __init__(self, keys: Ints, count: int) -> None:
        self._order, self._bounds = stable_order(keys), offsets(np.bincount(keys, minlength=count))

    def __getitem__(self, key: int) -> Ints:
        return self._order[self._bounds[key] : self._bounds[key + 1]]
