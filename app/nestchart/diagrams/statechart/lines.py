"""The arrows of a statechart, each with an id by which it can be selected."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

from nestchart.diagrams import figures
from nestchart.diagrams.guards import with_tip
from nestchart.diagrams.painter import Painter
from nestchart.diagrams.scene import Path, Point, Shape, Style
from nestchart.model.arrows import Arrow, ArrowIds
from nestchart.model.tree import Node, Tally

RARE = 0.05
"""An arrow is drawn faint below this share of the heaviest beside it."""
HEADS = {
    Style.ERROR_EDGE: Style.ERROR_MARK,
    Style.INFERRED_ERROR_EDGE: Style.ERROR_MARK,
    Style.RARE_EDGE: Style.RARE_ARROW,
}


class Lines:
    """Draws the arrows of one model."""

    def __init__(self, root: Node, painter: Painter) -> None:
        self._root, self.painter = root, painter

    @cached_property
    def _ids(self) -> ArrowIds:
        return ArrowIds(self._root)

    def line(
        self,
        flow: Tally,
        arrows: Sequence[Arrow],
        *,
        rare: bool = False,
        on_error: bool = False,
        in_map: bool = False,
    ) -> Path:
        """The look of a line that stands for these arrows. It has no points yet."""
        painter, only = self.painter, arrows[0] if len(arrows) == 1 else None
        line = painter.line(flow, only, on_error, inferred=in_map and not flow.count)
        tip = with_tip(line.tip, painter.guards.shared_by(arrows))
        line = line._replace(key=self._ids.of(arrows), tip=tip)
        if line.style is not Style.EDGE:
            return line
        if rare and not painter.shows_waiting:
            return line._replace(style=Style.RARE_EDGE)
        return line._replace(style=Style.MAP_EDGE) if in_map else line

    def time(self, arrows: Sequence[Arrow]) -> str:
        """The time on a line, where the overlay shows one."""
        return self.painter.arrow_time(arrows[0]) if len(arrows) == 1 else ""


def along(
    line: Path, corners: Sequence[Point], radius: float = 5, *, head: bool = True
) -> list[Shape]:
    """A line through some corners, with its arrowhead."""
    return list(_along(line, tuple(corners), radius, head))


@lru_cache(maxsize=8192)
def _along(line: Path, corners: tuple[Point, ...], radius: float, head: bool) -> tuple[Shape, ...]:
    """Each block has coordinates of its own, so a fold leaves most lines as they were."""
    line = Path(figures.rounded(corners, radius), *line[1:])
    return tuple(figures.arrow(line, HEADS.get(line.style, Style.ARROW))) if head else (line,)
