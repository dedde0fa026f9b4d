"""The marks and junctions of a statechart."""

from nestchart.diagrams import figures
from nestchart.diagrams.scene import Block, Shape, Style
from nestchart.diagrams.statechart.region import Role


def mark(role: Role) -> Block:
    """The drawing of a vertex that is not a state: the start, the end, or any junction."""
    if role is Role.START:
        return _circles(10, (5, Style.MARK))
    if role is Role.END:
        return _circles(14, (7, Style.OUTLINE), (4, Style.MARK))
    return _circles(9, (4.5, Style.JUNCTION))


def _circles(side: float, *circles: tuple[float, Style]) -> Block:
    """A square block with circles round its centre, each given by its radius and style."""
    shapes: list[Shape] = [figures.circle((side / 2, side / 2), *circle) for circle in circles]
    return Block(side, side, shapes)
