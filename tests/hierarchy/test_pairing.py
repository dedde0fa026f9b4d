"""Events in, calls out: which events begin and end each call, and what had to be repaired."""

import pytest
from hypothesis import given

import nestchart
from nestchart.hierarchy import flat, nested
from nestchart.log.repairs import Repairs
from nestchart.readers import limits
from tests.support.logs import event, interval, lines_of, log_from, log_of, repairs_of
from tests.support.programs import seeds

TRANSITIONS = {"+": "start", "-": "complete", "!": "ate_abort", "?": "suspend"}


def events_of(text):
    """`+f@3/x` starts f at nanosecond 3 on thread x; `-` completes, `!` aborts, `?` suspends."""
    for word in text.split():
        word, _, thread = word.partition("/")
        word, _, time = word.partition("@")
        cells = {
            "concept:name": word.lstrip("+-!?"),
            "lifecycle:transition": TRANSITIONS.get(word[0]),
            "time:timestamp": int(time) if time else None,
            "thread": thread or None,
        }
        yield {key: value for key, value in cells.items() if value is not None}


def built(heuristic, *traces, **options):
    log = log_from(*(list(events_of(t)) if isinstance(t, str) else t for t in traces))
    return nestchart.build_hierarchy(log, heuristic, **options)


def spans(calls):
    return list(zip(calls.first.tolist(), calls.last.tolist(), strict=True))


def model(calls):
    return str(nestchart.discover(calls, paths=1))


@pytest.mark.parametrize("heuristic", ["flat", "nested"])
@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("started", "completed"),
        (" Begin ", "end"),
        ("enter", "exit"),
        ("call", "return"),
        ("call_new", "return_new"),
        ("calling", "returning"),
        ("start", "throw"),
        ("start", "throws"),
        ("start", "ate_abort"),
        ("start", "pi_abort"),
    ],
)
def test_the_words_that_start_and_end_a_call(heuristic, start, end):
    others = "schedule assign reassign suspend resume withdraw autoskip manualskip handle"
    words = (start, *others.split(), end)
    events = [event("a", **{"lifecycle:transition": word}) for word in words]
    calls = built(heuristic, events)
    assert (spans(calls), repairs_of(calls)) == ([(0, 10)], {"left-out-lifecycle": 9})


@pytest.mark.parametrize(
    ("events", "expected", "repairs"),
    [
        ("+a +a -a -a", [(0, 3), (1, 2)], {}),
        ("+a +b -a -b c", [(0, 2), (1, 3), (4, 4)], {}),
        ("+a/x +a/y -a/x -a/y", [(0, 2), (1, 3)], {}),
        ("+a -a -a", [(0, 1), (2, 2)], {"unmatched-complete": 1}),
        ("+a +b -b", [(0, 0), (1, 2)], {"unmatched-start": 1}),
        ("!a +b -b", [(1, 2)], {"left-out-lifecycle": 1}),
        ("-a -b", [(0, 0), (1, 1)], {}),
    ],
)
def test_flat_calls(events, expected, repairs):
    calls = built("flat", events)
    assert (spans(calls), repairs_of(calls)) == (expected, repairs)


def test_an_instance_or_a_trace_keeps_flat_calls_apart():
    words = zip(["+a", "+a", "-a", "-a"], "1212", strict=True)
    events = [event(word, **{"concept:instance": n}) for word, n in words]
    assert spans(built("flat", events)) == [(0, 2), (1, 3)]
    assert spans(built("flat", "+a", "-a")) == [(0, 0), (1, 1)]


