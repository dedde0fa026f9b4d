"""A figure says what it is, and is the same wherever it stands."""

from dataclasses import replace

import polars as pl
import pytest

from nestchart.bundled import DEMO
from nestchart.diagrams.labels import Labels
from nestchart.diagrams.options import ViewOptions
from nestchart.diagrams.painter import recursive_calls
from nestchart.diagrams.views import View, draw
from nestchart.discovery.options import DiscoveryOptions
from nestchart.gui.worker.outline import Outline
from nestchart.metrics.details import details, ranked_values
from nestchart.metrics.measures import Metric, Statistic
from nestchart.model.tree import Tally, walk
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from tests.support.counted import leaf, sub
from tests.support.geometry import texts
from tests.support.logs import calls_of, real_log, timed_calls

THREE_CALLS = ("+a@0 -a@1", "+a@0 -a@2", "+a@0 -a@9")


def analysed(log, **options):
    return Pipeline().analysis(Settings(loaded=log, discovery=DiscoveryOptions(**options)))


def words(scene):
    return [text.text for text in texts(scene)]


def drawn(analysis, metric, statistic=Statistic.SUM, view=View.STATECHART):
    root, overlay = analysis.overlaid(analysis.whole.root, metric, statistic)
    return draw(root, view, ViewOptions(overlay=overlay))


def outline(analysis, metric, statistic=Statistic.SUM):
    values = {metric: analysis.values(metric, statistic)}
    return Outline.of(analysis.whole.root, Labels.FULL, values, statistic)


def column(analysis, metric):
    found = outline(analysis, metric)
    return [(name, found.cell(metric, row)) for row, name in enumerate(found.names)]


@pytest.mark.parametrize("view", View)
@pytest.mark.parametrize(
    ("statistic", "label"), [("sum", "sum 12 s"), ("mean", "mean 4 s"), ("median", "median 2 s")]
)
def test_a_time_on_a_node_names_its_statistic(view, statistic, label):
    analysis = analysed(timed_calls(*THREE_CALLS))
    assert label in words(drawn(analysis, Metric.TOTAL, Statistic(statistic), view))


def test_a_column_of_times_names_its_statistic():
    found = outline(analysed(timed_calls(*THREE_CALLS)), Metric.OWN, Statistic.P95)
    assert found.heading(Metric.OWN) == "Own time, 95th percentile"
    assert found.heading(Metric.CALLS) == "Calls"


def test_details_give_the_mean_and_the_median():
    analysis = analysed(timed_calls(*THREE_CALLS))
    total, own = details(analysis.measured, analysis.whole.root.key).times
    assert (total.metric, own.metric) == (Metric.TOTAL, Metric.OWN)
    assert [total.values[Statistic(s)] for s in ("mean", "median", "sum")] == [4e9, 2e9, 12e9]


def test_values_are_ranked_by_count_and_then_by_text():
    ranked = ranked_values(pl.Series("count", [3, 10, 2, 3, None]))
    assert ranked.rows() == [("3", 2), ("10", 1), ("2", 1)]


@pytest.mark.parametrize("view", View)
def test_a_state_that_recurs_shows_both_kinds_of_calls(view):
    scene = drawn(analysed(calls_of("2x f(a f(a f(b)))", "f(b)")), Metric.CALLS, view=view)
    assert "3 + 4 ↻" in words(scene)
    assert "a + b ↻" in " ".join(words(scene.legend))


def test_recursive_calls_count_even_if_the_paths_filter_hides_their_node():
    state = replace(sub("f", leaf("a", 52)), calls=Tally(51, 51))
    assert recursive_calls(state) == {"f": 1}


def test_the_calls_of_the_demo_add_up_to_those_in_the_gutter():
    analysis = Pipeline().analysis(Settings(files=(DEMO.path,)))
    found = outline(analysis, Metric.CALLS)
    row = next(row for row, name in enumerate(found.names) if "B.process" in name)
    assert found.cell(Metric.CALLS, row) == "11 + 12 ↻"
    assert "and 12 recursive calls (↻) from inside: 23 in all" in found.tips[row]
    assert [f.calls for f in analysis.functions if f.name == found.names[row]] == [23]


def deviations(analysis):
    """By name: in the tree, on the canvas, and on the node that the panel's rows lead to."""
    names = {node.key: node.name for node in walk(analysis.whole.root) if node.named}
    _, overlay = analysis.overlaid(analysis.whole.root, Metric.DEVIATIONS, Statistic.SUM)
    return (
        {name: cell for name, cell in column(analysis, Metric.DEVIATIONS) if cell != "0"},
        {name: overlay.figure(key) for key, name in names.items() if overlay.figure(key)},
        {names[d.counted_on]: d.count for d in analysis.report.deviations},
    )


def test_an_inserted_call_counts_on_the_node_of_its_name():
    analysis = analysed(calls_of("50x a b c", "2x a b c b"), paths=0.8)
    assert deviations(analysis) == ({"b": "2"}, {"b": "+2"}, {"b": 2})


def test_an_inserted_call_with_no_node_counts_on_the_state_around_it():
    analysis = analysed(calls_of("50x f(a b)", "2x f(a x b)"), activities=0.75)
    assert deviations(analysis) == ({"f": "2"}, {"f": "+2"}, {"f": 2})


@pytest.mark.reallogs
def test_the_deviations_of_the_purchasing_log():
    tree, canvas, panel = deviations(analysed(real_log("tables/disco-purchasing.csv.gz")))
    name = "Analyze Purchase Requisition"
    assert (tree[name], canvas[name], panel[name]) == ("8", "+8", 8)
    assert "Create Purchase Requisition" not in tree


def test_the_details_of_a_step_leave_out_its_own_name_and_the_names_of_its_cases(write):
    settings = Settings((write("log.csv", "case,activity,clerk\n1,a,Ann\n2,a,Ann\n"),))
    measures = Pipeline().measures(settings)
    assert details(measures, measures.keys[0]).attributes == [("clerk", "Ann (2)")]
