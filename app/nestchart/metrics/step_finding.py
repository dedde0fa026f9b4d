"""Follows the calls of a log through a model's regions, to find its steps.

Only calls that the model shows count, so a step passes over those that a slider has hidden. An
edge of a graph is the exception: like its count, it leaves out the steps that went by another box.
In a `par`, each branch has its own steps, and a step leads into its first call and out of its last.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from nestchart.discovery.discover import ContextLog
from nestchart.log.arrays import Bools, Ints, padded
from nestchart.log.calls import TOP, CallLog
from nestchart.metrics.steps import Steps
from nestchart.metrics.timing import spans
from nestchart.model.arrows import Arrow, Route, Routes, states_of
from nestchart.model.tree import Kind, Node, recursion_targets, walk

_BORDER = -1
"""In place of a state: the start or the end of a region."""
_RUN = ("owner", "region")
"""The columns that tell one run of a region from all others."""
ROUTE = ("region", "source_state", "target_state", "raised", "detour")
"""The columns that decide the route of a step."""


@dataclass(frozen=True, eq=False)
class Placed:
    """Calls in the nodes of a model."""

    calls: CallLog
    keys: list[str]
    node: Ints
    is_recursive: Bools
    """For each node."""
    raised: Bools

    @classmethod
    def of(cls, log: ContextLog) -> Placed:
        keys, node = log.node_keys, log.contexts.node_of_call
        is_recursive = np.array(list(map(log.contexts.is_recursive, range(len(keys)))), dtype=bool)
        raised = log.errors.error >= 0 if log.errors else np.zeros(len(node), dtype=bool)
        return cls(log.calls, keys, node, is_recursive, raised)


def find_steps(log: ContextLog, root: Node, whole: Node | None = None) -> Steps:
    """The steps of a log in the tree that was mined from it, or in a part `root` of the `whole`."""
    steps = unrouted_steps(Placed.of(log), root, whole or root)
    kinds, routes = routes_of(steps, root)
    routed = steps.join(kinds, on=ROUTE, maintain_order="left")
    names = pl.Series(log.node_keys, dtype=pl.String)
    pair = (names.gather(routed[end]).alias(end) for end in ("source", "target"))
    columns = ["trace", "time", "route", "caller", "source_call", "target_call"]
    return Steps(routed.select(*pair, *columns), routes)


def unrouted_steps(placed: Placed, root: Node, whole: Node) -> pl.DataFrame:
    """A row for each step, with the columns of `ROUTE`, whether the model allows it or not."""
    regions = _Regions(root)
    calls, runs = _shown_calls(placed, regions, {node.key for node in walk(whole)})
    found: list[pl.DataFrame] = []
    depth = 0
    # Once for the bodies, and once more for each level of `par`s.
    while runs.height or not found:
        calls = _with_visits(calls, regions, depth)
        visits = _visits(calls)
        found.append(_steps_between(visits, runs))
        depth += 1
        calls, runs = _inside_pars(calls, visits, regions, depth)
    return pl.concat(found)


class _Regions:
    """The regions and states of a tree, numbered."""

    def __init__(self, root: Node) -> None:
        self.contents = [root]
        self.states: list[Node] = []
        self.inner: list[list[int]] = []
        """For each state, its regions."""
        self.position: dict[str, list[tuple[int, int]]] = {}
        """For each named node, its region and state in its body, and then in each `par`."""
        self.body: dict[str, int] = {}
        """The region in which the calls of each `sub` and `rec` run."""
        around: list[list[tuple[int, int]]] = [[]]
        for region, content in enumerate(self.contents):  # The list grows meanwhile.
            for state in states_of(content):
                here = [*around[region], (region, len(self.states))]
                self.states.append(state)
                self.inner.append([len(self.contents) + n for n in range(len(state.children))])
                self.contents += state.children
                around += [[] if state.named else here for _ in state.children]
                if state.named:
                    self.position[state.key] = here
                if state.kind is Kind.SUB:
                    self.body[state.key] = self.inner[-1][0]
        self.body |= {rec: self.body[sub] for rec, sub in recursion_targets(root).items()}
        self.raising = {node.key for node in walk(root) if node.raises}
        self._routes = cache(lambda region: Routes(self.contents[region]))

    def route(self, region: int, source: int, target: int, raised: bool = False) -> Route | None:
        ends = (None if state == _BORDER else self.states[state] for state in (source, target))
        return self._routes(region).route(next(ends), next(ends), raised)


def _shown_calls(
    placed: Placed, regions: _Regions, in_model: set[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The calls that the tree has a node for, and the runs of the top level and of their bodies."""
    calls, keys, node = placed.calls, placed.keys, placed.node
    is_shown = np.array([key in regions.position for key in keys], dtype=bool)
    is_mined = np.array([key in in_model for key in keys], dtype=bool)
    raises = np.array([key in regions.raising for key in keys], dtype=bool)
    frame = spans(calls).with_columns(
        call=pl.int_range(pl.len()),
        node=pl.Series(node, dtype=pl.Int64),
        key=pl.Series(keys, dtype=pl.String).gather(node),
        owner=pl.Series(_owners(placed, is_mined & ~is_shown), dtype=pl.Int64),
        trace=pl.Series(calls.trace, dtype=pl.Int64),
        raised=pl.Series(raises[node] & placed.raised),
        set_aside=pl.Series(~is_mined[node]),
    )
    frame = frame.with_columns(
        after_gap=pl.col("set_aside").shift(1).over("owner"),
        before_gap=pl.col("set_aside").shift(-1).over("owner"),
    )
    bodies = frame.select(
        owner="call",
        caller="call",
        region=pl.col("key").replace_strict(regions.body, default=None, return_dtype=pl.Int64),
        trace="trace",
        since="start",
        until="end",
    ).drop_nulls("region")
    traces = np.arange(calls.log.traces.height)
    tops = pl.DataFrame({"owner": traces + len(calls), "trace": traces}).with_columns(region=0)
    runs = pl.concat([bodies, tops], how="diagonal_relaxed")
    return _positioned(frame.filter(is_shown[node]), regions, 0), runs


