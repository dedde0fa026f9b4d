"""How the window shares out its room."""

import pytest
from PySide6.QtCore import QPoint, QSize
from PySide6.QtGui import QScreen

from nestchart.errors import InputError
from nestchart.exports.painter import to_rect
from nestchart.gui.models.preferences import Preferences
from nestchart.gui.window import layout
from nestchart.options import parse_size

LONG = " ".join(f"step{number}" for number in range(90))


def on_screen(user, width, height, stored=None):
    user.page.tree_wanted = None
    Preferences().set("layout", stored or {})
    layout.restore_page(user.page)
    layout.restore_window(user.window, (width, height))
    user.wait()


def share(user):
    return user.canvas.width() * user.canvas.height() / user.window.width() / user.window.height()


@pytest.mark.parametrize(
    "stored",
    [
        {},
        {"sides": [290, 830, 244], "panel": 0.3},
        {"sides": [0, 600, 700]},
        {"sides": [10**30, "wide", None], "tree": 3},
    ],
)
def test_a_small_screen_is_mostly_canvas(user, stored):
    on_screen(user, 1366, 768, stored)
    promised = user.explorer.room()
    user.open()
    assert user.window.size().toTuple() == (1366, 768)
    assert share(user) >= 0.6 and not user.page.has_tree and user.page.controls.width() >= 300
    assert promised == pytest.approx(user.canvas.size().toTuple(), abs=2)
    bar = user.window.menus.tool_bar
    assert all(bar.widgetForAction(action).isVisible() for action in bar.actions())


def test_the_first_window_leaves_room_for_its_title_bar(user, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: QSize(1366, 768))
    layout.restore_window(user.window, None)
    assert user.window.size().toTuple() == (1362, 728)


def test_a_large_screen_has_room_for_the_tree(user):
    on_screen(user, 1920, 1080)
    user.open()
    assert share(user) >= 0.6 and user.page.outline.width() == 290


def test_a_search_opens_the_tree_and_only_its_button_is_remembered(user):
    on_screen(user, 1366, 768)
    user.open()
    user.command("find")
    assert user.page.outline.width() == 290 and user.window.menus.actions["outline"].isChecked()
    assert user.page.tree_wanted is None
    user.command("outline")
    layout.remember(user.window, user.page)
    assert not user.page.has_tree and Preferences().get("layout", {})["tree"] is False


def test_the_selected_node_stays_in_view_when_a_panel_opens(user):
    user.open(LONG)
    user.explorer.set_detail(1)
    user.wait()
    box = user.canvas.scene_index.scene.anchors[user.key("step80")]
    user.explorer.select(user.key("step80"))
    user.canvas.navigated = True
    user.canvas.show_point_at(box.centre, QPoint(300, user.canvas.height() - 40), 1)
    user.panel("Variants")
    assert to_rect(user.canvas.area).contains(to_rect(box))


def test_the_minimap_is_only_for_a_picture_that_does_not_fit(user):
    user.open("a b")
    user.canvas.pan_by(QPoint(0, 450))
    assert user.canvas.minimap.isHidden()
    user.canvas.zoom_by(10)
    assert not user.canvas.minimap.isHidden()


def test_a_size_is_a_width_and_a_height():
    assert parse_size("1366x768") == parse_size(" 1366 × 768") == (1366, 768)
    for text in ("", "1366", "0x768", "1366x99999", "-5x700", "1e3x700"):
        with pytest.raises(InputError, match="fit"):
            parse_size(text, "fit")


def test_the_tabs_stay_where_they_are_from_one_panel_to_the_next(user):
    user.open()
    heights = []
    for title in ("Overview", "Trace", "Changes", "Variants"):
        user.panel(title)
        heights.append(user.page.panels.height())
    assert heights == [round(user.page.height() / 2)] * 4


def test_a_flat_process_has_no_controls_for_depth_and_labels(user):
    controls = (user.page.controls.depths, user.page.controls.labels)
    user.open("case,activity\n1,ask\n1,pay\n", "orders.csv")
    assert [control.isVisible() for control in controls] == [False, False]
    user.open()
    assert [control.isVisible() for control in controls] == [True, True]
