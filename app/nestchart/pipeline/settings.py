"""All that decides a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from nestchart.cases.filters import Filter, Rule
from nestchart.cases.options import CaseOptions, checked_rule, remembered
from nestchart.discovery.options import AUTO, DiscoveryOptions, Miner
from nestchart.hierarchy.options import HierarchyOptions
from nestchart.hierarchy.program import ProgramOptions, Tests
from nestchart.live.marks import Stretch
from nestchart.log.calls import CallLog
from nestchart.log.events import EventLog
from nestchart.model.process import ProcessModel
from nestchart.options import Given, with_given
from nestchart.parts.options import RunOptions
from nestchart.readers.options import ReadOptions

CALLS = (ReadOptions, HierarchyOptions, CaseOptions, ProgramOptions)
"""The dataclasses that declare the options which decide the calls."""
MINING = (*CALLS, DiscoveryOptions)
"""The dataclasses that declare the options of a model."""
_WITH_HYBRID = {"errors": AUTO, "tests": Tests.LIFT}
"""The defaults that come with the hybrid miner."""
Loaded = EventLog | CallLog | ProcessModel
"""What a program already holds, and gives in place of files."""


@dataclass(frozen=True)
class Baseline:
    """The old side of a comparison."""

    files: tuple[Path, ...]
    filters: tuple[Filter, ...] = ()
    rest: bool = False
    """Whether it is the cases that the filters hide, and not those that they keep."""
    loaded: Loaded | None = field(default=None, metadata={"stored": False})
    group: Filter | None = None
    """With this, the new side is the cases shown that pass it, and the old side the others."""
    following: Stretch | None = field(default=None, metadata={"stored": False})

    def __str__(self) -> str:
        if self.group:
            return f"the cases that do not match: {self.group.rule or self.group}"
        if self.following is Stretch.BEFORE_MARK:
            return "what came before the mark"
        cases = "; ".join(map(str, self.filters))
        if self.rest:
            return f"the cases hidden by: {cases}"
        return f"{self.files[0].name if self.files else 'another log'} {cases}".strip()


@dataclass(frozen=True)
class Settings:
    """A log, and all the options that turn it into a model."""

    files: tuple[Path, ...] = ()
    hierarchy: HierarchyOptions = field(default_factory=HierarchyOptions)
    discovery: DiscoveryOptions = field(default_factory=DiscoveryOptions)
    reading: ReadOptions = field(default_factory=ReadOptions)
    filters: tuple[Filter, ...] = ()
    baseline: Baseline | None = None
    loaded: Loaded | None = field(default=None, metadata={"stored": False})
    program: ProgramOptions = field(default_factory=ProgramOptions)
    before_focus: tuple[Filter, ...] = ()
    """The filters of whole cases, while a function is in focus. `filters` then picks its calls."""
    running: RunOptions = field(default_factory=RunOptions, metadata={"stored": False})
    """It is not stored, as a workspace from elsewhere must not name a cluster to be trusted."""
    following: Stretch | None = field(default=None, metadata={"stored": False})
    """For a log that is still being written, which of its events are meant."""
    in_full: bool = field(default=False, metadata={"stored": False})
    """Whether single cases are needed, so that no summary will do."""

    def with_given(self, given: Given) -> Settings:
        """These settings, changed by the options that a user has given."""
        if given.get("miner") == Miner.HYBRID:
            given = {**_WITH_HYBRID, **{k: v for k, v in given.items() if v is not None}}
        program = with_given(self.program, given)
        settings = replace(
            self.with_filters(*with_given(CaseOptions(), given).filters()),
            program=replace(program, focus=self.program.focus),
            reading=with_given(self.reading, given),
            hierarchy=with_given(self.hierarchy, given),
            discovery=with_given(self.discovery, given),
            running=with_given(self.running, given),
        )
        return settings.with_focus(program.focus)

    def with_focus(self, name: str) -> Settings:
        """These settings for another function, or with no name, for the whole program."""
        if name == self.program.focus:
            return self
        of_cases = self.before_focus if self.program.focus else self.filters
        is_by_filters = self.baseline and (self.baseline.rest or self.baseline.filters)
        return replace(
            self,
            program=replace(self.program, focus=name),
            filters=() if name else of_cases,
            before_focus=of_cases if name else (),
            baseline=None if is_by_filters else self.baseline,
        )

    def with_filters(self, *added: Filter) -> Settings:
        """These settings with more filters; in a comparison of two logs, for both of them."""
        baseline = self.baseline
        if baseline and not (baseline.rest or baseline.group):
            baseline = replace(baseline, filters=tuple(dict.fromkeys(baseline.filters + added)))
        return replace(self, filters=tuple(dict.fromkeys(self.filters + added)), baseline=baseline)

    def with_filters_that(self, stay: Callable[[Filter], object]) -> Settings:
        """These settings with only some filters, and no comparison that rests on the others."""
        baseline = self.baseline
        if baseline and not all(map(stay, filter(None, (*baseline.filters, baseline.group)))):
            baseline = None
        return replace(
            self,
            filters=tuple(filter(stay, self.filters)),
            before_focus=tuple(filter(stay, self.before_focus)),
            baseline=baseline,
        )

    def with_groups(self, rule: str) -> Settings:
        """The settings for comparing the cases that match a rule with the others."""
        return replace(self, baseline=Baseline(self.files, group=Filter(Rule(checked_rule(rule)))))

    @property
    def group(self) -> tuple[Filter, ...]:
        """If one log's cases are compared in two groups, the filters that pick the new one."""
        baseline = self.baseline
        if baseline and baseline.group:
            return (baseline.group,)
        hides_the_old = baseline == Baseline(self.files, self.filters, rest=True)
        return self.filters if hides_the_old else ()

    def remembered(self, earlier: Mapping[str, object]) -> dict[str, object]:
        """A model's settings with the filters. Those on a function's calls are only described."""
        if not self.program.focus:
            return remembered(self.filters, earlier)
        described = {"filters": list(map(str, self.filters))} if self.filters else {}
        return remembered(self.before_focus, {**earlier, **described})

    def across_the_mark(self) -> Settings:
        """The settings for comparing what has come since the mark with what came before it."""
        before = Baseline(self.files, self.filters, following=Stretch.BEFORE_MARK)
        return replace(self, following=Stretch.SINCE_MARK, baseline=before)

    def as_finished(self) -> Settings:
        """These settings for the log in its files, if it was followed."""
        is_by_mark = self.baseline and self.baseline.following
        return replace(self, following=None, baseline=None if is_by_mark else self.baseline)

    def with_reading(self, **changes: Any) -> Settings:
        """These settings with some fields of `ReadOptions` changed."""
        return replace(self, reading=replace(self.reading, **changes))

    def with_hierarchy(self, **changes: Any) -> Settings:
        """These settings with some fields of `HierarchyOptions` changed."""
        return replace(self, hierarchy=replace(self.hierarchy, **changes))

    def with_discovery(self, **changes: Any) -> Settings:
        """These settings with some fields of `DiscoveryOptions` changed."""
        return replace(self, discovery=replace(self.discovery, **changes))

    @property
    def all_files(self) -> tuple[Path, ...]:
        """The files of the log, and those of a comparison's baseline."""
        return tuple(dict.fromkeys((*self.files, *(self.baseline.files if self.baseline else ()))))

    @property
    def title(self) -> str:
        """A short name for the log, such as `run.xes and 2 more`."""
        more = f" and {len(self.files) - 1} more" if len(self.files) > 1 else ""
        return self.files[0].name + more if self.files else ""
