"""Shapes and text. They say what they mean, and a theme gives them colours when they are drawn."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

Point = tuple[float, float]

MARGIN = 16.0

_new = tuple.__new__
"""Twice as quick as a named tuple's own constructor, for what each shape of a picture passes."""


class Style(Enum):
    """What a shape means. A theme gives each style its colours and its line."""

    STATE = auto()
    """Filled by its heat."""
    TAG = auto()
    """The same, with no border."""
    OPTIONAL = auto()
    OPTIONAL_FRAME = auto()
    RECURSION = auto()
    CALL = auto()
    INSERTED = auto()
    ADDED = auto()
    REMOVED = auto()
    CHANGED = auto()
    PART = auto()
    """One of six colours, by its heat in tenths."""
    REGION = auto()
    ERROR_EDGE = auto()
    ERROR_MARK = auto()
    PAPER = auto()
    FRAME = auto()
    HEAVY = auto()
    REPLY = auto()
    BODY = auto()
    ALTERNATE_BODY = auto()
    OUTLINE = auto()
    DIVIDER = auto()
    MARK = auto()
    JUNCTION = auto()
    GLYPH = auto()
    EDGE = auto()
    """As thick as its heat."""
    ARROW = auto()
    MAP_EDGE = auto()
    """An arrow in a model with graphs, where weights must differ more to show the main path."""
    RARE_EDGE = auto()
    RARE_ARROW = auto()
    INFERRED_EDGE = auto()
    """An arrow that no run took."""
    INFERRED_ERROR_EDGE = auto()
    BACK_EDGE = auto()
    BACK_ARROW = auto()
    LABEL = auto()
    NOTE = auto()


class Palette(Enum):
    """The hue of the colour scale."""

    BLUE = auto()
    ORANGE = auto()
    PURPLE = auto()


class Box(NamedTuple):
    """An upright rectangle, from its upper left corner."""

    x: float
    y: float
    width: float
    height: float

    @classmethod
    def around(cls, centre: Point, width: float, height: float) -> Box:
        """The box of this size round a centre."""
        return cls(centre[0] - width / 2, centre[1] - height / 2, width, height)

    @property
    def right(self) -> float:
        """The x of the right side."""
        return self.x + self.width

    @property
    def bottom(self) -> float:
        """The y of the lower side."""
        return self.y + self.height

    @property
    def centre(self) -> Point:
        """The point in the middle."""
        return self.x + self.width / 2, self.y + self.height / 2

    def moved(self, dx: float, dy: float) -> Box:
        """A copy that is shifted by so much."""
        x, y, width, height = self
        return _new(Box, (x + dx, y + dy, width, height))

    def grown(self, by: float) -> Box:
        """The box with so much more on every side."""
        x, y, width, height = self
        return _new(Box, (x - by, y - by, width + 2 * by, height + 2 * by))

    def holds(self, x: float, y: float) -> bool:
        """Whether a point lies in the box or on its border."""
        return self.x <= x <= self.right and self.y <= y <= self.bottom


class Rect(NamedTuple):
    """A rectangle with round corners; with a radius of half its side, a circle."""

    box: Box
    style: Style
    radius: float = 0
    heat: float = 0
    key: str = ""
    tip: str = ""

    def moved(self, dx: float, dy: float) -> Rect:
        """A copy that is shifted by so much."""
        return _new(Rect, (self.box.moved(dx, dy), *self[1:]))


class Path(NamedTuple):
    """Straight lines through `points` or, if `curved`, cubic curves of three more points each."""

    points: tuple[Point, ...]
    style: Style
    curved: bool = False
    closed: bool = False
    heat: float = 0
    key: str = ""
    tip: str = ""

    @property
    def box(self) -> Box:
        """The smallest box that holds the path."""
        xs, ys = zip(*self.points, strict=True)
        left, top = min(xs), min(ys)
        return _new(Box, (left, top, max(xs) - left, max(ys) - top))

    def moved(self, dx: float, dy: float) -> Path:
        """A copy that is shifted by so much."""
        return _new(Path, (tuple([(x + dx, y + dy) for x, y in self.points]), *self[1:]))


