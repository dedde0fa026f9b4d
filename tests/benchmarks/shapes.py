"""How time and memory grow when a log of one shape becomes ten times as large."""

import json
import random
import subprocess
import sys
import time
from pathlib import Path

from nestchart.exports.formats import Format
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.outputs import render_for
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.system import tune_garbage_collector
from tests.benchmarks.harness import Result, peak_megabytes

_ROOT = Path(__file__).parents[2]


def _calls(path, bodies):
    path = path.with_suffix(".calls")
    path.write_text("".join(f"main({' '.join(body)})\n" for body in bodies))
    return path


def _request(trace, children):
    """Zipkin's spans of one request, from the name, start and duration of each that it calls."""
    rows = [("request", 0, max(start + length for _, start, length in children) + 1), *children]
    return json.dumps(
        [
            {"traceId": f"{trace + 1:032x}", "id": f"{number + 1:016x}", "name": name}
            | {"timestamp": 10**15 + start, "duration": length}
            | {"localEndpoint": {"serviceName": "backend"}}
            | ({"parentId": "1".zfill(16)} if number else {})
            for number, (name, start, length) in enumerate(rows)
        ]
    )


def names(size, path, rng):
    """As many runs as there are names, each of eight calls at random."""
    handlers = [f"handle{number}" for number in range(size)]
    return _calls(path, [rng.choices(handlers, k=8) for _ in handlers])


def calls_in_a_trace(size, path, rng):
    """A round of twelve calls again and again, with a tenth of them replaced at random."""
    steps = [f"step{number}" for number in range(12)]
    body = (steps * size)[:size]
    for position in rng.sample(range(size), size // 10):
        body[position] = rng.choice(steps)
    return _calls(path, [body])


def repeated_names(size, path, rng):
    """Fifty runs of a function with two sites for each name; a fifth run half of the time."""
    sites = rng.sample([f"helper{number // 2}" for number in range(2 * size)], 2 * size)
    chances = [0.5 if site % 5 == 4 else 1 for site in range(2 * size)]
    both = list(zip(sites, chances, strict=True))
    return _calls(path, [[name for name, p in both if rng.random() < p] for _ in range(50)])


def unlucky_repeated_names(size, path, _rng):
    """The same by another seed, with which the larger log deviates inside deeply nested `par`."""
    return repeated_names(size, path, random.Random(2))


def overlapping_spans(size, path, rng):
    """One request whose spans all overlap, each with a name of its own."""
    path = path.with_suffix(".json")
    path.write_text(_request(0, [(f"shard {n}", rng.randint(1, 900), 4000) for n in range(size)]))
    return path


def chrome_slices(size, path, rng):
    """Slices with arguments on one thread, in stacks of three."""
    slices = []
    for number in range(size):
        stack, depth = divmod(number, 3)
        when = {"ts": 100 * stack + 10 * depth, "dur": 90 - 20 * depth}
        what = {"name": f"depth{depth}.{rng.choice('abcdefgh')}", "args": {"call": number}}
        slices.append({"ph": "X", "pid": 7, "tid": 7, **when, **what})
    path = path.with_suffix(".json")
    path.write_text(json.dumps({"traceEvents": slices}))
    return path


def small_files(size, path, rng):
    """A folder with a file for each request of ten spans."""
    path.mkdir()
    for trace in range(size):
        children = [(f"query {rng.choice('abcde')}", 20 * n + 1, 10) for n in range(9)]
        (path / f"request-{trace}.json").write_text(_request(trace, children))
    return path


_SIZES = {
    names: 1000,
    calls_in_a_trace: 20_000,
    repeated_names: 30,
    unlucky_repeated_names: 30,
    overlapping_spans: 300,
    chrome_slices: 150_000,
    small_files: 500,
}
_MINERS = {"inductive": {}, "hybrid": {"miner": "hybrid"}}


def _discover_and_check(path, given):
    """The processor time and the peak memory of this process, after each."""
    choices, pipeline = Choices(Settings((Path(path),))).with_given(given), Pipeline(cache=False)
    render_for(None, pipeline.request(choices, by_folding=False, kind=Format.TEXT), Format.TEXT)
    yield time.process_time(), None, peak_megabytes()
    pipeline.check(choices.settings, None)
    yield time.process_time(), None, peak_megabytes()


def _measured(bench, path, given):
    """In a plain new process, as the benchmark's own imports would hide the growth."""
    if bench.tiny:
        return [Result(*figures) for figures in _discover_and_check(path, given)]
    command = [sys.executable, "-m", __name__, str(path), json.dumps(given)]
    try:
        output = subprocess.check_output(command, cwd=_ROOT, timeout=bench.timeout)
    except subprocess.TimeoutExpired as late:
        output = late.output or b""
    results = [Result(*json.loads(line)) for line in output.splitlines()]
    return results + [Result(bench.timeout, finished=False)] * (2 - len(results))


def _growth(small, large):
    if not (small.finished and large.finished):
        return ""
    memory = f", {large.megabytes / small.megabytes:.1f}×" if small.megabytes else ""
    return f"{large.seconds / small.seconds:.1f}×{memory}"


def shapes(bench):
    yield "shape", "miner", "command", "at that size", "at ten times that", "growth"
    for shape, size in _SIZES.items():
        sizes = (2, 3) if bench.tiny else (size, 10 * size)
        paths = [shape(n, bench.scratch / f"{shape.__name__}-{n}", random.Random(0)) for n in sizes]
        split = {"inductive, split": {"repeats": "split"}} if shape is repeated_names else {}
        for miner, given in (_MINERS | split).items():
            title = f"{sizes[0]:,} {shape.__name__.replace('_', ' ')}"
            results = (_measured(bench, path, given) for path in paths)
            for command, small, large in zip(("discover", "check"), *results, strict=True):
                yield title, miner, command, small, large, _growth(small, large)


if __name__ == "__main__":
    tune_garbage_collector()  # As the commands do.
    for figures in _discover_and_check(sys.argv[1], json.loads(sys.argv[2])):
        print(json.dumps(figures), flush=True)
