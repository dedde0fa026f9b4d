"""Whatever reads many JSON values at once gives what reading them one by one gives."""

import json
import random

import pytest

import nestchart
from nestchart.log.events import NO_TIME
from nestchart.readers.traces import chrome_events, json_lazy, json_text, spans
from nestchart.readers.traces.json_columns import Codes, text_column, time_column
from nestchart.readers.traces.json_text import JsonText
from nestchart.readers.traces.json_values import nanoseconds, text
from tests.benchmarks import traces

VALUES = [0, 1, True, None, "", "1", "é\ud800", 10**20, ".1", [{"ph": 1}, {"ph": 2}], '},{"ph"']
TIMES = ["2.0005", "2.0015", "2.00050000000000000001", "1e3", "-1.5", "1.", " 2", "1.2.3", "1.e999"]


@pytest.mark.parametrize("unit", [1, 1000])
def test_a_column_of_times_has_every_digit(unit):
    rng = random.Random(unit)
    whole = [rng.randrange(10**digits) for digits in range(1, 19) for _ in range(20)]
    edges = [sign * (2**62 // unit + step) for sign in (1, -1) for step in range(-3, 3)]
    decimals = [f"{n}.{rng.randrange(10 ** rng.randrange(1, 20))}" for n in whole + edges]
    for values in ([*whole, *edges, None], [2**64], decimals + TIMES + VALUES + edges):
        found = [None if time == NO_TIME else time for time in time_column(values, unit).tolist()]
        assert found == [nanoseconds(value, unit) for value in values]


@pytest.mark.parametrize("values", [VALUES, [1, "1", None], [True, 1]])
def test_a_column_of_texts_is_the_text_of_each_value(values):
    codes = Codes()
    assert text_column(values).to_list() == list(map(text, values))
    assert [codes.texts[code] for code in codes.of(values)] == list(map(text, values))


def damaged(rng, content):
    written = json.dumps(content, indent=rng.choice([None, 1]))
    at = rng.choice([place for place, character in enumerate(written) if character == "}"][1:])
    slip = rng.choice(["", "", "", ",", ', "x": NaN', ', "x": "C:\\a"', "]", "// note\n", None])
    return written[:at] if slip is None else written[:at] + slip + written[at:]


def outcome(path):
    try:
        log = nestchart.read_log(path, cache=False)
    except nestchart.InputError as error:
        return str(error)
    return log.events.write_json(), log.trace.tolist(), log.traces.rows(), log.repairs


@pytest.mark.parametrize("seed", range(25))
def test_a_chrome_trace_is_the_same_in_runs_and_event_by_event(write, monkeypatch, seed):
    rng = random.Random(seed)
    events = [
        {"ph": rng.choice("XXBEi"), "name": rng.choice("ab"), "tid": rng.randrange(2)}
        | {"ts": rng.randrange(90) / 8, "dur": rng.randrange(-1, 5)}
        | {"args": {rng.choice("klm"): rng.choice(VALUES)}}
        for _ in range(30)
    ]
    path = write("trace.json", damaged(rng, {"traceEvents": events}))
    with monkeypatch.context() as patch:
        patch.setattr(JsonText, "_run", lambda *_: [])
        one_by_one = outcome(path)
    monkeypatch.setattr(json_text, "_SHORTEST_RUN", 150)
    monkeypatch.setattr(json_text, "_LONGEST_RUN", 400)
    monkeypatch.setattr(chrome_events, "BATCH", 7)
    assert outcome(path) == one_by_one


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("made", [traces.jaeger, traces.otlp])
def test_spans_are_the_same_decoded_at_once_and_piece_by_piece(write, monkeypatch, made, seed):
    rng = random.Random(seed)
    written = damaged(rng, json.loads("".join(made(20))))
    odd = rng.choice(["é", "\\ud800", "\\u00e9"])
    path = write("spans.json", written.replace("shop", odd, 1))
    at_once = outcome(path)
    monkeypatch.setattr(json_lazy, "SHORTEST", rng.choice([10, 1000]))
    monkeypatch.setattr(spans, "BATCH", 7)
    assert outcome(path) == at_once


def test_a_long_list_is_decoded_as_it_is_read(monkeypatch):
    monkeypatch.setattr(json_lazy, "SHORTEST", 10)
    seen = []
    decoder = json_lazy.LazyDecoder(["spans"], lambda raw: seen.append(bytes(raw)))
    document = decoder.document('{"spans": [{"a": 1}, {"b": 2}], "total": 2}')
    next(iter(document["spans"]))
    assert seen == [b"2", b'{"a": 1}']
