import gzip
import json
from contextlib import suppress
from unittest.mock import patch

import pytest
from hypothesis import given

import nestchart
from nestchart import InputError
from nestchart.readers import cells as cell_tables
from nestchart.readers import limits, source, xes_text, xes_unique
from nestchart.readers import xes as xes_reader
from nestchart.readers.source import Source
from nestchart.readers.xes_text import NotPlain
from tests.support.logs import REAL_LOGS, event, lines_of, repairs_of, xes
from tests.support.programs import seeds

NOON = 1_704_110_400 * 10**9


@pytest.fixture
def read(write):
    return lambda content, **options: nestchart.read_log(write("log.xes", content), **options)


def dated(*dates):
    return xes([{"concept:name": "a", "time:timestamp": date} for date in dates])


def test_dates_in_every_spelling_are_instants(read):
    day = "2024-01-01T"
    log = read(dated(f"{day}12:00:00Z", f"{day}13:00:00+01:00", f"{day}12:00:00.000000001"))
    assert log.times.tolist() == [NOON, NOON, NOON + 1]
    assert repairs_of(log) == {"assumed-zone": 1}


@pytest.mark.parametrize("date", ["2017-02-29T00:00:00Z", "02/29/2017", "not-a-date"])
def test_an_event_with_a_bad_date_stays(read, date):
    log = read(dated("2024-01-01T12:00:00Z", date))
    assert log.events["time:timestamp"].is_null().to_list() == [False, True]
    assert [(r.kind, r.example) for r in log.repairs] == [("bad-date", f"line 5, '{date}'")]


def test_every_attribute_is_kept_with_its_type(read):
    cells = '<int key="i" value="3"/><float key="f" value="nan"/><boolean key="b" value="true"/>'
    text = xes(["a"], head='<string key="source" value="test"/>')
    log = read(text.replace("</event>", cells + "</event>"))
    assert repr(log.events.row(0)) == "('a', 3, nan, True)"
    assert log.attributes == {"source": "test"}


def test_nested_keys_never_overwrite_the_events_own(read):
    nested = '<list key="l"><list key="m"><string key="concept:name" value="inner"/></list></list>'
    log = read(xes(["a"]).replace("</event>", nested + "</event>"))
    assert log.activities[0] == ("a",)
    assert json.loads(log.events["l/nested"][0])[0]["children"][0]["value"] == "inner"


def test_a_namespace_changes_nothing(read):
    plain = xes(["a", "b"], [])
    spaced = plain.replace("<log>", '<log xmlns="http://www.xes-standard.org/">')
    assert lines_of(nestchart.build_hierarchy(read(spaced))) == ["a b", "-"]


def test_globals_and_quoted_classifier_keys(read):
    head = (
        '<global scope="event"><string key="concept:name" value="default"/></global>'
        """<classifier name="both" keys="concept:name 'the team'"/>"""
    )
    text = xes([{"the team": "red"}, event("a", **{"the team": "blue"})], head=head)
    assert read(text).activities[0] == ("a", "default")
    assert read(text, activity="both").activities[0] == ("a+blue", "default+red")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "log.xes: the file is empty"),
        ("<!DOCTYPE html><html></html>", "web page"),
        (gzip.compress(xes(["a"] * 50).encode())[:-30], "the .gz file is cut off"),
        (xes(["a", "b"])[:-30], "log.xes, line 5: the file is cut off"),
        (xes(["a", "b"]).replace('"b"', '"b&c"'), "log.xes, line 5: the XML is broken at column"),
        ('<!DOCTYPE log [<!ENTITY a "b">]><log>&a;</log>', "line 1: the XML entity 'a' is not"),
        ('<!DOCTYPE log SYSTEM "log.dtd"><log/>', "never loaded"),
        ("Not Found", "this is no .xes log; it reads 'Not Found'"),
        ("<log/>", "holds no trace"),
        ("<svg/>", "root is <svg>"),
        ("<log><trace><trace>", "a <trace> cannot stand inside a <trace>"),
        ("<log><global><event>", "a <event> cannot stand inside a <global>"),
        ("<log>\n <a></b>", "line 2: the XML is broken at column 7: mismatched tag"),
        ("<log><trace>", "the file is cut off"),
        ("<!DOCTYPE log [%a;]><log>&b;</log>", "the XML entity 'b' is not"),
    ],
)
def test_a_broken_file_names_file_line_and_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def both_ways(path):
    file = Source(path)
    return xes_reader._Reader().in_blocks(file), xes_reader._Reader().tag_by_tag(file)


def with_unique_values(path):
    """As if no value were to repeat."""
    with patch.multiple(xes_unique, _FEWEST_TAGS=0, _FEWEST_VALUES=1):
        return both_ways(path)


def assert_same(one, other):
    assert one.events.equals(other.events) and one.events.schema == other.events.schema
    assert one.traces.equals(other.traces) and one.trace.tolist() == other.trace.tolist()
    assert (one.roles, one.repairs, one.attributes) == (
        other.roles,
        other.repairs,
        other.attributes,
    )
    assert one.column_types == other.column_types


