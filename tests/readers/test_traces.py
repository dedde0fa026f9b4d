"""Chrome traces, spans, MXML, and XES's software extension."""

import json

import pytest

import nestchart
from tests.support.formats import as_mxml, otlp, otlp_span, zipkin_span
from tests.support.logs import lines_of, repairs_of, xes


@pytest.fixture
def calls(write):
    def calls(content, **options):
        text = content if isinstance(content, str) else json.dumps(content)
        return nestchart.build_hierarchy(nestchart.read_log(write("trace.json", text), **options))

    return calls


def X(name, ts, dur, tid=1):
    return {"ph": "X", "name": name, "ts": ts, "dur": dur, "pid": 1, "tid": tid}


def mark(phase, ts, name=None):
    return {"ph": phase, "name": name, "ts": ts, "pid": 1, "tid": 1}


@pytest.mark.parametrize(
    ("events", "expected", "repairs"),
    [
        ([X("b", 5, 1), X("f", 0, 9), X("a", 1, 1)], "f(a b)", {}),
        ([X("short", 0, 1), X("long", 0, 9)], "long(short)", {}),
        ([X("a", 0, 5), X("b", 5, 5)], "a b", {}),
        ([X("a", 1, 2), X("inner", 0, 5), X("outer", 0, 5)], "outer(inner(a))", {}),
        ([mark("B", 0, "a"), mark("E", 0), mark("B", 0, "b"), mark("E", 5)], "a b", {}),
        ([mark("B", 0, "a"), mark("B", 0, "b"), mark("E", 0), mark("E", 0)], "a(b)", {}),
        ([mark("B", 0, "f"), X("a", 1, 1), mark("E", 5)], "f(a)", {}),
        (
            [mark("E", 0), mark("B", 1, "f"), X("a", 2, 1)],
            "f(a)",
            {"stray-end": 1, "unmatched-start": 1},
        ),
        ([{"ph": "M", "name": "process_name"}, mark("X", 1, "a")], "a", {"no-duration": 1}),
        ([X("a", 0, 5), X("b", 3, 5), X("c", 9, 1)], "a b c", {"crossing-call": 1}),
        ([X("a", 0, 5), mark("i", 1, "tick"), mark("b", 1, "io")], "a", {"left-out-phase": 2}),
        ([mark("b", 0, "f"), mark("b", 1, "a"), mark("e", 2), mark("e", 3)], "f(a)", {}),
    ],
)
def test_chrome_slices(calls, events, expected, repairs):
    found = calls(events)
    assert (lines_of(found), repairs_of(found)) == ([expected], repairs)


@pytest.mark.parametrize(
    ("ending", "repair"),
    [("", "cut-off"), (",\n", "cut-off"), (',{"ph', "cut-off"), (",]", "trailing-comma")],
)
def test_a_chrome_list_that_is_not_closed_properly(calls, ending, repair):
    found = calls("[" + json.dumps(X("a", 0, 1)) + ending)
    assert (lines_of(found), repairs_of(found)) == (["a"], {repair: 1})


def test_a_thread_is_a_trace_unless_the_process_is(calls):
    events = [X("a", 0, 5, tid=1), X("b", 2, 2, tid=2)]
    assert lines_of(calls(events)) == ["a", "b"]
    assert str(nestchart.discover(calls(events, case="pid"))) == "par(a, b)"


def test_a_name_with_a_place_and_exact_times(calls):
    found = calls(
        '[{"ph":"X","name":"f (C:\\\\a (1).py:3)","ts":1695835585939612.123,"dur":0.001}]'
    )
    root = nestchart.discover(found).root
    assert (root.name, root.source.file, root.source.line) == ("f", "C:\\a (1).py", 3)
    assert (found.log.times[0], found.log.end_times[0]) == (
        1695835585939612123,
        1695835585939612124,
    )


def test_spans_follow_their_references_and_keep_their_times(calls):
    spans = [
        ("c", "r", "late", 8, 20),
        ("o", "gone", "orphan", 30, 31),
        ("r", None, "root", 10, 12),
    ]
    found = calls(otlp([otlp_span("t", *span) for span in spans]))
    assert (lines_of(found), repairs_of(found)) == (["root(late) orphan"], {"missing-parent": 1})
    assert found.log.times[found.first].tolist() == [10, 8, 30]
    assert found.log.end_times[found.last].tolist() == [12, 20, 31]


def test_otlp_lines_are_one_trace_with_service_and_error(calls, write):
    begin = 1_771_436_226_657_461_693
    root = otlp([otlp_span("t", "1", "", "root", begin, begin + 9)], "front")
    child = otlp(
        [otlp_span("t", "2", "1", "query", begin + 1, begin + 2, status={"code": 2})], "db"
    )
    found = calls(f"{json.dumps(child)}\n{json.dumps(root)}\n")
    log = found.log
    assert (lines_of(found), log.times.tolist()) == (["root(query)"], [begin, begin + 1])
    assert log.events.select(log.roles.service, log.roles.error).rows() == [
        ("front", None),
        ("db", "error"),
    ]
    files = [write(f"{n}.json", json.dumps(part)) for n, part in enumerate((child, root, root))]
    found = nestchart.build_hierarchy(nestchart.read_log(files))
    assert (lines_of(found), repairs_of(found)) == (["root(query)"], {"repeated-span": 1})


def test_spans_that_overlap_are_parallel_and_a_cycle_is_cut(calls):
    spans = [("r", "r", "root", 0, 9), ("1", "r", "a", 1, 5), ("2", "r", "b", 2, 4)]
    found = calls(otlp([otlp_span("t", *span) for span in spans]))
    assert str(nestchart.discover(found)) == "sub[root](par(a, b))"
    assert repairs_of(found) == {"parent-cycle": 1}


def test_a_zipkin_client_holds_the_server_that_shares_its_id(calls):
    found = calls(
        [
            zipkin_span("t", "2", "1", "query", 3, 4, "back"),
            zipkin_span("t", "1", None, "get", 2, 5, "back", kind="SERVER", shared=True),
            zipkin_span("t", "1", None, "get", 1, 6, "front", kind="CLIENT"),
        ]
    )
    assert lines_of(found) == ['"get (front)"("get (back)"(query))']


def test_mxml_in_lower_case(calls):
    assert lines_of(calls(as_mxml([(("f", (("a", ()),)),)]).lower())) == ["f(a)"]


def test_the_software_extension_alone_gives_names_calls_and_places(calls):
    def event(kind, method):
        own = {"type": kind, "callee-method": method, "callee-class": "A", "callee-package": "p"}
        own |= {"callee-paramSig": "()", "callee-filename": "A.java", "callee-lineNr": 7}
        return {f"swevent:{key}": value for key, value in own.items()}

    steps = "call:f calling:g call:g throws:g returning:g handle:f return:f"
    found = calls(xes([event(*step.split(":")) for step in steps.split()]))
    assert lines_of(found) == ['"p.A.f()"("p.A.g()")']
    assert nestchart.discover(found).root.source.line == 7
