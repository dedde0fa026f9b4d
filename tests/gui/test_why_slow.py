import numpy as np
import polars as pl
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

import nestchart
from nestchart.gui.views.panels.tables import TableView

ROWS = "case,activity,time,supplier\n" + "".join(
    f"{case},{step},2024-01-{day:02} 10:00,{'X' if case < 12 else 'Y'}\n"
    for case in range(40)
    for step, day in ([("a", 1), ("fix", 2), ("b", 21)] if case < 12 else [("a", 1), ("b", 7)])
)


def test_one_click_and_a_number_tell_why_and_each_row_leads_on(user):
    user.open(ROWS, "log.csv")
    user.command("why-slow")
    panel = user.panel("Changes")
    user.type(panel.why_slow.length.amount, "10")
    assert panel.why_slow.count.text() == "12 of 40 cases (30%)"
    user.press(panel.why_slow.length.amount, Qt.Key.Key_Return)
    assert "+13 d, wait ×3.2" in user.texts()
    assert [one.rule for one in panel.associations.rows.rows] == ["supplier = X", "has fix"]
    panel.associations.selectRow(1)
    assert user.explorer.selection == user.key("fix")
    panel.associations.activated.emit(panel.associations.model().index(0, 0))
    user.wait()
    assert (user.page.filters.summary.text(), user.page.panels.current) == (
        "12 of 40 cases (30%)",
        "Trace",
    )


def test_boxes_that_are_clicked_with_control_become_a_group(user):
    user.open("a b c")
    for name in ("a", "b"):
        position = user.position(user.canvas.scene_index.scene.anchors[user.key(name)])
        button, control = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier
        user.qtbot.mouseClick(user.canvas.viewport(), button, control, position)
    user.command("group")
    QApplication.activeModalWidget().accept()
    user.wait()
    assert user.explorer.choices.settings.hierarchy.groups == ("Group 1=a,b",)


def test_after_enter_the_keys_of_undo_are_the_window_s(user):
    user.open(ROWS, "log.csv")
    field = user.panel("Changes").why_slow.length.amount

    def takes_undo():
        control = Qt.KeyboardModifier.ControlModifier
        event = QKeyEvent(QEvent.Type.ShortcutOverride, Qt.Key.Key_Z, control)
        event.ignore()
        field.event(event)
        return event.isAccepted()

    user.type(field, "10")
    assert takes_undo()
    user.press(field, Qt.Key.Key_Return)
    assert not takes_undo()


def test_one_undo_ends_a_comparison_whose_first_change_was_unfolded(user):
    user.open("20x a(b(c(x)))\n20x a(b(c(z)))")
    user.explorer.compare_group("has x")
    user.explorer.change(user.explorer.folding.with_all(folded=True))
    steps = user.explorer.history.steps
    user.wait()
    assert (user.explorer.selection, user.explorer.history.steps) == (user.key("x"), steps)
    assert "x" in user.drawn()
    assert user.page.controls.findings.heading.text() == "Findings in the 20 traces"


def test_exported_tables_are_in_seconds_and_no_part_of_their_folder_s_log(user):
    folder = user.open(ROWS, "logs/log.csv").parent
    user.explorer.compare_group("duration > 10d")
    user.panel("Trace").part.chosen.emit("events")
    for title in ("Trace", "Changes", "Details", "Explain", "Quality"):
        for table in user.panel(title).findChildren(TableView):
            frame = table.as_frame(np.arange(table.model().rowCount()), titled=False)
            user.window.bench.exporter.export_table(frame, folder / f"{table.accessibleName()}.csv")
    user.wait()
    assert pl.read_csv(folder / "Changes.csv")["Per case (s)"][0] == 13 * 86400
    assert pl.read_csv(folder / "Events.csv")["activity"].to_list() == ["a", "fix", "b"]
    assert nestchart.stats(folder).select("cases", "events").row(0) == (40, 92)


def test_asking_for_the_comparison_again_brings_its_panel_back(user):
    user.open(ROWS, "log.csv")
    for _ in range(2):
        user.panel("Details")
        user.explorer.compare_group("has fix")
        user.wait()
        assert user.page.panels.current == "Changes"


def test_one_trace_is_not_asked_why_it_is_slower_than_the_others(user):
    user.open("f(a b)")
    assert not user.window.menus.actions["why-slow"].isEnabled()
    assert user.panel("Changes").why_slow.isHidden()
