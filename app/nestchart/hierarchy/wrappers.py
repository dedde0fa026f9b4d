"""Joins the spans that stand for one call, which would else pass for a recursion."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import polars as pl

from nestchart.decisions import Evidence, decided
from nestchart.hierarchy import lifecycle
from nestchart.log import spans
from nestchart.log.arrays import Bools, Ints
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import EventLog
from nestchart.log.repairs import Repairs

_MOST_LAYERS = 3
"""A proxy, a server and a framework may each open a span for one request."""
_LEAST_SHARE = 2 / 3
"""A span that its child fills less than this does work of its own, and is no mere wrapper."""


def without_doubled_spans(calls: CallLog) -> CallLog:
    """The calls, with one for a client and its server of one name, or a span and its wrapper."""
    if not spans.are_spans(calls.log):
        return calls
    # Wrappers go first, as either side of a remote call may have some.
    calls = _joined(calls, _wrapped(calls))
    return _joined(calls, _named_as_parent(calls) & _sends(calls)[calls.parent])


def _sends(calls: CallLog) -> Bools:
    sends: Bools = spans.sends(calls.log).to_numpy()[calls.first]
    return sends


def _named_as_parent(calls: CallLog) -> Bools:
    service = calls.log.codes(calls.log.roles.service)[calls.first]
    outer = service[calls.parent]
    in_one_service = (service == outer) | (service < 0) | (outer < 0)
    found: Bools = (calls.name == calls.name[calls.parent]) & in_one_service & (calls.parent != TOP)
    return found


def _wrapped(calls: CallLog) -> Bools:
    """The spans right inside one of their name, if that name nowhere behaves like a recursion."""
    sends = _sends(calls)
    inner = _named_as_parent(calls) & ~sends & ~sends[calls.parent]
    if not inner.any():
        return inner
    length = (calls.log.end_times - calls.log.times)[calls.first]
    children = np.bincount(calls.parent + 1, minlength=len(calls) + 1)[1:]
    nestings = pl.DataFrame(
        {
            "name": calls.name,
            "alone": children[calls.parent] == 1,
            "fills": length >= _LEAST_SHARE * length[calls.parent],
            "layer": _layers(calls.parent, inner),
            "innermost": ~np.isin(np.arange(len(calls)), calls.parent[inner]),
        }
    ).filter(inner)
    kinds = nestings.group_by(nestings.columns).len().iter_rows()
    evidence = {(calls.names[name], *facts): count for name, *facts, count in kinds}
    wrappers = decided("wrappers", _wrappers, evidence)
    is_wrapper: Bools = np.array([name in wrappers for name in calls.names])[calls.name]
    return inner & is_wrapper


def _wrappers(nestings: Evidence) -> set[str]:
    """The names whose inner spans are always alone, mostly fill the outer, and lie equally deep."""
    crowded, filling, layers = set(), Counter[str](), defaultdict(set)
    for (name, alone, fills, layer, innermost), count in nestings.items():
        filling[name] += count if fills else -count
        if not alone:
            crowded.add(name)
        if innermost:
            layers[name].add(layer)
    alike = (name for name, found in layers.items() if len(found) == 1 and filling[name] >= 0)
    return {name for name in alike if max(layers[name]) <= _MOST_LAYERS} - crowded


def _layers(parent: Ints, inner: Bools) -> Ints:
    """For each call, how many of its name lie right inside each other down to it."""
    layer = np.ones(len(parent), dtype=np.int64)
    for call in np.flatnonzero(inner).tolist():  # Parents first.
        layer[call] += layer[parent[call]]
    return layer


def _joined(calls: CallLog, inner: Bools) -> CallLog:
    """Joins each inner call to its parent. Several in one parent, as retries, take its place."""
    if not inner.any():
        return calls
    held = np.bincount(calls.parent[inner], minlength=len(calls))
    single = inner & (held[calls.parent] == 1)
    dropped = single | (held > 1)
    repairs = Repairs(calls.repairs)
    lifecycle.report(repairs, "doubled-span", calls.log, calls.first[dropped])
    log = _with_errors_passed_up(calls, single)
    return replace(calls, log=log, repairs=repairs.done()).lifted(dropped)


def _with_errors_passed_up(calls: CallLog, inner: Bools) -> EventLog:
    """The log, in which the parent of each inner call that failed has failed too."""
    log = calls.log
    if not log.roles.error:
        return log
    errors = log.text(log.roles.error).to_list()
    for call in reversed(np.flatnonzero(inner).tolist()):
        outer = calls.first[calls.parent[call]]
        errors[outer] = errors[outer] or errors[calls.first[call]]
    column = pl.Series(log.roles.error, errors, dtype=pl.String)
    return replace(log, events=log.events.with_columns(column))
