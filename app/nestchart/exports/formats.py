"""The table of export formats."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from nestchart import display
from nestchart.diagrams.views import View
from nestchart.errors import InputError
from nestchart.exports import bpmn, lcov, nodes, pnml, ptml, uml
from nestchart.exports.dot import views as dot
from nestchart.exports.report import page as report
from nestchart.exports.request import Request
from nestchart.exports.svg import to_svg
from nestchart.metrics.findings.listing import as_text
from nestchart.model.file import to_json
from nestchart.model.notation import to_text
lazy from nestchart.exports import pictures


class Format(StrEnum):
    """A format that a model can be written in, spelt as `--format` takes it."""

    TEXT = "text"
    JSON = "json"
    SVG = "svg"
    PNG = "png"
    PDF = "pdf"
    DOT = "dot"
    MERMAID = "mermaid"
    PLANTUML = "plantuml"
    PNML = "pnml"
    DPN = "dpn"
    PTML = "ptml"
    BPMN = "bpmn"
    CSV = "csv"
    LCOV = "lcov"
    FINDINGS = "findings"
    HTML = "html"


@dataclass(frozen=True)
class Exporter:
    """How one format is named and written, and which views it can show."""

    title: str
    endings: tuple[str, ...]
    write: Callable[[Request], str | bytes]
    views: tuple[View, ...] = tuple(View)


def _painted(request: Request, as_pdf: bool) -> bytes:
    display.check_libraries(for_x11=False)
    paint = pictures.to_pdf if as_pdf else pictures.to_png
    return paint(request.scene, request.theme, request.notes)


_UML = (View.STATECHART, View.SEQUENCE)
EXPORTERS = {
    Format.SVG: Exporter("SVG picture", (".svg",), lambda r: to_svg(r.scene, r.theme)),
    Format.PNG: Exporter("PNG picture", (".png",), lambda r: _painted(r, as_pdf=False)),
    Format.PDF: Exporter("PDF", (".pdf",), lambda r: _painted(r, as_pdf=True)),
    Format.HTML: Exporter("Report", (".html", ".htm"), report.write),
    Format.DOT: Exporter("Graphviz", (".dot", ".gv"), dot.write),
    Format.MERMAID: Exporter("Mermaid", (".mmd", ".mermaid"), uml.mermaid, _UML),
    Format.PLANTUML: Exporter("PlantUML", (".puml", ".plantuml"), uml.plantuml, _UML),
    Format.PNML: Exporter("Petri net", (".pnml",), pnml.plain),
    Format.DPN: Exporter("Data Petri net", (".dpn",), pnml.with_data),
    Format.PTML: Exporter("Process tree", (".ptml",), ptml.write),
    Format.BPMN: Exporter("BPMN 2.0", (".bpmn",), bpmn.write),
    Format.JSON: Exporter(
        "Model file", (".json",), lambda r: to_json(replace(r.model, root=r.root))
    ),
    Format.CSV: Exporter("Table of nodes", (".csv",), nodes.write),
    Format.LCOV: Exporter("Call counts for a coverage gutter", (".lcov", ".info"), lcov.write),
    Format.FINDINGS: Exporter("Findings", (".findings",), lambda r: as_text(r.findings())),
    Format.TEXT: Exporter("Text", (".txt",), lambda r: to_text(r.root) + "\n"),
}
ENDINGS = {ending: kind for kind, exporter in EXPORTERS.items() for ending in exporter.endings}


def shows_guards(kind: Format, view: View) -> bool:
    """Whether a view has guards in this format. Finding them takes time, and reads the source."""
    pictures = (Format.SVG, Format.PNG, Format.PDF, Format.DOT, Format.MERMAID, Format.PLANTUML)
    return kind in (Format.BPMN, Format.HTML) or (kind in pictures and view in (*_UML, View.BPMN))


def format_for(path: Path | None) -> Format:
    """The format that a file's ending asks for; text if it has none."""
    if path is None or not path.suffix:
        return Format.TEXT
    if path.suffix.lower() not in ENDINGS:
        known = ", ".join(ENDINGS)
        raise InputError(f"no format has this ending; use {known}, or give --format", str(path))
    return ENDINGS[path.suffix.lower()]


def render(request: Request, kind: Format) -> bytes:
    """The content of a file in this format. What it cannot hold is added to the notes."""
    exporter = EXPORTERS[kind]
    if request.view not in exporter.views:
        raise InputError(f"{exporter.title} can show only the views {' and '.join(exporter.views)}")
    content = exporter.write(request)
    return content if isinstance(content, bytes) else content.encode(errors="replace")
