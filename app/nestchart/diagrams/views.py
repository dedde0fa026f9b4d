"""The table of views."""

from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum

from nestchart.diagrams.options import Folds, ViewOptions
from nestchart.diagrams.scene import Scene
from nestchart.diagrams.statechart.chart import statechart
from nestchart.model.tree import Node, depth, walk

READABLE_ZOOM = 0.8
"""The smallest zoom at which labels are easy to read."""
_FEW = 12
"""A model of so few nodes is shown whole; folding it would hide the little that there is."""


class View(StrEnum):
    STATECHART = "statechart"


_DRAW: dict[View, Callable[[Node, ViewOptions], Scene]] = {View.STATECHART: statechart}


def draw(root: Node, view: View, options: ViewOptions) -> Scene:
    return _DRAW[view](root, options)


def readable_depth(root: Node, view: View, options: ViewOptions, room: tuple[float, float]) -> int:
    """The greatest depth whose picture can be read whole in `room`; 1 if none can."""
    levels = depth(root)
    if sum(node.named for node in walk(root)) <= _FEW:
        return max(levels, 1)
    for level in range(1, levels):
        scene = draw(root, view, replace(options, folds=Folds(level + 1)))
        if scene.width * READABLE_ZOOM > room[0] or scene.height * READABLE_ZOOM > room[1]:
            return level
    return max(levels, 1)
