"""Finds which column has which role: by its name, else by what it holds."""

from dataclasses import dataclass, field, replace

import polars as pl

from nestchart.log.events import Alternative, Roles
from nestchart.log.keys import find_roles, has_starts
from nestchart.log.repairs import Repairs
from nestchart.readers.options import NO_COLUMN, ReadOptions
from nestchart.readers.tables.finder import ColumnFinder
from nestchart.readers.tables.names import (
    HINT,
    USUAL,
    is_a_person,
    is_an_actor,
    is_like_an_id,
    rank,
)
from nestchart.readers.tables.steps import find_steps
from nestchart.readers.tables.time_columns import (
    Pairs,
    counts_days_or_seconds,
    find_pairs,
    find_times,
)

_OPENING = {"start", "begin", "enter", "call"}
_CLOSING = {"complete", "end", "exit", "return"}
_OTHER_TRANSITIONS = {
    *("schedule", "assign", "reassign", "suspend", "resume", "throw"),
    *("withdraw", "ate_abort", "pi_abort", "autoskip", "manualskip"),
}
_SAMPLE = 20_000


@dataclass(frozen=True)
class Columns:
    """The columns of a table that give the case, and each role."""

    case: str | None
    """None if it is not known; `NO_COLUMN` if all rows are one trace."""
    roles: Roles
    pairs: Pairs = field(default_factory=dict)
    duration: str | None = None
    """Where no column holds the end, or none the start."""
    sorting: str | None = None
    """Numbers that may order the events of equal time."""
    steps: tuple[str, ...] = ()
    """Where a row is a whole case: the columns that each hold one step's time."""
    dates: tuple[str, ...] = ()
    """All columns of dates, which could be taken for steps."""
    alternatives: tuple[Alternative, ...] = ()


def find_columns(frame: pl.DataFrame, options: ReadOptions, repairs: Repairs) -> Columns:
    """Finds the column of each role that the options leave open, and reports each guess."""
    finder = ColumnFinder(frame, options, repairs)
    standard = find_roles(frame, {})
    lifecycle = finder.given("lifecycle_column", lambda: standard.lifecycle or _lifecycle(finder))
    paired = has_starts(frame, lifecycle)
    pairs = find_pairs(finder)
    dates = tuple(name for name in finder.free if name in finder.dates or name in pairs)
    dates = dates or tuple(n for n in finder.examined() if counts_days_or_seconds(finder, n))
    case, steps = find_steps(finder, dates, paired)
    if steps:
        others = tuple(finder.alternatives)
        return Columns(case, Roles(()), pairs, steps=steps, dates=dates, alternatives=others)
    times = find_times(finder, pairs, paired)
    case = finder.given("case", lambda: _named(finder, "case"))
    activity = _named(finder, "activity")
    thread = finder.given("thread", lambda: standard.thread or finder.named("thread"))
    resource = finder.named("resource")
    span, parent = finder.named("span"), finder.named("parent")
    if not (span and parent):
        span = parent = None
    instance = finder.take(standard.instance) or finder.named("instance")
    if case is None and options.case != NO_COLUMN:
        case = thread or finder.guess("case", _likely_cases(finder, resource, activity))
    elif case and not (options.case or rank(case, "case")[0] > USUAL or finder.repeats(case)):
        # Each row would be a case of its own.
        rivals = _likely_cases(finder, resource, activity)
        finder.doubt("case", case, [name for name in rivals if frame[name].n_unique() > 1])
    activity = activity or _guess_activity(finder)
    sorting = finder.named("ties", filter(finder.is_number, finder.ranked("ties")))
    if paired and lifecycle and activity and case and not instance:
        instance = _instance(finder, [case, activity], lifecycle)
    roles = replace(
        standard,
        activity=(activity,) if activity else (),
        lifecycle=lifecycle,
        instance=instance,
        time=times.start,
        end_time=times.end,
        thread=thread,
        resource=resource,
        span=span,
        parent=parent,
        service=finder.named("service"),
    )
    return Columns(
        NO_COLUMN if options.case == NO_COLUMN else case,
        roles,
        times.pairs,
        times.duration,
        sorting,
        dates=dates,
        alternatives=tuple(finder.alternatives),
    )


def _named(finder: ColumnFinder, role: str) -> str | None:
    name = finder.named(role)
    finder.note_rival(role, name)
    return name


def _lifecycle(finder: ColumnFinder) -> str | None:
    """The column that is named a lifecycle, or holds only words such as start and complete."""

    def holds_transitions(name: str) -> bool:
        values = set(map(str.lower, set(finder.texts(name).to_list())))
        return bool(
            values & _OPENING
            and values & _CLOSING
            and values <= _OPENING | _CLOSING | _OTHER_TRANSITIONS
        )

    could_be = (name for name in finder.examined() if rank(name, "activity")[0] <= USUAL)
    return finder.named("lifecycle") or next(filter(holds_transitions, could_be), None)


def _instance(finder: ColumnFinder, keys: list[str], lifecycle: str) -> str | None:
    """The id that each start shares with one complete of its case and activity, and no other."""
    frame = finder.frame
    words = frame[lifecycle].cast(pl.String).str.to_lowercase()
    marks = pl.DataFrame({"starts": words.is_in(_OPENING), "ends": words.is_in(_CLOSING)})
    for name in filter(is_like_an_id, finder.examined()):
        call = pl.DataFrame([frame[key] for key in dict.fromkeys([*keys, name])]).to_struct()
        counts = marks.with_columns(call=call).group_by("call").sum()
        starts, ends = counts["starts"], counts["ends"]
        begun = starts > 0
        if (starts <= 1).all() and 10 * (ends.filter(begun) == 1).sum() >= 9 * begun.sum():
            return finder.take(name)
    return None


def _likely_cases(finder: ColumnFinder, resource: str | None, activity: str | None) -> list[str]:
    """The columns whose values repeat, and that are an id, the first, or a person; best first."""
    frame = finder.frame
    candidates = [name for name in finder.examined() if is_like_an_id(name)]
    first = frame.columns[0]
    if first in finder.free and (activity or len(finder.free) > 1):
        candidates.append(first)
    candidates += [n for n in frame.columns if is_a_person(n) and n in (*finder.free, resource)]

    def is_dull(name: str) -> bool:
        """Whether it never changes, or each of its values goes with just one activity."""
        values = frame[name].head(_SAMPLE)
        both = pl.DataFrame({"value": values, "activity": frame[activity or name].head(_SAMPLE)})
        is_tied = activity is not None and both.n_unique() == values.n_unique()
        return frame[name].n_unique() == 1 or (is_tied and values.is_duplicated().any())

    hinted = finder.ranked("case", least=HINT)
    return [*hinted, *sorted(filter(finder.repeats, candidates), key=is_dull)]


def _guess_activity(finder: ColumnFinder) -> str | None:
    """Guesses the activity: by a hint in its name, else the first column of words that vary."""
    words = [n for n in finder.examined() if not (finder.is_number(n) or n in finder.dates)]
    hinted = [name for name in finder.ranked("activity", least=HINT) if name not in finder.dates]
    hinted.sort(key=lambda name: name not in words or is_like_an_id(name))
    candidates = [*hinted, *sorted(words, key=is_an_actor)]
    candidates.sort(key=lambda name: finder.texts(name).n_unique() == 1)
    return finder.guess("activity", candidates)
