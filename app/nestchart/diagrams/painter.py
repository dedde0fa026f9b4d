"""The boxes of named nodes, as all views draw them: a caption, a plain box, and a frame."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from nestchart.diagrams import figures, text
from nestchart.diagrams.heat import Scale
from nestchart.diagrams.labels import short_names
from nestchart.diagrams.options import ViewOptions
from nestchart.diagrams.overlay import Overlay
from nestchart.diagrams.scene import Block, Box, Path, Rect, Shape, Style, Text
from nestchart.metrics.measures import Metric
from nestchart.model.arrows import Arrow
from nestchart.model.guards import NO_GUARDS, Guards
from nestchart.model.plain import has_errors
from nestchart.model.tree import Kind, Node, Tally, recursion_targets, walk
from nestchart.vocabulary import PROGRAM, Vocabulary
from nestchart.words import counted

PADDING = 14.0
RADIUS = 7.0

_SIDE = 9.0
_ICON = 18.0
_GAP = 10.0
_BOLT = 10.0
_PREFIXES = {Kind.SUB: "▽ ", Kind.REC: "△ "}


def describe_flow(flow: Tally, noun: str = "time") -> str:
    """A tally in words, as in `3 times in 2 cases`."""
    return f"{counted(flow.count, noun)} in {counted(flow.cases, 'case')}"


@lru_cache(maxsize=2)
def recursive_calls(root: Node) -> dict[str, int]:
    """For the key of each state that recurs, how often its body runs for a call from inside it."""
    nodes = {node.key: node for node in walk(root) if node.named}
    counts = Counter[str]()
    for rec, key in recursion_targets(root).items():
        counts[key] += nodes[rec].calls.count
    for key, state in nodes.items():
        if state.kind is Kind.SUB:  # The paths filter may hide a `rec`, but not its bodies.
            counts[key] = max(counts[key], state.children[0].flow.count - state.calls.count)
    return dict(+counts)


def spell_calls(calls: int, recursive: int) -> str:
    """A node's calls as they stand beside its name; the recursive ones, if any, as `+ 12 ↻`."""
    return f"{calls:,} + {recursive:,} ↻" if recursive else f"{calls:,}"


def describe(node: Node, recursive: int = 0, words: Vocabulary = PROGRAM) -> str:
    """The tooltip of a named node, whose body also runs for so many `recursive` calls."""
    noun = "recursive call" if node.kind is Kind.REC else words.time
    lines = [node.name, describe_flow(node.calls, noun)]
    if set_aside := node.calls.count - node.flow.count:
        lines.append(f"{set_aside:,} of them off the paths shown")
    if recursive:
        in_all = node.calls.count + recursive
        lines.append(
            f"and {counted(recursive, 'recursive call')} (↻) from inside: {in_all:,} in all"
        )
    lines += [
        f"raises {error}: {count:,}" if count else f"{error} may pass on after it"
        for error, count in node.raises[:10]
    ]
    if node.source:
        lines.append(f"{node.source.file}:{node.source.line}".removesuffix(":0"))
    return "\n".join(lines)


def describe_uncaught(region: Node) -> list[str]:
    """A line of a tooltip for each error that may pass through a `cancel` or a `retry`."""
    return [f"{error} passes through uncaught: {count:,}" for error, count in region.uncaught[:10]]


def body_style(nesting: int) -> Style:
    """The fill of a frame. Two take turns, so that each stands out from the one around it."""
    return Style.BODY if nesting % 2 else Style.ALTERNATE_BODY


