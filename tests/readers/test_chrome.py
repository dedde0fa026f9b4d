"""The corners of Chrome traces, and of the JSON under them."""

import json

import pytest

import nestchart
from nestchart.readers.traces import attributes
from nestchart.readers.traces.json_values import nanoseconds, text
from tests.readers.test_traces import X, mark
from tests.support.logs import lines_of, repairs_of


@pytest.fixture
def read(write):
    def read(content):
        written = content if isinstance(content, str) else json.dumps(content)
        return nestchart.read_log(write("trace.json", written))

    return read


def B(name, ts):
    return mark("B", ts, name)


def E(ts, name=None):
    return mark("E", ts, name)


@pytest.mark.parametrize(
    ("events", "line", "ends", "repairs"),
    [
        ([X("a", 0, 5), X("b", 0, 5), X("c", 6, 1)], "a(b) c", [5, 5, 7], {}),
        ([X("x", 1, 0), X("y", 1, 0), X("f", 0, 5)], "f(x y)", [5, 1, 1], {}),
        ([X("f", 0, 5), X("a", 5, 0)], "f a", [5, 5], {}),
        ([X("f", 0, 5), X("a", 1, 4.001)], "f(a)", [5, 5.001], {}),
        ([X("f", 0, 5), X("a", 1, 4.002)], "f a", [5, 5.002], {"crossing-call": 1}),
        ([X("a", 0, 5.001), X("b", 5, 1)], "a b", [5, 6], {}),
        ([X("a", 0, 5.002), X("b", 5, 1)], "a b", [5.002, 6], {"crossing-call": 1}),
        ([X("a", 3, -1)], "a", [3], {"no-duration": 1}),
        (
            [B("f", 0), B("a", 1), B("b", 2), E(3, "f")],
            "f(a(b))",
            [3, 3, 3],
            {"unmatched-start": 2},
        ),
        ([B("f", 0), B("f", 1), E(2, "f"), E(3, "other")], "f(f)", [3, 2], {}),
        ([B("f", 0), B("a", 1), X("b", 2, 5)], "f(a(b))", [7, 7, 7], {"unmatched-start": 2}),
        ([E(5), B("a", 1) | {"dur": 9}], "a", [5], {}),
        ([B("a", 0), E(0), B("b", 0), E(0), B("c", 0), E(5)], "a b c", [0, 0, 5], {}),
        ([B("a", 0), E(2), B("b", 3), E(9), X("f", 0, 3)], "f(a) b", [3, 2, 9], {}),
        ([X("a", 0, 1), {}, 5, {"ph": "X", "name": "b"}], "a", [1], {"bad-event": 2}),
        (
            [X("a", 0, 1), X("Total a", 0, 9) | {"args": {"avg ms": 0}}],
            "a",
            [1],
            {"summary-slice": 1},
        ),
        ([X("Total a", 0, 9)], '"Total a"', [9], {}),
        ([X("Total a", 1, 8) | {"args": {"avg ms": 0}}], '"Total a"', [9], {}),
    ],
)
def test_slices_nest_and_end(read, events, line, ends, repairs):
    calls = nestchart.build_hierarchy(read(events), "nested")
    found = (calls.log.end_times[calls.last] / 1000).tolist()
    assert (lines_of(calls), found, repairs_of(calls)) == ([line], ends, repairs)


def test_each_repair_shows_where(read):
    events = [X("a", 3, None), mark("i", 4, "tick"), {}, 7, E(2000), B("f", 3000), B("g", 3001)]
    events += [X("p", 10, 5), X("q", 12, 5)]
    assert {repair.kind: repair.example for repair in read(events).repairs} == {
        "crossing-call": "'q'",
        "no-duration": "event 1, 'a'",
        "left-out-phase": "event 2, 'tick'",
        "bad-event": "event 4",
        "stray-end": "'E' at 2000 µs",
        "unmatched-start": "'f'",
    }


def test_a_thread_is_named_by_its_metadata_and_has_its_own_parents(read):
    names = [
        {"ph": "M", "name": n, "pid": 1, "tid": 2, "args": {"name": n}}
        for n in ("thread_name", "x")
    ]
    bare = {"ph": "X", "name": "c", "ts": 0, "dur": 1}
    log = read([*names, bare, X("f", 0, 9, tid=2), X("a", 1, 1, tid=2)])
    assert log.traces.rows() == [("thread (0/0)",), ("thread_name (1/2)",)]
    assert log.events.select("pid", log.roles.thread).rows() == [("0", "0/0"), *[("1", "1/2")] * 2]
    assert lines_of(nestchart.build_hierarchy(log)) == ["c", "f(a)"]


