"""Makes sure that the filter never takes a recursion's last way out."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from nestchart.discovery.places import Place
from nestchart.model.tree import Node, fold, passable


def ensure_finite(
    trees: dict[int, Node],
    places: Mapping[int, Mapping[int, Place]],
    unfiltered: Callable[[int], Node],
    rank: Callable[[int], tuple[int, str]],
) -> None:
    """Gives every context a finite run, by taking the filter off few, highest `rank` first.

    That always works: every real call ends, so some context's log has a way out.
    """
    target = {place.key: place.target for here in places.values() for place in here.values()}
    callers = _callers(places)
    endless = set(trees)

    def can_end(node: Node, children: list[bool]) -> bool:
        return target[node.key] not in endless if node.named else passable(node.kind, children)

    def settle(contexts: list[int]) -> None:
        todo = dict.fromkeys(contexts)
        while todo:
            context, _ = todo.popitem()
            if context in endless and fold(trees[context], can_end):
                endless.remove(context)
                todo |= dict.fromkeys(callers[context])

    settle(sorted(trees))
    while endless:
        for context in sorted(endless, key=rank, reverse=True):
            if context in endless and fold(whole := unfiltered(context), can_end):
                trees[context] = whole
                settle([context])


def _callers(places: Mapping[int, Mapping[int, Place]]) -> dict[int, list[int]]:
    callers = defaultdict(list)
    for context, here in places.items():
        for place in here.values():
            callers[place.target].append(context)
    return callers
