"""Gives each column its x: clear of its neighbours, and near to what it is linked with."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from nestchart.diagrams.layout.graph import NODE_GAP, Link, Vertex
from nestchart.diagrams.layout.process_map.columns import MAIN, End, Grid

LOOP_REACH = 17.0
"""How far a link from a vertex to itself stands out from its side."""
CORNER = 14.0
"""How far a link keeps from a box's corner."""
TURN = 14.0
"""The least room for a link to leave a box by its side and turn."""
LEFT, RIGHT = -1, 1

_LANE_GAP = 12.0
_BESIDE_BOX = 18.0
_ROUNDS = 6
_CENTRING = 0.15
"""The pull on a link's ends to be centred, as a share of the pull to be above each other."""

_Neighbour = tuple[int, float]
"""Another column, and the least distance from it."""
_Pull = tuple[int, float, float]
"""Another column, an offset from it, and a weight. The cost is the weight times the distance."""


@dataclass(slots=True)
class Cell:
    """What a column holds in one rank, and how far that reaches to the left and to the right."""

    column: int
    left: float = 0
    right: float = 0
    vertex: int | None = None


def loop_sides(grid: Grid, order: Sequence[int], links: Sequence[Link]) -> dict[int, int]:
    """For each link from a vertex to itself, the side that fewer other links leave towards."""
    position = {column: number for number, column in enumerate(order)}
    rightward = defaultdict[int | None, int](int)
    for hop in grid.hops:
        for end, other in ((hop.upper, hop.lower), (hop.lower, hop.upper)):
            if end.column != other.column:
                is_right = position[other.column] > position[end.column]
                rightward[end.vertex] += RIGHT if is_right else LEFT
    sides = {}
    taken: dict[int, int] = {}
    for number, link in enumerate(links):
        if link.source == link.target:
            freer = LEFT if rightward[link.source] > 0 else RIGHT
            sides[number] = -taken[link.source] if link.source in taken else freer
            taken[link.source] = sides[number]
    return sides


def cells_by_rank(
    grid: Grid,
    order: Sequence[int],
    vertices: Sequence[Vertex],
    links: Sequence[Link],
    loops: Mapping[int, int],
) -> list[list[Cell]]:
    """The cells of each rank from left to right, with room for loops and for long links' labels."""
    rows: list[dict[int, Cell]] = [{} for _ in range(grid.height)]
    for number in order:
        column = grid.columns[number]
        for rank in range(column.first, column.last + 1):
            rows[rank][number] = Cell(number)
        for vertex in column.vertices:
            half = vertices[vertex].width / 2
            rows[grid.ranks[vertex]][number] = Cell(number, half, half, vertex)
    for number, side in loops.items():
        link = links[number]
        cell = rows[grid.ranks[link.source]][grid.column_of[link.source]]
        reach = LOOP_REACH + (link.label[0] if link.label else 0)
        if side == LEFT:
            cell.left += reach
        else:
            cell.right += reach
    for number, passed in grid.passing.items():
        if label := links[number].label:
            cells = (rows[r][grid.lane_of[number]] for r in range(passed.first, passed.last + 1))
            near_source = list(cells)[-1 if links[number].backward else 0]
            near_source.right = label[0] - _LANE_GAP / 2
    return [list(row.values()) for row in rows]


Distances = Mapping[tuple[int, int], float]
"""The least distance of each two columns that are neighbours in some rank, the left one first."""


def place_columns(
    grid: Grid, order: Sequence[int], distances: Distances, vertices: Sequence[Vertex]
) -> list[float]:
    """The x of each column. They are packed against the main one, and then eased."""
    to_left: list[list[_Neighbour]] = [[] for _ in order]
    to_right: list[list[_Neighbour]] = [[] for _ in order]
    for (one, other), least in distances.items():
        to_right[one].append((other, least))
        to_left[other].append((one, least))
    xs = [0.0] * len(order)
    main = order.index(MAIN)
    left, right = order[:main][::-1], order[main + 1 :]
    for column in left:
        xs[column] = min([0, *(xs[other] - least for other, least in to_right[column])])
    for column in right:
        xs[column] = max([0, *(xs[other] + least for other, least in to_left[column])])
    _ease(xs, [*left, *right], to_left, to_right, _pulls(grid, vertices))
    return xs


