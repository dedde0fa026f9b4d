"""The four cuts of the Inductive Miner. Each takes a few set operations per node."""

from dataclasses import dataclass
from functools import reduce
from itertools import accumulate
from operator import and_, or_

from nestchart.discovery.bits import components, flood, members, neighbours
from nestchart.discovery.follows import Graph
from nestchart.model.tree import Kind


@dataclass(frozen=True)
class Cut:
    """An operator, and for each of its children a bit set of activities."""

    kind: Kind
    parts: list[int]


def find_cut(graph: Graph) -> Cut | None:
    """The first of the choice, sequence, parallel and loop cuts that holds in a graph."""
    finders = (Kind.XOR, _choice), (Kind.SEQ, _sequence), (Kind.PAR, _parallel), (Kind.LOOP, _loop)
    for kind, find in finders[2 * _is_one_cycle(graph) :]:
        if len(parts := find(graph)) > 1:
            return Cut(kind, parts)
    return None


def _is_one_cycle(graph: Graph) -> bool:
    """Whether all reach each other. That is quick to see, and rules out choice and sequence."""
    seed = graph.nodes & -graph.nodes
    return all(
        flood(seed, edges, graph.nodes) == graph.nodes for edges in (graph.after, graph.before)
    )


def _choice(graph: Graph) -> list[int]:
    """No edge joins two parts."""
    return components(list(map(or_, graph.after, graph.before, strict=True)), graph.nodes)


def _sequence(graph: Graph) -> list[int]:
    parts = ordered_parts(graph)
    strict = _keep_optional_runs_together(parts, graph) if len(parts) > 2 else []
    return strict if len(strict) > 1 else parts


def ordered_parts(graph: Graph) -> list[int]:
    """The most parts in which each activity reaches all of every later one, and no earlier one."""
    groups = _strong_components(graph)
    parts, part, later, reached_by_all = [], 0, graph.nodes, graph.nodes
    for group, reached in zip(groups, _reach(groups, graph), strict=True):
        part |= group
        later ^= group
        reached_by_all &= reached
        if later & reached_by_all == later:
            parts.append(part)
            part = 0
    return parts


def _strong_components(graph: Graph) -> list[int]:
    """Kosaraju's algorithm. Edges between the components all point forward in the list."""
    finished, unseen = [], graph.nodes
    path: list[int] = []
    while unseen or path:
        if options := (graph.after[path[-1]] & unseen if path else unseen):
            path.append(options.bit_length() - 1)
            unseen ^= 1 << path[-1]
        else:
            finished.append(path.pop())
    groups, left = [], graph.nodes
    for node in reversed(finished):
        if left >> node & 1:
            groups.append(flood(1 << node, graph.before, left))
            left ^= groups[-1]
    return groups


def _reach(groups: list[int], graph: Graph) -> list[int]:
    """For each strong component, all that it reaches, itself included."""
    if len(groups) == 1:
        return groups
    of_node: dict[int, int] = {}
    reach = []
    for group in reversed(groups):
        reached, direct = group, neighbours(group, graph.after)
        while todo := direct & ~reached:
            reached |= of_node[todo.bit_length() - 1]
        of_node |= dict.fromkeys(members(group), reached)
        reach.append(reached)
    return reach[::-1]


def _keep_optional_runs_together(parts: list[int], graph: Graph) -> list[int]:
    """The strict sequence: a part that can be skipped takes in the parts that never go without it.

    So `a b c d`, `a d` gives one optional `b c`, and not an optional `b` and an optional `c`.
    """
    count = len(parts)
    place = {node: index for index, part in enumerate(parts) for node in members(part)}

    def places(bits: int) -> list[int]:
        return [place[node] for node in members(bits)]

    def exits(part: int) -> list[int]:
        return places(neighbours(part, graph.after)) + [count] * bool(part & graph.ends)

    def entries(part: int) -> list[int]:
        return places(neighbours(part, graph.before)) + [-1] * bool(part & graph.starts)

    # The filter can leave a part with no way in or out; it then counts as a start or an end.
    leads_to = [max(exits(part), default=count) for part in parts]
    comes_from = [min(entries(part), default=-1) for part in parts]
    furthest_before = list(accumulate(leads_to, max, initial=max(places(graph.starts), default=0)))

    joins_previous = [False] * count
    for pivot in range(count):
        if furthest_before[pivot] <= pivot:
            continue
        first = last = pivot
        while first > 0 and leads_to[first - 1] <= pivot:
            first -= 1
        while last + 1 < count and comes_from[last + 1] >= pivot:
            last += 1
        joins_previous[first + 1 : last + 1] = [True] * (last - first)
    merged: list[int] = []
    for part, joins in zip(parts, joins_previous, strict=True):
        merged.append(part | merged.pop() if joins else part)
    return merged


def _parallel(graph: Graph) -> list[int]:
    """Activities of different parts follow each other both ways; each part can start and end."""
    not_mutual = [~mutual for mutual in map(and_, graph.after, graph.before, strict=True)]
    whole, pending = [], 0
    for part in components(not_mutual, graph.nodes):
        if part & graph.starts and part & graph.ends:
            whole.append(part)
        elif (pending := pending | part) & graph.starts and pending & graph.ends:
            whole.append(pending)
            pending = 0
    if whole:
        whole[-1] |= pending
    return sorted(whole)


def _loop(graph: Graph) -> list[int]:
    """The body holds all starts and ends; a redo part is entered from every end, and leaves to
    every start, and has no other edge to the body."""
    core = graph.starts | graph.ends
    if not (graph.starts and graph.ends):
        return []

    # A redo part follows every end, so most graphs are settled here.
    if not reduce(and_, (graph.after[end] for end in members(graph.ends)), ~core):
        return []

    def is_redo(part: int) -> bool:
        entered = {graph.before[node] & core for node in members(part)} - {0}
        left = {graph.after[node] & core for node in members(part)} - {0}
        return entered == {graph.ends} and left == {graph.starts}

    others = components(list(map(or_, graph.after, graph.before, strict=True)), graph.nodes ^ core)
    redo = reduce(or_, filter(is_redo, others), 0)
    return [graph.nodes ^ redo, redo] if redo else []
