"""The table of export formats."""

from enum import StrEnum
from pathlib import Path

from nestchart.diagrams.options import ViewOptions
from nestchart.diagrams.views import View, draw
from nestchart.errors import InputError
from nestchart.exports.svg import to_svg
from nestchart.model.file import to_json
from nestchart.model.process import ProcessModel


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    SVG = "svg"


ENDINGS = {".txt": Format.TEXT, ".json": Format.JSON, ".svg": Format.SVG}


def format_for(path: Path | None) -> Format:
    """The format that a file's ending asks for; text if it has none."""
    if path is None or not path.suffix:
        return Format.TEXT
    if path.suffix.lower() not in ENDINGS:
        known = ", ".join(ENDINGS)
        raise InputError(f"no format has this ending; use {known}, or give --format", str(path))
    return ENDINGS[path.suffix.lower()]


def render(model: ProcessModel, kind: Format, view: View, options: ViewOptions) -> bytes:
    if kind is Format.SVG:
        return to_svg(draw(model.root, view, options).with_legend()).encode()
    return (to_json(model) if kind is Format.JSON else f"{model}\n").encode()
