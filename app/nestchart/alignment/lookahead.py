"""Which names can still run from each point of a tree. Sets of names are bit sets."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from nestchart.alignment.graphs import Box
from nestchart.alignment.numbered import GATE, NEVER, NumberedTree
from nestchart.model.tree import Kind


class Lookahead(NamedTuple):
    """The names that a run can still have. The default is that of a run which has ended."""

    next: int = 0
    """The names that can come next, with nothing skipped."""
    ever: int = 0
    """The names that can come at all."""
    must: int = 0
    """The names that every way to the end has."""
    shortest: int = 0
    """The number of calls on the shortest way to the end."""

    def then(self, other: Lookahead) -> Lookahead:
        """The lookahead of this part with another after it."""
        following = 0 if self.shortest else other.next
        return Lookahead(
            self.next | following,
            self.ever | other.ever,
            self.must | other.must,
            self.shortest + other.shortest,
        )

    def otherwise(self, other: Lookahead) -> Lookahead:
        """The lookahead of a choice between this part and another."""
        return Lookahead(
            self.next | other.next,
            self.ever | other.ever,
            self.must & other.must,
            min(self.shortest, other.shortest),
        )


class Reach(NamedTuple):
    """A lookahead for a search, which cannot afford to hash or count thousands of bits often."""

    ever: int
    number: int
    """The same for all of one tree that have this `ever`."""
    must: int
    musts: int
    """How many names are in `must`."""
    shortest: int


def side_by_side(parts: Iterable[Lookahead]) -> Lookahead:
    """The lookahead of some parts that run in parallel."""
    following = ever = must = shortest = 0
    for part in parts:
        following |= part.next
        ever |= part.ever
        must |= part.must
        shortest += part.shortest
    return Lookahead(following, ever, must, shortest)


_NO_WAY = Lookahead(must=-1, shortest=NEVER)
_JOINS = {Kind.SEQ: Lookahead.then, Kind.XOR: Lookahead.otherwise}


class Lookaheads:
    """The lookaheads of a tree, given the bit of each named node's name."""

    def __init__(self, tree: NumberedTree, bits: list[int]) -> None:
        self._tree = tree
        self.before = [Lookahead()] * len(bits)
        """For each node, from its start to its end."""
        self.after = [Lookahead()] * len(bits)
        """For each node, from its end to that of its parallel branch, or of the tree."""
        self.repeatable = 0
        """The names that can run more than once."""
        behind: dict[int, list[Lookahead]] = {}
        seen = 0
        for number in reversed(range(len(bits))):
            self.repeatable |= seen & bits[number]
            seen |= bits[number]
            self.before[number], behind[number] = self._within(number, bits[number])
        for number, children in enumerate(tree.children):
            for child, rest in zip(children, behind[number], strict=True):
                self.repeatable |= self.before[child].ever & rest.ever
                if tree.kinds[number] is not Kind.PAR:
                    self.after[child] = rest.then(self.after[number])

    def _within(self, number: int, bit: int) -> tuple[Lookahead, list[Lookahead]]:
        """Up to a node's end: from its start, and from the end of each child."""
        tree, kind = self._tree, self._tree.kinds[number]
        parts = [self.before[child] for child in tree.children[number]]
        if bit:
            return Lookahead(bit, bit, bit, 1), []
        if not parts:
            return Lookahead(shortest=NEVER if tree.nodes[number] is GATE else 0), []
        if kind is Kind.GRAPH:
            return _in_graph(tree.arrows[number], parts)
        if kind is Kind.LOOP:
            more = reduce(Lookahead.otherwise, parts[1:]).then(parts[0]).otherwise(Lookahead())
            whole = parts[0].then(more)
            return whole, [more, *[whole] * (len(parts) - 1)]
        behind = [Lookahead()] * len(parts)
        if kind is Kind.PAR:
            return side_by_side(parts), behind
        if kind is Kind.SEQ:
            for position in reversed(range(len(parts) - 1)):
                behind[position] = parts[position + 1].then(behind[position + 1])
        return reduce(_JOINS[kind], parts), behind


def _in_graph(
    arrows: dict[Box, list[Box]], boxes: list[Lookahead]
) -> tuple[Lookahead, list[Lookahead]]:
    """Goes over the boxes, last first, until nothing changes."""
    behind = [_NO_WAY] * len(boxes)

    def leaving(source: Box) -> Lookahead:
        ways = (Lookahead() if t is None else boxes[t].then(behind[t]) for t in arrows[source])
        return reduce(Lookahead.otherwise, ways, _NO_WAY)

    while True:
        before = list(behind)
        for box in reversed(range(len(boxes))):
            behind[box] = leaving(box)
        if behind == before:
            return leaving(None), behind
