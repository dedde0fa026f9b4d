"""XES beside r4pm, and large logs beside an earlier commit."""

import io
import json
import os
import subprocess
import sys
import tarfile
import time
from functools import partial
from importlib.util import find_spec

import numpy as np

import nestchart
from nestchart.folders import log_cache_folder
from tests.benchmarks import cases, inputs
from tests.benchmarks.harness import Result, ratio, spell
from tests.benchmarks.inputs import PAPER
from tests.support.logs import ROOT

_EARLIER = "098025e"
_TURNS = 7
_TO_MODEL = """
import json, sys, time, nestchart
from tests.benchmarks.harness import peak_megabytes
nestchart.discover, nestchart.read_log
begun = time.perf_counter()
events = nestchart.discover(nestchart.read_log(sys.argv[1], cache=False)).log.events
print(json.dumps([time.perf_counter() - begun, events, peak_megabytes()]))
"""
_VARIED = {"nested attributes": inputs.with_nested_attributes, "comments": inputs.with_comments}


def reading(bench):
    yield (
        *("log", "r4pm", "first read", "faster", "in processor time"),
        *("of the plain one", "from the cache", "faster"),
    )
    plain = bench.logs["bpic2012"]
    for name in ("bpic2012", "nasa", "crypto"):
        first, again = _beside_r4pm(bench, bench.logs[name])
        yield PAPER[name], *first, "", *again
    for title, varied in _VARIED.items():
        path = varied(plain, bench.scratch / f"{title}.xes.gz")
        first, again = _beside_r4pm(bench, path)
        dearer = _in_turns(bench, partial(_first_read, path), partial(_first_read, plain))
        yield f"BPIC 2012 with {title}", *first, dearer[1], *again


def _beside_r4pm(bench, path):
    first = bench.run(cases.read_into_cache, path, bench.scratch)
    again = bench.run(cases.read, path, True)
    if find_spec("r4pm") is None:
        return ("not installed", first, "", ""), (again, "")
    theirs = bench.run(cases.r4pm_read, path)
    assert theirs.value == first.value == again.value
    faster = _in_turns(bench, partial(_r4pm_read, path), partial(_first_read, path))
    return (theirs, first, *faster), (again, ratio(theirs, again))


def _first_read(path):
    for file in log_cache_folder().glob("*.parquet"):
        file.unlink()
    nestchart.read_log(path)


def _r4pm_read(path):
    import r4pm

    r4pm.df.import_xes(str(path))


def _in_turns(bench, one, other):
    """How many times as long as the other the one takes, on the clock and in processor time."""
    result = bench.run(_ratios, one, other, 1 if bench.tiny else _TURNS)
    return [f"{value:.1f}×" for value in result.value or ()] or ["", ""]


def _ratios(one, other, turns):
    """The two take turns in one process, so that other work on the machine slows both alike."""

    def times(work):
        begun = np.array([time.perf_counter(), time.process_time()])
        work()
        return np.array([time.perf_counter(), time.process_time()]) - begun

    return 0, np.median([times(one) / times(other) for _ in range(turns)], axis=0).tolist()


def scale(bench):
    yield (
        *("log", "events", "file to model", "of Crypto's time", "longest wait for Cancel"),
        *(f"commit {_EARLIER}", "faster"),
    )
    crypto, earlier = bench.logs["crypto"], None if bench.tiny else _earlier_code(bench.scratch)
    paths = {
        "Crypto": crypto,
        "ten times Crypto": inputs.repeated(crypto, 10, bench.scratch / "tenfold.xes.gz"),
        "generated": inputs.generated(500 if bench.tiny else 10**7, bench.scratch / "huge.xes.gz"),
    }
    results = {}
    for title, path in paths.items():
        now = results[title] = bench.run(cases.file_to_model, path)
        events, wait = now.value
        then = earlier and _to_model_with(earlier, path, bench.timeout)
        assert not (then and then.finished) or then.value == events
        beside = (then, ratio(then, now)) if then else ("not run", "")
        yield title, f"{events:,}", now, ratio(now, results["Crypto"]), spell(wait), *beside


def _earlier_code(scratch):
    """The folder with the package of the earlier commit; None without Git or its history."""
    command = ["git", "archive", _EARLIER, "app", "resources"]
    try:
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except OSError, subprocess.CalledProcessError:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch / _EARLIER, filter="data")
    return scratch / _EARLIER / "app"


def _to_model_with(code, path, timeout):
    command, given = [sys.executable, "-c", _TO_MODEL, path], os.environ | {"PYTHONPATH": str(code)}
    try:
        output = subprocess.check_output(command, cwd=ROOT, env=given, timeout=timeout)
    except subprocess.TimeoutExpired:
        return Result(timeout, finished=False)
    return Result(*json.loads(output))