def _owners(placed: Placed, is_cut: Bools) -> Ints:
    """Whose body each call is drawn in. The depth filter lifts calls out of hidden callers."""
    calls = placed.calls
    gives_way = padded((is_cut & ~placed.is_recursive)[placed.node], False)
    parent = padded(calls.parent, TOP)
    while gives_way[parent].any():
        parent = np.where(gives_way[parent], parent[parent], parent)
    return np.where(parent[:-1] == TOP, len(calls) + calls.trace, parent[:-1])


def _positioned(calls: pl.DataFrame, regions: _Regions, depth: int) -> pl.DataFrame:
    """The calls that lie inside so many `par`s, with their region and state there, run by run."""
    rows = [(key, *path[depth]) for key, path in regions.position.items() if len(path) > depth]
    schema = {"key": pl.String, "region": pl.Int64, "state": pl.Int64}
    positions = pl.DataFrame(rows, schema, orient="row")
    joined = calls.drop("region", "state", strict=False).join(
        positions, on="key", maintain_order="left"
    )
    return joined.sort(_RUN, maintain_order=True)


def _with_visits(calls: pl.DataFrame, regions: _Regions, depth: int) -> pl.DataFrame:
    """Numbers the visits to states: each call is one, and so is each round of calls in a `par`."""
    is_call = np.array([state.named for state in regions.states], dtype=bool)
    moves_on = pl.any_horizontal(pl.col(*_RUN, "state").diff().ne_missing(0))
    begins = calls.select(moves_on).to_series().to_numpy() | is_call[calls["state"].to_numpy()]
    calls = calls.with_columns(visit=begins.cumsum())
    begins[_new_rounds(calls, regions, depth)] = True
    return calls.with_columns(visit=begins.cumsum())


def _new_rounds(calls: pl.DataFrame, regions: _Regions, depth: int) -> list[int]:
    """The rows at which a `par` in a loop starts again: a call cannot go on in its branch."""
    numbered = calls.with_row_index("row").select(
        "row", "key", owner="visit", outer="region", par="state"
    )
    inside = _positioned(numbered, regions, depth + 1).with_columns(
        previous=pl.col("state").shift().over(_RUN), previous_row=pl.col("row").shift().over(_RUN)
    )
    columns = ["outer", "par", "region", "previous", "state"]
    pairs = inside.select(columns).drop_nulls().unique()

    def needs_new_round(outer: int, par: int, region: int, previous: int, state: int) -> bool:
        in_same_par = previous == state and not regions.states[state].named
        if in_same_par or regions.route(region, previous, state, raised=True):
            return False
        return regions.route(outer, par, par, raised=True) is not None

    stuck = pairs.filter(
        pl.Series([needs_new_round(*row) for row in pairs.rows()], dtype=pl.Boolean)
    )
    rounds = [-1]
    found = inside.join(stuck, on=columns).sort("row")
    for row, previous_row in found.select("row", "previous_row").iter_rows():
        if previous_row >= rounds[-1]:  # Else another branch has begun this round already.
            rounds.append(row)
    return rounds[1:]