CELLS = [
    '<string key="concept:name" value="a &amp; &#10;b"/>',
    "<string value='é>' key='concept:name' />",
    '<int key="n" value="1"/>',
    '<int key="n" value="x"/>',
    '<float key="f" value="1e3"/>\n',
    '<boolean key="b" value="true"/>\r\n\t',
    '<date key="time:timestamp" value="2020-01-01T00:00:00Z"/>',
    '<date key="time:timestamp" value="2020-01-01T00:00:00"/>',
    '<string value="\\ \' >" key="concept:name"/>',
    """<string key='q value="r"' value="tab\tand\nbreak"/>""",
    '<id key="i" value=""/>',
    '<int key="absent"/>',
    "<!-- a > b -->\n",
    "<!--- a-b\n\n-->",
    '<!-- > <event>\n<int key="n" value="2"/> -->',
]
OWNERS = [
    '<list key="l">{}</list>',
    '<list key="l"><values>\n{}</values></list>',
    '<container key="i">{}</container>',
    '<float key="f" value="2">\n{}</float>\n',
    '<string key="&quot;" value="&quot;">{}<int value="1"/></string>',
]
DAMAGE = [
    *("<", "<!-- <event> -->", "</event>", "<trace>", "&", "\x01", '"', "</log>", "x", "<a/>"),
    *("<!--", "-->", "--", "</list>", '<list key="l">', "/>", ">", "\uffff", "<![CDATA[", "<?"),
]


@given(seeds)
def test_blocks_give_what_the_parser_gives_tag_by_tag_or_leave_it_to_the_parser(
    tmp_path_factory, rng
):
    def cell():
        return rng.choice(OWNERS).format(cells()) if rng.random() < 0.2 else rng.choice(CELLS)

    def cells():
        return "".join(cell() for _ in range(rng.randint(0, 3)))

    traces = (
        cells() + "".join(f"<event>{cells()}</event>" for _ in range(rng.randint(0, 4)))
        for _ in "abc"
    )
    text = '<log><global scope="event"><int key="n" value="7"/></global>\n'
    text += "".join(f"<trace>{trace}</trace>\n" for trace in traces) + "</log>"
    path = tmp_path_factory.mktemp("xes") / "log.xes"
    path.write_bytes(text.encode())
    assert_same(*both_ways(path))
    assert_same(*with_unique_values(path))
    place = rng.randrange(len(text))
    path.write_bytes(
        (text[:place] + rng.choice(DAMAGE) + text[place + rng.randint(0, 9) :]).encode()
    )
    with suppress(NotPlain):
        assert_same(*both_ways(path))
    with suppress(NotPlain):
        assert_same(*with_unique_values(path))


def test_a_head_may_be_longer_than_a_value(write, monkeypatch):
    counts = "".join(f'<int key="{n}" value="1"/>' for n in range(99))
    text = f'<log><int key="all" value="99">{counts}</int><trace><event></event></trace></log>'
    monkeypatch.setattr(source, "CHUNK", 23)
    monkeypatch.setattr(limits, "MAX_VALUE", 200)
    log, by_tag = both_ways(write("log.xes", text))
    assert_same(log, by_tag)
    assert log.attributes["all/nested"].count('"children":[]') == 99


def test_small_blocks_and_batches_change_nothing(write, monkeypatch):
    traces = [[event("a", 1), event("b", x="1")], [], [{"time:timestamp": "bad"}, "c"], ["d"]]
    text = xes(*traces).replace("</trace>", '<int key="n" value="x"/></trace>')
    whole = both_ways(path := write("log.xes", text))[0]
    monkeypatch.setattr(source, "CHUNK", 20)
    monkeypatch.setattr(xes_text, "_BLOCK", 30)
    monkeypatch.setattr(cell_tables, "_BATCH", 1)
    for log in both_ways(path):
        assert_same(log, whole)
    assert (whole.trace.tolist(), repairs_of(whole)) == (
        [0, 0, 2, 2, 3],
        {"bad-date": 1, "bad-value": 4},
    )


def test_a_block_never_ends_inside_a_comment(write, monkeypatch):
    left_out = "<!--" + "<event></event>\n" * 20 + "-->"
    text = xes(["a", "b"], ["c"]).replace("</event>", "</event>" + left_out)
    monkeypatch.setattr(source, "CHUNK", 20)
    monkeypatch.setattr(xes_text, "_BLOCK", 30)
    log, by_tag = both_ways(write("log.xes", text))
    assert_same(log, by_tag)
    assert log.events["concept:name"].to_list() == ["a", "b", "c"]


