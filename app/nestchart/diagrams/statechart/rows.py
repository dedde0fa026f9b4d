"""Sets the parts of a body from left to right, in as many rows as its width asks for."""

from collections.abc import Sequence
from typing import NamedTuple

from nestchart.diagrams import text
from nestchart.diagrams.guards import guard_note
from nestchart.diagrams.painter import RADIUS
from nestchart.diagrams.scene import Block, Box, Path, Point, Rect, Shape, Style
from nestchart.diagrams.statechart.boxes import HEIGHT, PADDING
from nestchart.diagrams.statechart.lines import along
from nestchart.diagrams.statechart.pseudostates import mark
from nestchart.diagrams.statechart.region import Role
from nestchart.model.guards import Guard

_ARROW = 17.0
_MARGIN = 8.0
"""For the arrow that leaves a row on its right."""
_ROW_GAP = 13.0
_BRANCH_GAP = 6.0
_RAIL = 6.0
_WORTH_FILLING = 0.72
"""A frame is fitted into the rest of a row if that is this share of the whole."""
_CAPTION = 15.0


class Piece(NamedTuple):
    """A drawing that is entered on its left side, at `entry` from the top, and left at `exit`."""

    block: Block
    entry: float
    exit: Point

    @classmethod
    def of(cls, block: Block, line: float = HEIGHT / 2) -> Piece:
        """A block that the flow passes at one height."""
        return cls(block, line, (block.width, line))


class Joint(NamedTuple):
    """The line that leads into a piece, and what is written on it."""

    line: Path
    label: str = ""
    guard: Guard | None = None
    """A branch has it on top."""

    @property
    def length(self) -> float:
        return _ARROW + (text.width_of(self.label, text.SMALL) + 2 if self.label else 0)


class Rows:
    """Pieces that follow each other. `gap` is the room before each but the first of a row."""

    def __init__(self, limit: float) -> None:
        self._limit, self._used = limit, 0.0
        self.rows: list[list[tuple[float, Piece]]] = []

    def room(self, gap: float, indent: float = 0) -> float:
        """The width to which the next piece should keep."""
        rest = self._limit - self._used - gap
        if not self.rows:
            return self._limit
        return rest if rest >= _WORTH_FILLING * self._limit else self._limit - indent

    def add(self, piece: Piece, gap: float, indent: float = 0) -> None:
        x = self._used + gap
        if not self.rows or x + piece.block.width > self._limit:
            x = indent if self.rows else 0
            self.rows.append([])
        self.rows[-1].append((x, piece))
        self._used = x + piece.block.width


class Sequential(Rows):
    """A sequence, with an arrow from each piece to the next."""

    def __init__(self, limit: float) -> None:
        super().__init__(limit - _MARGIN)
        self._joints: list[Joint] = []

    def room_after(self, joint: Joint) -> float:
        return self.room(joint.length, joint.length)

    def follow(self, joint: Joint, piece: Piece) -> None:
        self._joints.append(joint)
        self.add(piece, joint.length, joint.length)

    def piece(self) -> Piece:
        block, joints, top = Block(0, 0), iter(self._joints), 0.0
        entries, last = list[float](), (0.0, 0.0)
        for row in self.rows:
            entries.append(line := top + max(HEIGHT / 2, *(piece.entry for _, piece in row)))
            for number, (x, piece) in enumerate(row):
                joint, y = next(joints), line - piece.entry
                if number:
                    block.shapes += _joined(joint, [last, (x, line)])
                elif top:
                    turn, lane = last[0] + _MARGIN - 2, top - _ROW_GAP / 2
                    back = [(turn, last[1]), (turn, lane), (2, lane), (2, line)]
                    thin = joint._replace(line=joint.line._replace(heat=0))  # It is long.
                    block.shapes += _joined(thin, [last, *back, (x, line)])
                    block.width = max(block.width, turn + 2)
                block.inner.append((x, y, piece.block))
                block.width = max(block.width, x + piece.block.width)
                block.height = max(block.height, y + piece.block.height)
                last = x + piece.exit[0], y + piece.exit[1]
            top = block.height + _ROW_GAP
        return Piece(block, entries[0], last)


