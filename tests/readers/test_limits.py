import gzip
import json

import pytest

import nestchart
from nestchart.readers import limits
from tests.support.formats import otlp, otlp_span, workbook, zipped
from tests.support.logs import xes


@pytest.mark.parametrize(
    ("limit", "value", "content", "message"),
    [
        ("MAX_NESTING", 100_000, "f(" * 100_001, "deeper than the limit of 100,000"),
        ("MAX_NESTING", 3, xes(["+f"] * 4 + ["-f"] * 4), "nest deeper"),
        (
            "MAX_NESTING",
            1,
            json.dumps(
                otlp([otlp_span("t", "1", "", "a", 1, 2), otlp_span("t", "2", "1", "b", 1, 2)])
            ),
            "nest deeper",
        ),
        ("_ALWAYS_UNPACKED", 1 << 20, gzip.compress(b"a" * (8 << 20)), "unpacks to over"),
        ("_ALWAYS_UNPACKED", 1 << 20, zipped(log=b"a" * (8 << 20)), "unpacks to over"),
        ("MAX_VALUE", 1 << 20, xes(["a" * (4 << 20)]), "a value is longer"),
        (
            "MAX_VALUE",
            10,
            '[{"ph": "X", "ts": 1, "name": "more than ten letters"}]',
            "a value is longer",
        ),
        ("MAX_EVENTS", 50_000_000, "999999999x a", "more than the limit"),
        ("MAX_CELLS", 3, workbook(log=[["case", "activity"], [1, "a"]]), "a sheet spans"),
        ("MAX_AT_ONCE", 10, '[{"ph": "X", "ts": 1}]', "this format's limit"),
        ("MAX_ELEMENT_DEPTH", 200, "<log>" + "<list>" * 300, "elements nest deeper"),
        ("MAX_ELEMENT_DEPTH", 200, '[{"ph": ' + "[" * 200_000, "nests too deep"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_what_is_past_a_limit_is_refused(write, monkeypatch, limit, value, content, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(nestchart.InputError, match=message):
        nestchart.build_hierarchy(nestchart.read_log(write("log", content)))
