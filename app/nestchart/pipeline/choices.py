"""All that decides what is on screen."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from nestchart.diagrams.options import Folds, ViewOptions
from nestchart.diagrams.views import View
from nestchart.live.marks import Stretch
from nestchart.metrics.measures import Metric, Statistic
from nestchart.options import Given, option, with_given
from nestchart.parts.options import RunOptions
from nestchart.pipeline.settings import MINING, Settings
from nestchart.source.files import check_root


@dataclass(frozen=True)
class Choices:
    """The settings of a model, with the way in which it is shown.

    On screen, the greatest depth only folds states, so that each can still be opened.
    """

    settings: Settings = field(default_factory=Settings)
    view: View = option(View.STATECHART, "The kind of diagram.")
    look: ViewOptions = field(default_factory=ViewOptions)
    metric: Metric = option(Metric.CALLS, "What colours the nodes.", name="overlay")
    statistic: Statistic = option(Statistic.SUM, "For an overlay of times.")
    columns: tuple[Metric, ...] = (Metric.CALLS,)
    """Of the tree, which also has one for `metric`."""
    roots: tuple[Path, ...] = option(
        (),
        "A folder, .jar or .zip of source files.",
        name="source_root",
        metavar="PATH",
        repeatable=True,
        check=check_root,
    )
    focus: str = ""
    """The key of the state that is shown as the root."""
    unconfirmed: tuple[Path, ...] = field(default=(), compare=False, metadata={"stored": False})
    """The roots and logs' folders that only a workspace names. Source is not read there unasked."""

    def with_given(self, given: Given) -> Choices:
        """These choices, changed by the options that a user has given."""
        settings, look = self.settings.with_given(given), with_given(self.look, given)
        return replace(with_given(self, given), settings=settings, look=look)

    def with_roots_added(self, roots: tuple[Path, ...]) -> Choices:
        """These choices with more source roots, which the user has named and so confirmed."""
        return replace(
            self,
            roots=tuple(dict.fromkeys((*self.roots, *roots))),
            unconfirmed=tuple(place for place in self.unconfirmed if place not in roots),
        )

    def beside(self, given: Choices) -> Choices:
        """These choices of a workspace, with what a user may add: roots, and where work is done."""
        settings = replace(self.settings, running=given.settings.running)
        return replace(self, settings=settings).with_roots_added(given.roots)

    def with_following(self, stretch: Stretch | None) -> Choices:
        """These choices for another stretch of a followed log; with None, for its files."""
        settings = replace(self.settings.as_finished(), following=stretch)
        ends_comparison = self.settings.baseline and not settings.baseline
        choices = replace(self, settings=settings)
        return choices.without_comparison() if ends_comparison else choices

    def with_discovery(self, **changes: Any) -> Choices:
        """These choices with some fields of `DiscoveryOptions` changed."""
        return replace(self, settings=self.settings.with_discovery(**changes))

    def with_look(self, **changes: Any) -> Choices:
        """These choices with some fields of `ViewOptions` changed."""
        return replace(self, look=replace(self.look, **changes))

    def without_comparison(self) -> Choices:
        """These choices for the cases shown alone, coloured by how often each node occurs."""
        return replace(self, settings=replace(self.settings, baseline=None), metric=Metric.CALLS)

    @property
    def page(self) -> object:
        """What is in focus, whatever the view, the sliders and the folds."""
        return self.focus, self.settings.program

    @property
    def unfolded(self) -> Settings:
        """The settings of the model that the folds apply to."""
        return self.settings.with_discovery(max_depth=None)

    @property
    def folds(self) -> Folds:
        """Levels count from the first one shown."""
        options = self.settings.discovery
        depth = options.max_depth and options.max_depth - options.min_depth + 1
        return replace(self.look.folds, depth=depth)

    @property
    def drawing(self) -> ViewOptions:
        """The options for the picture on screen, in which the greatest depth folds states."""
        return replace(self.look, folds=self.folds, on_screen=True)


SHOWING = (Choices, ViewOptions)
"""The dataclasses that declare the options of a picture."""
ALL_OPTIONS = (*MINING, *SHOWING, RunOptions)
