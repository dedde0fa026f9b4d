import pytest

import nestchart
from nestchart.log.names import split_name
from tests.support.logs import event, lines_of, log_of, repairs_of, xes


@pytest.fixture
def calls(write):
    def calls(events, *heuristic, **options):
        events = events.split() if isinstance(events, str) else events
        log = nestchart.read_log(write("log.xes", xes(events)))
        return nestchart.build_hierarchy(log, *heuristic, **options)

    return calls


@pytest.mark.parametrize(
    ("events", "expected", "repairs"),
    [
        ("+f +a -a b -f", "f(a b)", {}),
        ("+f +f -f -f", "f(f)", {}),
        ("+f +a +b -b -f +c -c", "f(a(b)) c", {"unmatched-start": 1}),
        ("+f -a -f", "f(a)", {"unmatched-complete": 1}),
        ("+f +a", "f(a)", {"unmatched-start": 2}),
        ("+a +b -a -b", "a b", {"crossing-call": 1}),
    ],
)
def test_nested_calls(calls, events, expected, repairs):
    found = calls(events, "nested")
    assert (lines_of(found), repairs_of(found)) == ([expected], repairs)


def test_each_thread_has_a_stack_and_threads_run_in_parallel(calls):
    steps = ["+f", "+g", "+a", "+b", "-a", "-b", "-f", "-g"]
    found = calls([event(word, threadid=n % 2) for n, word in enumerate(steps)])
    assert (lines_of(found), found.repairs) == (["f(a) g(b)"], ())
    assert str(nestchart.discover(found)) == "par(sub[f](a), sub[g](b))"


@pytest.mark.parametrize("heuristic", ["auto", "nested", "flat"])
@pytest.mark.parametrize("middle", [("-A", "+B"), ("+B", "-A")])
def test_intervals_that_touch_are_a_sequence(calls, heuristic, middle):
    events = [event("+A", 720), *(event(word, 780) for word in middle), event("-B", 840)]
    assert str(nestchart.discover(calls(events, heuristic))) == "seq(A, B)"


def test_lifecycle_spellings(calls):
    steps = "a:schedule a:assign a:START a:COMPLETE b:start b:end c:complete"
    pairs = [step.split(":") for step in steps.split()]
    events = [{"concept:name": name, "lifecycle:transition": step} for name, step in pairs]
    found = calls(events)
    assert lines_of(found) == ["a b c"]
    assert repairs_of(found) == {"left-out-lifecycle": 2, "unmatched-complete": 1}
    assert lines_of(calls(events, lifecycle="ignore")) == ["a a a a b b c"]


def test_lifecycle_values_outside_the_standard_are_ordinary_events(calls):
    found = calls(
        [{"concept:name": "a", "lifecycle:transition": s} for s in ("In Progress", "Wait")]
    )
    assert (lines_of(found), found.repairs) == (["a a"], ())


@pytest.mark.parametrize(
    ("name", "separator", "parts"),
    [
        ("org.A.run(java.lang.String)", ".", ("org", "A", "run(java.lang.String)")),
        ("std::map<a::b, c>::at", "::", ("std", "map<a::b, c>", "at")),
        ("a::operator<(b::c)", "::", ("a", "operator<(b::c)")),
        (".hidden.", ".", (".hidden.",)),
    ],
)
def test_separators_inside_brackets_do_not_split(name, separator, parts):
    assert split_name(name, [separator]) == parts


def test_structured_names_merge_prefixes_but_not_leaves(calls):
    assert lines_of(calls("f.a f.a f.g.b h f.c", "names")) == ["f(a a g(b)) h f(c)"]


def test_pattern(calls):
    found = calls("A_x A_y_z other", "pattern", pattern="(.+?)_(.+)")
    assert (lines_of(found), repairs_of(found)) == (["A(x y_z) other"], {"unmatched-name": 1})


def test_attribute_combination(calls):
    events = [event("a", team="red"), event("b", team="red"), event("c")]
    found = calls(events, "attributes", attributes="team,concept:name")
    assert (lines_of(found), repairs_of(found)) == (["red(a b) c"], {"missing-level": 1})


@pytest.mark.parametrize(
    ("events", "heuristic", "because"),
    [
        ("+f +a -a -f", "nested", "inside other calls"),
        ("p.a p.b q.c", "names", "split by '.'"),
        ("+a -a +b -b", "flat", "do not nest"),
    ],
)
def test_auto_picks_and_says_why(calls, events, heuristic, because):
    found = calls(events)
    assert found.settings["hierarchy"] == heuristic
    assert because in found.reason


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hierarchy": "pattern", "pattern": "("}, "no regular expression"),
        ({"hierarchy": "pattern", "pattern": "a"}, "needs a group"),
        ({"hierarchy": "attributes", "attributes": "x"}, "no attribute 'x'"),
        ({"hierarchy": "names", "separator": ""}, "separator is empty"),
        ({"hierarchy": "nsted"}, "must be one of"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(nestchart.InputError, match=cause):
        nestchart.build_hierarchy(log_of("a"), **options)


def test_hidden_calls_lift_their_children():
    log = log_of('main("a.B.getX()"(x "java.util.List.add(int)"(y)) z)')
    assert lines_of(nestchart.build_hierarchy(log, "nested", hide="get*,java.*")) == ["main(x y z)"]


@pytest.mark.parametrize("pattern", ["^test_", "*test_*"])
def test_each_matching_call_becomes_a_trace(pattern):
    calls = nestchart.build_hierarchy(log_of("run(up test_a(x test_a) test_b)"), split_at=pattern)
    assert lines_of(calls) == ["test_a(x test_a)", "test_b"]
    assert calls.log.traces["concept:name"].to_list() == ["test_a #1", "test_b #2"]
    assert repairs_of(calls) == {"outside-split": 2}
