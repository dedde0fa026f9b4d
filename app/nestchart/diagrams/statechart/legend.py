"""The key to a statechart's colours, line weights and signs."""

from nestchart.diagrams import figures, text
from nestchart.diagrams.heat import Scale
from nestchart.diagrams.scene import Block, Box, Path, Rect, Scene, Shape, Style, flatten
from nestchart.diagrams.statechart.region import Role
from nestchart.diagrams.statechart.stops import mark

WIDTH = 210.0
_ROW = 22.0


def legend(scale: Scale) -> Scene:
    signs = _signs()
    top = 62.0
    block = Block(WIDTH, top + _ROW * ((len(signs) + 1) // 2), _ramp(scale))
    for number, (name, sign) in enumerate(signs):
        x, middle = WIDTH / 2 * (number % 2), top + _ROW * (number // 2 + 0.5)
        block.inner.append((x + 11 - sign.width / 2, middle - sign.height / 2, sign))
        block.shapes.append(text.note(name, x + 28, middle))
    return flatten(block, margin=2)


def _ramp(scale: Scale) -> list[Shape]:
    shapes: list[Shape] = [text.note("Calls, as colour and line weight", 0, 6)]
    ticks = scale.ticks(most=5 if scale.high < 100_000 else 3)
    step = WIDTH / len(ticks)
    for number, count in enumerate(ticks):
        x, heat = number * step, scale.heat(count)
        shapes += [
            Rect(Box(x + 1, 17, step - 2, 13), Style.STATE, 3, heat),
            Path(((x + 5, 37), (x + step - 5, 37)), Style.EDGE, heat=heat),
            text.note(f"{count:,}", x + step / 2, 49, align=0.5),
        ]
    return shapes


def _signs() -> list[tuple[str, Block]]:
    box = Box(0, 0, 22, 15)
    folded = [Rect(box, Style.STATE, 4), *figures.fold_icon(box.centre, folded=True)]
    recursion = [Rect(box, Style.RECURSION, 4), *figures.turn_icon(box.centre, 3.6)]
    parallel: list[Shape] = [Rect(box, Style.BODY, 4), Path(((11, 0), (11, 15)), Style.DIVIDER)]
    return [
        ("start", mark(Role.START)),
        ("end", mark(Role.END)),
        ("choice", mark(Role.CHOICE)),
        ("loop", mark(Role.LOOP)),
        ("in parallel", Block(22, 15, parallel)),
        ("recursion", Block(22, 15, recursion)),
        ("more inside", Block(22, 15, folded)),
    ]
