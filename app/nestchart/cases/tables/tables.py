"""All tables of one log, and its summary."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from nestchart.cases.rules.lookup import EVENT, ROLES
from nestchart.cases.tables.activities import by_activity, by_path
from nestchart.cases.tables.attributes import attribute_keys, by_attribute, telling_keys
from nestchart.cases.tables.bins import Bins, duration_bins, start_bins
from nestchart.cases.tables.functions import by_function
from nestchart.cases.tables.steps import MEDIAN, Median, plain_calls, step_frame
from nestchart.cases.tables.variants import by_case, by_variant
from nestchart.errors import InputError
from nestchart.hierarchy.wording import vocabulary_of
from nestchart.log.calls import CallLog
from nestchart.vocabulary import Vocabulary
from nestchart.words import excerpt, listing, nearest

LOG, CASE, VARIANT, ACTIVITY, PATH, FUNCTION, RESOURCE = KINDS = (
    "log",
    "case",
    "variant",
    "activity",
    "path",
    "function",
    "resource",
)
"""What a table can be by, apart from an attribute."""


@dataclass(frozen=True)
class Summary:
    """A log at a glance."""

    totals: pl.DataFrame
    """The one row of the table by `log`."""
    starts: Bins | None
    """Its cases over time, by their starts; None if it has no times."""
    durations: Bins | None


class Tables:
    """The tables of a log's calls, each made when it is first asked for. Times are in seconds."""

    def __init__(self, calls: CallLog, median: Median = MEDIAN) -> None:
        self._median = median
        self.words: Vocabulary = vocabulary_of(calls)
        self.calls = plain_calls(calls)
        self._made: dict[str, pl.DataFrame] = {}

    def by(self, what: str) -> pl.DataFrame:
        """The table by one of `KINDS` or by an attribute. A mistyped name is an `InputError`."""
        if what not in self._made:
            self._made[what] = self._make(what).cast({pl.UInt32: pl.Int64, pl.Int32: pl.Int64})
        return self._made[what]

    @cached_property
    def attributes(self) -> list[str]:
        """The attributes that are worth a table, apart from the resource, as `by` takes them."""
        log = self.calls.log
        keys = (key for key in telling_keys(log) if key != log.roles.resource)
        return [EVENT + key if key in KINDS else key for key in keys]

    @cached_property
    def summary(self) -> Summary:
        """The totals, the cases over time, and the spread of their durations."""
        timed = self.by(CASE).select(pl.col("start", "end").to_physical()).drop_nulls()
        start, end = timed["start"].to_numpy(), timed["end"].to_numpy()
        return Summary(self.by(LOG), start_bins(start), duration_bins(end - start))

    @cached_property
    def steps(self) -> pl.DataFrame:
        """The `step_frame` of the calls."""
        return step_frame(self.calls)

    def _make(self, what: str) -> pl.DataFrame:
        if what == LOG:
            return self._totals()
        if what == CASE:
            return by_case(self.calls)
        if what == VARIANT:
            return by_variant(self.calls, self.by(CASE), self._median)
        if what == ACTIVITY:
            return by_activity(self.calls, self.steps, self._median)
        if what == FUNCTION and self.words.is_program:
            return by_function(self.calls, self.steps)
        if what == PATH:
            return by_path(self.calls, self.steps, self._median)
        return by_attribute(self.calls, self.steps, self.by(CASE), self.key_of(what), self._median)

    def _totals(self) -> pl.DataFrame:
        log, resource = self.calls.log, self.calls.log.roles.resource
        return self.by(CASE).select(
            cases=pl.len(),
            events=pl.sum("events"),
            variants=pl.n_unique("variant"),
            activities=len(log.activities[0]),
            resources=pl.lit(len(log.interned(resource)[0]) if resource else None, pl.Int64),
            start=pl.min("start"),
            end=pl.max("end"),
            duration_median=pl.median("duration"),
            duration_mean=pl.mean("duration"),
            duration_max=pl.max("duration"),
        )

    def key_of(self, what: str) -> str:
        """The attribute that a name stands for, as in a rule: also by its role, or in any case."""
        log = self.calls.log
        if what == RESOURCE and log.roles.resource:
            return log.roles.resource
        keys = attribute_keys(log)
        spellings = (what, f"case:{what}", what.removeprefix(EVENT))
        of_role = getattr(log.roles, what) if what in ROLES else None
        folded = {key.casefold(): key for key in reversed(keys)}
        for key in (*spellings, of_role, *(folded.get(one.casefold()) for one in spellings)):
            if key in keys:
                return key
        has = {RESOURCE: log.roles.resource, FUNCTION: self.words.is_program}
        kinds = [kind for kind in KINDS if has.get(kind, True)]
        names = [*(key.removeprefix("case:") for key in keys), *kinds]
        if meant := nearest(what, names):
            advice = f"did you mean {excerpt(meant)}?"
        else:
            advice = f"choose {', '.join(kinds)}, or one of {listing(self.attributes)}"
        raise InputError(f"the log has no table by {excerpt(what)}; {advice}")
