"""What the log says about each name in each context, whatever the paths filter."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from nestchart.discovery.bodies import tally_of
from nestchart.discovery.contexts import ROOT, Contexts
from nestchart.log.arrays import offsets
from nestchart.log.calls import CallLog
from nestchart.model.tree import Location, Tally, node_key


@dataclass(frozen=True, slots=True)
class Place:
    name: str
    key: str
    target: int
    """The context that the calls made here belong to."""
    recursive: bool
    calls: Tally
    source: Location | None


def describe_places(calls: CallLog, contexts: Contexts) -> dict[int, dict[int, Place]]:
    """By context, then by the code of the name."""
    traces = calls.trace[np.argsort(contexts.place_of_call, kind="stable")]
    bounds = offsets(np.bincount(contexts.place_of_call)).tolist()
    sources = _sources(calls, contexts)
    context_keys = {ROOT: ""}
    places: dict[int, dict[int, Place]] = {ROOT: {}}
    for place, (context, code, target) in enumerate(
        zip(contexts.place_context, contexts.place_name, contexts.place_target, strict=True)
    ):
        name, begin, end = calls.names[code], bounds[place], bounds[place + 1]
        key = node_key(context_keys[context], name)
        context_keys.setdefault(target, key)
        tally = tally_of(end - begin, traces[begin:end])
        places.setdefault(context, {})[code] = Place(
            name, key, target, contexts.is_recursive(place), tally, sources.get(place)
        )
    return places


def _sources(calls: CallLog, contexts: Contexts) -> dict[int, Location]:
    """Each place's most frequent location."""
    log = calls.log
    if not log.roles.file:
        return {}
    line = log.text(log.roles.line).cast(pl.Int64, strict=False) if log.roles.line else None
    events = pl.select(file=log.text(log.roles.file), line=pl.lit(line, pl.Int64).fill_null(0))
    located = (
        events[calls.first]
        .with_columns(place=pl.Series(contexts.place_of_call))
        .filter(pl.Series(~calls.grouping), pl.col("file") != "")
        .group_by("place", "file", "line")
        .len()
        .sort("len", "file", "line", descending=[True, False, False])
        .unique("place", keep="first")
    )
    return {place: Location(file, max(line, 0)) for place, file, line, _ in located.iter_rows()}