def _joined(joint: Joint, corners: Sequence[Point], *, head: bool = True) -> list[Shape]:
    shapes = along(joint.line, corners, head=head)
    if joint.label:
        x, y = corners[-1]
        note = text.note(joint.label, x - 9, y - 8, align=1)
        shapes.append(note._replace(key=joint.line.key, tip=joint.line.tip))
    return shapes


def rail_width(joints: Sequence[Joint]) -> float:
    """The room that a choice takes beside its branches."""
    return max(joint.length for joint in joints) + 3 * _RAIL


def choice(branches: Sequence[tuple[Joint, Piece | None]], *, is_last: bool) -> Piece:
    """Branches below each other, between two rails. None is the branch with no call.

    At the end of a body there is nothing to lead on to, so the right rail is left out.
    """
    left = _RAIL + max(joint.length for joint, _ in branches)
    nothing = Piece.of(mark(Role.END), 7) if is_last else Piece.of(Block(0, 2), 1)
    block, exits, first = Block(0, 0), [], None
    top = 0.0
    for joint, piece in branches:
        drawn = piece or nothing
        y = top + max(_CAPTION - drawn.entry, _CAPTION - 1 if joint.guard else 0)
        if joint.guard:
            note = guard_note(joint.guard, left, y - 7.5)._replace(key=joint.line.key)
            block.shapes.append(note)
            block.width = max(block.width, note.box.right)
        line = y + drawn.entry
        first = first or line
        corners = [(0, line)] if line == first else [(0, first), (_RAIL, first), (_RAIL, line)]
        block.shapes += _joined(joint, [*corners, (left, line)], head=bool(piece) or is_last)
        block.inner.append((left, y, drawn.block))
        exits.append((joint, (left + drawn.exit[0], y + drawn.exit[1])))
        block.width = max(block.width, left + drawn.block.width)
        block.height = y + drawn.block.height
        top = block.height + _BRANCH_GAP
    first = first or 0
    if not is_last:
        rail, block.width = block.width + _RAIL, block.width + 2 * _RAIL
        for joint, (x, y) in reversed(exits):
            corners = [(x, y)] if y == first else [(x, y), (rail, y), (rail, first)]
            block.shapes += along(joint.line, [*corners, (block.width, first)], head=False)
    return Piece.of(block, first)


def side_by_side(pieces: Sequence[Piece], limit: float) -> Piece:
    """Pieces with no order among them, in rows, with no arrows."""
    rows, block = Rows(limit), Block(0, -_BRANCH_GAP)
    for piece in pieces:
        rows.add(piece, _BRANCH_GAP)
    for row in rows.rows:
        top = block.height + _BRANCH_GAP
        block.inner += [(x, top, piece.block) for x, piece in row]
        block.width = max(block.width, row[-1][0] + row[-1][1].block.width)
        block.height = top + max(piece.block.height for _, piece in row)
    return Piece.of(block)


class Compartments(Rows):
    """A frame whose parts each have a caption, with dashed lines between them."""

    @property
    def next_room(self) -> float:
        return self.room(0) - 2 * PADDING

    def hold(self, caption: str, content: Piece, tip: str = "") -> None:
        top = _CAPTION + 2 if caption else PADDING
        note = text.note(caption, PADDING, 9.5)._replace(tip=tip)
        width = max(content.block.width, note.box.width) + 2 * PADDING
        shapes: list[Shape] = [note] if caption else []
        cell = Block(
            width, top + content.block.height + PADDING, shapes, [(PADDING, top, content.block)]
        )
        self.add(Piece.of(cell, top + content.entry), 0)

    def piece(self, style: Style) -> Piece:
        width = max(x + piece.block.width for row in self.rows for x, piece in row)
        block, dividers = Block(width, 0), []
        for row in self.rows:
            top, line = block.height, max(piece.entry for _, piece in row)
            bottom = top + line + max(piece.block.height - piece.entry for _, piece in row)
            if top:
                dividers.append(((0.0, top), (width, top)))
            for x, piece in row:
                block.inner.append((x, top + line - piece.entry, piece.block))
                if x:
                    dividers.append(((x, top), (x, bottom)))
            block.height = bottom
        frame = Rect(Box(0, 0, width, block.height), style, RADIUS)
        block.shapes = [frame, *(Path(ends, Style.DIVIDER) for ends in dividers)]
        return Piece.of(block, max(piece.entry for _, piece in self.rows[0]))