def _ease(
    xs: list[float],
    inner_first: Sequence[int],
    to_left: Sequence[Sequence[_Neighbour]],
    to_right: Sequence[Sequence[_Neighbour]],
    pulls: Sequence[Sequence[_Pull]],
) -> None:
    """Moves each column in turn to where it is pulled, as far as its neighbours let it."""
    # Most columns soon rest, so each is looked at again only after a move that bears on it.
    stirred = set(inner_first)
    for column in [*reversed(inner_first), *inner_first] * _ROUNDS:
        if column not in stirred:
            continue
        stirred.remove(column)
        x = _best_x(pulls[column], xs, xs[column])
        for other, least in to_right[column]:
            if xs[other] - least < x:
                x = xs[other] - least
        for other, least in to_left[column]:
            if xs[other] + least > x:
                x = xs[other] + least
        if x != xs[column]:
            xs[column] = x
            stirred.update([other for other, _ in (*to_left[column], *to_right[column])])
            stirred.update([other for other, _, _ in pulls[column]])


def packed_width(
    grid: Grid, order: Sequence[int], distances: Distances, vertices: Sequence[Vertex]
) -> float:
    """The width from box to box if all columns stood as close as they may."""
    halves = [-inf] * len(order)
    for number, vertex in enumerate(vertices):
        column = grid.column_of[number]
        halves[column] = max(halves[column], vertex.width / 2)
    position = {column: number for number, column in enumerate(order)}
    xs = halves.copy()
    for one, other in sorted(distances, key=lambda pair: position[pair[0]]):
        xs[other] = max(xs[other], xs[one] + distances[one, other])
    return max(x + half for x, half in zip(xs, halves, strict=True))


def least_distances(
    grid: Grid, rows: Sequence[Sequence[Cell]], vertices: Sequence[Vertex]
) -> Distances:
    """How far apart neighbours must stand."""
    least = defaultdict[tuple[int, int], float](float)
    for row in rows:
        for one, other in pairwise(row):
            pair = one.column, other.column
            least[pair] = max(least[pair], _distance(one, other))
    # A lane that just misses the top or bottom of its box keeps far enough to enter by the side.
    for hop in grid.hops:
        for lane, end in ((hop.upper, hop.lower), (hop.lower, hop.upper)):
            if lane.vertex is None and end.vertex is not None:
                vertex = vertices[end.vertex]
                for pair in ((lane.column, end.column), (end.column, lane.column)):
                    if least.get(pair, 0) > leeway(vertex):
                        least[pair] = max(least[pair], vertex.width / 2 + TURN + 4)
    return least


def _distance(one: Cell, other: Cell) -> float:
    boxes = (one.vertex is not None) + (other.vertex is not None)
    return one.right + (_LANE_GAP, _BESIDE_BOX, NODE_GAP + 4)[boxes] + other.left


def leeway(vertex: Vertex) -> float:
    """How far from the centre a link may meet a vertex's top or bottom."""
    if vertex.outline != "box":
        return vertex.width / 4
    return max(vertex.width / 2 - CORNER, vertex.width / 2 * 0.7)


def _pulls(grid: Grid, vertices: Sequence[Vertex]) -> list[list[_Pull]]:
    def play(end: End) -> float:
        if end.vertex is None or vertices[end.vertex].outline != "box":
            return 0
        return leeway(vertices[end.vertex])

    pulls: list[list[_Pull]] = [[] for _ in grid.columns]
    for hop in grid.hops:
        if hop.upper.column != hop.lower.column:
            slack = play(hop.upper) + play(hop.lower)
            for end, other in ((hop.upper, hop.lower), (hop.lower, hop.upper)):
                weight = grid.weights[hop.link]
                if end.vertex is None and other.column == MAIN:
                    weight /= 2  # A lane can leave the main column sideways, and end straight.
                # Two pulls, one to either side, leave a stretch between them that costs nothing.
                pulls[end.column] += [
                    (other.column, -slack, weight),
                    (other.column, slack, weight),
                    (other.column, 0, weight * _CENTRING),
                ]
    return pulls


def _best_x(pulls: Sequence[_Pull], xs: Sequence[float], now: float) -> float:
    """The weighted median of where the pulls lead."""
    targets = sorted([(xs[column] + offset, weight) for column, offset, weight in pulls])
    remaining = sum([weight for _, weight in targets]) / 2
    for x, weight in targets:
        remaining -= weight
        if remaining <= 1e-9:
            return x
    return now
