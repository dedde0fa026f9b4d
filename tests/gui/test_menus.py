"""The menus have what suits the open log, in its words."""

import re

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from nestchart.gui.views.shortcuts import ShortcutsDialog
from nestchart.gui.window.menus import MENUS, NODE_MENU
from tests.cases.test_tables import ORDERS


def texts(menu):
    return [action.iconText() for action in menu.actions() if action.isVisible() and action.text()]


def in_menu(user, title):
    return texts(next(a.menu() for a in user.window.menuBar().actions() if a.iconText() == title))


def on_right_click(user):
    user.canvas.customContextMenuRequested.emit(QPoint())
    menu = QApplication.activePopupWidget()
    found = texts(menu)
    menu.close()
    return found


def test_an_activity_s_menu_has_only_what_can_be_done_with_it(user):
    user.open(ORDERS, "orders.csv")
    user.panel("Details")
    assert on_right_click(user) == ["Group", "Filter Cases", "Variants", "Explain"]
    user.explorer.select(user.key("Ask"))
    assert on_right_click(user) == [
        "Group",
        "Keep Only Cases Through This",
        "Drop Cases Through This",
        "List the Cases That Skip This",
        "Filter Cases",
        "Variants",
        "Explain",
    ]


def test_the_menus_follow_from_a_program_to_a_process(user):
    user.open()
    user.panel("Source")
    assert in_menu(user, "Analyse")[0] == "Filter Traces"
    assert in_menu(user, "Analyse")[-8:-2] == [
        "Overview",
        "Traces",
        "Variants",
        "Details",
        "Source",
        "Functions",
    ]
    user.open(ORDERS, "orders.csv")
    assert in_menu(user, "Analyse")[-6:] == [
        "Overview",
        "Cases",
        "Variants",
        "Details",
        "Quality",
        "Changes",
    ]
    assert in_menu(user, "Source") == ["Go to Source", "Source Roots", "Editor"]
    assert user.page.panels.current == ""


@pytest.mark.parametrize("names", [*MENUS.values(), NODE_MENU])
def test_no_two_entries_of_a_menu_share_a_letter(user, names):
    entries = (user.window.menus.actions[name].text() for name in names.replace("|", "").split())
    letters = re.findall("&(.)", " ".join(entries).lower())
    assert sorted(letters) == sorted(set(letters))


def test_the_tool_bar_starts_with_open_and_record(user):
    assert texts(user.window.menus.tool_bar)[1:4] == ["Open", "Record", "Hierarchy"]


def test_the_shortcuts_are_listed_menu_by_menu(user):
    user.command("keys")
    rows = user.window.findChild(ShortcutsDialog).table.rows.rows
    assert rows[:2] == [("File", "Open", "Ctrl+O"), ("File", "Record", "Ctrl+R")]
    assert ("View", "Zoom Out", "Ctrl+-") in rows
    assert rows[-1] == ("Help", "Keyboard Shortcuts", "F1")
    assert len(rows) == sum(bool(action.shortcuts()) for action in user.window.actions())
