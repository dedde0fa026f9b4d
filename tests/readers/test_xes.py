import gzip
import json

import pytest

import nestchart
from nestchart import InputError
from tests.support.logs import event, lines_of, repairs_of, xes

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
