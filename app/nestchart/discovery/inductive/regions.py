"""Finds the regions that catch errors: `cancel`, and `retry`.

An *error edge* leaves a call that raised. What cannot be reached from a start without one is a
*handler*.
"""

from dataclasses import replace
from functools import cached_property
from operator import or_

import numpy as np

from nestchart.discovery.bits import bit_set, components, flood
from nestchart.discovery.call_errors import ABORTS
from nestchart.discovery.follows import Follows
from nestchart.discovery.inductive.cuts import Cut
from nestchart.discovery.inductive.fallthroughs import Decision
from nestchart.discovery.inductive.splits import split, split_repeats
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Bools, run_starts
from nestchart.model.tree import Kind


class Regions:
    """The errors of a sublog with no empty trace that are caught somewhere within it."""

    def __init__(self, log: Sublog) -> None:
        self._log = log
        self._aborts = log.marked(ABORTS)
        self._raises = log.caught()

    def __bool__(self) -> bool:
        return bool(self._raises.any())

    def _edges(self, sources: Bools) -> tuple[list[int], list[int]]:
        log, rows = self._log, np.flatnonzero(sources & ~self._log.is_last)
        pairs = np.unique(log.events[rows] * log.size + log.events[rows + 1])
        graph = Follows(log.size, pairs // log.size, pairs % log.size, pairs).graph()
        return graph.after, graph.before

    @cached_property
    def _is_start(self) -> Bools:
        return np.isin(self._log.events, self._log.events[self._log.is_first])

    @cached_property
    def _handlers(self) -> list[int]:
        """The connected sets of activities that only an error leads to."""
        log, everything = self._log, (1 << self._log.size) - 1
        starts = bit_set(np.unique(log.events[log.is_first]).tolist())
        normal = flood(starts, self._edges(~self._raises)[0], everything)
        after, before = self._edges(np.ones(len(log.events), dtype=bool))
        return components(list(map(or_, after, before, strict=True)), everything ^ normal)

    def _next(self, flags: Bools) -> Bools:
        """For each event, whether the next one in its trace has the flag."""
        following: Bools = np.roll(flags, -1) & ~self._log.is_last
        return following

    def in_sequence(self, cut: Cut) -> Decision | None:
        """The sequence, in which a trigger, all that its error passes over, and its handler are
        one part."""
        log, count = self._log, len(cut.parts)
        part = sum(number * log.among(bits) for number, bits in enumerate(cut.parts))
        handling = log.among(sum(self._handlers))
        reach = np.where(log.is_last, count, np.roll(part, -1) + self._next(handling))
        furthest = np.arange(1, count + 1)
        rows = np.flatnonzero((self._raises | handling) & ~self._aborts)
        np.maximum.at(furthest, np.asarray(part)[rows], reach[rows])
        ends = np.flatnonzero(np.maximum.accumulate(furthest) == np.arange(1, count + 1)) + 1
        parts = [sum(cut.parts[a:b]) for a, b in zip([0, *ends], ends, strict=False)]
        return (
            Decision("cut", Kind.SEQ, split(log, Cut(Kind.SEQ, parts))) if len(parts) > 1 else None
        )

    def region(self) -> Decision | None:
        """The cancel or retry region around the whole sublog, if there is one."""
        log, handling = self._log, np.zeros(len(self._log.events), dtype=bool)
        for inside in map(log.among, self._handlers):
            handling |= inside & (not (inside & self._next(~inside)).any())
        into_handler = self._raises & ~handling & self._next(handling)
        # An error that ends a trace is caught here only if that call's errors never lead on.
        leads_on = np.isin(log.events, log.events[self._raises & ~into_handler & ~log.is_last])
        # With no run that leaves the body normally, what follows such a call is no handler.
        if not (log.is_last & ~handling).any() and (into_handler & leads_on).any():
            return None
        triggers = into_handler | (self._raises & ~handling & ~leads_on)
        return self._split(Kind.CANCEL, handling, triggers) or self._again()

    def _again(self) -> Decision | None:
        """Errors that lead back to the start: a retry, unless normal runs repeat as well."""
        log, handling = self._log, np.zeros(len(self._log.events), dtype=bool)
        for inside in map(log.among, self._handlers):
            handling |= inside & (not (inside & self._next(~inside & ~self._is_start)).any())
        triggers = self._raises & ~handling & (self._next(handling | self._is_start) | log.is_last)
        if not (triggers & ~log.is_last).any():
            return None
        normal = ~(self._raises | handling | self._aborts)
        is_end = (
            np.isin(log.events, log.events[normal & log.is_last]) | ~(normal & log.is_last).any()
        )
        if not (normal & is_end & self._next(self._is_start)).any():
            return self._split(Kind.RETRY, handling, triggers)
        over = (normal & is_end) | handling | triggers
        begins = np.roll(over, 1) & self._is_start
        return Decision(
            "rounds that each catch their errors", Kind.LOOP, split_repeats(log, begins)
        )

    def _split(self, kind: Kind, handling: Bools, triggers: Bools) -> Decision | None:
        log = self._log
        # A region catches every abort in its body, so none there may be meant for further out.
        if log.marks is None or not triggers.any() or (self._aborts & ~handling).any():
            return None
        log = replace(log, marks=np.where(triggers, ABORTS, log.marks))
        begins = run_starts(log.trace, handling) | np.roll(triggers, 1)
        body, handler = (log.cut_up(np.flatnonzero(s), begins[s]) for s in (~handling, handling))
        handler = handler.plus_empties(log.empties(log.trace[triggers & ~self._next(handling)]))
        if kind is Kind.RETRY:
            gives_up = log.is_last & (triggers | handling) & ~self._aborts
            body = body.plus_empties(log.empties(log.trace[gives_up]))
        return Decision("errors that are caught", kind, [body, handler])
