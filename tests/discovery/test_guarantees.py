"""What the paper proves, tried on random recursive programs."""

import json
import os
import random
import subprocess
import sys

from hypothesis import given
from hypothesis import strategies as st

import nestchart
from tests.support.language import Language, complete_log
from tests.support.logs import calls_of, line_of, mine, traces_of
from tests.support.programs import any_logs, model_file, program_logs, random_traces, seeds, trees

algorithms = st.sampled_from(["rad", "naive"])


def test_the_checker_tells_fitting_traces_from_others():
    tree = ("sub", "f", ("xor", ("par", "a", ("loop", "b", "c")), ("rec", "f")))
    fits = ["f(a b)", "f(b c a b)", "f(f(b a))"]
    others = ["f", "f(a)", "f(a b c)", "f(f)", "f(a(b) b)", "a b", "f(a b) f(a b)"]
    verdicts = map(Language(model_file(tree)).accepts, traces_of(calls_of(*fits, *others)))
    assert list(verdicts) == [True] * len(fits) + [False] * len(others)


@given(any_logs, algorithms)
def test_every_trace_fits_at_paths_1(lines, algorithm):
    calls = calls_of(*lines)
    model = nestchart.discover(calls, algorithm=algorithm, paths=1.0)
    assert all(map(Language(model).accepts, traces_of(calls)))
    assert sum(node.get("count", 0) for node in json.loads(model.to_json())["nodes"]) == len(calls)


@given(trees(silent=False))
def test_a_rediscoverable_model_is_found_again(tree):
    system = Language(model_file(tree))
    found = Language(mine(*map(line_of, complete_log(system))))
    assert all(map(system.accepts, complete_log(found)))
    assert found.traces(5) == system.traces(5)


@given(any_logs, algorithms, st.integers(0, 10), st.integers(0, 10))
def test_every_cutoff_leaves_a_finite_run(lines, algorithm, paths, activities):
    model = mine(*lines, algorithm=algorithm, paths=paths / 10, activities=activities / 10)
    assert Language(model).has_finite_run()


@given(program_logs, seeds, st.sampled_from([1.0, 0.8, 0.3]))
def test_trace_order_changes_nothing(lines, rng, paths):
    shuffled = rng.sample(lines, len(lines))
    assert mine(*shuffled, paths=paths).to_json() == mine(*lines, paths=paths).to_json()


def test_the_hash_seed_changes_nothing(write):
    traces = [trace for seed in range(12) for trace in random_traces(random.Random(seed))]
    log = write("log.calls", "\n".join(map(line_of, traces)))
    command = [sys.executable, "-m", "nestchart", "discover", log, "--format", "json"]
    outputs = {
        subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(outputs) == 1
