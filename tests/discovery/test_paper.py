"""The examples of Leemans, van der Aalst and van den Brand, and the figures of their logs."""

import json

import pytest

import nestchart
from tests.support.language import Language
from tests.support.logs import mine, real_log, traces_of


@pytest.mark.parametrize(
    ("algorithm", "log", "model"),
    [
        ("naive", ["f(a b)", "f(c)"], "sub[f](xor(seq(a, b), c))"),
        ("naive", ["f(a g(f(b)))"], "sub[f](seq(a, sub[g](sub[f](b))))"),
        ("naive", ["f(a)", "f"], "sub[f](xor(a, tau))"),
        ("naive", ["f(a f(b))"], "sub[f](seq(a, sub[f](b)))"),
        ("rad", ["f(a f(b))"], "sub[f](xor(b, seq(a, rec[f])))"),
        ("rad", ["f(a g(f(b)))"], "sub[f](xor(b, seq(a, sub[g](rec[f]))))"),
        ("rad", ["f(g(g(a)))", "f(g(f(g(a))))"], "sub[f](sub[g](xor(a, rec[f], rec[g])))"),
        ("rad", ["f(f)"], "sub[f](xor(rec[f], tau))"),
    ],
)
def test_discovery_section(algorithm, log, model):
    assert str(mine(*log, algorithm=algorithm)) == model


def test_running_example():
    inner = '"B.process()"("B.stepPre()" "B.process()"("A.process()") "B.stepPost()")'
    assert str(mine(f'"Main.main()"("Main.input()" {inner} "Main.output()")')) == (
        'sub["Main.main()"](seq("Main.input()", sub["B.process()"](xor("A.process()",'
        ' seq("B.stepPre()", rec["B.process()"], "B.stepPost()"))), "Main.output()"))'
    )


@pytest.mark.reallogs
@pytest.mark.parametrize(
    ("name", "counts", "naive", "rad", "by_names"),
    [
        ("junit", (1, 946, 182), 25, 18, 9),
        ("nasa", (2566, 73638, 47), 3, 3, 3),
        ("crypto", (3, 241973, 74), 8, 8, 8),
    ],
)
def test_software_logs(name, counts, naive, rad, by_names):
    log = real_log(f"paper/{name}.xes.gz")
    calls = nestchart.build_hierarchy(log)
    assert calls.settings["hierarchy"] == "nested"
    for algorithm, depth in (("naive", naive), ("rad", rad)):
        model = nestchart.discover(calls, algorithm=algorithm, paths=1.0)
        assert (model.log.traces, model.log.events, model.log.activities) == counts
        assert model.depth == depth
        nodes = json.loads(model.to_json())["nodes"]
        assert sum(node.get("count", 0) for node in nodes) == len(calls)
    assert all(map(Language(model).accepts, traces_of(calls)))
    assert nestchart.discover(nestchart.build_hierarchy(log, "names"), paths=1).depth == by_names


@pytest.mark.reallogs
def test_business_logs():
    loans, incidents = real_log("paper/bpic2012.xes.gz"), real_log("paper/bpic2013.xes.gz")
    model = nestchart.discover(nestchart.build_hierarchy(loans, "pattern", pattern="(.+?)_(.+)"))
    assert (model.log.traces, model.log.events, model.log.activities) == (13087, 262200, 24)
    assert model.depth == 2
    both = "concept:name,lifecycle:transition"
    model = nestchart.discover(nestchart.build_hierarchy(incidents, "flat", activity=both))
    assert (model.log.traces, model.log.calls, model.log.activities) == (7554, 65533, 13)
    assert nestchart.discover(nestchart.build_hierarchy(incidents, attributes=both)).depth == 2
