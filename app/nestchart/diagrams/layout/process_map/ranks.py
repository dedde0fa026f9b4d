"""Puts each vertex into a rank, so that each link runs down, or if it is backward, up."""

from collections.abc import Sequence

from nestchart.diagrams.layout.graph import Link


def rank_vertices(size: int, links: Sequence[Link]) -> list[int]:
    """The rank of each of `size` vertices, from 0 at the top. Links come out short."""
    above: list[list[int]] = [[] for _ in range(size)]
    below: list[list[int]] = [[] for _ in range(size)]
    for link in links:
        upper, lower = link.ends
        if upper != lower:
            above[lower].append(upper)
            below[upper].append(lower)
    ranks, waiting = [0] * size, [len(uppers) for uppers in above]
    order = [vertex for vertex in range(size) if not waiting[vertex]]
    for upper in order:  # The list grows meanwhile.
        for lower in below[upper]:
            ranks[lower] = max(ranks[lower], ranks[upper] + 1)
            waiting[lower] -= 1
            if not waiting[lower]:
                order.append(lower)
    for vertex in reversed(order):
        if len(below[vertex]) > len(above[vertex]):  # More links get shorter than longer.
            ranks[vertex] = min(ranks[lower] for lower in below[vertex]) - 1
    return ranks
