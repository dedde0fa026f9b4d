"""Draws a model as a statechart: each body in rows, or as a map where it has a graph."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from nestchart.diagrams.detail.plan import Plan, arrows_key, aside_key
from nestchart.diagrams.detail.stretches import Stretch
from nestchart.diagrams.guards import before, bracketed, with_tip
from nestchart.diagrams.options import Direction, Folds, ViewOptions
from nestchart.diagrams.painter import Painter, body_style, describe_flow, describe_uncaught
from nestchart.diagrams.recursion import add_recursion_arrows
from nestchart.diagrams.scene import MARGIN, Block, Scene, Style, flatten
from nestchart.diagrams.statechart import rows
from nestchart.diagrams.statechart.boxes import PADDING, Boxes, Link, Size
from nestchart.diagrams.statechart.lines import RARE, Lines
from nestchart.diagrams.statechart.map_graph import MapArrow, MapGraph, contracted, main_arrows
from nestchart.diagrams.statechart.maps import Course, Stop, TooLarge, draw_map, room_for_arrows
from nestchart.diagrams.statechart.notes import Note, above_notes, note_on_arrows
from nestchart.diagrams.statechart.pseudostates import mark
from nestchart.diagrams.statechart.region import Role
from nestchart.diagrams.statechart.rows import Compartments, Joint, Piece, Sequential
from nestchart.diagrams.statechart.shorthand import (
    Marked,
    is_dispatch,
    marked,
    spell_factor,
    spell_share,
)
from nestchart.diagrams.statechart.signs import legend_and_footer
from nestchart.metrics.measures import Metric
from nestchart.model.arrows import Arrow
from nestchart.model.guards import Guards
from nestchart.model.tree import (
    REGIONS,
    Kind,
    Node,
    Recursion,
    Tally,
    named_nodes,
    recursion_targets,
    unwind,
)
from nestchart.progress import Stage, report

_WIDTH = 1300.0
"""Of a picture that has no room to fit."""
_NARROWEST = 260.0
_CALL_IN_A_MAP = 520.0
"""The greatest width of a call's box in a map."""
_FRAME_IN_A_MAP = 0.78
"""The share of a map's width that a `par` or a region may take, to be the less tall for it."""
_SMALL_MAP = 10
_NO_LIMIT = 1e9


def statechart(root: Node, options: ViewOptions) -> Scene:
    """The model as nested states, with its legend."""
    chart = _chart_for(root, replace(options, folds=Folds(), detail=None))
    scene = flatten(chart.draw(options.folds), MARGIN)
    add_recursion_arrows(scene, chart.recursions)
    scene.legend, scene.footer = chart.legends(options.folds.hide_anything)
    return scene


def statechart_fits(root: Node, options: ViewOptions) -> bool:
    """Whether the picture fits its room with its footer. This is quicker than drawing it."""
    return _chart_for(root, replace(options, folds=Folds(), detail=None)).fits(options.folds)


@lru_cache(maxsize=2)
def _chart_for(root: Node, options: ViewOptions) -> _Chart:
    return _Chart(root, options)


class _Spot(NamedTuple):
    """Where something is drawn."""

    width: float
    """That it should keep to."""
    level: int = 1
    nesting: int = 1
    runs: int | None = None
    """Of the body around it, where its frame shows them."""
    is_last: bool = True
    """Whether nothing follows it in its frame."""

    def within(self, width: float, **changes: Any) -> _Spot:
        return self._replace(width=max(width, _NARROWEST), **changes)


