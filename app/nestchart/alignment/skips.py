"""What must be skipped to get from one node of a tree to another."""

from collections.abc import Callable, Iterable
from itertools import accumulate

from nestchart.alignment.graphs import Box
from nestchart.alignment.numbered import NumberedTree
from nestchart.model.tree import Kind

Piece = tuple[int, int, int]
"""Children that are skipped: their parent, and the range of their positions."""
Pieces = tuple[Piece, ...]


class Skips:
    """The cheapest ways through a tree. They list only the pieces that have calls to skip."""

    def __init__(self, tree: NumberedTree) -> None:
        self._tree = tree
        self._sums = [[0, *accumulate(tree.shortest[c] for c in inner)] for inner in tree.children]
        places = zip(tree.parent, tree.position, strict=True)
        self._wholes = [self._range(parent, at, at + 1) for parent, at in places]
        self._entering: dict[int, Pieces] = {0: ()}
        self._leaving: dict[int, Pieces] = {0: ()}

    def cost(self, pieces: Iterable[Piece]) -> int:
        """The number of calls on the shortest run through some pieces."""
        return sum(self._sums[node][end] - self._sums[node][begin] for node, begin, end in pieces)

    def whole(self, node: int) -> Pieces:
        """One node, from its start to its end."""
        return self._wholes[node]

    def enter(self, top: int, node: int) -> Pieces:
        """From the start of `top` to that of a node in it."""
        if node not in self._entering:
            self._extend(self._entering, node, lambda parent, at: self._among(parent, None, at))
        return self._entering[node][len(self._entering[top]) :]

    def leave(self, node: int, top: int) -> Pieces:
        """From the end of a node to that of `top`, which holds it."""
        if node not in self._leaving:
            self._extend(self._leaving, node, self._back_from_the_end)
        return self._leaving[node][len(self._leaving[top]) :][::-1]

    def _back_from_the_end(self, parent: int, position: int) -> Pieces:
        return (self._among(parent, position, None) or ())[::-1]

    def _extend(
        self, known: dict[int, Pieces], node: int, own: Callable[[int, int], Pieces | None]
    ) -> None:
        """Notes the pieces between the root and a node, outermost first, and so for its parents."""
        tree, path = self._tree, []
        while node not in known:
            path.append(node)
            node = tree.parent[node]
        for inner in reversed(path):
            parent = tree.parent[inner]
            known[inner] = known[parent] + (own(parent, tree.position[inner]) or ())

    def between(self, source: int, target: int, top: int, only_free: bool) -> Pieces | None:
        """From the end of one node to the start of another, within `top`; None for no way.

        With `only_free`, a way that skips something counts as none.
        """
        tree, here, ways = self._tree, source, []
        while here != top:
            around = tree.parent[here]
            if tree.kinds[around] is not Kind.XOR and tree.holds(around, target):
                there = tree.child_towards(around, target)
                across = self._among(around, tree.position[here], tree.position[there], only_free)
                if across is not None:
                    ways.append(self._via(source, here, across, there, target))
                    if not ways[-1]:
                        return ()
            here = around
        return None if only_free else min(ways, key=self.cost, default=None)

    def _via(self, source: int, here: int, across: Pieces, there: int, target: int) -> Pieces:
        leaving = () if source == here else self.leave(source, here)
        return leaving + across + (() if there == target else self.enter(there, target))

    def _among(self, node: int, here: Box, there: Box, only_free: bool = False) -> Pieces | None:
        """From the end of one child to the start of another; None for no way.

        None in place of a child is the operator's own start, or its end.
        """
        tree = self._tree
        kind, children = tree.kinds[node], tree.children[node]
        if kind is Kind.SEQ:
            begin = 0 if here is None else here + 1
            end = len(children) if there is None else there
            return self._range(node, begin, end) if begin <= end else None
        if kind is Kind.GRAPH:
            if only_free:
                return () if tree.ways(node).is_open(here, there) else None
            if (boxes := tree.ways(node).way(here, there)) is None:
                return None
            return tuple((node, box, box + 1) for box in boxes if tree.shortest[children[box]])
        if kind is not Kind.LOOP:
            return () if here is None or there is None else None
        if here == there == 0:
            return self.whole(min(children[1:], key=tree.shortest.__getitem__))
        # The body runs first and last, and between any two redo parts.
        return () if 0 in (here, there) else self._range(node, 0, 1)

    def _range(self, node: int, begin: int, end: int) -> Pieces:
        return ((node, begin, end),) if self._sums[node][begin] < self._sums[node][end] else ()

    def named_nodes(self, pieces: Iterable[Piece]) -> list[int]:
        """The named nodes on the shortest run through some pieces."""
        tree, found = self._tree, []
        stack = [child for node, begin, end in pieces for child in tree.children[node][begin:end]]
        stack.reverse()
        while stack:
            node = stack.pop()
            if tree.nodes[node].named:
                found.append(node)
            elif tree.shortest[node]:
                stack += reversed(tree.shortest_children(node))
        return found