@dataclass(frozen=True)
class Painter:
    """Gives the nodes and arrows of one model their text, colour and weight, for every view."""

    scale: Scale
    labels: Mapping[str, str]
    """The label of each name."""
    overlay: Overlay | None = None
    thinned: bool = False
    """Whether the paths filter has set calls aside."""
    has_errors: bool = False
    has_graphs: bool = False
    prefixes: bool = False
    """Whether names begin with the paper's signs for a named subtree and a recursion."""
    recursive: Mapping[str, int] = field(default_factory=dict)
    """The recursive calls of each state that has any."""
    words: Vocabulary = PROGRAM
    guards: Guards = NO_GUARDS

    @classmethod
    def of(cls, root: Node, options: ViewOptions) -> Painter:
        """The painter for a whole model, so that a fold changes no colour and no name."""
        nodes = list(walk(root))
        return cls(
            Scale.of(root),
            short_names((node.name for node in nodes if node.named), options.labels),
            options.overlay,
            thinned=any(node.calls.count > node.flow.count for node in nodes),
            has_errors=has_errors(root),
            has_graphs=any(node.kind is Kind.GRAPH for node in nodes),
            recursive=recursive_calls(root),
            words=options.words,
            guards=options.conditions,
        )

    def heat(self, node: Node) -> float:
        """Where a node's value lies on the colour scale, from 0 to 1."""
        if self.overlay:
            return self.overlay.scale.heat(self.overlay.values.get(node.key, 0))
        return self.scale.heat(node.calls.count)

    def figure(self, node: Node) -> str:
        """The figure that stands beside a node's name."""
        if self.overlay:
            return self.overlay.figure(node.key)
        return spell_calls(node.calls.count, self.recursive.get(node.key, 0))

    def tip(self, node: Node) -> str:
        """The tooltip of a node, with what the overlay has to say."""
        if self.overlay and self.overlay.metric is Metric.ERRORS:
            node = replace(node, raises=())  # The overlay lists them.
        tip = describe(node, self.recursive.get(node.key, 0), self.words)
        return f"{tip}\n{self.overlay.tip(node.key)}" if self.overlay else tip

    def style(self, node: Node, usual: Style = Style.STATE) -> Style:
        """The style of a node's box, which a recursion or the overlay may change."""
        if node.kind is Kind.REC and usual is not Style.CALL:
            usual = Style.RECURSION
        return self.overlay.styles.get(node.key, usual) if self.overlay else usual

    def line(
        self, flow: Tally, arrow: Arrow | None, on_error: bool = False, inferred: bool = False
    ) -> Path:
        """An arrow with no points yet: as heavy as it is frequent, or as its time is long."""
        if inferred:
            when = " after an error" if on_error else ""
            style = Style.INFERRED_ERROR_EDGE if on_error else Style.INFERRED_EDGE
            return Path(
                (), style, True, tip=f"The code allows this{when}, but the log never takes it"
            )
        heat = self.scale.heat(flow.count)
        tip = describe_flow(flow)
        if self.overlay and self.shows_waiting:
            heat = 0
            if time := self.overlay.arrow_times.get(arrow) if arrow else None:
                heat = self.overlay.scale.heat(time.value)
                tip += f"\n{self.overlay.arrow_tip(time)}"
        if on_error:
            return Path((), Style.ERROR_EDGE, True, heat=heat, tip=f"After an error: {tip}")
        return Path((), Style.EDGE, True, heat=heat, tip=tip)

    def arrow_time(self, arrow: Arrow) -> str:
        """The time between an arrow's two ends, as its label; empty if none is known."""
        if self.overlay is None or arrow not in self.overlay.arrow_times:
            return ""
        return self.overlay.spell(self.overlay.arrow_times[arrow].value)

    @property
    def shows_waiting(self) -> bool:
        """Whether arrows show times, and not counts."""
        return self.overlay is not None and self.overlay.metric is Metric.WAITING

    def name(self, node: Node) -> str:
        """A node's name as it is drawn."""
        prefix = _PREFIXES.get(node.kind, "") if self.prefixes else ""
        return prefix + self.labels.get(node.name, node.name)

    def closed(self, node: Node, folded: bool = True, style: Style = Style.STATE) -> Block:
        """A box that holds only its caption."""
        box = Box(0, 0, *self.caption_size(node))
        face = Rect(box, self.style(node, style), RADIUS, self.heat(node), node.key, self.tip(node))
        shapes = [face, *self._caption(node, box, folded)]
        return Block(box.width, box.height, shapes, key=node.key, handle=_handle(node, box))

    def frame(
        self, node: Node, width: float, height: float, nesting: int, folded: bool = False
    ) -> Block:
        """A box with its caption as a header, and room below."""
        box, header = Box(0, 0, width, height), Box(0, 0, width, self.caption_size(node)[1])
        band = figures.top_band(header, RADIUS, self.style(node), self.heat(node))
        shapes: list[Shape] = [
            Rect(box, body_style(nesting), RADIUS, key=node.key),
            band._replace(key=node.key, tip=self.tip(node)),
            *self._caption(node, header, folded),
        ]
        return Block(width, height, shapes, key=node.key, handle=_handle(node, header))

    def caption_size(self, node: Node) -> tuple[float, float]:
        """The width and height that a node's icons, name and figure need."""
        lines = text.wrap(self.name(node))
        icon = (_ICON if node.has_body else 0) + (_BOLT if node.raises else 0)
        figure = text.width_of(self.figure(node), text.SMALL)
        width = icon + max(map(text.width_of, lines)) + _GAP + figure + 2 * _SIDE
        return round(width + 0.5), len(lines) * text.LINE + 10

    def _caption(self, node: Node, box: Box, folded: bool) -> list[Shape]:
        """From left to right: an icon, the name, and the figure."""
        middle, left = box.height / 2, _SIDE
        shapes: list[Shape] = []
        if node.kind is Kind.SUB:
            shapes += figures.fold_icon((left + 5, middle), folded)
        elif node.kind is Kind.REC:
            shapes += figures.turn_icon((left + 5, middle), 4.8)
        left += _ICON if shapes else 0
        if node.raises:
            shapes.append(figures.bolt((left + 3, middle)))
            left += _BOLT
        lines = text.wrap(self.name(node))
        top = middle - len(lines) * text.LINE / 2
        for number, line in enumerate(lines):
            room = Box(left, top + number * text.LINE, text.width_of(line), text.LINE)
            shapes.append(Text(room, line, Style.LABEL, text.SIZE, 0, key=node.key))
        figure = text.note(self.figure(node), box.right - _SIDE, middle + 0.5, align=1)
        return [*shapes, figure._replace(style=Style.LABEL, key=node.key)]


def _handle(node: Node, caption: Box) -> Box | None:
    return Box(0, 0, _SIDE + _ICON - 2, caption.height) if node.kind is Kind.SUB else None
