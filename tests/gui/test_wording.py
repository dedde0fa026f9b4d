"""What a new user reads: a business log's own words, and names that can be told apart."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QLabel, QStyleOptionViewItem, QTableView

from nestchart.gui.models.flags import without_flags
from nestchart.gui.views.tree_names import cut_apart
from tests.metrics.test_findings import ORDERS, process

SOFTWARE = re.compile(r"\b(calls?|traces?)\b|concept:name|--[a-z]", re.IGNORECASE)


def open_orders(user, *cases, **how):
    user.open(process(*cases or ORDERS).write_csv(), "orders.csv", **how)


def readable(widget):
    for child in (*widget.findChildren(QLabel), *widget.findChildren(QAbstractButton)):
        if child.isVisible():
            yield child.text()
    for table in filter(QTableView.isVisible, widget.findChildren(QTableView)):
        model = table.model()
        for column in range(model.columnCount()):
            yield model.headerData(column, Qt.Horizontal, Qt.DisplayRole)


def test_a_business_log_is_told_of_no_calls_or_traces(user):
    open_orders(user, at_once=False)
    texts = list(readable(user.window.wizard))
    user.finish_wizard()
    user.explorer.select(user.key("make"))
    for title in ("Overview", "Details", "Variants", "Quality", "Trace", "Replay"):
        user.panel(title)
        texts += readable(user.window)
    outline, scene = user.explorer.outline, user.canvas.scene_index.scene
    texts += [*outline.tips, *map(outline.heading, outline.columns)]
    texts += [shape.tip for shape in scene.shapes]
    texts += [getattr(shape, "text", "") for shape in scene.legend.shapes]
    assert [text for text in texts if SOFTWARE.search(text)] == []
    assert {"make\n5 times in 5 cases", "Frequency", "Slowest steps", "Case"} <= set(texts)
    user.open()
    assert "Call stack" in user.panel("Replay").stack.accessibleName()
    assert user.page.panels.buttons["Trace"].text() == "Traces"


def test_a_double_click_on_an_activity_opens_its_details(user):
    open_orders(user)
    user.double_click_node("make")
    assert (user.page.panels.current, user.explorer.selection) == ("Details", user.key("make"))


@pytest.mark.parametrize("group", ["", "p."])
def test_the_status_bar_counts_the_activities_that_the_sliders_leave(user, group):
    open_orders(
        user, *[f"{group}a:0-1 {group}b:2-3"] * 30, f"{group}a:0-1 {group}c:1-2 {group}b:2-3"
    )
    assert user.window.status.summary.text().startswith(
        "31 cases  ·  63 events  ·  2 of 3 activities in the model"
    )


def test_an_error_goes_with_the_next_action_and_a_note_stays(user):
    user.open()
    for act in (lambda: user.command("fit"), lambda: user.page.controls.paths.setValue(100)):
        user.open("<html>", "broken.xes")
        assert user.window.banner.isVisible()
        act()
        assert not user.window.banner.isVisible()
    user.window.banner.note("The log has changed.")
    user.command("fit")
    assert user.window.banner.isVisible()


def test_a_case_has_a_named_row_for_each_activity(user):
    open_orders(user, "p.ask:0-0 q.check:90-90 p.redo:200-200 q.check:900-900")
    panel = user.panel("Trace").timeline
    line = panel.bars.line
    assert line.row_names == ["p", "ask", "redo", "q", "check"]
    assert [line.row_names[row] for row in line.rows] == line.names
    assert panel.plot.getAxis("left").isVisible()


def test_a_long_variant_is_wrapped_and_says_what_it_leaves_out(user):
    user.open("a a a " + " ".join(f"activity_{number}" for number in range(70)))
    table = user.panel("Variants").table
    text = table.rows.index(0, 3).data(Qt.DisplayRole)
    assert text.startswith("a ×3 → activity_0 →") and text.endswith("activity_58 … 11 more")
    user.qtbot.waitUntil(lambda: table.rowHeight(0) > 3 * table.fontMetrics().height())
    assert table.columnWidth(3) > table.width() / 2


def test_siblings_in_the_tree_never_read_the_same(user):
    start, end = "Create_the_request_for_a_quotation_", "_and_send_it_to_the_supplier_at_once"
    read = "org.apache.io.In.read"
    user.open(f'{start}A{end} {start}B{end} "{read}(byte[],int,int)" "{read}()"')
    tree, texts = user.page.outline.tree, []
    for row in range(4):
        option, index = QStyleOptionViewItem(), tree.model().index(row, 0)
        option.rect = tree.visualRect(index)
        tree.itemDelegateForColumn(0).initStyleOption(option, index)
        texts.append(option.text)
    assert [text[:3] for text in texts[:2]] == ["…A_", "…B_"]
    assert texts[2:] == ["In.read(byte[],int,int)", "In.read()"]


def test_names_lose_only_what_makes_them_look_alike():
    def cut(text):
        return text[:8]

    assert cut_apart(
        ["Send the bill", "Send the letter1", "Send the letter2", "Pay the bill"], cut
    ) == {
        "Send the bill": "…bill",
        "Send the letter1": "…letter1",
        "Send the letter2": "…letter2",
        "Pay the bill": "Pay the ",
    }
    assert list(cut_apart(["abcdefghij1", "abcdefghij2"], cut).values()) == ["…1", "…2"]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "choose it (--case) among 'a --case'",
            "choose it (“Case” in the wizard) among 'a --case'",
        ),
        (
            "'1/2'; --dates month-first changes it",
            "'1/2'; “Dates” = month first in the wizard changes it",
        ),
        (
            "the log's text; name it with --encoding",
            "the log's text; name it with “Encoding” in the wizard",
        ),
        ("--hierarchy nested takes them", "Nested Calls takes them"),
        ("--ties file keeps them", "“Equal times” = file in the wizard keeps them"),
        ("no call matches 'x' (--split-at)", "no call matches 'x'"),
        ("cannot run code --goto a--case", "cannot run code --goto a--case"),
    ],
)
def test_a_message_names_the_wizard_and_no_flag(message, shown):
    assert without_flags(message) == shown