class Text(NamedTuple):
    """A line of text that fits in its box. `align` is 0 for left, 0.5 for centred, 1 for right."""

    box: Box
    text: str
    style: Style
    size: float
    align: float = 0.5
    heat: float = 0
    key: str = ""
    tip: str = ""

    @property
    def baseline(self) -> float:
        """The y on which the letters stand."""
        return self.box.centre[1] + 0.35 * self.size

    def moved(self, dx: float, dy: float) -> Text:
        """A copy that is shifted by so much."""
        return _new(Text, (self.box.moved(dx, dy), *self[1:]))


Shape = Rect | Path | Text


@dataclass
class Scene:
    """A finished picture: shapes in one coordinate system, and where its nodes are."""

    width: float = 0
    height: float = 0
    shapes: list[Shape] = field(default_factory=list)
    """Back to front."""
    anchors: dict[str, Box] = field(default_factory=dict)
    """Where each named node is, by key."""
    handles: dict[str, Box] = field(default_factory=dict)
    """Where a click folds or unfolds a node."""
    covered: dict[str, str] = field(default_factory=dict)
    """For each node in a folded stretch, the key of that."""
    legend: Scene | None = None
    footer: Scene | None = None
    """The legend in a line or two, which a file has in its place."""
    scale: float = 1
    """Below 1 if a file has to shrink the picture."""
    palette: Palette = Palette.BLUE
    sticky: int = 0
    """So many of the last shapes stay at the top of the screen while the rest scrolls."""

    def __getstate__(self) -> dict[str, Any]:
        """As plain tuples, since pickling a named one takes a call of Python for each."""
        rows = [(type(shape), tuple(shape[0]), shape[1:]) for shape in self.shapes]
        return vars(self) | {"shapes": rows}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.shapes = [
            _new(kind, (first if kind is Path else _new(Box, first), *rest))
            for kind, first, rest in state["shapes"]
        ]

    @property
    def start(self) -> Point:
        """The point at which a reader begins, which is the top of the first node."""
        first = next(iter(self.anchors.values()), Box(0, 0, 0, 0))
        return first.x + min(first.width / 2, 300), first.y

    @property
    def size_with_legend(self) -> tuple[float, float]:
        """The width and height that `with_legend` gives."""
        if self.footer:
            return max(self.width, self.footer.width), self.height + self.footer.height
        if self.legend is None:
            return self.width, self.height
        tall = self.legend.height + 2 * MARGIN
        return self.width + self.legend.width + MARGIN, max(self.height, tall)

    def with_footer(self) -> Scene:
        """One picture, with the footer below it, if it has one."""
        if self.footer is None:
            return self
        width = max(self.width, self.footer.width)
        left = (width - self.width) / 2
        shapes = [shape.moved(left, 0) for shape in self.shapes] if left else self.shapes
        shapes = shapes + [shape.moved(0, self.height) for shape in self.footer.shapes]
        anchors = {key: box.moved(left, 0) for key, box in self.anchors.items()}
        return Scene(width, self.height + self.footer.height, shapes, anchors, palette=self.palette)

    def with_legend(self) -> Scene:
        """One picture, with its footer, or else with the legend in its lower right corner."""
        if self.footer or self.legend is None:
            return self.with_footer()
        width, height = self.size_with_legend
        top = height - self.legend.height - MARGIN
        shapes = self.shapes + [shape.moved(self.width, top) for shape in self.legend.shapes]
        return Scene(width, height, shapes, self.anchors, palette=self.palette)


@dataclass
class Block:
    """A part of a scene in its own coordinates, so that it can be placed without being redrawn."""

    width: float
    height: float
    shapes: list[Shape] = field(default_factory=list)
    inner: list[tuple[float, float, Block]] = field(default_factory=list)
    key: str = ""
    handle: Box | None = None
    covers: tuple[str, ...] = ()
    """The keys of the nodes that are folded into it."""


def flatten(root: Block, margin: float = 0) -> Scene:
    """The scene of a block and all the blocks inside it."""
    scene = Scene(root.width + 2 * margin, root.height + 2 * margin)
    stack = [(margin, margin, root)]
    while stack:
        x, y, block = stack.pop()
        scene.shapes += [shape.moved(x, y) for shape in block.shapes]
        if block.key:
            scene.anchors[block.key] = Box(x, y, block.width, block.height)
        scene.covered |= dict.fromkeys(block.covers, block.key)
        if block.handle:
            scene.handles[block.key] = block.handle.moved(x, y)
        stack += [(x + dx, y + dy, inner) for dx, dy, inner in reversed(block.inner)]
    return scene
