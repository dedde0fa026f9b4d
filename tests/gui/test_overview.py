from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QGuiApplication

from tests.cases.test_tables import ORDERS


def cell(table, row, column):
    return table.visualRect(table.model().index(row, column)).center()


def test_the_overview_filters_by_a_drag_and_by_a_click_and_copies(user):
    user.open(ORDERS, "orders.csv")
    panel, bar = user.panel("Overview"), user.page.filters
    assert panel.totals.durations.text() == "Duration: median 10 min, mean 8.33 min, longest 11 min"
    chart = panel.durations
    third_bar = QPointF(chart.width() * 2.5 / len(chart.bins.counts), chart.height() / 2)
    user.qtbot.mousePress(chart, Qt.LeftButton, pos=third_bar.toPoint())
    user.qtbot.mouseRelease(chart, Qt.LeftButton, pos=chart.rect().topRight())
    user.wait()
    assert [chip.text() for chip in bar.chips] == ["Keep: duration >= 5min"]
    user.click(user.page.panels.enlarge)
    assert bar.isVisible() and not user.canvas.isVisible()
    user.click(panel.kinds.buttons["resource"])
    panel.table.copy()
    assert QGuiApplication.clipboard().text().splitlines()[::2] == [
        "Resource\tEvents\tCases\tMedian case (s)\tOwn time (s)\tWaiting (s)",
        "Bo\t2\t1\t660.0\t180.0\t420.0",
    ]
    user.click(panel.table.viewport(), cell(panel.table, 1, 0))
    assert bar.chips[1].text() == "Keep: resource = Bo"
    user.command("tree")
    assert bar.isVisible() and user.canvas.isVisible()


def test_a_variant_leads_to_its_cases_and_a_dot_to_its_case(user):
    user.open(ORDERS, "orders.csv")
    variants = user.panel("Variants")
    variants.table.selectRow(0)
    user.click(variants.show_cases)
    cases = user.panel("Trace")
    assert (cases.listed.text(), cases.table.current) == ("2 of 3 cases", 1)
    user.click(cases.table.viewport(), cell(cases.table, 1, 0))
    assert cases.heading.text() == "Case 3: 4 min, 2 events, variant 1"
    assert (cases.timeline.line.name, user.key("Ask") in user.explorer.route) == ("3", True)
    user.click(cases.mode.buttons["dots"])
    dots = cases.dots
    user.choose(dots.rows, "Cases by duration")
    user.choose(dots.across, "Time in the case")
    dots.plot.grab()
    longest_case_s_last = dots.plot.getViewBox().mapViewToScene(QPointF(600e9, 3))
    user.click(dots.plot.viewport(), dots.plot.mapFromScene(longest_case_s_last))
    assert (user.explorer.trace, dots.cloud.marked.tolist()) == (0, [0, 1, 2])


def test_a_table_of_objects_has_its_times_in_seconds(user):
    user.open(ORDERS, "orders.csv")
    user.explorer.select(user.key("Ask"))
    user.panel("Details").slowest.copy()
    assert QGuiApplication.clipboard().text().splitlines()[:2] == ["Duration (s)\tCase", "120.0\t2"]
