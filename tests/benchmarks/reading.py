"""XES beside r4pm, and large logs beside an earlier commit."""

import io
import json
import os
import subprocess
import sys
import tarfile
from importlib.util import find_spec

from tests.benchmarks import cases, inputs
from tests.benchmarks.harness import Result, ratio, spell
from tests.benchmarks.inputs import PAPER
from tests.support.logs import ROOT

_EARLIER = "098025e"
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
    yield "log", "r4pm", "first read", "faster", "of the plain one", "from the cache", "faster"
    plain = {}
    for name in ("bpic2012", "nasa", "crypto"):
        plain[name], row = _beside_r4pm(bench, bench.logs[name])
        yield PAPER[name], *row[:3], "", *row[3:]
    for title, varied in _VARIED.items():
        path = varied(bench.logs["bpic2012"], bench.scratch / f"{title}.xes.gz")
        first, row = _beside_r4pm(bench, path)
        yield f"BPIC 2012 with {title}", *row[:3], ratio(first, plain["bpic2012"]), *row[3:]


def _beside_r4pm(bench, path):
    first = bench.run(cases.read_into_cache, path, bench.scratch)
    again = bench.run(cases.read, path, True)
    if find_spec("r4pm") is None:
        return first, ("not installed", first, "", again, "")
    theirs = bench.run(cases.r4pm_read, path)
    assert theirs.value == first.value == again.value
    return first, (theirs, first, ratio(theirs, first), again, ratio(theirs, again))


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
    except (OSError, subprocess.CalledProcessError):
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
