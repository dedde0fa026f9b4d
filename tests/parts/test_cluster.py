"""A real scheduler with worker processes of their own, all on the loopback interface."""

import json
import random
import signal
import socket
import subprocess
import sys

import pytest

import nestchart
from nestchart.parts import cluster
from nestchart.progress import Stage, listening
from tests.support.parts import small_parts, some_traces, span_lines

distributed = pytest.importorskip("distributed")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def started(module, *arguments):
    command = [sys.executable, "-m", f"distributed.cli.dask_{module}", *LOOPBACK, *arguments]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


@pytest.fixture
def running(tmp_path_factory):
    """The scheduler's address, and the processes of its two workers."""
    file = tmp_path_factory.mktemp("cluster") / "scheduler.json"
    found = ("--scheduler-file", str(file))
    processes = [started("scheduler", "--port", "0", *found)]
    processes += [started("worker", "--no-nanny", "--nthreads", "1", *found) for _ in range(2)]
    try:
        with distributed.Client(scheduler_file=file, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def spans(write):
    """A folder in which the spans of each trace lie in several files."""
    traces = [trace for seed in range(6) for trace in some_traces(seed)]
    lines = span_lines(traces, random.Random(1))
    files = [write(f"spans/{n}.jsonl", "".join(lines[n::8])) for n in range(8)]
    return files[0].parent


def test_a_cluster_gives_what_one_process_does_though_a_worker_is_killed(
    running, spans, cli, write
):
    address, workers = running

    def kill_half_way(stage, fraction):
        if stage is Stage.NESTING and fraction >= 0.4 and workers[0].poll() is None:
            workers[0].kill()

    with small_parts(20):
        for command in (["check", "--json"], ["stats", "--by", "activity", "--format", "csv"]):
            assert cli(*command, spans, "--cluster", address) == cli(*command, spans)
        with listening(kill_half_way):
            model = nestchart.discover(spans, miner="hybrid", cluster=address)
    assert workers[0].wait(10) != 0
    assert model.to_json() == nestchart.discover(spans, miner="hybrid").to_json()

    bad = write("spans/9.xes", "<log><trace><event></trace>")
    status, _, message = cli("discover", spans, "--cluster", address)
    assert status == 2 and f"{bad}, line 1" in message


def test_a_local_cluster_starts_and_ends_by_itself(spans):
    command = [sys.executable, "-m", "nestchart", "discover", str(spans), "--format", "json"]
    done = subprocess.run([*command, "--cluster", "local"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, nestchart.discover(spans).to_json())
    assert all(line.startswith("nestchart: ") for line in done.stderr.splitlines())


@pytest.mark.skipif(sys.platform == "win32", reason="it has no signal masks")
def test_a_process_that_starts_with_a_local_cluster_does_not_hear_ctrl_c():
    script = "import os, signal; os.kill(os.getpid(), signal.SIGINT); print('alive')"
    with cluster._deaf_to_ctrl_c():
        said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (said.stdout, said.stderr) == ("alive\n", "")
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, ())


def test_an_address_that_does_not_answer_is_named(cli, spans, monkeypatch):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        status, _, message = cli("discover", spans, "--cluster", address)
    assert status == 2 and f"error: no Dask scheduler answers at {address}" in message


def test_without_the_extra_it_says_how_to_install_that(cli, spans, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, message = cli("discover", spans, "--cluster", "local")
    assert status == 2 and "pip install 'nestchart[cluster]'" in message
