import gzip
import json
from contextlib import suppress

import pytest
from hypothesis import given

import nestchart
from nestchart import InputError
from nestchart.readers import xes as xes_reader
from nestchart.readers.source import Source
from nestchart.readers.xes_blocks import NotPlain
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
    ],
)
def test_a_broken_file_names_file_line_and_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def both_ways(path):
    source = Source(path)
    return xes_reader._Reader().in_blocks(source), xes_reader._Reader().tag_by_tag(source)


def assert_same(one, other):
    assert one.events.equals(other.events) and one.events.schema == other.events.schema
    assert one.traces.equals(other.traces) and one.trace.tolist() == other.trace.tolist()
    assert (one.roles, one.repairs, one.attributes) == (
        other.roles,
        other.repairs,
        other.attributes,
    )


CELLS = [
    '<string key="concept:name" value="a &amp; &#10;b"/>',
    "<string value='é>' key='concept:name' />",
    '<int key="n" value="1"/>',
    '<int key="n" value="x"/>',
    '<float key="f" value="1e3"/>\n',
    '<boolean key="b" value="true"/>\r\n\t',
    '<date key="time:timestamp" value="2020-01-01T00:00:00Z"/>',
    '<date key="time:timestamp" value="2020-01-01T00:00:00"/>',
]
DAMAGE = ["<", "<!-- <event> -->", "</event>", "<trace>", "&", "\x01", '"', "</log>", "x", "<a/>"]


@given(seeds)
def test_blocks_give_what_the_parser_gives_tag_by_tag_or_leave_it_to_the_parser(
    tmp_path_factory, rng
):
    def cells():
        return "".join(rng.choices(CELLS, k=rng.randint(0, 3)))

    traces = (
        cells() + "".join(f"<event>{cells()}</event>" for _ in range(rng.randint(0, 4)))
        for _ in "abc"
    )
    text = '<log><global scope="event"><int key="n" value="7"/></global>\n'
    text += "".join(f"<trace>{trace}</trace>\n" for trace in traces) + "</log>"
    path = tmp_path_factory.mktemp("xes") / "log.xes"
    path.write_bytes(text.encode())
    assert_same(*both_ways(path))
    place = rng.randrange(len(text))
    path.write_bytes(
        (text[:place] + rng.choice(DAMAGE) + text[place + rng.randint(0, 9) :]).encode()
    )
    with suppress(NotPlain):
        assert_same(*both_ways(path))


@pytest.mark.reallogs
def test_blocks_read_a_real_log_as_the_parser_does():
    assert_same(*both_ways(REAL_LOGS / "paper" / "bpic2013.xes.gz"))
