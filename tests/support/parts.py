"""Random logs with times, and the means to have even a tiny one read in several parts."""

import csv
import io
import json
import random
from contextlib import contextmanager
from unittest.mock import patch

from nestchart.parts import sizes
from tests.support.formats import as_otlp, iso, spans_of
from tests.support.profiles import dumps
from tests.support.programs import random_traces


def some_traces(seed, most=12):
    rng = random.Random(seed)
    return [trace for trace in random_traces(rng, most) if trace] or [(("a", ()),)]


@contextmanager
def small_parts(events, piece_bytes=1500):
    with (
        patch.object(sizes, "PART_EVENTS", events),
        patch.object(sizes, "PIECE_MEMORY", piece_bytes),
        patch.object(sizes, "growth", lambda _source: 1),
        patch("nestchart.readers.source.CHUNK", 256),
    ):
        yield


def table_by_time(traces, rng):
    """CSV in which the cases interleave, as a running system writes them."""
    rows = [
        (iso(start - 1000 * int(case[1:])), iso(end), case, name, rng.choice("xyz"))
        for case, _, _, name, start, end in spans_of(traces)
    ]
    rows.sort(key=lambda row: row[0][-8:-6])
    text = io.StringIO()
    csv.writer(text).writerows([("Start", "End", "Case ID", "Activity", "Resource"), *rows])
    return text.getvalue()


def span_lines(traces, rng):
    """What an OpenTelemetry collector writes: a line for each batch, with spans in any order."""
    (resource,) = json.loads(as_otlp(traces))["resourceSpans"]
    (scope,) = resource["scopeSpans"]
    spans = rng.sample(scope["spans"], len(scope["spans"]))
    batches = (spans[first : first + 3] for first in range(0, len(spans), 3))
    return [
        dumps({"resourceSpans": [resource | {"scopeSpans": [scope | {"spans": batch}]}]}) + "\n"
        for batch in batches
    ]
