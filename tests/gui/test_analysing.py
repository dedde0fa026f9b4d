import pytest
from PySide6.QtCore import QPointF, Qt

from nestchart.cases.filters import Filter, Rule
from nestchart.metrics.measures import Metric
from nestchart.pipeline.workspace import Screen
from tests.support.logs import event, xes


def run(*names, who="ann"):
    inner = [event(s + name, 2 * n + (s == "-")) for n, name in enumerate(names, 1) for s in "+-"]
    return [event("+main", 0, who=who), *inner, event("-main", 2 * len(names) + 2)]


@pytest.fixture
def analyst(user):
    user.open(xes(*[run("a", "b")] * 20, run("a", "b", "a", who="bob")), "log.xes")
    return user


def test_quality_follows_the_slider(paper_s_miner, analyst):
    controls = analyst.page.controls
    figures = (controls.fitness, controls.precision, controls.f_score)
    assert [figure.text() for figure in figures] == ["0.992", "1.000", "0.996"]
    controls.paths.setValue(100)
    analyst.wait()
    assert [figure.text() for figure in figures] == ["1.000", "0.747", "0.855"]


def test_an_overlay_colours_the_model_and_sorts_the_tree(paper_s_miner, analyst):
    analyst.choose(analyst.page.controls.overlay, "Own time")
    outline = analyst.page.outline
    assert list(outline.model.outline.columns) == [Metric.CALLS, Metric.OWN]
    assert "sum 22 min" in analyst.texts()
    for _ in range(2):
        outline.tree.header().sectionClicked.emit(2)
    assert outline.model.index(0, 0, outline.model.index(0, 0)).data() == "b"


def test_a_deviation_leads_to_its_node_and_its_trace(analyst):
    panel = analyst.panel("Quality")
    panel.table.selectRow(0)
    assert analyst.explorer.selection == analyst.key("a")
    panel.traces.activated.emit(panel.traces.rows.index(0, 0))
    analyst.wait()
    assert analyst.page.panels.current == "Trace"
    assert analyst.panel("Trace").timeline.bars.line.names == ["main", "a", "b", "a"]


def test_a_bar_of_the_timeline_selects_its_node(analyst):
    panel = analyst.panel("Trace").timeline
    point = panel.plot.mapFromScene(panel.bars.mapToScene(QPointF(2.5 * 60e9, 1.5)))
    analyst.click(panel.plot.viewport(), point)
    assert analyst.explorer.selection == analyst.key("a")


def test_details_of_the_selected_node(analyst):
    panel = analyst.panel("Details")
    analyst.explorer.select(analyst.key("main"))
    analyst.wait()
    assert panel.slowest.rows.rows[0].duration == 8 * 60e9
    assert ("who", "ann (20), bob (1)") in panel.attributes.rows.rows


def test_a_click_on_the_curve_sets_the_slider(analyst):
    plot = analyst.panel("Quality").curves.quality
    assert len(analyst.window.bench.inspector.curve) == 11
    point = plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(0.5, 0.5)))
    analyst.click(plot.viewport(), point)
    assert analyst.page.controls.paths.value() == 50


def test_a_filter_is_shown_removed_and_undone(analyst):
    analyst.explorer.select(analyst.key("main"))
    panel, bar = analyst.panel("Variants"), analyst.page.filters
    assert panel.table.rows.table.frame["count"].to_list() == [20, 1]
    panel.table.selectRow(0)
    analyst.click(panel.drop)
    assert bar.summary.text() == "1 of 21 traces (5%)"
    analyst.click(bar.chips[0])
    assert bar.isHidden()
    analyst.command("undo")
    assert analyst.explorer.picture.log.traces == 1


def test_a_filter_that_leaves_nothing_is_refused(analyst):
    analyst.explorer.select(analyst.key("a"))
    analyst.command("drop")
    assert "no case would be left" in analyst.window.banner.message.text()
    assert not analyst.explorer.choices.settings.filters


def test_two_filters_of_one_log_are_compared(user):
    user.open(xes(*[run("a", "b")] * 3, run("a", "c", who="bob")), "log.xes")
    user.explorer.add_filter(Filter(Rule("who = bob")))
    user.wait()
    user.command("compare-rest")
    panel = user.panel("Changes")
    assert {(c.kind, c.name) for c in panel.table.rows.rows} == {("added", "c"), ("removed", "b")}
    assert {"+", "−"} <= set(user.texts())
    panel.table.selectRow(0)
    assert user.explorer.selection == panel.table.rows.rows[0].node
    user.click(user.page.filters.chips[-1])
    assert user.drawn() == {"main", "a", "c"}


def test_the_error_overlay_tells_how_often_and_who_catches(user):
    user.click(user.window.start.samples[1])
    user.choose(user.page.controls.overlay, "Error rate")
    tips = {shape.tip for shape in user.canvas.scene_index.scene.shapes}
    assert any("× ZeroDivisionError, caught in calc.calculate" in tip for tip in tips)
    assert "15%" in user.texts()


def test_the_wizard_has_the_paper_s_miner_and_error_activities(user):
    user.open("a b c d\na b e h d", at_once=False)
    page = user.window.wizard.algorithm
    assert page.miners["hybrid"].isChecked() and not page.repeats.isEnabled()
    page.miners["inductive"].click()
    assert not (page.exceptions.isChecked() or page.repeats.isChecked())
    page.exceptions.click()
    page.repeats.click()
    page.errors.item(4).setCheckState(Qt.CheckState.Checked)
    user.finish_wizard()
    method = user.explorer.picture.method
    assert (method["errors"], method["repeats"]) == (["auto", "e"], "split")
    assert "miner" not in method
    assert "try" in user.texts()


def test_a_workspace_that_had_deviations_open_shows_them_under_quality(analyst):
    analyst.window.bench.document.restored.emit(Screen(panel="Deviations"))
    assert analyst.page.panels.current == "Quality"
    panel = analyst.panel("Quality")
    assert [(d.kind, d.name, d.count) for d in panel.table.rows.rows] == [("inserted", "a", 1)]
    panel.table.selectRow(0)
    analyst.window.bench.inspector.point.changed.emit()
    assert (panel.table.current.name, panel.traces.rows.rows) == ("a", [20])


def test_a_narrow_plot_of_durations_has_more_than_one_label(analyst):
    axis, minute = analyst.panel("Details").durations.getAxis("bottom"), 60e9
    assert axis.tickSpacing(10 * minute, 50 * minute, 250) == [(10 * minute, 0)]
