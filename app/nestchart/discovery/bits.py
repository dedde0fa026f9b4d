"""Sets of small numbers as the bits of an int, so that a union or an intersection is one step."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from nestchart.log.arrays import Bools


def members(bits: int) -> Iterator[int]:
    """The numbers in a bit set, from the least."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def bit_set(numbers: Iterable[int]) -> int:
    """An integer that has a bit set for each of these numbers."""
    bits = 0
    for number in numbers:
        bits |= 1 << number
    return bits


def packed(marks: Bools) -> int:
    """The bit set of the positions that are marked."""
    return int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")


def neighbours(bits: int, edges: Sequence[int]) -> int:
    """All that is one step from any member of `bits`."""
    found = 0
    for member in members(bits):
        found |= edges[member]
    return found


def flood(seed: int, edges: Sequence[int], within: int) -> int:
    """All that can be reached from `seed` without leaving `within`."""
    todo, left = seed, within & ~seed
    while todo and left:
        node = todo.bit_length() - 1
        fresh = edges[node] & left
        left ^= fresh
        todo ^= fresh | 1 << node
    return within & ~left


def components(edges: Sequence[int], within: int) -> list[int]:
    """The connected parts of `within`, in the order of their greatest members."""
    parts = []
    while within:
        parts.append(flood(1 << within.bit_length() - 1, edges, within))
        within ^= parts[-1]
    return parts[::-1]