class _Chart:
    """Draws one model for any folds."""

    def __init__(self, root: Node, options: ViewOptions) -> None:
        painter = Painter.of(root, options)
        width, height = options.room or (_WIDTH, _NO_LIMIT)
        self.recursions = recursion_targets(root)
        self.legends = cache(partial(legend_and_footer, root, painter, options.remarks, width))
        self._room = width - 2 * MARGIN, height - 2 * MARGIN - self.legends(True)[1].height
        self._root, self._direction, self._folds = root, options.direction, Folds()
        self._guards, self._is_trying = options.conditions, False
        self._plan = options.plan or Plan(root, options.direction.maps)
        self._boxes, self._lines = Boxes(painter), Lines(root, painter)
        # Fitting draws one model a dozen times, with mostly the same boxes and lines.
        self._box, self._joint = lru_cache(4096)(self._boxes.call), lru_cache(4096)(self._new_joint)
        self._stretch, self._course = lru_cache(4096)(self._new_stretch), lru_cache(256)(_course)
        # These overlays give each call a style of its own.
        styled = Metric.CHANGES, Metric.DEVIATIONS
        self._joins = not painter.overlay or painter.overlay.metric not in styled

    def draw(self, folds: Folds, *, is_trying: bool = False) -> Block:
        self._folds, self._is_trying = folds, is_trying
        spot = _Spot(self._room[0], runs=1 if self._root.flow.count == 1 else None)
        return unwind(self._region(self._root, spot)).block

    def fits(self, folds: Folds) -> bool:
        try:
            block = self.draw(folds, is_trying=True)
        except TooLarge:
            return False
        return block.width <= self._room[0] and block.height <= self._room[1]

    def _visible(self, parts: Sequence[Any]) -> list[Any]:
        """A stretch that the user has opened is open all the way down."""
        found, stack = list[Any](), list(reversed(parts))
        while stack:
            part = stack.pop()
            if not isinstance(part, Stretch) or self._folds.leaves_closed(part.key, part.nodes):
                found.append(part)
            else:
                stack += reversed(part.members if part.key in self._folds.opened else part.parts)
        return found

    def _region(self, content: Node, spot: _Spot) -> Recursion[Piece]:
        report(Stage.DRAWING, 0)
        if graph := self._plan.map_of(content):
            return (yield self._map(content, graph, spot))
        return (yield self._node(content, spot._replace(is_last=True)))

    def _node(self, node: Node | Stretch[Node], spot: _Spot) -> Recursion[Piece]:
        if isinstance(node, Stretch):
            return Piece.of(self._stretch(node, spot.width, (0, 0)))
        if one := marked(node, self._guards):
            return (yield self._call(one, spot))
        kinds = [child.kind for child in node.children]
        if node.kind is Kind.XOR and kinds[1:] == [Kind.TAU] and kinds[0] in (Kind.PAR, Kind.LOOP):
            share = node.children[0].flow.count / max(node.flow.count, 1)
            return (yield self._framed(node.children[0], spot, share=share))
        if node.kind in (Kind.SEQ, Kind.XOR):
            of_choice = self._dispatch if is_dispatch(node) else self._choice
            piece = yield (self._sequence if node.kind is Kind.SEQ else of_choice)(node, spot)
            notes = self._to_fold_again(self._plan.parts_of(node))
            return piece._replace(block=above_notes(piece.block, notes))
        is_nothing = node.kind is Kind.TAU
        return Piece.of(mark(Role.END), 7) if is_nothing else (yield self._framed(node, spot))

    def _new_stretch(self, stretch: Stretch[Any], width: float, least: Size) -> Block:
        return self._boxes.stretch(stretch, self._plan.size_of(stretch.nodes), width, least)

    def _to_fold_again(self, parts: Sequence[Any]) -> list[Note]:
        """A control for each stretch that the user has opened."""
        notes, todo = [], list(parts) if self._folds.opened else []
        for stretch in filter(lambda part: isinstance(part, Stretch), todo):
            if stretch.key in self._folds.opened & self._folds.closed:
                notes.append(Note(" ".join(self._boxes.title(stretch)), stretch.key, False))
            else:
                todo += stretch.parts
        return notes

    def _call(self, one: Marked, spot: _Spot, least: Size = (0, 0)) -> Recursion[Piece]:
        chain = self._chain(one.node, spot.level)
        last, level = chain[-1].node, spot.level + len(chain) - 1
        if last.kind is not Kind.SUB or self._folds.is_folded(last, level):
            hidden = self._plan.size_of(last.children)
            return Piece.of(self._box(one, tuple(chain), spot.width, spot.runs, hidden, least))
        content, nesting = last.children[0], spot.nesting
        inside = spot.within(spot.width - 2 * PADDING, level=level + 1, nesting=nesting + 1)
        piece = yield self._region(content, inside._replace(runs=content.flow.count))
        return Piece.of(self._boxes.frame(one, chain, spot.width, spot.runs, piece.block, nesting))

    def _chain(self, node: Node, level: int) -> list[Link]:
        """A call, and those that it only passes through to."""
        chain: list[Link] = []
        while self._joins and not self._folds.is_folded(node, level + len(chain)):
            main = self._plan.main_call(node)
            aside = tuple(n for n in named_nodes(node.children[0]) if n is not main) if main else ()
            if not main or (aside and not self._folds.leaves_closed(aside_key(node), aside)):
                break
            chain.append(Link(node, aside, self._plan.size_of(aside)))
            node = main
        return [*chain, Link(node)]

    def _new_joint(
        self, part: Node | Stretch[Node], label: str = "", *, rare: bool = False
    ) -> Joint:
        nodes = part.members if isinstance(part, Stretch) else (part,)
        nodes = nodes if label else nodes[:1]
        arrows, flow = [Arrow.into(node) for node in nodes], sum((n.flow for n in nodes), Tally())
        if self._lines.painter.shows_waiting:
            label = self._lines.time(arrows)
        return Joint(self._lines.line(flow, arrows, rare=rare), label)

    def _sequence(self, node: Node, spot: _Spot) -> Recursion[Piece]:
        row, parts = Sequential(spot.width), self._visible(self._plan.parts_of(node))
        for part in parts:
            joint, is_last = self._joint(part), spot.is_last and part is parts[-1]
            row.follow(
                joint, (yield self._node(part, spot.within(row.room_after(joint), is_last=is_last)))
            )
        return row.piece()

    def _choice(self, node: Node, spot: _Spot) -> Recursion[Piece]:
        parts, joints = self._visible(self._plan.parts_of(node)), []
        for part in parts:
            members = part.members if isinstance(part, Stretch) else (part,)
            share = sum(member.flow.count for member in members) / max(node.flow.count, 1)
            joint = self._joint(part, spell_share(share), rare=share < RARE)
            joints.append(joint._replace(guard=self._guards.shared_by(map(Arrow.into, members))))
        inside, branches = spot.within(spot.width - rows.rail_width(joints)), []
        for joint, part in zip(joints, parts, strict=True):
            is_nothing = isinstance(part, Node) and part.kind is Kind.TAU
            own = inside._replace(runs=part.flow.count) if isinstance(part, Node) else inside
            branches.append((joint, None if is_nothing else (yield self._node(part, own))))
        return rows.choice(branches, is_last=spot.is_last)

    def _dispatch(self, node: Node, spot: _Spot) -> Recursion[Piece]:
        """A choice among many calls, as a frame in which each has its share."""
        frame, pieces, runs = Compartments(spot.width), [], max(node.flow.count, 1)
        inside = spot.within(frame.next_room, runs=runs)
        for part in self._visible(self._plan.parts_of(node)):
            if isinstance(part, Stretch):
                pieces.append((yield self._node(part, inside)))
            elif one := marked(part, self._guards):
                share = part.flow.count / runs * (one.share or 1)
                guards = (self._guards.into(part), *one.guards)
                one = one._replace(share=share, is_branch=True, guards=guards)
                pieces.append((yield self._call(one, inside)))
        idle = sum(child.flow.count for child in node.children if child.kind is Kind.TAU)
        caption = f"one of these, or in {spell_share(idle / runs)} none" if idle else "one of these"
        frame.hold(caption, rows.side_by_side(pieces, inside.width))
        return frame.piece(Style.FRAME)

    def _framed(
        self, node: Node, spot: _Spot, *, in_map: bool = False, share: float | None = None
    ) -> Recursion[Piece]:
        """A loop, a `par` or a region, as a frame with a compartment for each child."""
        frame, compartments = Compartments(spot.width), _compartments(node, self._guards)
        style = {Kind.PAR: body_style(spot.nesting), Kind.LOOP: Style.FRAME}.get(
            node.kind, Style.REGION
        )
        if in_map and node.kind in REGIONS:
            del compartments[1:]  # The handler's boxes are the map's own.
        if share is not None:
            caption, tip, first = compartments[0]
            guard = self._guards.into(node)
            if guard and (again := self._guards.of_loops.get(node)) and guard.text == again.text:
                guard = None
            caption = before(guard, f"in {spell_share(share)} of the runs: {caption}")
            compartments[0] = (caption, with_tip(tip, guard), first)
            style = Style.OPTIONAL_FRAME
        nesting = spot.nesting + (node.kind is Kind.PAR)
        for caption, tip, child in compartments:
            runs = spot.runs and child.flow.count
            inside = spot.within(frame.next_room, nesting=nesting, runs=runs, is_last=True)
            draw = self._node if node.kind is Kind.LOOP else self._region
            frame.hold(caption, (yield draw(child, inside)), tip)
        return frame.piece(style)

    def _map(self, content: Node, graph: MapGraph, spot: _Spot) -> Recursion[Any]:
        parts = self._visible(self._plan.parts_of_map(graph))
        parts.sort(key=lambda part: part.members[0] if isinstance(part, Stretch) else part)
        parts = [0, *parts, len(graph.boxes) - 1]
        key = arrows_key(content)
        course, hidden = self._course(graph, tuple(parts), self._folds.leaves_closed(key))
        shown = course.given
        room = spot.width, self._room[1] - 40 * (spot.nesting - 1) - (24 if hidden else 0)
        stops = yield self._stops(graph, parts, shown, spot, _CALL_IN_A_MAP)
        draw = partial(
            draw_map,
            course=course,
            lines=self._lines,
            direction=self._direction,
            only_size=self._is_trying,
        )
        drawn = None
        if spot.nesting == 1:  # Names on two lines take less width.
            drawn = _if_it_fits(draw, stops, room) or _if_it_fits(
                draw, (yield self._stops(graph, parts, shown, spot, _NARROWEST)), room
            )
        elif self._direction is Direction.AUTO and len(parts) <= _SMALL_MAP:
            across = draw(stops, direction=Direction.RIGHT, room=(_NO_LIMIT, _NO_LIMIT))
            drawn = across if across.width <= spot.width else None  # It runs as the rows do.
        if not drawn and self._is_trying and content is self._root:
            raise TooLarge
        drawn = drawn or draw(stops, room=room)
        notes = self._to_fold_again(self._plan.parts_of_map(graph))
        if hidden:
            notes.append(note_on_arrows(key, hidden))
        elif key in self._folds.opened & self._folds.closed:
            notes.append(Note("the rarer arrows", key, False))
        return Piece.of(above_notes(drawn, notes))

    def _stops(
        self, graph: MapGraph, parts: list[Any], arrows: list[MapArrow], spot: _Spot, width: float
    ) -> Recursion[Any]:
        """The drawn boxes of a map, with calls of at most this width."""
        least, stops = room_for_arrows(arrows, self._direction), list[Stop]()
        narrow = spot.within(min(spot.width, width), runs=None)
        wide = spot.within(max(narrow.width, _FRAME_IN_A_MAP * spot.width), runs=None)
        for number, part in enumerate(parts):
            size = least.get(number, (0, 0))
            if isinstance(part, Stretch):
                stops.append(Stop(self._stretch(part, narrow.width, size)))
            elif (box := graph.boxes[part]).node is None:
                stops.append(Stop(mark(box.role), is_mark=True))
            elif one := marked(box.node, self._guards):
                guards = (*one.guards, self._guards.shared_by(box.repeats))
                one = one._replace(factor=box.factor or one.factor, guards=guards)
                piece = yield self._call(one, narrow, size)
                stops.append(Stop(piece.block, one.node.calls.count))
            else:
                stops.append(Stop((yield self._framed(box.node, wide, in_map=True)).block))
        return stops


