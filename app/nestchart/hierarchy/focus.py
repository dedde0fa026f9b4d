"""One function over all the places where it is called: a trace for each of its calls."""

from dataclasses import replace

import numpy as np
import polars as pl

from nestchart.decisions import anywhere, everything
from nestchart.errors import InputError
from nestchart.hierarchy.reshape import as_traces, outermost
from nestchart.log.arrays import Ints, padded
from nestchart.log.calls import CallLog
from nestchart.log.names import CODE_SEPARATORS, outside_brackets
from nestchart.words import excerpt, nearest

CALLER = "nestchart:caller"
"""The attribute of such a trace that names who made its call."""
NO_FUNCTION = ("(the top level)", "(the tests)")
"""What stands for the caller of a call that has none."""
_MOST_LISTED = 40
_LONGEST_NAME = 400


def focused(calls: CallLog, name: str) -> CallLog:
    """The calls of one function, with all that they call. A recursive one stays in its caller."""
    is_it = calls.name == (calls.names.index(name) if name in calls.names else -1)
    if not anywhere("focus", is_it.any()):
        raise InputError(f"none of the traces that are kept calls {_quoted(name)} (--focus)")
    root = outermost(calls, is_it)
    callers = pl.Series(caller_names(calls)).gather(
        caller_codes(calls)[root == np.arange(len(root))]
    )
    found = as_traces(calls, root)
    log = replace(found.log, traces=found.log.traces.with_columns(callers.alias(CALLER)))
    return replace(found, log=log, settings={**calls.settings, "focus": name})


def caller_names(calls: CallLog) -> tuple[str, ...]:
    """The log's names, and then one for whoever makes the calls on the top level."""
    return (*calls.names, NO_FUNCTION["tests" in calls.settings])


def caller_codes(calls: CallLog) -> Ints:
    """For each call, its caller's position among the `caller_names`."""
    names: Ints = padded(calls.name, len(calls.names))[calls.parent]
    return names


def callers_of(calls: CallLog) -> tuple[tuple[str, int], ...]:
    """Who calls the function in focus, and how often; the commonest first."""
    if CALLER not in calls.log.traces.columns:
        return ()
    counts = (
        calls.log.traces.with_columns(len=pl.Series(calls.log.weights))
        .group_by(CALLER)
        .agg(pl.sum("len"))
    )
    return tuple(counts.sort("len", CALLER, descending=[True, False]).iter_rows())


def candidates(calls: CallLog, typed: str) -> list[str]:
    """The name in the log that is this; else all that end so."""
    called = _called(calls)
    return [typed] if typed in called else [name for name in called if typed in _ends(name)]


def find_function(calls: CallLog, typed: str) -> str:
    """The one name in the log that is this, or ends so."""
    found, asked = candidates(calls, typed), f"{excerpt(typed)} (--focus)"
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(
            f"{asked} could be {len(found):,} functions; give more of its name: {_listed(found)}"
        )
    ends = {name: _ends(name) for name in _called(calls)}
    starts = (f"{typed}.", f"{typed}::")
    if members := [name for name in ends if any(end.startswith(starts) for end in ends[name])]:
        raise InputError(f"{asked} is no function, but has these: {_listed(members)}")
    near = nearest(typed, {end for each in ends.values() for end in each})
    advice = f"; did you mean {excerpt(near)}?" if near else ""
    raise InputError(f"no function is named {asked}{advice}")


def _called(calls: CallLog) -> list[str]:
    topic = f"called, tests {calls.settings.get('tests')}"
    return everything(topic, (calls.names[code] for code in np.unique(calls.name)))


def _quoted(name: str) -> str:
    """A name to be copied, so uncut: overloads differ only at their ends."""
    return excerpt(name, _LONGEST_NAME)


def _listed(names: list[str]) -> str:
    more = ", …" if len(names) > _MOST_LISTED else ""
    return ", ".join(map(_quoted, names[:_MOST_LISTED])) + more


def _ends(name: str) -> set[str]:
    """A name from each of its parts on, with its parameters and without."""
    starts = [0, *(end for _, end in outside_brackets(name, CODE_SEPARATORS))]
    ends = {name[start:] for start in starts}
    return ends | {end.partition("(")[0].rstrip() for end in ends}
