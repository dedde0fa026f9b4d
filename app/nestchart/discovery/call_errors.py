"""Which calls end in an error, and what that does to the body that they stand in."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from nestchart.discovery.options import AUTO
from nestchart.errors import InputError
from nestchart.log.arrays import Bools, Ints, intern, padded
from nestchart.log.calls import TOP, CallLog
from nestchart.log.keys import HANDLED
from nestchart.words import excerpt, listing

CAUGHT = 1
"""The mark of a call that raised while its caller went on, until the miner finds its region."""
SIGNALS = 2
"""The mark of a call that an error activity follows."""
ABORTS = 3
"""The mark of a call whose error ends the trace of the sublog that it is in."""


@dataclass(frozen=True, eq=False)
class CallErrors:
    """The error that each call of a log ends in, if any, and its effect on the caller's body."""

    names: tuple[str, ...]
    error: Ints
    """For each call, its error's position among the names, or -1."""
    marks: Ints
    """For each call, 0, `CAUGHT`, `SIGNALS` or `ABORTS`."""
    relays: Bools
    """True for a call whose error is an earlier one's, which leaves the body behind it."""

    @property
    def own_error(self) -> Ints:
        """For each call, the error that it raised itself; -1 also if it only relays one."""
        return np.where(self.relays, -1, self.error)


def find_errors(calls: CallLog, errors: tuple[str, ...]) -> CallErrors | None:
    """The errors of a log's calls, given the values of `--errors`; None if no call has one."""
    roles = calls.log.roles
    if not errors or not len(calls) or (errors == (AUTO,) and not (roles.kind or roles.error)):
        return None
    following = next_siblings(calls)
    if AUTO in errors:
        texts, marks, relays = _logged_errors(calls, following)
    else:
        texts = _texts(calls, None).gather(calls.first)
        marks = np.zeros(len(calls), dtype=np.int32)
        relays = np.zeros(len(calls), dtype=bool)
    if activities := [name for name in errors if name != AUTO]:
        signal, signal_names = _signals(calls, activities)
        before = np.flatnonzero(padded(signal, False)[following] & ~signal & (marks == 0))
        marks[before] = SIGNALS
        texts = texts.scatter(before, signal_names.gather(following[before]))
        ending, cause = _ending_the_case(calls, signal, following)
        unmarked = marks[ending] == 0
        ending, cause = ending[unmarked], cause[unmarked]
        marks[ending] = ABORTS
        relays[ending] = True
        texts = texts.scatter(ending, signal_names.gather(cause))
    return CallErrors(*intern(texts), marks, relays) if marks.any() else None


def _logged_errors(calls: CallLog, following: Ints) -> tuple[pl.Series, Ints, Bools]:
    """For each call: the error that the log gives it, its mark, and whether it only relays."""
    texts = _without_ends_of_loops(calls, thrown_by(calls))
    relays = _reraising(calls, texts, following)
    texts = texts.scatter(np.flatnonzero(relays), texts.gather(calls.parent[relays]))
    raised = texts.is_not_null().to_numpy()
    # The top level has no caller that could go on.
    aborts = raised & padded(raised, True)[calls.parent] & (following < 0)
    texts = texts.fill_null(handled_after(calls))
    marks = np.select([aborts, texts.is_not_null().to_numpy()], [ABORTS, CAUGHT])
    return texts, marks.astype(np.int32), relays


def _reraising(calls: CallLog, texts: pl.Series, following: Ints) -> Bools:
    """The last calls of a `finally`, or of a handler that raises the same error again."""
    error = padded(intern(texts)[1], -1)
    of_caller = error[calls.parent]
    passes_through = np.zeros(len(error), dtype=bool)
    passes_through[calls.parent[(error[:-1] >= 0) & (error[:-1] == of_caller)]] = True
    found: Bools = passes_through[calls.parent] & (following < 0) & (error[:-1] < 0)
    return found


def _ending_the_case(calls: CallLog, signal: Bools, following: Ints) -> tuple[Ints, Ints]:
    """The calls that relay an error activity to the end of its case, and that activity for each.

    Where a case ends within the call that the activity is in, they are the last call beside the
    activity and all the calls around it.
    """
    found: dict[int, int] = {}
    last_child = np.zeros(len(calls) + 1, dtype=np.int64)
    last_child[calls.parent[following < 0]] = np.flatnonzero(following < 0)
    for cause in np.flatnonzero(signal & (calls.parent != TOP)).tolist():
        chain = [int(last_child[calls.parent[cause]])]
        while (around := int(calls.parent[chain[-1]])) != TOP and following[around] < 0:
            chain.append(around)
        if around == TOP and not signal[chain[1]]:
            found |= dict.fromkeys(chain, cause)
    return np.array(list(found), dtype=int), np.array(list(found.values()), dtype=int)