def _course(
    graph: MapGraph, parts: Sequence[Stretch[int] | int], only_main: bool
) -> tuple[Course, set[MapArrow]]:
    """The arrows that are shown between the visible parts of a map, and those that are not."""
    position = {
        box: number
        for number, part in enumerate(parts)
        for box in (part.members if isinstance(part, Stretch) else (part,))
    }
    arrows = contracted(graph.arrows, position)
    shown = main_arrows(arrows, len(parts)) if only_main else arrows
    hidden = set(arrows) - set(shown) if len(shown) < len(arrows) else set()
    return Course(shown, len(parts)), hidden


def _if_it_fits(draw: Callable[..., Block], stops: list[Stop], room: Size) -> Block | None:
    try:
        return draw(stops, room=room, must_fit=True)
    except TooLarge:
        return None


def _compartments(node: Node, guards: Guards) -> list[tuple[str, str, Node]]:
    """The caption, the tooltip and the content of each part of a frame."""
    first, *others = node.children
    if node.kind is Kind.PAR:
        return [("in parallel", "", first), *(("", "", other) for other in others)]
    others = [other for other in others if other.kind is not Kind.TAU]
    if node.kind is Kind.LOOP:
        factor = spell_factor(first.flow.count / max(node.flow.count, 1))
        between = [("between rounds", describe_flow(other.flow), other) for other in others]
        guard, tip = guards.of_loops.get(node), f"Repeats: {describe_flow(first.flow, 'round')}"
        return [(f"↻ {factor} {bracketed(guard)}".strip(), with_tip(tip, guard), first), *between]
    errors = node.children[1].flow
    tip = "\n".join(
        [f"An error in here is caught {describe_flow(errors)}", *describe_uncaught(node)]
    )
    again = ", then again" if node.kind is Kind.RETRY else ""
    guard = guards.into(node.children[1])
    caption, tip = "retry" if again else "try", with_tip(tip, guard)
    handlers = [(f"{bracketed(guard) or 'on error'}{again}", tip, other) for other in others]
    return [
        (caption if handlers else f"{caption} {bracketed(guard)}".strip(), tip, first),
        *handlers,
    ]
