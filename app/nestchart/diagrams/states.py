"""The boxes of named nodes: a plain one, and a frame with a header around other content."""

from dataclasses import dataclass

from nestchart.diagrams import figures, text
from nestchart.diagrams.heat import Scale
from nestchart.diagrams.labels import Labels, label
from nestchart.diagrams.scene import Block, Box, Rect, Shape, Style, Text
from nestchart.model.tree import Kind, Node, Tally, walk
from nestchart.words import counted

PADDING = 14.0
RADIUS = 7.0

_SIDE = 9.0
_ICON = 18.0
_GAP = 10.0


def describe_flow(flow: Tally, noun: str = "time") -> str:
    return f"{counted(flow.count, noun)} in {counted(flow.cases, 'case')}"


def describe(node: Node) -> str:
    """The tooltip of a named node."""
    noun = "recursive call" if node.kind is Kind.REC else "call"
    lines = [node.name, describe_flow(node.calls, noun)]
    if set_aside := node.calls.count - node.flow.count:
        lines.append(f"{set_aside:,} of them off the paths shown")
    if node.source:
        lines.append(f"{node.source.file}:{node.source.line}".removesuffix(":0"))
    return "\n".join(lines)


def body_style(nesting: int) -> Style:
    """Frames inside frames take turns, so that each stands out from the one around it."""
    return Style.BODY if nesting % 2 else Style.ALTERNATE_BODY


@dataclass(frozen=True)
class States:
    scale: Scale
    labels: Labels

    @classmethod
    def of(cls, root: Node, labels: Labels) -> "States":
        return cls(Scale.of(root), labels.resolved(node.name for node in walk(root)))

    def closed(self, node: Node) -> Block:
        """A leaf, a recursion, or a folded `sub`."""
        box = Box(0, 0, *self._caption_size(node))
        style = Style.RECURSION if node.kind is Kind.REC else Style.STATE
        face = Rect(box, style, RADIUS, self._heat(node), node.key, describe(node))
        shapes = [face, *self._caption(node, box, folded=True)]
        return Block(box.width, box.height, shapes, key=node.key, handle=_handle(node, box))

    def opened(self, node: Node, content: Block, nesting: int) -> Block:
        caption_width, top = self._caption_size(node)
        width = max(caption_width, content.width + 2 * PADDING)
        box, header = Box(0, 0, width, top + content.height + 2 * PADDING), Box(0, 0, width, top)
        band = figures.top_band(header, RADIUS, Style.STATE, self._heat(node))
        shapes: list[Shape] = [
            Rect(box, body_style(nesting), RADIUS, key=node.key),
            band._replace(key=node.key, tip=describe(node)),
            *self._caption(node, header, folded=False),
        ]
        inner = [((width - content.width) / 2, top + PADDING, content)]
        return Block(box.width, box.height, shapes, inner, node.key, _handle(node, header))

    def _heat(self, node: Node) -> float:
        return self.scale.heat(node.calls.count)

    def _lines(self, node: Node) -> tuple[str, ...]:
        return text.wrap(label(node.name, self.labels))

    def _caption_size(self, node: Node) -> tuple[float, float]:
        lines = self._lines(node)
        icon = 0 if node.kind is Kind.ACTIVITY else _ICON
        count = text.width_of(f"{node.calls.count:,}", text.SMALL)
        width = icon + max(map(text.width_of, lines)) + _GAP + count + 2 * _SIDE
        return round(width + 0.5), len(lines) * text.LINE + 10

    def _caption(self, node: Node, box: Box, folded: bool) -> list[Shape]:
        """From left to right: an icon, the name, and the number of calls."""
        middle, left = box.height / 2, _SIDE
        shapes: list[Shape] = []
        if node.kind is Kind.SUB:
            shapes += figures.fold_icon((left + 5, middle), folded)
        elif node.kind is Kind.REC:
            shapes += figures.turn_icon((left + 5, middle), 4.8)
        left += _ICON if shapes else 0
        for number, line in enumerate(self._lines(node)):
            room = Box(left, 5 + number * text.LINE, text.width_of(line), text.LINE)
            shapes.append(Text(room, line, Style.LABEL, text.SIZE, 0, key=node.key))
        count = text.note(f"{node.calls.count:,}", box.right - _SIDE, middle + 0.5, align=1)
        return [*shapes, count._replace(style=Style.LABEL, key=node.key)]


def _handle(node: Node, caption: Box) -> Box | None:
    return Box(0, 0, _SIDE + _ICON - 2, caption.height) if node.kind is Kind.SUB else None
