"""What colours the nodes of a diagram, and stands beside their names."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from nestchart.cases.comparison import Change, Comparison
from nestchart.cases.groups.comparison import GroupComparison
from nestchart.diagrams.heat import Scale
from nestchart.diagrams.scene import Palette, Style
from nestchart.metrics.failures import describe
from nestchart.metrics.measures import STATISTICS, Measures, Metric, Statistic, title
from nestchart.metrics.steps import ArrowTime, Steps
from nestchart.model.arrows import Arrow
from nestchart.words import counted, signed_duration

_NO_DIFFERENCE = "No clear difference between the groups"
_ONE_SIDED = {
    "added": ("+", Style.ADDED, "Only in the new log"),
    "removed": ("−", Style.REMOVED, "Only in the old log"),
}


@dataclass(frozen=True, eq=False)
class Overlay:
    """A metric laid over a diagram: each node's colour, figure and tooltip, by its key."""

    metric: Metric
    title: str
    values: Mapping[str, float]
    """A node with no value stays pale."""
    palette: Palette = Palette.BLUE
    figures: Mapping[str, str] = field(default_factory=dict)
    tips: Mapping[str, str] = field(default_factory=dict)
    styles: Mapping[str, Style] = field(default_factory=dict)
    """These three hold only what differs from what a node's value gives."""
    remark: str = ""
    """For the legend."""
    statistic: Statistic = Statistic.SUM
    arrow_times: Mapping[Arrow, ArrowTime] = field(default_factory=dict)

    @classmethod
    def of(cls, metric: Metric, statistic: Statistic, values: Mapping[str, float]) -> Overlay:
        """The overlay that shows each node's value as it is."""
        palette = Palette.ORANGE if metric.is_time else Palette.BLUE
        return cls(metric, title(metric, statistic), values, palette, statistic=statistic)

    @cached_property
    def scale(self) -> Scale:
        """The scale that spans the values of all nodes and arrows."""
        values = (*self.values.values(), *(time.value for time in self.arrow_times.values()))
        positive = [value for value in values if value > 0]
        low, high = min(positive, default=1), max(positive, default=1)
        if self.metric in (Metric.DEVIATIONS, Metric.ERRORS):
            return Scale(low, high, floor=0.25)  # One deviation must not look like none.
        # Time spans many powers of ten, of which only the top ones matter.
        return Scale(max(low, high / 10_000) if self.metric.is_time else low, high)

    def spell(self, value: float | None) -> str:
        """A value as a label. A time says which statistic it is."""
        if self.metric.is_time and value is not None:
            return self.statistic.spell(value)
        return self.metric.spell(value)

    def figure(self, key: str) -> str:
        """The figure beside a node's name."""
        return self.figures[key] if key in self.figures else self.spell(self.values.get(key))

    def tip(self, key: str) -> str:
        """The overlay's line in a node's tooltip."""
        return self.tips.get(key) or f"{self.title}: {self.metric.spell(self.values.get(key))}"

    def arrow_tip(self, time: ArrowTime) -> str:
        """The overlay's line in an arrow's tooltip."""
        what = f"{STATISTICS[self.statistic]} of {counted(time.steps, 'step')}"
        return f"Time between its ends, {what}: {self.metric.spell(time.value)}"


def waiting_times(statistic: Statistic, values: Mapping[str, float], steps: Steps) -> Overlay:
    """The overlay that shows how long each node waits, and the time on each arrow."""
    remark = (
        "An arrow has the time between its two ends. "
        "A box has its wait since the step before it, even if that is hidden."
    )
    overlay = Overlay.of(Metric.WAITING, statistic, values)
    return replace(overlay, arrow_times=steps.times(statistic), remark=remark)


def error_rates(measures: Measures) -> Overlay:
    """The overlay that shows the share of each node's calls that raise."""
    values = measures.values(Metric.ERRORS, Statistic.SUM)
    tips = {
        key: "\n".join(map(describe, failings[:8])) for key, failings in measures.failures.items()
    }
    figures = {key: "" for key, value in values.items() if not value}
    return Overlay(
        Metric.ERRORS, "Share that ends in an error", values, Palette.PURPLE, figures, tips
    )


def changes(comparison: Comparison, keys: Sequence[str]) -> Overlay:
    """The overlay that marks the added, removed and changed nodes of a comparison."""
    if isinstance(comparison, GroupComparison) and comparison.by_time:
        return _extra_times(comparison, keys)
    figures = dict.fromkeys(keys, "")
    tips, remark = dict.fromkeys(keys, "The same in both logs"), ""
    if isinstance(comparison, GroupComparison):
        tips, remark = dict.fromkeys(keys, _NO_DIFFERENCE), comparison.heading
    styles = {}
    for key, kind in comparison.one_sided.items():
        figures[key], styles[key], tips[key] = _ONE_SIDED[kind]
        if isinstance(comparison, GroupComparison):
            tips[key] = "Only in this group" if kind == "added" else "Only in the others"
    for change in reversed(comparison.changed):
        together = f"\nin all {len(change.nodes)} boxes of this name" if change.nodes[1:] else ""
        for key in change.nodes:
            figures[key] = _ratio(change)
            styles[key] = Style.CHANGED
            tips[key] = change.figures + together
    return Overlay(
        Metric.CHANGES, "Changes", {}, figures=figures, tips=tips, styles=styles, remark=remark
    )


def _ratio(change: Change) -> str:
    """As in `wait ×7.1`."""
    if change.kind != "changed":
        return "only in these" if change.new else "only in the others"
    nouns = {"time": "mean time", "waiting": "wait", "calls": f"{change.words.call}s"}
    ratio = change.new / change.old if change.old else 0
    spelt = f"×{ratio:,.0f}" if ratio >= 10 else f"×{ratio:.2g}"
    return f"{nouns.get(change.what, change.what)} {spelt if change.old else 'more'}"


def _extra_times(comparison: GroupComparison, keys: Sequence[str]) -> Overlay:
    """The overlay that shows where the slow cases lose their time."""
    at_node = defaultdict(list)
    for change in comparison.ranked:
        at_node[change.node].append(change)
    values, figures, tips = {}, dict.fromkeys(keys, ""), dict.fromkeys(keys, _NO_DIFFERENCE)
    for key, here in at_node.items():
        values[key] = extra = sum(change.extra or 0 for change in here)
        figures[key] = (f"{signed_duration(extra)}, " if extra else "") + _ratio(here[0])
        tips[key] = "\n".join(change.in_words for change in here)
    return Overlay(
        Metric.OWN,
        comparison.words.fill("Extra time per {trace}"),
        {key: extra for key, extra in values.items() if extra > 0},
        Palette.ORANGE,
        figures,
        tips,
        remark=comparison.heading,
    )
