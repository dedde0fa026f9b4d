"""A scene as SVG, with real text. It needs no display and no font."""

from lxml import etree

from nestchart.diagrams.scene import Path, Rect, Scene, Shape, Text
from nestchart.diagrams.text import printable
from nestchart.diagrams.theme import DASHES, FONTS, LIGHT, Theme, paint

_SVG = "{http://www.w3.org/2000/svg}"
_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}


def to_svg(scene: Scene, theme: Theme = LIGHT) -> str:
    """The SVG document of a scene."""
    theme = theme.tinted(scene.palette)
    width, height = _number(scene.width), _number(scene.height)
    root = etree.Element(
        f"{_SVG}svg",
        {
            "width": _number(scene.width * scene.scale),
            "height": _number(scene.height * scene.scale),
            "viewBox": f"0 0 {width} {height}",
            "font-family": ", ".join([*(f"'{font}'" for font in FONTS), "sans-serif"]),
            "stroke-linejoin": "round",
            "{http://www.w3.org/XML/1998/namespace}space": "preserve",
        },
        nsmap={None: _SVG.strip("{}")},  # type: ignore[dict-item]
    )
    etree.SubElement(root, f"{_SVG}rect", width=width, height=height, fill=theme.paper)
    for shape in scene.shapes:
        _add(root, shape, theme)
    return etree.tostring(root, encoding="unicode") + "\n"


def _add(root: etree._Element, shape: Shape, theme: Theme) -> None:
    tag, geometry = _geometry(shape)
    fill, stroke, width, dashed = paint(theme, shape.style, shape.heat)
    element = etree.SubElement(root, _SVG + tag, geometry, fill=fill or "none")
    element.tail = "\n"
    if stroke:
        element.set("stroke", stroke)
        element.set("stroke-width", _number(width))
    if dashed:
        element.set("stroke-dasharray", " ".join(_number(length * width) for length in DASHES))
    if isinstance(shape, Text):
        element.text = shape.text
        # The tooltip is that of the box under the text.
        element.set("pointer-events", "none")
    elif shape.tip:
        etree.SubElement(element, f"{_SVG}title").text = printable(shape.tip)


def _geometry(shape: Shape) -> tuple[str, dict[str, str]]:
    if isinstance(shape, Path):
        first, *rest = (f"{_number(x)},{_number(y)}" for x, y in shape.points)
        command = "C" if shape.curved else "L"
        ending = "Z" if shape.closed else ""
        return "path", {"d": f"M{first}{command}{' '.join(rest)}{ending}"}
    box = shape.box
    if isinstance(shape, Rect):
        sides = {**box._asdict(), "rx": shape.radius}
        return "rect", {name: _number(value) for name, value in sides.items()}
    return "text", {
        "x": _number(box.x + shape.align * box.width),
        "y": _number(shape.baseline),
        "font-size": _number(shape.size),
        "text-anchor": _ANCHORS[shape.align],
    }


def _number(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")
