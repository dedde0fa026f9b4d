"""The stages that look at one case at a time: tests lifted out, a focus, and the filters."""

from dataclasses import replace
from functools import partial

from nestchart.cases.filters import Filter, filtered, passing, some_of
from nestchart.cases.options import remembered
from nestchart.discovery.discover import ContextLog
from nestchart.discovery.options import DiscoveryOptions, Miner
from nestchart.hierarchy.focus import candidates, find_function, focused
from nestchart.hierarchy.program import Tests
from nestchart.hierarchy.suites import without_tests
from nestchart.live.marks import Stretch
from nestchart.log.arrays import Bools
from nestchart.log.calls import CallLog
from nestchart.log.events import EventLog
from nestchart.pipeline import stages
from nestchart.pipeline.reading import Reading, Recent, naming_the_file
from nestchart.pipeline.settings import Settings


class Shaping(Reading):
    """Gives the calls that a model is mined from, for a whole log or for a part of one."""

    def __init__(self, *, cache: bool = False, frugal: bool = False) -> None:
        super().__init__(cache=cache, frugal=frugal)
        self._shaped: Recent[CallLog] = Recent(4)

    def calls(self, settings: Settings) -> CallLog:
        """The calls of all cases, before the filters. With a focus, each call of it is a case."""
        program, whole = settings.program, settings.with_focus("")
        built, hide_tests = self._built(settings), program.tests is Tests.LIFT
        with naming_the_file(settings):
            if program.focus:
                key = built, hide_tests, whole.filters, program.focus
                return self._shaped.get(key, lambda: self._focused(whole, program.focus))
            return self._shaped.get(built, lambda: without_tests(built)) if hide_tests else built

    def _focused(self, whole: Settings, typed: str) -> CallLog:
        """The calls of one function in the cases that are kept. It may be one of the tests."""
        if not candidates(self.calls(whole), typed):
            whole = replace(whole, program=replace(whole.program, tests=Tests.KEEP))
        return focused(self.kept(whole), find_function(self.calls(whole), typed))

    def passing(self, settings: Settings) -> Bools:
        """For each trace of `calls`, whether it passes the filters."""
        return passing(self.calls(settings), _filters(settings), partial(self._divided, settings))

    def kept_calls(self, settings: Settings) -> CallLog:
        """The calls of the cases that pass the filters, which their models will remember."""
        calls = self.kept(settings)
        return replace(calls, log=_remembering(settings, calls.log)) if settings.filters else calls

    def kept_log(self, settings: Settings) -> EventLog:
        """The cases that pass the filters, with their events as they were read."""
        has_other_cases = settings.hierarchy.split_at or settings.program.focus
        if has_other_cases or isinstance(settings.loaded, CallLog):
            return self.kept(settings).log
        log = self.log(settings)
        with naming_the_file(settings):
            log = log.with_activity(settings.hierarchy.activity)
        if not settings.filters:
            return log
        log = log.of_traces(some_of(self.passing(settings), self.calls(settings), settings.filters))
        return _remembering(settings, log)

    def kept(self, settings: Settings, *, rest: bool = False) -> CallLog:
        """The calls of the cases that pass the filters; with `rest`, of the other cases."""
        if not settings.filters:
            return self.calls(settings)
        calls = self.calls(settings)
        return filtered(calls, _filters(settings), partial(self._divided, settings), rest=rest)

    def _divided(self, settings: Settings, calls: CallLog) -> ContextLog:
        """Some of a log's calls, in the nodes by which filters know them."""
        return stages.by_context(calls, options_of_filters(settings))


def _filters(settings: Settings) -> tuple[Filter, ...]:
    """A name is no mistake if it has occurred only on the other side of a mark."""
    is_whole = settings.following in (None, Stretch.ALL)
    return settings.filters if is_whole else tuple(map(Filter.lenient, settings.filters))


def options_of_filters(settings: Settings) -> DiscoveryOptions:
    """The options that give the nodes by which filters know a log."""
    options = settings.discovery.without_sliders()
    if options.miner is Miner.HYBRID:  # Its filters know no boxes, only names.
        return DiscoveryOptions(algorithm=options.algorithm)
    return options


def _remembering(settings: Settings, log: EventLog) -> EventLog:
    return replace(log, options=remembered(settings.filters, log.options))
