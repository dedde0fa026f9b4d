"""Which calls end in an error, and what that does to the body that they stand in."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from nestchart.discovery.options import AUTO
from nestchart.errors import InputError
from nestchart.log.arrays import Bools, Ints, intern
from nestchart.log.calls import TOP, CallLog
from nestchart.words import excerpt, listing

CAUGHT = 1
"""It raised, and its caller went on. The miner has yet to find the region that catches it."""
SIGNALS = 2
"""An error activity comes next."""
ABORTS = 3
"""It raised, and that ends the trace of the sublog that it is in."""


@dataclass(frozen=True, eq=False)
class Raising:
    names: tuple[str, ...]
    error: Ints
    """For each call, its error's place among the names, or -1."""
    marks: Ints
    """For each call, 0 or one of the above."""


def raising(calls: CallLog, errors: tuple[str, ...]) -> Raising | None:
    """None if no call has an error."""
    if not errors or not len(calls):
        return None
    texts = (
        _thrown(calls)
        if AUTO in errors
        else pl.repeat(None, len(calls), dtype=pl.String, eager=True)
    )
    raised, following = texts.is_not_null().to_numpy(), next_siblings(calls)
    # The top level has no caller that could go on.
    passed_on = np.append(raised, True)[calls.parent] & (following < 0)
    marks = np.where(raised, np.where(passed_on, ABORTS, CAUGHT), 0).astype(np.int32)
    if AUTO in errors:
        texts = texts.fill_null(_handled(calls))
        marks[texts.is_not_null().to_numpy() & ~raised] = CAUGHT
    if activities := [name for name in errors if name != AUTO]:
        signal, signal_names = _signals(calls, activities)
        before = np.flatnonzero(np.append(signal, False)[following] & ~signal & (marks == 0))
        marks[before] = SIGNALS
        texts = texts.scatter(before, signal_names.gather(following[before]))
    return Raising(*intern(texts), marks) if marks.any() else None


def next_siblings(calls: CallLog) -> Ints:
    owner, following = calls.owner, np.full(len(calls), -1)
    order = np.argsort(owner, kind="stable")
    same = owner[order[1:]] == owner[order[:-1]]
    following[order[:-1][same]] = order[1:][same]
    return following


def _texts(calls: CallLog, key: str | None) -> pl.Series:
    log = calls.log
    return (
        log.text(key).replace("", None)
        if key
        else pl.repeat(None, len(log), dtype=pl.String, eager=True)
    )


def _thrown(calls: CallLog) -> pl.Series:
    roles = calls.log.roles
    kind, types = (_texts(calls, key).gather(calls.last) for key in (roles.kind, roles.error))
    thrown = kind.is_in(["throw", "throws"]) | (types.is_not_null() & kind.ne_missing("handle"))
    own = thrown & pl.Series(~calls.grouping)
    return pl.select(pl.when(own).then(types.fill_null("error"))).to_series()


def _handled(calls: CallLog) -> pl.Series:
    """For a call right before a `handle` event: the error came from code that is not logged."""
    log = calls.log
    kind, caught = _texts(calls, log.roles.kind), _texts(calls, log.roles.caught)
    frame = pl.DataFrame({"trace": log.trace, "thread": log.codes(log.roles.thread)})
    error = pl.when(kind == "handle").then(caught.fill_null("error")).alias("error")
    coming = frame.with_columns(error).select(pl.col("error").shift(-1).over("trace", "thread"))
    return coming["error"].gather(calls.last).set(pl.Series(calls.grouping), None)


def _signals(calls: CallLog, activities: list[str]) -> tuple[Bools, pl.Series]:
    """The calls of error activities, and the groups that begin with one; and its name."""
    known, codes = calls.log.activities
    if unknown := [name for name in activities if name not in (*known, *calls.names)]:
        raise InputError(
            f"no activity is called {excerpt(unknown[0])} (--errors); there are {listing(known)}"
        )
    of_event = pl.Series(known).gather(codes[calls.first])
    own = pl.Series(calls.names).gather(calls.name)
    by_event = of_event.is_in(activities)
    return (by_event | own.is_in(activities)).to_numpy(), of_event.zip_with(by_event, own)


def catchers(calls: CallLog, found: Raising) -> Ints:
    """For each call that raised, the call in which its error stopped, or `TOP`."""
    catcher, leaves = calls.parent.copy(), np.append(found.marks == ABORTS, False)
    onward = np.flatnonzero(leaves[:-1] & (calls.parent != TOP))
    for call in onward.tolist():  # Parents come first.
        catcher[call] = catcher[calls.parent[call]]
    return catcher
