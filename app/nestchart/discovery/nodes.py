"""What the log says about each name in each context, whatever the paths filter."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from nestchart.discovery.call_errors import ABORTS, SIGNALS, CallErrors
from nestchart.discovery.case_sets import CaseSets
from nestchart.discovery.contexts import ROOT, Contexts
from nestchart.log.arrays import Bools, distinct, offsets, run_starts, stable_order
from nestchart.log.calls import CallLog
from nestchart.log.keys import RESOURCES
from nestchart.model.tree import Location, Raises, Tally, node_key


@dataclass(frozen=True, slots=True)
class NodeFacts:
    """What the log says about one named node of the model."""

    name: str
    key: str
    target: int
    """The context that holds the bodies of the node's calls."""
    recursive: bool
    calls: Tally
    source: Location | None
    service: str
    resource: str
    raises: Raises
    escapes: Raises
    """Those of its errors that ended the body that it stands in."""
    throws: bool
    """Whether any error in `raises` is the node's own, and not an error activity that came next."""


def describe_nodes(
    calls: CallLog, contexts: Contexts, errors: CallErrors | None
) -> dict[int, dict[int, NodeFacts]]:
    """The facts of every node, indexed by its context and then by its symbol."""
    raises, escapes, throwing = _errors(calls, contexts, errors) if errors else ({}, {}, set())
    traces = calls.trace[stable_order(contexts.node_of_call)]
    bounds = offsets(np.bincount(contexts.node_of_call)).tolist()
    counts, case_sets = calls.count_by(contexts.node_of_call).tolist(), CaseSets(calls.log)
    sources = _sources(calls, contexts)
    services = _commonest(calls, contexts, calls.log.roles.service)
    resources = _resources(calls, contexts)
    context_keys = {ROOT: ""}
    facts: dict[int, dict[int, NodeFacts]] = {ROOT: {}}
    for node, (context, code, target) in enumerate(
        zip(contexts.node_context, contexts.node_name, contexts.node_target, strict=True)
    ):
        name = calls.names[code]
        occurrence = contexts.node_occurrence[node]
        key = node_key(context_keys[context], name, occurrence)
        context_keys.setdefault(target, key)
        own_traces = traces[bounds[node] : bounds[node + 1]]
        facts.setdefault(context, {})[code + occurrence * len(calls.names)] = NodeFacts(
            name=name,
            key=key,
            target=target,
            recursive=contexts.is_recursive(node),
            calls=case_sets.tally(counts[node], own_traces),
            source=sources.get(node),
            service=services.get(node, ""),
            resource=resources.get(node, ""),
            raises=raises.get(node, ()),
            escapes=escapes.get(node, ()),
            throws=node in throwing,
        )
    return facts


def _errors(
    calls: CallLog, contexts: Contexts, errors: CallErrors
) -> tuple[dict[int, Raises], dict[int, Raises], set[int]]:
    """Each node's errors, those that escape, and the nodes with an error of their own."""
    node, raised = contexts.node_of_call, errors.error >= 0
    times = ~errors.relays * calls.log.weights[calls.trace]

    def counted(chosen: Bools) -> dict[int, Raises]:
        pairs, which = distinct(node[chosen] * len(errors.names) + errors.error[chosen])
        counts = np.bincount(which, times[chosen]).astype(int)
        found: dict[int, Raises] = {}
        for pair, count in zip(pairs.tolist(), counts.tolist(), strict=True):
            where, error = divmod(pair, len(errors.names))
            found[where] = (*found.get(where, ()), (errors.names[error], count))
        return found

    throwing = set(np.unique(node[raised & (errors.marks != SIGNALS)]).tolist())
    return counted(raised), counted(raised & (errors.marks == ABORTS)), throwing


def _commonest_values(
    calls: CallLog, contexts: Contexts, *keys: str
) -> Iterator[tuple[int, list[str]]]:
    """Each node with the combination of these attributes' values that its calls have most often.

    Calls that lack the first attribute do not count, nor do those that only group others.
    """
    interned = [calls.log.interned(key) for key in keys]
    texts, codes = interned[0]
    first_with_text = 1 if "" in texts[:1] else 0  # The texts are sorted, and -1 is no value.
    rows = np.flatnonzero(~calls.grouping & (codes[calls.first] >= first_with_text))
    if not len(rows):
        return
    shape = (len(contexts.node_name), *(len(texts) + 1 for texts, _ in interned))
    columns = (
        contexts.node_of_call[rows],
        *(codes[calls.first[rows]] + 1 for _, codes in interned),
    )
    kinds, which = distinct(np.ravel_multi_index(columns, shape))
    node, *values = np.unravel_index(kinds, shape)
    weights = calls.weights
    order = np.lexsort((-np.bincount(which, None if weights is None else weights[rows]), node))
    for best in order[run_starts(node[order])].tolist():
        found = zip(interned, (int(column[best]) for column in values), strict=True)
        yield int(node[best]), [texts[code - 1] if code else "" for (texts, _), code in found]


def _commonest(calls: CallLog, contexts: Contexts, key: str | None) -> dict[int, str]:
    return (
        {node: texts[0] for node, texts in _commonest_values(calls, contexts, key)} if key else {}
    )


def _resources(calls: CallLog, contexts: Contexts) -> dict[int, str]:
    if not (calls.log.is_summary and calls.log.roles.resource):
        return _commonest(calls, contexts, calls.log.roles.resource)
    lists = calls.log.events[RESOURCES].gather(calls.first)
    frame = pl.DataFrame({"node": contexts.node_of_call, "who": lists}).filter(~calls.grouping)
    counts = frame.explode("who").unnest("who").filter(pl.col("value") != "")
    ranked = counts.group_by("node", "value").sum().sort("count", "value", descending=[True, False])
    return dict(ranked.unique("node", keep="first").select("node", "value").iter_rows())


def _sources(calls: CallLog, contexts: Contexts) -> dict[int, Location]:
    roles = calls.log.roles
    if not roles.file:
        return {}
    keys = [roles.file, roles.line] if roles.line else [roles.file]
    found = _commonest_values(calls, contexts, *keys)
    return {node: Location(file, _line_number(*line)) for node, (file, *line) in found}


def _line_number(text: str | None = None) -> int:
    return int(text) if text and text.isdecimal() and len(text) < 10 else 0
