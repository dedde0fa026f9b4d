"""The stage that adds up the summaries of a log's parts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from nestchart.decisions import Ballot
from nestchart.discovery.options import DiscoveryOptions, Repeats
from nestchart.errors import InputError
from nestchart.log.arrays import Ints
from nestchart.log.calls import CallLog
from nestchart.log.events import EventLog
from nestchart.parts.parted import PartedLog
from nestchart.pipeline.part_jobs import Recipe, result_of, summary_of, with_labels
from nestchart.pipeline.reading import Recent, naming_the_file
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.shaping import Shaping, options_of_filters
from nestchart.progress import Stage
from nestchart.summaries.skeleton import Skeleton, skeleton_of
from nestchart.summaries.summary import Summary
from nestchart.summaries.tables import TableSum, part_of_table


@dataclass(frozen=True, eq=False)
class Summarised:
    """The summary of a log, with the way back to its parts."""

    skeleton: Skeleton
    parted: Callable[[], PartedLog]
    recipe: Recipe
    summary: Summary
    ballot: Ballot
    shapes: Sequence[Ints]
    """For each part, the numbers that its shapes have in the summary."""

    def results[T](self, works: Sequence[Callable[[CallLog], T]]) -> Iterator[T]:
        """Does a piece of work on the calls of each part."""
        log = self.parted()
        jobs = [(part, self.recipe, work) for part, work in zip(log.parts, works, strict=True)]
        results = log.runner.map(result_of, jobs, Stage.MEASURING)
        return (result for result in results if result is not None)

    def revisit[T](self, work: Callable[[CallLog, Ints], T], labels: Ints) -> Iterator[T]:
        """Does some work on each part's calls, each with the label of its slot."""
        slots = map(self.summary.slots, self.shapes)
        return self.results([partial(with_labels, work, labels[own]) for own in slots])


class Summarising(Shaping):
    """Gives a log in parts a summary, which stands in for its calls."""

    def __init__(self, *, cache: bool, frugal: bool) -> None:
        super().__init__(cache=cache, frugal=frugal)
        self._summaries: Recent[Summarised] = Recent(3)
        self._summed_tables: Recent[pl.DataFrame] = Recent(3)

    def has_summary(self, settings: Settings) -> bool:
        """Whether the model comes from a summary, and not from all calls in memory."""
        return not (settings.in_full or _needs_all_cases(settings)) and self.is_in_parts(settings)

    def in_full(self, settings: Settings) -> Settings:
        """The settings for work on single cases, which are then read on demand."""
        return replace(settings, in_full=True) if self.has_summary(settings) else settings

    def has_room_for_guards(self, settings: Settings) -> bool:
        """Whether a log with a summary has call sites, and may be read whole for them."""
        return bool(self.described(settings).log.roles.site_line) and self.may_hold(settings)

    def summarised(self, settings: Settings) -> Summarised | None:
        """The summary of the cases that pass the filters, if the log has one."""
        if not self.has_summary(settings):
            return None
        settings = _of_the_calls(settings)
        with naming_the_file(settings):
            return self._summaries.get(settings, lambda: self._summarise(settings))

    def _summarise(self, settings: Settings) -> Summarised:
        return summarise(self.parted(settings), settings)

    def described(self, settings: Settings) -> CallLog:
        """Calls that tell the log's heuristic, repairs and words: its own, or its skeleton."""
        found = self.summarised(settings)
        return found.skeleton.calls if found else self.calls(settings)

    def all_cases(self, settings: Settings) -> int:
        """How many cases the log has before the filters."""
        found = self.summarised(settings)
        return found.skeleton.all_cases if found else self.calls(settings).log.traces.height

    def _with_sources(self, settings: Settings) -> EventLog:
        return self.described(settings).log if self.has_summary(settings) else self.log(settings)

    def _summed_table(self, settings: Settings, what: str) -> pl.DataFrame:
        found, table = self.summarised(settings), TableSum(what)
        assert found is not None

        def add_up() -> pl.DataFrame:
            for part in found.results(
                [partial(part_of_table, what=what)] * len(found.parted().parts)
            ):
                table.add(part)
            return table.done()

        return self._summed_tables.get((found, what), add_up)


def summarise(log: PartedLog, settings: Settings) -> Summarised:
    """Goes over the parts until each has used the verdicts that all of them lead to."""
    recipe = Recipe(log.assembly, settings, {})
    while True:
        summary, ballot, shapes, errors = Summary(), Ballot(), [], []
        jobs = [(part, recipe) for part in log.parts]
        for found, votes in log.runner.map(summary_of, jobs, Stage.NESTING):
            ballot.add(votes)
            if isinstance(found, InputError):
                errors.append(found)
            else:
                shapes.append(summary.add(found))
        recipe = replace(recipe, verdicts=ballot.verdicts())
        if ballot.holds and errors:
            raise errors[0]
        if ballot.holds:
            skeleton = skeleton_of(summary, settings.reading.given(), log.repairs)
            return Summarised(skeleton, lambda: log, recipe, summary, ballot, shapes)


def _has_filters_at_nodes(settings: Settings) -> bool:
    return not all(each.rule for each in settings.filters + settings.before_focus)


def _needs_all_cases(settings: Settings) -> bool:
    """A comparison does; and so does a filter at a node, if all cases decide what the nodes are."""
    options = options_of_filters(settings)
    may_split = options.repeats is Repeats.SPLIT or bool(options.errors)
    return bool(settings.baseline) or (may_split and _has_filters_at_nodes(settings))


def _of_the_calls(settings: Settings) -> Settings:
    """The settings without all that has no bearing on which calls are kept."""
    has_nodes = _has_filters_at_nodes(settings)
    return replace(
        settings, discovery=options_of_filters(settings) if has_nodes else DiscoveryOptions()
    )