@pytest.mark.parametrize(
    ("events", "line", "expected", "repairs"),
    [
        ("+f +a b", "f(a(b))", [(0, 2), (1, 2), (2, 2)], {"unmatched-start": 2}),
        ("+f +a -f b", "f(a) b", [(0, 2), (1, 2), (3, 3)], {"unmatched-start": 1}),
        ("+f +a !a -f", "f(a)", [(0, 3), (1, 2)], {}),
        ("+f !a ?f -f", "f", [(0, 3)], {"left-out-lifecycle": 2}),
        (
            "-a +f b",
            "a f(b)",
            [(0, 0), (1, 2), (2, 2)],
            {"unmatched-complete": 1, "unmatched-start": 1},
        ),
        ("+f +a -f !a", "f a", [(0, 2), (1, 3)], {"crossing-call": 1}),
        ("+f +a +b -f -b -a", "f a(b)", [(0, 3), (1, 5), (2, 4)], {"crossing-call": 1}),
        ("+m +f +a -f -a -m", "m(f a)", [(0, 5), (1, 3), (2, 4)], {"crossing-call": 1}),
        (
            "+f +a +a -f -a",
            "f(a) a",
            [(0, 3), (1, 3), (2, 4)],
            {"crossing-call": 1, "unmatched-start": 1},
        ),
        (
            "-a +f +a -f",
            "a f(a)",
            [(0, 0), (1, 3), (2, 3)],
            {"unmatched-complete": 1, "unmatched-start": 1},
        ),
        (
            "-a +f +a -f -a",
            "a f a",
            [(0, 0), (1, 3), (2, 4)],
            {"unmatched-complete": 1, "crossing-call": 1},
        ),
        ("+a@1 +b@2 -a@2 -b@3", "a b", [(0, 2), (1, 3)], {}),
        ("+a@2 +b@2 -a@2 -b@3", "a b", [(0, 2), (1, 3)], {"crossing-call": 1}),
        ("+a@1 +b@2 -a@3 -b@4", "a b", [(0, 2), (1, 3)], {"crossing-call": 1}),
    ],
)
def test_nested_calls(events, line, expected, repairs):
    calls = built("nested", events)
    assert (lines_of(calls), spans(calls), repairs_of(calls)) == ([line], expected, repairs)


def test_batches_change_nothing_and_a_repair_names_its_first_event(monkeypatch):
    monkeypatch.setattr(nested, "_BATCH", 2)
    calls = built("nested", "+f a -f", "+g +b -g", "+h +c")
    assert lines_of(calls) == ["f(a)", "g(b)", "h(c)"]
    assert spans(calls) == [(0, 2), (1, 1), (3, 5), (4, 5), (6, 7), (7, 7)]
    assert [(r.count, r.example) for r in calls.repairs] == [(3, "'b' in trace '2'")]


@pytest.mark.parametrize(("resources", "line"), [("xyyx", "f a"), ("xyyy", "f(a)")])
def test_resources_are_threads_if_each_completes_what_it_starts(resources, line):
    words = zip(["+f", "+a", "-a", "-f"], resources, strict=True)
    assert lines_of(built("nested", [event(w, **{"org:resource": r}) for w, r in words])) == [line]


def test_a_resource_must_complete_its_calls_within_the_trace():
    def trace(*resources):
        words = zip(["+f", "+a", "-a", "-f"], resources, strict=True)
        return [event(word, **{"org:resource": resource}) for word, resource in words]

    calls = built("nested", trace("y", "x", "x", None), trace(None, "x", "x", "y"))
    assert (lines_of(calls), calls.repairs) == (["f(a)", "f(a)"], ())


@pytest.mark.parametrize("heuristic", ["flat", "nested"])
@pytest.mark.parametrize(
    ("traces", "lines", "backward"),
    [
        (["a@1/x c@3/x b@2/y"], ["a b c"], 0),
        (["a@1 c@3 b@2"], ["a c b"], 1),
        (["a@1 b@1 c"], ["a b c"], 0),
        (["a@5", "b@1"], ["a", "b"], 0),
        (["c@3/x a@1/x b@2/y", "b@2/x a@1/y"], ["c a b", "a b"], 1),
        (["b@2/x a@1/y c/y"], ["b a c"], 1),
    ],
)
def test_time_interleaves_threads_and_file_order_decides_the_rest(
    heuristic, traces, lines, backward
):
    calls = built(heuristic, *traces)
    assert (lines_of(calls), repairs_of(calls).get("time-order", 0)) == (lines, backward)


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("+a +b -a -b", "par(a, b)"),
        ("+a@1 +b@2 -a@3 -b@4", "par(a, b)"),
        ("+a@1 +b@1 -a@1 -b@2", "par(a, b)"),
    ],
)
def test_flat_calls_that_overlap_are_parallel(events, expected):
    assert model(built("flat", events)) == expected


@pytest.mark.parametrize(
    ("given", "line", "repairs"),
    [
        ([("a", 0, 2), ("f", 0, 9), ("b", 2, 9), ("c", 9, 10)], "f(a b) c", {}),
        ([("f", 0, 9), ("a", 0, 9)], "f(a)", {}),
        ([("f", 0, 9), ("a", 9, 9)], "f a", {}),
        ([("m", 0, 9), ("f", 1, 4), ("g", 1, 2), ("a", 3, 5)], "m(f(g) a)", {"crossing-call": 1}),
        ([("f", 0, 9), ("a", 2, 1), ("b", 3, None), ("c", 4, 4)], "f(a b c)", {"no-duration": 2}),
    ],
)
def test_intervals_nest_by_their_times(given, line, repairs):
    calls = built("nested", [interval(*each) for each in given])
    assert (lines_of(calls), repairs_of(calls)) == ([line], repairs)