@pytest.mark.parametrize("key", ["id", "id2", "cat", "scope", "pid"])
def test_asynchronous_slices_are_a_trace_for_each_id(read, key):
    given = [("b", 0, "a", 1), ("b", 1, "b", 2), ("e", 2, "a", 1), ("e", 3, "b", 2)]
    log = read([mark(*event) | {key: value} for *event, value in given])
    assert (log.trace.tolist(), log.end_times.tolist(), log.repairs) == ([0, 1], [2000, 3000], ())


def test_arguments_of_both_ends_and_the_category_are_kept(read):
    log = read([B("f", 0) | {"cat": "io", "args": {"a": [1]}}, E(1) | {"args": {"b": 0.10}}])
    assert log.events.select("category", "args.a", "args.b").rows() == [("io", "[1]", "0.1")]


def test_the_rarest_keys_share_one_column(read, monkeypatch):
    monkeypatch.setattr(attributes, "MOST_COLUMNS", 1)
    log = read([X("a", 0, 1) | {"args": {"rare": 1}}, X("b", 2, 1)])
    assert log.events["other attributes"].to_list() == ['{"args.rare": "1"}', None]
    assert "args.rare" not in log.events.columns


def test_embedded_sources_and_events_behind_a_long_field(read):
    files = {"a.py": ["def f(): pass", 1], "empty.py": [], "odd.py": "text"}
    content = {"long": "x" * 70_000, "traceEvents": [X("f", 0, 1)], "file_info": {"files": files}}
    assert read(content).sources == {"a.py": "def f(): pass"}


def test_one_event_on_each_line(read):
    log = read("".join(f"\x1e{json.dumps(X(name, 0, 1))}\n" for name in "ab")[1:])
    assert (log.activities[0], log.repairs) == (("a", "b"), ())


EVENT = json.dumps(X("a", 0, 1))


def test_repairs_of_the_json_have_their_lines(read):
    log = read(f"[\n{EVENT}]\n[\n{EVENT},]\n[\n{EVENT},\n{EVENT}")
    found = {repair.kind: repair.example for repair in log.repairs}
    assert (len(log), found) == (4, {"trailing-comma": "line 4", "cut-off": "line 7"})


@pytest.mark.parametrize("rest", ['{"name": "a rather long name', '{"a": fals', '{"a": "\\u00e'])
def test_a_value_may_be_cut_anywhere(read, rest):
    assert repairs_of(read(f"[{EVENT}, {rest}")) == {"cut-off": 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"[{EVENT}\n{EVENT}]", "line 2: the JSON is broken: ',' is missing"),
        (f'[{EVENT},\n {{"a": wrong, "b": 1}}]', "line 2: the JSON is broken at column 8"),
        (f'{{"traceEvents": [{EVENT}], "key" 1}}', "':' is missing"),
        ('[{"ph": "X", "na', "cut off in the middle of its JSON"),
        (f"[{EVENT}, wrong ]", "the JSON is broken at column"),
        ('{"traceEvents": 5}', "has no slices"),
    ],
)
def test_a_broken_trace_says_where(read, content, cause):
    with pytest.raises(nestchart.InputError, match=cause):
        read(content)


