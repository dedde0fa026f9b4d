import pytest
from hypothesis import given
from hypothesis import strategies as st

from nestchart.diagrams.labels import Labels, label
from nestchart.diagrams.options import Direction, Folds, ViewOptions
from nestchart.diagrams.scene import Style
from nestchart.diagrams.views import View, draw, readable_depth
from nestchart.model.tree import Kind, named_nodes, walk
from tests.support.geometry import check_scene, inside, overlap, texts
from tests.support.logs import mine
from tests.support.programs import model_of, trees


def chart(model, **options):
    return draw(model.root, View.STATECHART, ViewOptions(**options))


@given(trees(depth=4), st.sampled_from(Direction))
def test_states_nest_and_nothing_overlaps(tree, direction):
    model = model_of(tree)
    scene = chart(model, direction=direction)
    check_scene(scene)
    for state in (node for node in walk(model.root) if node.kind is Kind.SUB):
        boxes = [scene.anchors[node.key] for node in named_nodes(state.children[0])]
        assert all(inside(box, scene.anchors[state.key]) for box in boxes)
        assert not any(overlap(a, b) for n, a in enumerate(boxes) for b in boxes[:n])
    assert all(inside(text.box, scene.anchors[text.key]) for text in texts(scene) if text.key)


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
    assert depths == [1, 3, 4]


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
