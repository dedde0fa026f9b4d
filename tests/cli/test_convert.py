import csv

import pytest

import nestchart
from tests.support.formats import content
from tests.support.logs import event, xes

pytestmark = pytest.mark.filterwarnings("ignore:.*optional requirement")


@pytest.mark.parametrize("name", ["log.csv", "log.mxml", "chrome.json", "jaeger.json"])
def test_pm4py_reads_the_same_events(cli, write, tmp_path, name):
    import pm4py

    source = write(name, content(name))
    assert cli("convert", source, "-o", tmp_path / "out.xes.gz") == (0, "", "")
    log, theirs = nestchart.read_log(source), pm4py.read_xes(str(tmp_path / "out.xes.gz"))
    assert list(theirs["case:concept:name"]) == log.text("case:concept:name").to_list()
    assert list(theirs["concept:name"]) == log.text(log.roles.activity[0]).to_list()
    assert [time.value for time in theirs["time:timestamp"]] == log.end_times.tolist()


def test_xes_keeps_types_nested_attributes_and_empty_traces(cli, write, tmp_path):
    more = '<int key="n" value="1"><string key="u" value="kg"/></int>'
    more += '<list key="l"><id key="i" value="x"/></list>'
    source = write("in.xes", xes([], [event("a", 5)], []).replace("</event>", more + "</event>"))
    cli("convert", source, "-o", tmp_path / "out.xes")
    before, after = nestchart.read_log(source), nestchart.read_log(tmp_path / "out.xes")
    assert after.events.select(before.events.columns).equals(before.events)
    assert (after.traces.height, after.trace.tolist()) == (3, [1])


def test_csv_cells_are_no_formulas_and_losses_are_named(cli, write, tmp_path):
    _, _, notes = cli("convert", write("log.calls", '"=1+1"\n-'), "-o", tmp_path / "out.csv")
    assert (
        next(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))["concept:name"]
        == "'=1+1"
    )
    assert "cannot hold empty traces" in notes
