import csv
import re

import pygraphviz
import pytest
from lxml import etree
from PySide6.QtGui import QImage

import nestchart
from nestchart.diagrams.views import View
from nestchart.exports.formats import Format, render
from nestchart.exports.request import Request
from tests.support.logs import AWKWARD_NAMES, line_of, mine

AWKWARD = line_of([("main", [(name, ()) for name in AWKWARD_NAMES])])
LINES = {line for name in AWKWARD_NAMES for line in name.split("\n")}
MODEL = ["main(a f(b f(c)) d e)", "main(a f(c) e d)", "main(a a)"]


def texts_in(svg):
    return [element.text for element in etree.fromstring(svg).iter("{*}text")]


def colours(image):
    small = image.scaledToHeight(min(image.height(), 3000))
    return {small.pixel(x, y) for x in range(small.width()) for y in range(0, small.height(), 97)}


@pytest.mark.parametrize("view", View)
def test_every_view_in_every_picture_format(qapp, view):
    request = Request(mine(*MODEL), view)
    assert any("main" in text for text in texts_in(render(request, Format.SVG)))
    assert render(request, Format.PDF).startswith(b"%PDF")
    assert len(colours(QImage.fromData(render(request, Format.PNG)))) > 3
    assert pygraphviz.AGraph(string=render(request, Format.DOT).decode()).number_of_edges() > 8
    assert request.notes == []


@pytest.mark.parametrize("view", View)
@pytest.mark.parametrize("kind", [Format.SVG, Format.DOT])
def test_names_stay_text(view, kind):
    from nestchart.diagrams.labels import Labels
    from nestchart.diagrams.options import ViewOptions

    content = render(Request(mine(AWKWARD), view, ViewOptions(labels=Labels.FULL)), kind)
    if kind is Format.DOT:
        content = pygraphviz.AGraph(string=content.decode()).draw(format="svg", prog="dot")
    assert {re.sub(r"\s+\(1\)$", "", text) for text in texts_in(content)} >= LINES


def test_a_picture_too_big_for_a_bitmap_is_scaled_with_a_notice(qapp, tmp_path):
    with pytest.warns(UserWarning, match="too big for a bitmap"):
        nestchart.export(mine(" ".join(f"a{n}" for n in range(2000))), tmp_path / "big.png")
    image = QImage(str(tmp_path / "big.png"))
    assert image.height() <= 16_001
    assert len(colours(image)) > 3


def test_mermaid_and_plantuml():
    def text(view, kind):
        return [
            line.strip()
            for line in render(Request(mine("f(a)", "f"), view), kind).decode().splitlines()
        ]

    assert text(View.SEQUENCE, Format.MERMAID) == [
        "sequenceDiagram",
        "actor p0 as Environment",
        "participant p1 as f",
        "p0 ->> p1: f",
        "activate p1",
        "opt 1×",
        "p1 ->> p1: a",
        "activate p1",
        "deactivate p1",
        "end",
        "p1 -->> p0: #32;",
        "deactivate p1",
    ]
    chart = text(View.STATECHART, Format.PLANTUML)
    assert {'state "f" as s1 {', "state s4 <<choice>>", "[*] --> s1", "@enduml"} <= set(chart)
    with pytest.raises(nestchart.InputError, match="only the views statechart and sequence"):
        text(View.BPMN, Format.MERMAID)


@pytest.mark.parametrize("view", [View.STATECHART, View.SEQUENCE])
@pytest.mark.parametrize("kind", [Format.MERMAID, Format.PLANTUML])
def test_no_name_becomes_syntax(view, kind):
    names = ["<b>x</b>", "%%{init}%%", "a;b", "[[link]]", "**bold**", "%getenv(X)", "x\n!include y"]
    text = render(Request(mine(line_of([(name, ()) for name in names])), view), kind).decode()
    assert not any(part in text for name in names for part in name.split("\n")[-1:])
    decoded = re.sub(
        r"#(\d+);|<U\+(\w+)>", lambda m: chr(int(m[1]) if m[1] else int(m[2], 16)), text
    )
    assert all(name.split("\n")[-1] in decoded for name in names)


def test_the_table_of_nodes():
    rows = list(
        csv.DictReader(
            render(Request(mine('2x f("=1+1" "=1+1")')), Format.CSV).decode().splitlines()
        )
    )
    wanted = ("parent", "context", "name", "kind", "calls", "cases")
    assert [[row[key] for key in wanted] for row in rows] == [
        ["", "", "f", "sub", "2", "2"],
        ["1", "f", "'=1+1", "activity", "4", "2"],
    ]