@pytest.mark.parametrize("key", ["thread", "org:resource"])
def test_intervals_nest_only_on_one_thread_of_one_trace(key):
    first = [interval("f", 0, 9, **{key: "x"}), interval("a", 1, 2, **{key: "y"})]
    assert lines_of(built("nested", first, [interval("b", 1, 2, **{key: "y"})])) == ["f a", "b"]


def test_an_interval_closes_at_the_first_one_of_its_trace_that_starts_after_it():
    first = [interval("a", 0, 3), interval("b", 1, 2), interval("c", 2, 2), interval("d", 3, 9)]
    traces = first, [interval("e", 0, 1), interval("f", 1, 2)]
    assert built("flat", *traces).closes.tolist() == [3, 2, 2, 4, 5, 6]
    assert built("flat", *traces, lifecycle="ignore").closes.tolist() == [0, 1, 2, 3, 4, 5]


def referring(text):
    """`a:f` is the span a, whose parent is f."""
    pairs = (word.split(":") for word in text.split())
    return [event(name, **{"span:id": name, "span:parent": parent}) for name, parent in pairs]


@pytest.mark.parametrize(
    ("traces", "lines", "repairs"),
    [
        (["a:f f: b:f"], ["f(a b)"], {}),
        (["f:", "a:f"], ["f", "a"], {"missing-parent": 1}),
        (["c:b a:b b:a d:d"], ["b(c a) d"], {"parent-cycle": 2}),
        (["f: f: a:f"], ["f(a) f"], {}),
    ],
)
def test_spans_nest_by_their_references(traces, lines, repairs):
    calls = built("nested", *map(referring, traces))
    assert (lines_of(calls), repairs_of(calls)) == (lines, repairs)


def test_ids_alone_nest_nothing_and_starts_outrank_them():
    ids = [interval("f", 0, 9, **{"span:id": "1"}), interval("a", 1, 2, **{"span:id": "2"})]
    assert lines_of(built("nested", ids)) == ["f a"]
    paired = [event(word, **{"span:id": word[1]}) for word in ("+f", "+a", "-a", "-f")]
    assert lines_of(built("nested", paired)) == ["f(a)"]


@pytest.mark.parametrize(
    ("text", "line", "doubled"),
    [
        ("calling:g call:g call:g return:g return:g returning:g", "g(g)", 1),
        ("calling:g call:h return:h returning:g", "g(h)", 0),
        ("calling:g calling:g returning:g returning:g", "g(g)", 0),
        ("call:g return:g calling:g returning:g", "g g", 0),
        ("call:g call:g return:g return:g", "g(g)", 0),
    ],
)
def test_a_call_that_both_sides_log_is_one(text, line, doubled):
    pairs = (word.split(":") for word in text.split())
    calls = built("nested", [event(name, **{"swevent:type": kind}) for kind, name in pairs])
    assert (lines_of(calls), repairs_of(calls).get("calling-side", 0)) == ([line], doubled)


def test_events_with_no_name_are_counted():
    assert repairs_of(built("flat", [event("a"), {}, {}, event("b"), {}])) == {"missing-name": 3}


def test_a_group_lasts_from_its_first_leaf_to_the_latest_end():
    calls = built("names", "+p.q.a +p.q.b -p.q.b +p.c -p.c -p.q.a d", "p.e")
    assert lines_of(calls) == ["p(q(a b) c) d", "p(e)"]
    assert spans(calls) == [(0, 5), (0, 5), (0, 5), (1, 2), (3, 4), (6, 6), (7, 7), (7, 7)]
    assert calls.grouping.nonzero()[0].tolist() == [0, 1, 6]
    calls = built("names", "+p.q.a -p.q.a +p.q.b +d -p.q.b -d")
    assert (calls.last.tolist(), calls.closes.tolist()) == ([4, 4, 1, 4, 5], [4, 4, 1, 4, 5])


def test_a_leaf_is_no_group_and_a_trace_begins_its_groups_anew():
    assert lines_of(built("names", "p p.a p p.a", "p.b")) == ["p p(a) p p(a)", "p(b)"]


