"""Works out each context's state machine, and with it the node of each call."""

from collections import Counter
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from nestchart.discovery.bodies import Bodies
from nestchart.discovery.call_sites import CallSites, Site
from nestchart.discovery.contexts import ROOT
from nestchart.discovery.discover import ContextLog
from nestchart.discovery.hybrid import concurrency, pruning
from nestchart.discovery.hybrid.fitness import Fitness
from nestchart.discovery.hybrid.machine import Arrows, Box, Machine
from nestchart.discovery.hybrid.prefixes import Prefixes
from nestchart.discovery.hybrid.pruning import Pruning
from nestchart.discovery.hybrid.sites import box_of_events, boxes_by_site, with_loops_rolled_up
from nestchart.discovery.hybrid.size import spare_boxes
from nestchart.discovery.hybrid.splitting import Splitter
from nestchart.discovery.hybrid.ways import Pair
from nestchart.discovery.scopes import Scope, split_by_scope
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Bools, Floats, Ints, distinct
from nestchart.log.calls import CallLog
from nestchart.log.keys import LASTS
from nestchart.model.tree import Recursion, unwind

_OUTLIER = 10
"""A body weighs no more than one of so many times the median length."""
_MOST_ALIGNED = 300
"""Aligning costs the cube of the boxes. With more, each dropped step is taken to cost two."""


def with_machines(log: ContextLog, *, split: bool) -> ContextLog:
    """The log with a context for each box, and a machine for each context.

    Without `split`, a name has one box in each context.
    """
    facts, by_owner = _Facts(log.calls), {}
    sites = CallSites.of(log.calls) if split else None

    def plan(scope: Scope) -> Ints:
        planner = _Planner(scope, facts, sites, split=split)
        is_tests = scope.context == ROOT and "tests" in log.calls.settings
        machine = planner.entry_points() if is_tests else planner.machine()
        by_owner[int(scope.bodies.owners[0])] = machine
        return planner.occurrence

    log = log.split(split_by_scope(log, sites, plan))
    return replace(log, machines={c: by_owner[int(b.owners[0])] for c, b in log.bodies.items()})


class _Facts:
    """What a log says about its calls, beyond their names and their order."""

    def __init__(self, calls: CallLog) -> None:
        self._calls = calls
        self.is_nested = calls.settings.get("hierarchy") == "nested"

    @cached_property
    def takes_time(self) -> Bools:
        """For each name, whether it lasts, so that it would overlap what runs beside it."""
        calls = self._calls
        if calls.log.is_summary:
            lasts = calls.log.events[LASTS].to_numpy()[calls.first]
        else:
            lasts = calls.log.times[calls.first] != calls.log.end_times[calls.last]
        return np.bincount(calls.name, lasts & ~calls.grouping, len(calls.names)) > 0

    def on_several_threads(self, calls: Ints) -> bool:
        """Whether any body has calls on two threads. The calls are given body after body."""
        if not self._calls.log.roles.thread:
            return False
        thread, owner = self._threads[calls], self._owners[calls]
        return bool(((thread[1:] != thread[:-1]) & (owner[1:] == owner[:-1])).any())

    @cached_property
    def _threads(self) -> Ints:
        return self._calls.log.codes(self._calls.log.roles.thread)[self._calls.first]

    @cached_property
    def _owners(self) -> Ints:
        return self._calls.owner

    def sizes(self, calls: Ints) -> Ints:
        """How many calls each holds, itself included, in all the cases that it stands for."""
        return self._calls.sizes[calls] * self._calls.log.weights[self._calls.trace[calls]]


class _Level(NamedTuple):
    """The sublog of one machine, in which each run of a `par` is one event."""

    log: Sublog
    rows: Ints
    """For each event, its first one among the context's."""
    symbols: list[int]
    branches: list[tuple[Machine, ...]]
    """The activities are these symbols, and then these groups."""
    steps: Floats
    calls: Floats
    """For each event: how many of the context's events it stands for, and how many calls in all."""


