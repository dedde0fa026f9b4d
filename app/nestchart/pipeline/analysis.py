"""A model with the calls that it came from, and all that can be worked out from the two."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from nestchart.cases.comparer import compare
from nestchart.cases.comparison import Comparison
from nestchart.cases.filters import Filter
from nestchart.cases.groups.comparison import GroupComparison, compare_groups
from nestchart.cases.tables.steps import in_seconds
from nestchart.conformance.aligned import Conformance, conformance
from nestchart.conformance.report import Report
from nestchart.diagrams.detail.fitting import Times, with_detail
from nestchart.diagrams.deviations import deviation_counts, with_deviations
from nestchart.diagrams.labels import Labels, short_names
from nestchart.diagrams.options import Folds, ViewOptions
from nestchart.diagrams.overlay import Overlay, changes, error_rates, waiting_times
from nestchart.diagrams.views import View
from nestchart.discovery.discover import ContextLog
from nestchart.errors import InputError
from nestchart.exports.request import Request
from nestchart.hierarchy.wording import vocabulary_for
from nestchart.metrics import functions
from nestchart.metrics.findings.finding import Finding
from nestchart.metrics.findings.listing import findings_of
from nestchart.metrics.functions import Function
from nestchart.metrics.measures import TITLES, Measures, Metric, Statistic, available
from nestchart.metrics.step_finding import find_steps
from nestchart.metrics.steps import Steps
from nestchart.model.guards import Guards
from nestchart.model.process import ProcessModel
from nestchart.model.tree import Node, first_keys, fold, walk
from nestchart.pipeline.suspicion import suspicion
from nestchart.source.guards.finding import find_guards
from nestchart.source.program import Program
from nestchart.vocabulary import Vocabulary

_MOST_LISTED = 6


@dataclass(frozen=True, eq=False)
class Analysis:
    """A model beside the calls that it came from. Each result is worked out on first use."""

    whole: ProcessModel
    """Before the depth filter."""
    measures: Measures | None
    """None for a model with no log."""
    mined: ContextLog | None = None
    """What the miner was given: the log after the activities filter."""
    group: tuple[Filter, ...] = ()
    """As the settings have it."""
    _last_overlay: dict[object, tuple[Node, Overlay | None]] = field(default_factory=dict)
    """The same objects for each fold, so that a view can keep what it has drawn."""
    _last_steps: dict[Node, Steps] = field(default_factory=dict)
    _last_guards: dict[tuple[Node, Program], Guards] = field(default_factory=dict)

    @cached_property
    def metrics(self) -> list[Metric]:
        """The metrics that can be shown; with no log, only the counts."""
        return available(self.measures.log) if self.measures else [Metric.CALLS, Metric.CASES]

    @property
    def words(self) -> Vocabulary:
        """The words that suit the log: those for a program, or for a business process."""
        roles = self.measures.log.calls.log.roles if self.measures else None
        return vocabulary_for(self.whole.settings.get("hierarchy"), roles)

    @cached_property
    def hidden_activities(self) -> int:
        """How many of the log's activities the Paths and Activities sliders leave out."""
        if self.measures is None or not self.measures.log.calls.grouping.any():
            return len(self.whole.left_out)
        # In groups, a node has only a part of its activity's name.
        log, calls = self.measures.log, self.measures.log.calls
        shown = {node.key for node in walk(self.whole.root)}
        is_hidden = np.array([key not in shown for key in log.node_keys])[log.contexts.node_of_call]
        activity = calls.log.activities[1][calls.first]
        own = ~calls.grouping
        return len(np.setdiff1d(activity[own & is_hidden], activity[own & ~is_hidden]))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The facts that stand out in the log."""
        return findings_of(self.measured)

    @property
    def measured(self) -> Measures:
        """The figures of the log. A model with no log raises `InputError`."""
        if self.measures is None:
            raise InputError("this needs the log, and a model file does not hold it")
        return self.measures

    @cached_property
    def conformance(self) -> Conformance:
        """The alignments of the log with the model."""
        return conformance(self.whole, self.measured.log.calls)

    @cached_property
    def report(self) -> Report:
        """The model's fitness and precision on its own log."""
        return Report.of(self.conformance)

    @cached_property
    def comparison(self) -> Comparison:
        """What changed from the baseline's cases to the others."""
        return comparison_of(self.measured, self.group)

    @cached_property
    def filter_keys(self) -> dict[str, str]:
        """The keys by which filters know the nodes, where those are not their own.

        The hybrid miner's boxes change with the cases, so a filter holds for all boxes of a name.
        """
        return first_keys(self.whole.root) if self.whole.settings.get("miner") == "hybrid" else {}

    @cached_property
    def lone_names(self) -> frozenset[str]:
        """The names that a filter finds in only one place, so that a rule can stand for it."""
        if self.measures is None:
            return frozenset()
        log = self.measures.log
        keys = (self.filter_keys.get(key, key) for key in log.node_keys)
        places = Counter(name for name, _ in set(zip(log.contexts.node_name, keys, strict=True)))
        return frozenset(log.calls.names[name] for name, count in places.items() if count == 1)

    def values(self, metric: Metric, statistic: Statistic) -> dict[str, float]:
        """The value of a metric for each node, by its key."""
        if metric in (Metric.CALLS, Metric.CASES):
            tallies = ((node.key, node.calls) for node in walk(self.whole.root) if node.named)
            return {key: t.count if metric is Metric.CALLS else t.cases for key, t in tallies}
        if metric is Metric.DEVIATIONS:
            counts = deviation_counts(self.conformance)
            return {key: counts[key] for key in self.values(Metric.CALLS, statistic)}
        if metric not in self.metrics and self.measured:
            raise InputError(f"the log does not tell the {TITLES[metric].lower()}")
        if metric is Metric.CHANGES:  # How many lie in each node.
            counts = Counter(change.node for change in self.comparison.ranked)
            return _summed_upward(self.whole.root, counts)
        return self.measured.values(metric, statistic)

    def overlaid(
        self, root: Node, metric: Metric, statistic: Statistic
    ) -> tuple[Node, Overlay | None]:
        """The tree to draw for `root`, which is the whole tree or a part of it, and its overlay."""
        if (key := (root, metric, statistic)) not in self._last_overlay:
            found = self._overlaid(*key)
            self._last_overlay.clear()
            self._last_overlay[key] = found
        return self._last_overlay[key]

    def _overlaid(
        self, root: Node, metric: Metric, statistic: Statistic
    ) -> tuple[Node, Overlay | None]:
        if metric is Metric.DEVIATIONS:
            return with_deviations(root, self.conformance)
        if metric is Metric.CALLS:
            return root, None
        values = self.values(metric, statistic)
        if metric is Metric.CHANGES:
            if isinstance(self.comparison, GroupComparison) and self.comparison.suspects:
                return root, suspicion(self.comparison, self.measured.keys)
            return root, changes(self.comparison, self.measured.keys)
        if metric is Metric.ERRORS:
            return root, error_rates(self.measured)
        if metric is Metric.WAITING:
            return root, waiting_times(statistic, values, self.steps(root))
        return root, Overlay.of(metric, statistic, values)

    def steps(self, root: Node) -> Steps:
        """The steps from call to call in `root`, which is the whole tree or a part of it."""
        if root not in self._last_steps:
            found = self._find_steps(root)
            self._last_steps.clear()
            self._last_steps[root] = found
        return self._last_steps[root]

    def _find_steps(self, root: Node) -> Steps:
        return find_steps(self.mined or self.measured.log, root, self.whole.root)

    def guards(self, root: Node, program: Program) -> Guards:
        """The conditions in `root`, which is the whole tree or a part of it."""
        if (root, program) not in self._last_guards:
            mined = self.mined or self.measured.log
            found = find_guards(root, program, mined, self.steps(root))
            self._last_guards.clear()
            self._last_guards[root, program] = found
        return self._last_guards[root, program]

    @property
    def has_suspects(self) -> bool:
        """Whether it compares failing tests with the others."""
        return isinstance(self.comparison, GroupComparison) and bool(self.comparison.suspects)

    def folds_to_changes(self, root: Node) -> Folds:
        """The folds that open the states around each change of a comparison."""
        changed = {key for change in self.comparison.ranked for key in change.nodes}
        return Folds.opening(root, changed)

    def request(
        self,
        model: ProcessModel,
        view: View,
        look: ViewOptions,
        metric: Metric,
        statistic: Statistic,
        program: Program | None = None,
    ) -> Request:
        """For exporting `model`, which is the whole one after the depth filter."""
        root, overlay = self.overlaid(model.root, metric, statistic)
        # The overlay of deviations adds choices that the code does not have.
        if program and program.files and root is model.root:
            look = replace(look, conditions=self.guards(root, program))
        remarks = _remarks(model, self.words)
        look = replace(look, overlay=overlay, words=self.words, remarks=remarks)
        if look.fit or look.detail is not None:
            look = with_detail(root, view, look, self._times)
        return Request(
            model,
            view,
            look,
            drawn=root,
            metrics=self.table,
            functions=lambda: self.functions,
            findings=lambda: self.findings,
            comparison=lambda: self.comparison,
            times=lambda: self._times,
            notes=program.notes() if program else [],
        )

    @cached_property
    def _times(self) -> Times | None:
        """What makes a call worth unfolding, beside the calls in it."""
        if Metric.TOTAL not in self.metrics or self.whole.depth < 2:
            return None
        log = self.measured.log  # The table of all measures would delay the first picture.
        totals = self.measured.spans.fill_null(0).to_numpy()
        sums = np.bincount(log.contexts.node_of_call, totals, len(log.node_keys))
        return Times(dict(zip(log.node_keys, sums.tolist(), strict=True)))

    @cached_property
    def functions(self) -> list[Function]:
        """The functions that are called, each with its source location and its counts."""
        measures = self.measures
        return functions.of_log(measures) if measures else functions.of_model(self.whole.root)

    def table(self) -> pl.DataFrame | None:
        """Every metric that the log gives, by key, with times in seconds."""
        if self.measures is None:
            return None
        table = self.measures.table
        known = [c for c in table.columns if c == "key" or c.partition("_")[0] in self.metrics]
        more = (
            pl.col("key")
            .replace_strict(self.values(m, Statistic.SUM), default=None, return_dtype=kind)
            .alias(m)
            for m, kind in ((Metric.DEVIATIONS, pl.Int64), (Metric.ERRORS, pl.Float64))
            if m in self.metrics
        )
        return table.select(known).with_columns(
            in_seconds(pl.selectors.contains("_").as_expr()), *more
        )


def comparison_of(measures: Measures, group: tuple[Filter, ...]) -> Comparison:
    """The comparison of two logs, or of the group that some filters pick with the other cases."""
    return compare_groups(measures, group) if group else compare(measures)


def _remarks(model: ProcessModel, words: Vocabulary) -> tuple[str, ...]:
    """A picture in a file has no window around it, so it names its callers and what it lacks."""
    left_out = f"{words.of_names(len(model.left_out))} left out as rare:"
    lists = (("Called by", model.callers), (left_out, model.left_out))
    return tuple(f"{title} {_commonest(counts)}" for title, counts in lists if counts)


def _commonest(counts: tuple[tuple[str, int], ...]) -> str:
    labels = short_names((name for name, _ in counts), Labels.AUTO)
    listed = [f"{labels[name]} ({count:,})" for name, count in counts[:_MOST_LISTED]]
    return ", ".join(listed) + (", …" if len(counts) > _MOST_LISTED else "")


def _summed_upward(root: Node, counts: Counter[str]) -> dict[str, float]:
    sums: dict[str, float] = {}

    def add(node: Node, below: list[int]) -> int:
        sums[node.key] = total = counts[node.key] + sum(below)
        return total

    fold(root, add)
    return sums
