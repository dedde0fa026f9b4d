"""Runs the stages, and keeps their results, so that a change redoes only what depends on it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl

from nestchart.cases.comparison import Comparison, joined
from nestchart.cases.filters import Filter
from nestchart.cases.groups.comparison import in_two_groups
from nestchart.cases.options import CaseOptions
from nestchart.cases.rules import RuleError
from nestchart.cases.tables.tables import Tables
from nestchart.conformance.aligned import conformance
from nestchart.conformance.report import Report
from nestchart.discovery.discover import ContextLog
from nestchart.errors import InputError
from nestchart.exports.formats import Format, shows_guards
from nestchart.exports.request import Request
from nestchart.hierarchy.options import Heuristic
from nestchart.log.calls import CallLog
from nestchart.metrics.measures import Measures
from nestchart.metrics.sites import sites_of
from nestchart.model import levels
from nestchart.model.process import ProcessModel
from nestchart.pipeline import stages
from nestchart.pipeline.analysis import Analysis, comparison_of
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.following import Following
from nestchart.pipeline.locating import Places
from nestchart.pipeline.reading import Recent, naming_the_file
from nestchart.pipeline.saved import filled_in
from nestchart.pipeline.settings import Baseline, Settings
from nestchart.pipeline.shaping import options_of_filters
from nestchart.pipeline.summary_analysis import SummaryAnalysis
from nestchart.source.locator import Locator
from nestchart.source.program import Program
from nestchart.summaries.measures import SummaryMeasures


class Pipeline(Following):
    """The one way from settings to results, for the window, the commands and the API."""

    def __init__(self, *, cache: bool = True, frugal: bool = False) -> None:
        super().__init__(cache=cache, frugal=frugal)
        self._measures: Recent[Measures] = Recent(3)
        self._thinned: Recent[tuple[ContextLog, Measures]] = Recent(2)
        self._analyses: Recent[Analysis] = Recent(14)
        self._locators: Recent[Locator] = Recent(1)
        self._programs: Recent[Program] = Recent(1)
        self._models: Recent[ProcessModel] = Recent(3)
        self._tables: Recent[Tables] = Recent(2)

    def measures(self, settings: Settings) -> Measures:
        """The cases that pass the filters, with all their calls in the nodes of the model."""
        return self._measured(self.in_full(settings))

    def _measured(self, settings: Settings) -> Measures:
        """As `measures`, but from the log's summary if it has one."""
        if settings.discovery.activities < 1:
            return self._thin(settings)[1]
        settings = replace(settings, discovery=settings.discovery.without_sliders())

        def compute() -> Measures:
            if found := self.summarised(settings):
                log = stages.by_context(found.skeleton.calls, settings.discovery)
                return SummaryMeasures(log, found.skeleton, found.revisit)
            baseline = settings.baseline
            calls = self._both(settings, baseline) if baseline else self.kept(settings)
            with naming_the_file(settings):
                return Measures(stages.by_context(calls, settings.discovery))

        return self._measures.get(settings, compute)

    def _thin(self, settings: Settings) -> tuple[ContextLog, Measures]:
        """What the activities filter leaves for the miner, and the measures that go with it."""
        settings = settings.with_discovery(paths=1, min_depth=1, max_depth=None)

        def compute() -> tuple[ContextLog, Measures]:
            whole = self._measured(settings.with_discovery(activities=1))
            mined, measured = stages.thinned(whole.log, settings.discovery)
            return mined, whole if measured is whole.log else replace(whole, log=measured)

        return self._thinned.get(settings, compute)

    def _divided(self, settings: Settings, calls: CallLog) -> ContextLog:
        if calls is not self.calls(settings):
            return super()._divided(settings, calls)
        options = options_of_filters(settings)
        return self.measures(replace(settings, filters=(), baseline=None, discovery=options)).log

    def _both(self, new: Settings, baseline: Baseline) -> CallLog:
        """The two sides of a comparison as one log, with one heuristic."""
        if new.group:
            return self._in_groups(new, baseline)
        old = replace(new, files=baseline.files, filters=baseline.filters, loaded=baseline.loaded)
        if baseline.following or old.files != new.files:
            old = replace(old, following=baseline.following)
        if self.calls(old).settings != self.calls(new).settings:
            leading = self.calls(min((new, old), key=self._precedence))
            options = filled_in(new.hierarchy, leading.settings)
            options = replace(options, activity=new.hierarchy.activity)  # Auto never picks that.
            old, new = (replace(side, hierarchy=options) for side in (old, new))
        try:
            return joined(self.kept(old, rest=baseline.rest), self.kept(new))
        except RuleError:  # A name is no mistake if only one of the logs has it.
            both = joined(self.calls(old), self.calls(new))
            for rule in filter(None, (each.rule for each in old.filters + new.filters)):
                rule.cases(both)
        old, new = (replace(s, filters=tuple(map(Filter.lenient, s.filters))) for s in (old, new))
        return joined(self.kept(old, rest=baseline.rest), self.kept(new))

    def _in_groups(self, settings: Settings, baseline: Baseline) -> CallLog:
        is_new = self.passing(replace(settings, filters=settings.group))
        if not baseline.group:
            return in_two_groups(self.calls(settings), is_new, settings.group)
        return in_two_groups(self.kept(settings), is_new[self.passing(settings)], settings.group)

    def _precedence(self, side: Settings) -> tuple[bool, int]:
        """Calls that were given as such keep their heuristic; else the first in the table wins."""
        heuristic = str(self.calls(side).settings.get("hierarchy", Heuristic.AUTO))
        return not isinstance(side.loaded, CallLog), list(Heuristic).index(Heuristic(heuristic))

    def tables(self, settings: Settings) -> Tables:
        """The figures of the cases that pass the filters; of two logs, those of the new one."""
        if self.saved_model(settings):
            raise InputError("this needs the log, and a model file does not hold it")
        settings = replace(settings, discovery=settings.discovery.without_sliders(), baseline=None)
        return self._tables.get(settings, lambda: Tables(self.kept(settings)))

    def table(self, settings: Settings, what: str) -> pl.DataFrame:
        """One of the `tables`. For a log in parts, it is added up from theirs."""
        if not self.has_summary(settings):
            return self.tables(settings).by(what)
        with naming_the_file(settings):
            return self._summed_table(settings, what)

    def comparison(self, settings: Settings) -> Comparison:
        """What changed from the baseline's log to that of the settings."""
        return comparison_of(self.measures(settings), settings.group)

    def as_saved(self, settings: Settings, model: ProcessModel) -> Settings:
        """The settings for checking a log: the model's, for each option that is not given."""
        if settings.loaded is None:
            settings = replace(settings, reading=filled_in(settings.reading, model.settings))
        hierarchy = filled_in(settings.hierarchy, model.settings)
        log = self.log(self.sample(settings))
        if log.named_by or not log.has_activity(hierarchy.activity):
            hierarchy = replace(hierarchy, activity=settings.hierarchy.activity)
        # Another log may well lack an activity that the model's rules drop.
        saved = filled_in(CaseOptions(), model.settings).filters(strict=False)
        filters = settings.with_focus("").filters or saved
        program = filled_in(settings.program, model.settings)
        whole = replace(program, focus="")
        settings = replace(settings, hierarchy=hierarchy, filters=filters, program=whole)
        return settings.with_focus(program.focus)

    def check(self, settings: Settings, model: ProcessModel | None = None) -> Report:
        """How well the log agrees with a model; by default, with its own."""
        found = self.summarised(settings)
        calls = found.skeleton.calls if found else self.kept(settings)
        return Report.of(conformance(model or self.model(settings), calls))

    def analysis(self, settings: Settings) -> Analysis:
        """The model with all its levels, beside the calls that it came from."""
        settings = settings.with_discovery(min_depth=1, max_depth=None)
        return self._analyses.get(settings, lambda: self._analysis(settings))

    def _analysis(self, settings: Settings) -> Analysis:
        if saved := self.saved_model(settings):
            return Analysis(saved, None)
        measures, options = self._measured(settings), settings.discovery
        divided = self._thin(settings)[0] if options.activities < 1 else measures.log
        model = stages.whole_model(measures.log.calls, divided, options)
        model = replace(model, settings=settings.remembered(model.settings))
        if not isinstance(measures, SummaryMeasures):
            return Analysis(model, measures, divided, settings.group)
        in_full = partial(self.analysis, self.in_full(settings))
        model = replace(model, log=measures.skeleton.counts)
        return SummaryAnalysis(model, measures, divided, in_full=in_full)

    def running(self, settings: Settings) -> list[str]:
        """In a program that is being recorded, the keys of the nodes that have an open call."""
        measures = self.analysis(settings).measures
        return measures.running if measures and self.is_recording(settings) else []

    def model(self, settings: Settings, focus: str = "") -> ProcessModel:
        """The model after the depth filter. With a focus, levels count from that state."""

        def compute() -> ProcessModel:
            whole = self.analysis(settings).whole
            return stages.cut_to_depth(
                replace(whole, root=levels.focused(whole.root, focus)), settings.discovery
            )

        return self._models.get((settings, focus), compute)

    def request(self, choices: Choices, *, by_folding: bool, kind: Format = Format.SVG) -> Request:
        """What to export or draw. On screen the greatest depth folds; in a file it cuts."""
        settings, look = (
            (choices.unfolded, choices.drawing) if by_folding else (choices.settings, choices.look)
        )
        locator = self.locator(settings, Places.of(choices))
        is_hurried = self._frugal and settings.following  # Guards take longer than all else.
        has_guards = look.guards and shows_guards(kind, choices.view) and not is_hurried
        with naming_the_file(settings):
            request = self.analysis(settings).request(
                self.model(settings, choices.focus),
                choices.view,
                look,
                choices.metric,
                choices.statistic,
                self.program(settings, locator) if has_guards else None,
            )
        request = replace(request, locator=locator, shrinks=not by_folding, title=settings.title)
        if self.saved_model(settings):
            return request
        return replace(
            request,
            tables=partial(self.tables, settings),
            baseline=str(settings.baseline or ""),
            all_traces=self.all_cases(settings),
        )

    def program(self, settings: Settings, locator: Locator) -> Program | None:
        """The log's call sites with their source; None if it has none, or is two versions."""
        if self.has_summary(settings) and not self.has_room_for_guards(settings):
            return None
        measures, old = self.analysis(self.in_full(settings)).measures, settings.baseline
        if not measures or (old and (old.files, old.loaded) != (settings.files, settings.loaded)):
            return None
        if (sites := sites_of(measures.log.calls)) is None:
            return None
        return self._programs.get(
            (sites, locator), lambda: Program(sites, locator, self.log(settings))
        )

    def folded_to_changes(self, choices: Choices) -> Choices:
        """The choices with every state folded but those around a change."""
        analysis = self.analysis(choices.settings)
        if analysis.whole.depth < 2 or analysis.has_suspects:  # Nearly all would be unfolded.
            return choices
        folds = self.analysis(choices.settings).folds_to_changes(
            self.model(choices.unfolded, choices.focus).root
        )
        choices = choices.with_discovery(max_depth=choices.settings.discovery.min_depth)
        return choices.with_look(folds=replace(folds, depth=None), detail=1.0)

    def locator(self, settings: Settings, places: Places) -> Locator:
        """What finds the source of the log's calls."""

        def files_read() -> list[Path]:
            old = (
                replace(settings, files=settings.baseline.files) if settings.baseline else settings
            )
            return list(dict.fromkeys(self.files_read(settings) + self.files_read(old)))

        def make() -> Locator:
            log = None if self.saved_model(settings) else self._with_sources(settings)
            return places.locator(log, files_read)

        return self._locators.get((settings.loaded, settings.following, places), make)