class _Planner:
    """Makes the machine of one context, and notes the occurrence of each event on the way."""

    def __init__(
        self, scope: Scope, facts: _Facts, sites: CallSites | None, *, split: bool
    ) -> None:
        self._bodies: Bodies = scope.bodies
        log = scope.bodies.log
        self.occurrence = np.zeros(len(log.events), dtype=np.int64)
        self._used = Counter[int]()
        in_function = facts.is_nested and scope.context != ROOT
        self._is_code = in_function or (facts.is_nested and bool(facts.takes_time.any()))
        self._spare = spare_boxes(log.size, is_code=self._is_code) if split else 0
        self._may_interleave = ~facts.takes_time & (not self._is_code)
        if facts.on_several_threads(scope.calls):
            self._may_interleave = np.ones_like(facts.takes_time)
        self._calls = np.bincount(scope.event, facts.sizes(scope.calls)) / log.weights[log.trace]
        self._sites: dict[int, Site] = {}
        if sites and sites.knows(scope.calls):
            example = np.zeros(log.size, dtype=np.int64)
            example[log.events[scope.event]] = scope.calls
            self._sites = dict(zip(log.alphabet.tolist(), sites.at(example), strict=True))

    def machine(self) -> Machine:
        log = self._bodies.log
        return unwind(self._visit(concurrency.Branch(log, np.arange(len(log.events)))))

    def entry_points(self) -> Machine:
        """One choice among all names. The order in which tests call them is not the program's."""
        log = replace(self._bodies.log, marks=None)
        box = Box(tuple(log.alphabet.tolist()))
        log = _in_boxes(log, np.zeros_like(log.events), 1)
        arrows = Arrows(log, self._bodies)
        return Machine([box], log, arrows, Pruning(list(arrows.counts), iter(()), None), {})

    def _visit(self, part: concurrency.Branch) -> Recursion[Machine]:
        names = part.log.alphabet % max(self._bodies.name_count, 1)
        groups = concurrency.find_groups(part.log, self._may_interleave[names])
        all_branches = []
        for group in groups:
            machines = []
            for branch in concurrency.branches(part.log, group):
                machines.append((yield self._visit(branch._replace(rows=part.rows[branch.rows]))))
            all_branches.append(tuple(machines))
        log, symbols = part.log, part.log.alphabet
        rows: Ints = np.arange(len(part.rows))
        if groups:
            log, rows = concurrency.collapsed(part.log, groups)
            symbols = symbols[log.alphabet[: -len(groups)]]
        steps = np.diff(rows, append=len(part.rows))
        calls = np.bincount(np.repeat(np.arange(len(rows)), steps), self._calls[part.rows])
        level = _Level(log, part.rows[rows], symbols.tolist(), all_branches, steps, calls)
        return self._by_site(level) if self._sites else self._by_history(level)

    def _by_site(self, level: _Level) -> Machine:
        symbols, stride = dict(enumerate(level.symbols)), self._bodies.name_count
        sites = {activity: self._sites[symbol] for activity, symbol in symbols.items()}
        names = {activity: symbol % stride for activity, symbol in symbols.items()}
        members = boxes_by_site(level.log, sites, names)
        if self._bodies.log.weights.sum() == 1:
            members = with_loops_rolled_up(level.log, members, names, level.calls > 1)
        log = _in_boxes(level.log, box_of_events(level.log, members), len(members))
        boxes, arrows = self._boxes(level, log, members), Arrows(log, self._bodies)
        calls, weight = self._calls_in(level, log), log.weights[log.trace]
        shares = np.maximum(
            np.bincount(log.events, weight) / log.weights.sum(), calls / calls.sum()
        )
        pairs = list(arrows.counts)
        order = pruning.by_call_site(pairs, np.round(shares, 9).tolist())
        code = {box: box for box in range(len(boxes))}
        return Machine(boxes, log, arrows, Pruning(pairs, order, None), code)

    def _by_history(self, level: _Level) -> Machine:
        if len(level.log.lengths) == 1 and len(level.rows) == level.log.size:
            return self._one_way(level)
        calm = _with_outliers_capped(level.log)
        prefixes = Prefixes.of(calm)
        splitter = Splitter(prefixes, len(level.symbols), is_code=self._is_code)
        splitter.split(self._spare)
        self._spare -= len(splitter.activity) - level.log.size
        log = _in_boxes(level.log, splitter.box[prefixes.of_event], len(splitter.activity))
        boxes = self._boxes(level, log, [[activity] for activity in splitter.activity])
        arrows = Arrows(log, self._bodies)
        calls = self._calls_in(level, replace(log, weights=calm.weights))
        order = pruning.by_precision(*prefixes.arrows(splitter.box), calls, level.log.size)

        @cache
        def aligned() -> Fitness:
            activity, weight = level.log.events, level.log.weights[level.log.trace]
            steps = np.bincount(activity, level.steps * weight) / np.bincount(activity, weight)
            return Fitness(calm, splitter.activity, steps)

        def fitness(kept: set[Pair]) -> float:
            if len(boxes) <= _MOST_ALIGNED:
                return aligned().of(kept)
            return 2 * sum(map(arrows.counts.__getitem__, kept)) / sum(arrows.counts.values()) - 1

        steps = level.steps * calm.weights[calm.trace]
        in_branches = steps[calm.events >= len(level.symbols)].sum() / steps.sum()
        thinning = Pruning(
            list(arrows.counts), order, fitness, only_falls=len(boxes) > _MOST_ALIGNED
        )
        return Machine(boxes, log, arrows, thinning, {}, float(in_branches))

    def _one_way(self, level: _Level) -> Machine:
        """Most functions always make the same calls, which leaves nothing to split or prune."""
        log = _in_boxes(level.log, level.log.events, level.log.size)
        boxes = self._boxes(level, log, [[activity] for activity in range(log.size)])
        arrows = Arrows(log, self._bodies)
        return Machine(boxes, log, arrows, Pruning(list(arrows.counts), iter(()), None), {})

    def _calls_in(self, level: _Level, log: Sublog) -> Floats:
        calls = np.bincount(log.events, level.calls * log.weights[log.trace])
        return np.asarray(np.maximum(np.rint(calls), 1))

    def _boxes(self, level: _Level, log: Sublog, members: list[list[int]]) -> list[Box]:
        """Numbers the boxes of each name from 0, and gives each event that number."""
        stride, plain = self._bodies.name_count, len(level.symbols)
        boxes, occurrence = [], dict[int, int]()
        for number, activities in enumerate(members):
            if activities[0] >= plain:
                boxes.append(Box(branches=level.branches[activities[0] - plain]))
                continue
            names = sorted({level.symbols[activity] % stride for activity in activities})
            boxes.append(Box(tuple(name + self._used[name] * stride for name in names)))
            occurrence |= {number * stride + name: self._used[name] for name in names}
            self._used.update(names)
        if any(occurrence.values()):
            own = np.flatnonzero(level.log.events < plain)
            names_of_events = np.array(level.symbols)[level.log.events[own]] % stride
            keys, key = distinct(log.events[own] * stride + names_of_events)
            self.occurrence[level.rows[own]] = np.array([occurrence[k] for k in keys.tolist()])[key]
        return boxes


def _with_outliers_capped(log: Sublog) -> Sublog:
    """One body in a hundred stays noise, however often it repeats itself.

    The weights are multiples of a power of two, so that they add up to the same in any order.
    """
    order = np.argsort(log.lengths)
    median = log.lengths[order][np.searchsorted(log.weights[order].cumsum(), log.weights.sum() / 2)]
    share = np.minimum(_OUTLIER * max(median, 1) / np.maximum(log.lengths, 1), 1)
    return replace(log, weights=log.weights * np.ceil(share * 2**20) / 2**20)


def _in_boxes(log: Sublog, box: Ints, boxes: int) -> Sublog:
    return replace(log, alphabet=np.arange(boxes), events=box, overlaps=None)