def _visits(calls: pl.DataFrame) -> pl.DataFrame:
    last_to_end = pl.col("node").sort_by("end", maintain_order=True).last()
    alone = pl.col("visit").is_unique()
    single = calls.filter(alone).with_columns(last="node", last_call="call")
    several = (
        calls.filter(~alone)
        .group_by("visit")
        .agg(
            pl.first(*_RUN, "state", "trace", "node", "call", "after_gap"),
            pl.last("before_gap"),
            pl.min("start"),
            pl.max("end"),
            pl.any("raised"),
            last=last_to_end,
            last_call=pl.last("call"),
        )
    )
    return pl.concat([single.select(several.columns), several]).sort("visit")


def _steps_between(visits: pl.DataFrame, runs: pl.DataFrame) -> pl.DataFrame:
    """A step into each visit, and one to the end of each run."""
    known = runs.select(*_RUN, "trace", "caller", "since", "until")
    unknown = visits.select(*_RUN, "trace").unique().join(known, on=_RUN, how="anti")
    ends = pl.concat([known, unknown], how="diagonal").with_columns(start="until", state=_BORDER)
    visits = visits.join(known.drop("trace"), on=_RUN, how="left", maintain_order="left")
    rows = pl.concat([visits, ends], how="diagonal_relaxed")
    is_first = pl.any_horizontal(pl.col(_RUN).diff().ne_missing(0))

    def previous(column: str, at_start: pl.Expr | int | None) -> pl.Expr:
        return pl.when(is_first).then(at_start).otherwise(pl.col(column).shift())

    return rows.sort(_RUN, maintain_order=True).select(
        "region",
        "trace",
        "caller",
        source_call=previous("last_call", None),
        target_call="call",
        source=previous("last", None),
        target="node",
        source_state=previous("state", _BORDER),
        target_state="state",
        raised=previous("raised", None).fill_null(False),
        detour=(pl.col("after_gap") | previous("before_gap", None)).fill_null(False),
        time=(pl.col("start") - previous("end", pl.col("since"))).clip(lower_bound=0),
    )


def _inside_pars(
    calls: pl.DataFrame, visits: pl.DataFrame, regions: _Regions, depth: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The calls in `par`s, and a run of each branch for each visit."""
    rows = [
        (number, region)
        for number, state in enumerate(regions.states)
        if not state.named
        for region in regions.inner[number]
    ]
    branches = pl.DataFrame(rows, {"state": pl.Int64, "region": pl.Int64}, orient="row")
    runs = visits.select("state", "trace", owner="visit", since="start", until="end")
    runs = runs.with_columns(caller=pl.lit(None, pl.Int64))
    inside = _positioned(calls.with_columns(owner="visit"), regions, depth)
    return inside, runs.join(branches, on="state")


def routes_of(steps: pl.DataFrame, root: Node) -> tuple[pl.DataFrame, dict[Arrow, list[int]]]:
    """The `route` of each kind of step that the model allows, and the routes on each arrow."""
    regions, kinds = _Regions(root), steps.select(ROUTE).unique().sort(ROUTE)
    routes = []
    for *ends, is_detour in kinds.rows():
        route = regions.route(*ends)
        has_edge = any(arrow.is_edge for arrow in route or ())
        routes.append(None if is_detour and has_edge else route)
    on_arrow = defaultdict(list)
    for number, route in enumerate(routes):
        for arrow in route or ():
            on_arrow[arrow].append(number)
    allowed = pl.Series([route is not None for route in routes], dtype=pl.Boolean)
    return kinds.with_columns(route=pl.int_range(pl.len())).filter(allowed), dict(on_arrow)
