import pytest

from nestchart.diagrams.labels import Labels, label
from nestchart.diagrams.options import Folds, ViewOptions
from nestchart.diagrams.scene import Style
from nestchart.diagrams.views import View, draw, readable_depth
from tests.support.geometry import texts
from tests.support.logs import mine


def chart(model, **options):
    return draw(model.root, View.STATECHART, ViewOptions(**options))


def test_a_recursion_points_back_at_its_state():
    model = mine("f(a f(b))")
    scene = chart(model)
    (head,) = (shape for shape in scene.shapes if shape.style is Style.BACK_ARROW)
    assert head.points[0][1] == scene.handles[model.root.key].bottom


def test_a_folded_state_hides_its_content():
    model = mine("f(g(a))")
    assert len(chart(model, folds=Folds(2)).anchors) == 2
    assert len(chart(model, folds=Folds().toggling(model.root.key)).anchors) == 1


def test_frequency_shows_as_colour_and_line_weight():
    scene = chart(mine("100x a", "b"))
    for style in (Style.STATE, Style.EDGE):
        heats = [shape.heat for shape in scene.shapes if shape.style is style]
        assert (min(heats), max(heats)) == (0, 1)
    assert {"1", "100"} <= {text.text for text in texts(scene.legend)}


def test_the_first_depth_is_the_deepest_that_can_be_read():
    root = mine("f(g(h(a b c d e i j k l m)))").root
    depths = [
        readable_depth(root, View.STATECHART, ViewOptions(), (900, h)) for h in (50, 340, 900)
    ]
    assert depths == [3, 3, 4]  # However small the room, it shows three nodes.


@pytest.mark.parametrize(
    ("name", "with_class", "method"),
    [
        ("org.junit.Runner.run(java.lang.String[])", "Runner.run", "run"),
        ("org.Runner.2.access.000(int)", "Runner.2.access.000", "access.000"),
        ("pkg.mod.Parser.parse.<locals>.helper", "parse.helper", "helper"),
        ("void ns::Map<a::b>::put(int) const", "Map<a::b>::put", "put"),
        ("Check invoice (manual)", "Check invoice (manual)", "Check invoice (manual)"),
    ],
)
def test_labels(name, with_class, method):
    shown = [label(name, labels) for labels in (Labels.FULL, Labels.CLASS, Labels.METHOD)]
    assert shown == [name, with_class, method]
