"""The statechart of a model with graphs."""

import pickle
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nestchart.diagrams.layout.arrange import arrange_map
from nestchart.diagrams.layout.graph import Link, Vertex
from nestchart.diagrams.layout.obstacles import legs
from nestchart.diagrams.layout.process_map.layout import is_too_wide
from nestchart.diagrams.options import Direction, Folds, ViewOptions
from nestchart.diagrams.scene import Path, Rect, Style
from nestchart.diagrams.views import View, draw
from nestchart.model.tree import Kind, Node, Tally, walk
from tests.support.counted import graph, leaf, sub
from tests.support.geometry import check_scene, overlap, texts
from tests.support.programs import model_of, trees

ORDERS = graph("^ a 100", "a rare 2", "a b 98", "rare c 2", "b b 30", "b c 98", "c a 0", "c $ 100")


def chart(root, **options):
    return draw(root, View.STATECHART, ViewOptions(**options))


def styled(scene, style):
    return [shape for shape in scene.shapes if shape.style is style]


def counts(scene):
    return sorted(int(note.text) for note in styled(scene, Style.NOTE))


def test_each_arrow_has_its_count_and_there_is_no_diamond():
    scene = chart(ORDERS)
    assert counts(scene) == [2, 2, 98, 98, 100, 100]
    assert "×1.3" in {text.text for text in texts(scene)}  # An arrow from b to itself.
    assert styled(scene, Style.JUNCTION) == []


@pytest.mark.parametrize(("direction", "axis"), [(Direction.DOWN, 0), (Direction.RIGHT, 1)])
def test_the_most_frequent_path_runs_straight(direction, axis):
    anchors = chart(ORDERS, direction=direction).anchors
    a, b, c, rare = (anchors[name].centre[axis] for name in ("a", "b", "c", "rare"))
    assert a == pytest.approx(b) == pytest.approx(c) != rare


def test_a_common_early_end_has_its_own_mark_and_does_not_bend_the_main_path():
    root = graph("^ a 9", "a $ 6", "a b 3", "b c 3", "c d 3", "d $ 3")
    scene = chart(root)
    assert len({round(box.centre[0]) for box in scene.anchors.values()}) == 1
    _start, early, last = sorted(mark.box.y for mark in styled(scene, Style.MARK))
    assert early < scene.anchors["c"].y and last > scene.anchors["d"].y


def test_an_arrow_shows_whether_it_is_rare_never_taken_or_taken_on_error():
    root = graph("^ a 100", "a b 96", "a c 4", "a d 0", "b e 9 !", *(f"{n} $ 50" for n in "bcde"))
    scene = chart(root)
    tips = [
        [line.tip for line in styled(scene, style)]
        for style in (Style.RARE_EDGE, Style.INFERRED_EDGE, Style.ERROR_EDGE)
    ]
    assert tips == [
        ["4 times in 4 cases"],
        ["The code allows this, but the log never takes it"],
        ["After an error: 9 times in 9 cases"],
    ]
    assert {"rare", "never taken", "on error"} <= {text.text for text in texts(scene.legend)}
    assert not {"choice", "loop", "junction"} & {text.text for text in texts(scene.legend)}


def test_a_silent_box_is_a_small_junction():
    root = graph("^ a 1", "^ b 2", "a tau 1", "b tau 2", "tau c 2", "tau d 1", "c $ 2", "d $ 1")
    (junction,) = styled(chart(root), Style.JUNCTION)
    assert isinstance(junction, Rect) and junction.box.width == 9


def test_an_arrow_has_no_count_where_its_boxes_show_the_same():
    root = Node(Kind.SEQ, (leaf("x", 7), leaf("y", 7), graph("^ a 7", "a $ 7")), flow=Tally(7, 7))
    assert counts(chart(root)) == []
    assert [text.text for text in texts(chart(root))] == ["x", "7", "y", "7", "a", "7"]


def test_a_box_folds():
    root = graph("^ f 3", "f f 1", "f $ 3", f=sub("f", graph("^ a 4", "a $ 4", a=leaf("a", 4))))
    assert list(chart(root).anchors) == ["f", "a"]
    assert list(chart(root, folds=Folds(1)).anchors) == ["f"]


def test_a_block_that_repeats_is_left_at_its_end_and_entered_at_its_start():
    root = model_of(("graph", [(None, 0), (0, 0), (0, None)], ("seq", "a", "b"))).root
    scene = chart(root)
    a, b = (box.grown(0.5) for box in scene.anchors.values())
    heads = [head.points[0] for head in styled(scene, Style.ARROW) if isinstance(head, Path)]
    assert [sum(box.holds(*head) for head in heads) for box in (a, b)] == [2, 1]


def test_links_that_need_not_cross_do_not():
    ends = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (0, 2), (1, 3), (2, 4), (3, 5), (0, 4)]
    links = tuple(Link(a, b, 9 if b == a + 1 else 1) for a, b in ends)
    layout = arrange_map((Vertex(80, 26),) * 6, links, Direction.DOWN)
    for one, other in combinations(layout.routes, 2):
        for piece in legs(one.points):
            assert not any(overlap(piece.grown(1), leg.grown(1)) for leg in legs(other.points))


@pytest.mark.parametrize("direction", [Direction.DOWN, Direction.RIGHT])
@given(tree=trees(graphs=True))
def test_nothing_overlaps_and_every_node_is_drawn(direction, tree):
    root = model_of(tree).root
    scene = chart(root, direction=direction)
    check_scene(scene)
    assert len(scene.anchors) == sum(node.named for node in walk(root))


@given(st.lists(st.integers(20, 300), min_size=2, max_size=12), st.randoms())
def test_a_map_is_never_too_wide_for_the_width_that_it_gets(widths, rng):
    vertices = tuple(Vertex(width, 24) for width in widths)
    links = tuple(
        Link(rng.randrange(target), target, rng.randint(1, 9), label=(20, 12))
        for target in [*range(1, len(widths))] * 2
    )
    width = arrange_map(vertices, links, Direction.DOWN).width
    assert not is_too_wide(vertices, links, width + 0.01)
    assert is_too_wide(vertices, links, max(widths) - 1)


def test_a_scene_reaches_the_window_as_it_was_drawn():
    scene = chart(ORDERS)
    assert repr(pickle.loads(pickle.dumps(scene))) == repr(scene)
