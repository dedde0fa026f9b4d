"""The colours and line weights of each style, light and dark."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from nestchart.diagrams.scene import Palette, Style

FONTS = ("Segoe UI", "Helvetica Neue", "Noto Sans", "DejaVu Sans", "Arial")
DASHES = (4, 2.5)
"""The lengths of a dash and of a gap, in widths of their line."""


class Paint(NamedTuple):
    """The fill and the line with which a shape is drawn. Text takes `fill`."""

    fill: str | None = None
    stroke: str | None = None
    width: float = 1
    dashed: bool = False


@dataclass(frozen=True)
class Theme:
    """The colours of a picture on light or on dark paper."""

    paper: str
    bodies: tuple[str, str]
    border: str
    line: str
    faint_line: str
    ink: str
    faint_ink: str
    recursion: str
    selection: str
    error: str
    changes: tuple[str, str, str]
    """Added, removed, changed. Each has a border and a sign of its own too."""
    parts: tuple[str, ...]
    ramp: tuple[str, ...]
    """From rare to frequent. One hue of changing lightness reads the same to colour-blind eyes."""

    def tinted(self, palette: Palette) -> Theme:
        """The theme with the colour scale of another hue."""
        ramps = _RAMPS.get(palette)
        return replace(self, ramp=ramps[self.paper != LIGHT.paper]) if ramps else self

    def heat_colour(self, heat: float) -> str:
        """The colour at a point of the scale, from 0 to 1."""
        position = min(max(heat, 0), 1) * (len(self.ramp) - 1)
        low = min(int(position), len(self.ramp) - 2)
        pairs = zip(_channels(self.ramp[low]), _channels(self.ramp[low + 1]), strict=True)
        return "#" + "".join(f"{round(a + (b - a) * (position - low)):02x}" for a, b in pairs)


LIGHT = Theme(
    paper="#ffffff",
    bodies=("#f7f9fc", "#ffffff"),
    border="#8294ab",
    line="#56657a",
    faint_line="#a3afbf",
    ink="#16202e",
    faint_ink="#56657a",
    recursion="#b4500a",
    selection="#f08c00",
    error="#c5221f",
    parts=("#a8d4f2", "#fbd08a", "#9fdfc6", "#ecc0dc", "#f5efa0", "#c9cdd6"),
    changes=("#a9e4d0", "#fbd5d2", "#fdeba1"),
    ramp=("#f3f7fc", "#d8e8f8", "#b4d3f2", "#8dbbea", "#639fe0"),
)
DARK = Theme(
    paper="#171b22",
    bodies=("#1f252e", "#171b22"),
    border="#66778e",
    line="#9aa9bd",
    faint_line="#586679",
    ink="#e8edf4",
    faint_ink="#9aa9bd",
    recursion="#f5a25d",
    selection="#ffb224",
    error="#ff8a80",
    parts=("#1f5680", "#7d5410", "#12604d", "#74385c", "#5e5a12", "#474e5a"),
    changes=("#12604d", "#652a2a", "#63530f"),
    ramp=("#252e3b", "#273c57", "#284b75", "#285a96", "#2668b8"),
)
_RAMPS = {
    Palette.ORANGE: (
        ("#fdf8f1", "#fde9cf", "#fbd09c", "#f7b068", "#ef8d3c"),
        ("#302b28", "#4a3623", "#6a431f", "#8a4f19", "#a85a12"),
    ),
    Palette.PURPLE: (
        ("#f8f8fb", "#ebe0f5", "#dcc3ee", "#c9a2e3", "#b47fd6"),
        ("#282a35", "#402f57", "#563676", "#6e3c96", "#8542b5"),
    ),
}


def _channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


@lru_cache(maxsize=4096)
def paint(theme: Theme, style: Style, heat: float) -> Paint:
    """How a theme draws a shape of this style and heat."""
    fill = theme.heat_colour(heat)
    return {
        Style.STATE: Paint(fill, theme.border),
        Style.RECURSION: Paint(fill, theme.recursion, 1.5, dashed=True),
        Style.OPTIONAL: Paint(fill, theme.line, dashed=True),
        Style.TAG: Paint(fill),
        Style.CALL: Paint(fill, theme.recursion, 3),
        Style.INSERTED: Paint(fill, theme.ink, 1.2, dashed=True),
        Style.ADDED: Paint(theme.changes[0], theme.ink, 2),
        Style.REMOVED: Paint(theme.changes[1], theme.error, 1.4, dashed=True),
        Style.CHANGED: Paint(theme.changes[2], theme.border),
        Style.PART: Paint(theme.parts[round(10 * heat) % len(theme.parts)], theme.border),
        Style.OPTIONAL_FRAME: Paint(None, theme.line, dashed=True),
        Style.REGION: Paint(None, theme.error, 1.1, dashed=True),
        Style.ERROR_EDGE: Paint(None, theme.error, 1.4 + 2 * heat**2),
        Style.ERROR_MARK: Paint(theme.error),
        Style.PAPER: Paint(theme.paper),
        Style.FRAME: Paint(None, theme.border),
        Style.HEAVY: Paint(None, theme.ink, 2.6),
        Style.REPLY: Paint(None, theme.line, dashed=True),
        Style.BODY: Paint(theme.bodies[0], theme.border),
        Style.ALTERNATE_BODY: Paint(theme.bodies[1], theme.border),
        Style.OUTLINE: Paint(None, theme.ink, 1.2),
        Style.DIVIDER: Paint(None, theme.border, dashed=True),
        Style.MARK: Paint(theme.ink),
        Style.JUNCTION: Paint(theme.paper, theme.line, 1.3),
        Style.GLYPH: Paint(None, theme.line, 1.2),
        Style.EDGE: Paint(None, theme.line, 1 + 1.8 * heat),
        Style.ARROW: Paint(theme.line),
        Style.MAP_EDGE: Paint(None, theme.line, 1.1 + 3.4 * heat**2),
        Style.RARE_EDGE: Paint(None, theme.faint_line, 1 + 3.4 * heat**2),
        Style.RARE_ARROW: Paint(theme.faint_line),
        Style.INFERRED_EDGE: Paint(None, theme.line, 1.1, dashed=True),
        Style.INFERRED_ERROR_EDGE: Paint(None, theme.error, 1.1, dashed=True),
        Style.BACK_EDGE: Paint(None, theme.recursion, 1.3, dashed=True),
        Style.BACK_ARROW: Paint(theme.recursion),
        Style.LABEL: Paint(theme.ink),
        Style.NOTE: Paint(theme.faint_ink),
    }[style]