def next_siblings(calls: CallLog) -> Ints:
    """For each call, the next call of the same body, or -1."""
    owner = calls.owner
    following = np.full(len(calls), -1)
    order = np.argsort(owner, kind="stable")
    same = owner[order[1:]] == owner[order[:-1]]
    following[order[:-1][same]] = order[1:][same]
    return following


def _texts(calls: CallLog, key: str | None) -> pl.Series:
    """Each event's value of an attribute; null where it is empty, or if there is no `key`."""
    if not key:
        return pl.repeat(None, len(calls.log), dtype=pl.String, eager=True)
    return calls.log.text(key).replace("", None)


def thrown_by(calls: CallLog) -> pl.Series:
    """For each call, the error that its last event throws, or null."""
    roles = calls.log.roles
    kind, types = (_texts(calls, key).gather(calls.last) for key in (roles.kind, roles.error))
    thrown = kind.is_in(["throw", "throws"]) | (types.is_not_null() & kind.ne_missing("handle"))
    # Between a caller and its callee, a group lets the error pass.
    if calls.settings.get("hierarchy") != "nested":
        thrown &= pl.Series(~calls.grouping)
    return pl.select(pl.when(thrown).then(types.fill_null("error"))).to_series()


def _without_ends_of_loops(calls: CallLog, texts: pl.Series) -> pl.Series:
    """An iterator says by an exception that it is used up. That is an error only if it gets out."""
    stops = texts.is_in(["StopIteration", "StopAsyncIteration"]).fill_null(False).to_numpy()
    harmless = np.zeros(len(calls) + 1, dtype=bool)
    stops_too = padded(stops, False)
    for call in np.flatnonzero(stops).tolist():  # Parents first.
        parent = calls.parent[call]
        is_next = calls.names[calls.name[call]].endswith(("__next__", "__anext__"))
        harmless[call] = harmless[parent] if stops_too[parent] else is_next
    return texts.set(pl.Series(harmless[:-1]), None)


def handled_after(calls: CallLog) -> pl.Series:
    """For each call, the error of a `handle` event right behind it; unlogged code threw that."""
    log = calls.log
    if log.is_summary:
        return log.text(HANDLED).gather(calls.last)
    kind, caught = _texts(calls, log.roles.kind), _texts(calls, log.roles.caught)
    if "handle" not in kind:
        return _texts(calls, None).gather(calls.last)
    frame = pl.DataFrame({"trace": log.trace, "thread": log.codes(log.roles.thread)})
    error = pl.when(kind == "handle").then(caught.fill_null("error")).alias("error")
    coming = frame.with_columns(error).select(pl.col("error").shift(-1).over("trace", "thread"))
    return coming["error"].gather(calls.last).set(pl.Series(calls.grouping), None)


def _signals(calls: CallLog, activities: list[str]) -> tuple[Bools, pl.Series]:
    """For each call, whether it is an error activity or a group begun by one, and that name."""
    known, codes = calls.log.activities
    if unknown := [name for name in activities if name not in (*known, *calls.names)]:
        raise InputError(
            f"no activity is called {excerpt(unknown[0])} (--errors); there are {listing(known)}"
        )
    of_event = pl.Series(known).gather(codes[calls.first])
    own = pl.Series(calls.names).gather(calls.name)
    by_event = of_event.is_in(activities)
    return (by_event | own.is_in(activities)).to_numpy(), of_event.zip_with(by_event, own)


def arising(calls: CallLog, found: CallErrors) -> Ints:
    """For each call, the error that arises in it; -1 also if it only passes a callee's on."""
    error = found.own_error
    passes_on = np.zeros(len(calls) + 1, dtype=bool)
    passes_on[calls.parent[(error >= 0) & (error == padded(error, -1)[calls.parent])]] = True
    return np.where(passes_on[:-1], -1, error)


def catchers(calls: CallLog, found: CallErrors) -> Ints:
    """For each call that raised, the call in which its error stopped, or `TOP`."""
    has_relay = np.zeros(len(calls) + 1, dtype=bool)
    has_relay[calls.parent[found.relays]] = True
    # An error that a later call relays stops where that one's does.
    leaves_caller = (found.marks == ABORTS) | ((found.marks == CAUGHT) & has_relay[calls.parent])
    catcher = calls.parent.copy()
    for call in np.flatnonzero(leaves_caller & (calls.parent != TOP)).tolist():  # Parents first.
        catcher[call] = catcher[calls.parent[call]]
    return catcher
