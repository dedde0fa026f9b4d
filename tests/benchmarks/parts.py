"""Logs beyond memory: many files, read in parts by one process or by a local cluster."""

import hashlib
import pickle
import time
from dataclasses import replace
from itertools import pairwise

from nestchart.model.file import to_json
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.progress import listening
from tests.benchmarks import inputs
from tests.benchmarks.harness import spell, timed


def parts(bench):
    yield (
        *("events", "run by", "file to model", "for each event", "longest wait for Cancel"),
        *("shapes", "summary", "same model"),
    )
    size, folder = 300 if bench.tiny else 1_000_000, bench.scratch / "parts"
    folder.mkdir()
    counts = (1, 2) if bench.tiny else (10, 100)
    files = [inputs.generated(size, folder / f"{n}.xes.gz", n) for n in range(counts[1])]
    runs = [(counts[0], "whole"), (counts[0], "parts"), (counts[1], "parts")]
    models = {}
    for count, how in runs + ([] if bench.tiny else [(counts[1], "cluster")]):
        result = replace(bench, timeout=10 * bench.timeout).run(to_model, files[:count], how)
        events, wait, shapes, summary, model = result.value
        yield (
            *(f"{events:,}", how, result, f"{1e6 * result.seconds / events:.2f} µs", spell(wait)),
            *(shapes, summary, "yes" if models.setdefault(count, model) == model else "NO"),
        )


def to_model(files, how):
    given = {"cluster": "local"} if how == "cluster" else {}
    given["parts"] = "never" if how == "whole" else "always"
    pipeline, settings = Pipeline(cache=False), Settings(tuple(files)).with_given(given)
    reports = [time.perf_counter()]
    with listening(lambda *_: reports.append(time.perf_counter())):
        seconds, model = timed(lambda: pipeline.model(settings), 1)
    wait = max(b - a for a, b in pairwise([*reports, time.perf_counter()]))
    sizes = "", ""
    if found := pipeline.summarised(settings):
        megabytes = len(pickle.dumps(found.summary)) / 1e6
        sizes = f"{found.skeleton.calls.log.traces.height:,}", f"{megabytes:.1f} MB"
    return seconds, (
        model.log.events,
        wait,
        *sizes,
        hashlib.sha256(to_json(model).encode()).digest(),
    )