@pytest.mark.parametrize(
    "body",
    [
        "<event/><trace></trace></log>",
        "<trace><event></event></log>",
        "<trace></trace>",
        "<trace></trace></log></log>",
        '<trace></trace><int key="a" value="1"/></log>',
        '<trace><int value="1"/></trace></log>',
        '<trace><list key="a"></int></trace></log>',
        '<trace><list key="a"><event></event></list></trace></log>',
        '<trace></list><list key="a"></trace></log>',
        '<trace><int key="a" value="<!-- 1 -->"/></trace></log>',
        '<trace><int key="a" value="1" value="2"/></trace></log>',
        "<trace><!-- <a> -- --></trace></log>",
        "<trace><!--></trace></log>",
        "<trace><!-- a ---></trace></log>",
        "<trace><!-- \x01 --></trace></log>",
        "<trace>\r</trace></log>",
        "<trace></trace></log><",
        "<trace>\0</trace></log>",
    ],
)
def test_blocks_leave_what_is_not_plain_to_the_parser(write, body):
    with pytest.raises(NotPlain):
        xes_reader._Reader().in_blocks(Source(write("log.xes", f"<log>{body}")))


@pytest.mark.parametrize("ending", ["", "<?not plain?>"])
@pytest.mark.parametrize(
    ("typed", "values", "repairs"),
    [
        ("boolean=TRUE boolean=1 boolean=false boolean=0", [True, True, False, False], {}),
        ("int=1 float=2.5", [1.0, 2.5], {}),
        ("int=1 id=2", ["1", "2"], {}),
        ("int=1 int=x", ["1", "x"], {"bad-value": "line 3, 'x'"}),
        ("boolean=yes", ["yes"], {"bad-value": "line 2, 'yes'"}),
    ],
)
def test_a_column_has_its_type_if_every_value_fits(read, ending, typed, values, repairs):
    pairs = (word.split("=") for word in typed.split())
    events = "".join(f'\n<event><{tag} key="k" value="{v}"/></event>' for tag, v in pairs)
    log = read(f"<log><trace>{events}{ending}</trace></log>")
    assert repr(log.events["k"].to_list()) == repr(values)
    assert {repair.kind: repair.example for repair in log.repairs} == repairs


def test_attributes_given_twice_or_with_no_key_and_events_with_no_trace(read):
    name = '<string key="concept:name" value="{}"/>'.format
    log = read(
        f"""<log><event>{name("stray")}</event><int key="behind" value="1"/>
        <trace><event>{name("first")}{name("last")}<int value="7"/></event>
        {name("t")}</trace></log>"""
    )
    assert lines_of(nestchart.build_hierarchy(log)) == ["last", "stray"]
    assert (log.traces.rows(), log.attributes) == ([("t",), ("2",)], {"behind": "1"})
    assert {repair.kind: repair.example for repair in log.repairs} == {
        "duplicate-key": "line 2, 'concept:name'",
        "missing-key": "line 2, '7'",
        "stray-event": "line 1",
    }


def test_declarations_are_no_attributes(read):
    head = (
        '<extension name="Time" key="no attribute"/>'
        '<global scope="trace"><int key="cost" value="7"><id key="inner"/></int></global>'
        '<classifier name="old" keys="absent the team concept:name"/>'
        '<classifier name="old" keys="again"/><classifier keys="x"/>'
        '<classifier name="of traces" scope="trace" keys="cost"/>'
    )
    log = read(xes([event("a", **{"the team": "red"})], head=head))
    assert log.classifiers == {"old": ("absent", "the team", "concept:name"), "x": ("x",)}
    assert (log.attributes, log.traces.rows(), log.events.width) == ({}, [(7, "1")], 2)


def test_nested_attributes_are_kept_as_json(read):
    nested = '<int key="k" value="1"><x:list key="é"><id value="2"/></x:list></int>'
    log = read(f'<log><trace>{nested}<event>{nested}<int key="z" value="3"/></event></trace></log>')
    text = '[{"type":"list","key":"é","children":[{"type":"id","value":"2","children":[]}]}]'
    assert (log.traces.rows(), log.events.rows()) == ([(1, text, "1")], [(1, text, 3)])


def test_intervals_are_put_in_the_order_of_their_starts(read):
    events = [
        event("a", 5, start_timestamp="2024-01-01T00:03:00Z"),
        event("b", 9, start_timestamp="2024-01-01T00:01:00Z"),
    ]
    log = read(xes(events).replace('string key="start_', 'date key="start_'))
    assert log.events["concept:name"].to_list() == ["b", "a"]


def test_a_declared_encoding_holds_and_blank_lines_before_it_still_count(read):
    text = xes(["Ã©"]).replace("UTF-8", "ISO-8859-1")
    assert read(text.encode("latin-1")).activities[0] == ("Ã©",)
    assert read("\n\n" + dated("bad")).repairs[0].example == "line 6, 'bad'"


@pytest.mark.reallogs
def test_blocks_read_a_real_log_as_the_parser_does(monkeypatch):
    monkeypatch.setattr(xes_text, "_BLOCK", 1 << 20)
    assert_same(*both_ways(REAL_LOGS / "benchmark" / "bpic2013-closed.xes.gz"))


@pytest.mark.parametrize("where", ["<!-- {} --><trace>", "<trace><id key='k' value='{}'/>"])
def test_a_stray_byte_anywhere_leads_to_a_guess(read, where):
    log = read(f"<log>{where}</trace></log>".format("é").encode("cp1252"))
    assert repairs_of(log) == {"assumed-encoding": 1}