def test_a_pattern_is_searched_and_its_empty_groups_are_no_levels():
    calls = built("pattern", "xA1 xB y y y", pattern=r"([A-Z])(\d)?")
    assert (lines_of(calls), repairs_of(calls)) == (['A("1") B y y y'], {"unmatched-name": 3})


def test_attributes_as_levels():
    calls = built("attributes", "+a -a +b -b", attributes="concept:name,lifecycle:transition")
    assert (lines_of(calls), calls.repairs) == (["a(start complete) b(start complete)"], ())
    calls = built("attributes", [{"x": "p", "y": "a"}, {}, {"y": "b"}, {}], attributes="x,y")
    assert lines_of(calls) == ['p(a) "(unnamed)" b "(unnamed)"']
    assert repairs_of(calls)["missing-level"] == 3


@pytest.mark.parametrize("heuristic", ["flat", "nested"])
@pytest.mark.parametrize("glob", ["p.A.f(int)", "p.A.f", "A.f", "f", "src/*.java"])
def test_a_call_is_hidden_by_any_spelling_of_its_name_or_by_its_file(heuristic, glob):
    events = [event("p.A.f(int)", **{"apploc:filename": "src\\A.java"}), event("g")]
    calls = built(heuristic, events, hide=[glob, "absent"])
    assert lines_of(calls) == ["g"]
    assert [(r.kind, r.example) for r in calls.repairs] == [("nothing-hidden", "'absent'")]


def test_split_traces_keep_their_origin_and_their_threads_apart():
    calls = built("nested", "up", "+t/x +t/y a/x b/y -t/x -t/y down/x", split_at="^t$")
    assert lines_of(calls) == ["t(a)", "t(b)"]
    assert calls.log.traces.rows(named=True)[1] == {"concept:name": "t #2", "nestchart:trace": "2"}
    assert [(r.count, r.example) for r in calls.repairs] == [(2, "'up'")]
    with pytest.raises(nestchart.InputError, match="no call matches 'z'"):
        built("nested", "a", split_at="z")


def test_calls_may_nest_as_deep_as_the_limit_and_no_deeper(monkeypatch):
    log, deeper = log_of("a(b)"), log_of("a(b(c))")
    monkeypatch.setattr(limits, "MAX_NESTING", 2)
    assert lines_of(nestchart.build_hierarchy(log)) == ["a(b)"]
    with pytest.raises(nestchart.InputError, match="nest deeper"):
        nestchart.build_hierarchy(deeper)


@pytest.mark.parametrize(
    ("heuristic", "options", "settings"),
    [
        ("flat", {"separator": "/"}, {}),
        ("names", {"separator": "/"}, {"separator": "/"}),
        ("pattern", {"pattern": "(a)"}, {"pattern": "(a)"}),
        ("attributes", {"attributes": "concept:name"}, {"attributes": ["concept:name"]}),
        (
            "flat",
            {"lifecycle": "ignore", "hide": "x, y,"},
            {"lifecycle": "ignore", "hide": ["x", "y"]},
        ),
        ("nested", {"split_at": "a"}, {"split_at": "a"}),
    ],
)
def test_calls_remember_the_options_that_bore_on_them(heuristic, options, settings):
    calls = built(heuristic, "a", **options)
    assert (calls.settings, calls.reason) == ({"hierarchy": heuristic, **settings}, None)


@pytest.mark.parametrize(
    ("heuristic", "options", "cause"),
    [("attributes", {}, "name the attributes"), ("nested", {"lifecycle": "ignore"}, "need starts")],
)
def test_a_heuristic_that_lacks_what_it_needs_says_so(heuristic, options, cause):
    with pytest.raises(nestchart.InputError, match=cause):
        built(heuristic, "a", **options)


@given(seeds)
def test_flat_pairing_gives_each_end_the_latest_open_start_of_its_name_and_thread(rng):
    def word():
        return rng.choice("++--!?") + rng.choice("ab") + rng.choice(["/x", "/y", ""])

    traces = [[word() for _ in range(rng.randint(1, 14))] for _ in range(3)]
    words = [(trace, word) for trace, words in enumerate(traces) for word in words]
    waiting, expected = {}, set()
    for row, (trace, word) in enumerate(words):
        starts = waiting.setdefault((trace, word[1:]), [])
        if word[0] == "+":
            starts.append(row)
        elif word[0] in "-!" and starts:
            expected.add((starts.pop(), row))
    first, last = flat.pair(log_from(*(list(events_of(" ".join(t))) for t in traces)), Repairs())
    assert {pair for pair in zip(first, last, strict=True) if pair[0] < pair[1]} == expected