def test_times_are_whole_nanoseconds_or_none():
    values = [2, "2.0006", "-1e3", True, None, "NaN", "1e999", "soon", 2**62 // 1000 + 1]
    assert [nanoseconds(v, 1000) for v in values] == [2000, 2001, -(10**6), *[None] * 6]
    assert [nanoseconds(v, 1) for v in (2**62 - 1, str(2**62 - 1), 2**62)] == [
        *[2**62 - 1] * 2,
        None,
    ]


def test_any_value_becomes_text_that_can_be_stored():
    assert [text(v) for v in (None, "é", ["é"], "a\ud800")] == [None, "é", '["é"]', "a?"]


def test_sizes_that_real_traces_have_are_within_the_shortcuts(read):
    path, arguments = "deep/" * 80 + "a.py", dict.fromkeys(map(str, range(100)), 1)
    name = f"f ({path}:3)"
    log = read([B(name, 0) | {"args": arguments}, *[B("g", 1)] * 20, E(2, name), X("h", 3, 1)])
    assert (repairs_of(log), log.end_times[0]) == ({"unmatched-start": 20}, 2000)
    assert log.events.select(log.roles.file, "args.99").row(0) == (path, "1")


def test_asynchronous_events_that_are_left_out_are_named_by_the_first(read):
    (repair,) = read([X("a", 0, 1), mark("b", 0, "first"), mark("e", 1, "second")]).repairs
    assert (repair.count, repair.example) == (2, "'first'")


@pytest.mark.parametrize("key", ["batches", "resourceSpans", "spanID", "traceId", "callFrame"])
def test_no_argument_decides_the_format(read, key):
    assert read([X("a", 0, 1) | {"args": {key: 3}}]).events[f"args.{key}"].to_list() == ["3"]


@pytest.mark.parametrize(("place", "line"), [(0, "x(b)"), (1, "b(x)"), (2, "x(b)")])
def test_of_an_x_and_an_equal_pair_the_file_says_which_is_inside(read, place, line):
    events = [B("b", 1), E(5)]
    events.insert(place, X("x", 1, 4))
    assert lines_of(nestchart.build_hierarchy(read(events))) == [line]


@pytest.mark.parametrize("phases", ["be", "SF"])
def test_asynchronous_slices_overlap_and_end_by_name(read, phases):
    given = [("f", 0, 9), ("a", 0, 5), ("b", 2, 7)]
    log = read(
        [mark(p, t, name) for name, *times in given for p, t in zip(phases, times, strict=True)]
    )
    assert (log.end_times.tolist(), log.repairs) == ([9000, 5000, 7000], ())
    assert str(nestchart.discover(log)) == "sub[f](par(a, b))"


@pytest.mark.parametrize(
    ("ids", "repairs"),
    [
        ({"id2": {"global": 1}}, {}),
        ({"id": 1}, {}),
        ({"id2": {"local": 1}}, {"stray-end": 1, "unmatched-start": 1}),
    ],
)
def test_only_a_local_id_cannot_end_in_another_process(read, ids, repairs):
    log = read([mark("b", 0, "a") | ids, mark("e", 4, "a") | ids | {"pid": 2}])
    assert (log.end_times.tolist(), repairs_of(log)) == ([0 if repairs else 4000], repairs)


def test_an_async_slice_that_lacks_an_end_is_named(read):
    log = read([mark("e", 1, "early"), mark("b", 2, "late")])
    examples = {repair.kind: repair.example for repair in log.repairs}
    assert examples == {"stray-end": "'early' at 1 µs", "unmatched-start": "'late'"}


@pytest.mark.parametrize(
    ("length", "others", "kept"), [(0, 10**7, 1), (3, 10**15, 1), (3, 10**7, 2), (0, 50, 2)]
)
def test_slices_at_time_0_are_left_out_if_far_from_all_others(read, length, others, kept):
    log = read([X("early", 0, length, tid=2), X("a", others, 5)])
    assert (len(log), repairs_of(log)) == (kept, {"zero-time": 1} if kept == 1 else {})


@pytest.mark.parametrize(
    "content",
    [
        {"traceEvents": [X("a", 0, 1)], "viztracer_metadata": {"overflow": True}},
        [X("a", 0, 1), {"ph": "M", "name": "trace_buffer_overflowed"}],
    ],
)
def test_a_buffer_that_overflowed_is_reported(read, content):
    assert repairs_of(read(content)) == {"overflow": 1}


def test_paths_that_were_not_escaped_are_read_as_they_stand(read):
    names = [r"src\new.py", r"C:\users\table", r"two\nlines \"q\""]
    log = read("[" + ",\n".join(EVENT.replace('"a"', f'"{name}"') for name in names) + "]")
    assert log.events["concept:name"].to_list() == [*names[:2], 'two\nlines "q"']
    assert [(r.kind, r.count, r.example) for r in log.repairs] == [("bare-backslash", 2, "line 2")]


@pytest.mark.parametrize(
    "content",
    [
        f"[\n,{EVENT},{EVENT}]",
        f"[{EVENT},\n,{EVENT}]",
        f'[{EVENT},\n{EVENT[:-1]}, "args": {{"k": ",}}",}}}}]',
    ],
)
def test_a_comma_too_many_is_left_out(read, content):
    log = read(content)
    found = [(r.kind, r.count, r.example) for r in log.repairs]
    assert (len(log), found) == (2, [("trailing-comma", 1, "line 2")])


def test_one_bad_byte_spoils_no_other_name(write):
    content = json.dumps([X("é", 0, 1), X("?", 2, 1)], ensure_ascii=False, indent=0).encode()
    log = nestchart.read_log(write("trace.json", content.replace(b"?", b"\x81")))
    assert log.activities[0] == ("é", "\ufffd")
    assert log.repairs[0].example.startswith("UTF-8 with 1 stray byte replaced, from line 12;")


@pytest.mark.parametrize("around", ["```json\n{}\n```\n", "// exported today\n{}"])
def test_a_comment_or_a_fence_around_the_json_is_skipped(read, around):
    assert read(around.format(f"[{EVENT}]")).activities[0] == ("a",)
