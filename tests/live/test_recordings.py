"""A program is followed while it is recorded, and a file by the command."""

import json
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from polars.testing import assert_frame_equal

import nestchart
from nestchart.live import feed, recording
from nestchart.live.marks import Stretch
from nestchart.log.keys import RUNNING
from nestchart.model.file import to_json
from nestchart.model.tree import walk
from nestchart.pipeline import following
from nestchart.pipeline.recording import Program
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings

BUTTONS = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
def save(): pass
def fail(): raise KeyError
def work():
    thread = threading.Thread(target=save)
    thread.start(), thread.join()
def app(environ, start_response):
    globals()[environ["PATH_INFO"][1:]]()
    start_response("200 OK", [])
def start_response(status, headers): pass
pool = ThreadPoolExecutor(1)
def serve(path):
    pool.submit(app, {"REQUEST_METHOD": "GET", "PATH_INFO": path}, start_response).result()
def main():
    for line in sys.stdin:
        try:
            if line[0] == "/":
                serve(line.strip())
            else:
                globals()[line.strip()]()
        except KeyError:
            pass
        print(flush=True)
main()
"""


class Watched:
    """A recorded program that calls the function whose name it is sent."""

    def __init__(self, script):
        program = Program(name=script.name, folder=script.parent)
        self.target, command, environment = program.prepare(script.with_name("run.xes"))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen(command, env=environment, cwd=script.parent, **pipes)
        self.pipeline = Pipeline()
        self.settings = Settings((self.target.output,), following=Stretch.ALL)

    def press(self, *buttons):
        for button in buttons:
            print(button, file=self.process.stdin, flush=True)
            self.process.stdout.readline()
        return self.pipeline.update(self.settings)

    def running(self):
        keys = self.pipeline.running(self.settings)
        return {n.name for n in walk(self.pipeline.model(self.settings).root) if n.key in keys}

    def end(self):
        self.process.communicate()
        self.pipeline.update(self.settings)
        self.target.finish()
        return self.pipeline.update(self.settings)


@pytest.fixture
def watched(write):
    program = Watched(write("p.py", BUTTONS))
    yield program
    program.process.kill()
    program.process.wait()


@pytest.mark.parametrize("small", [following.SMALL, 0])
def test_open_calls_show_as_running_until_the_program_ends(watched, monkeypatch, small):
    monkeypatch.setattr(following, "SMALL", small)
    monkeypatch.setattr(following, "_SEVERAL", 0)
    assert watched.press("save").has_changed
    assert str(watched.pipeline.model(watched.settings)) == 'sub["p.main"]("p.save")'
    assert watched.running() == {"p.main"}
    assert watched.end().saved_as == watched.target.output
    assert watched.running() == set()


def test_the_log_in_memory_is_the_one_that_is_written(watched):
    watched.press("save", "fail", "work")
    watched.end()
    ours, written = (
        watched.pipeline.log(watched.settings),
        nestchart.read_log(watched.target.output),
    )
    assert ours.roles == written.roles
    columns = sorted(written.events.columns)
    assert sorted(ours.events.drop(RUNNING).columns) == columns
    assert_frame_equal(ours.events[columns].cast(str), written.events[columns].cast(str))


def test_requests_that_are_over_are_not_read_again_nor_lost(watched, monkeypatch):
    monkeypatch.setattr(feed, "PIECE_EVENTS", 0)
    monkeypatch.setattr(recording, "_SETTLED", 20 * 10**6)
    monkeypatch.setattr(following, "SMALL", 0)
    for buttons in [("/save",), ("/work", "/save"), ("/save",), ("/work",)] * 3:
        watched.press(*buttons)
        watched.pipeline.model(watched.settings)
        time.sleep(0.03)
    pieces = watched.pipeline._snapshot(watched.settings).in_order
    assert max(stored.note.traces for stored in pieces) <= 3
    watched.end()
    model, whole = (
        watched.pipeline.model(watched.settings),
        nestchart.discover(watched.target.output),
    )
    assert (to_json(model), model.log.traces) == (whole.to_json(), 15)
    logs = watched.pipeline.log(watched.settings), nestchart.read_log(watched.target.output)
    ours, written = (log.events[log.roles.site_line].to_list() for log in logs)
    assert ours == written


def test_a_running_call_is_timed_from_the_mark(watched):
    watched.press("save")
    before = time.time_ns()
    watched.pipeline.mark(watched.settings)
    watched.press("save")
    since = watched.pipeline.log(replace(watched.settings, following=Stretch.SINCE_MARK))
    assert since.events["concept:name"].to_list() == ["p.main", "p.save", "p.save", "p.main"]
    assert before <= since.times[0] <= since.times[1]


def test_after_a_mark_only_later_calls_show_inside_those_that_still_run(watched):
    watched.press("save")
    watched.pipeline.mark(watched.settings)
    watched.press("fail")
    since = replace(watched.settings, following=Stretch.SINCE_MARK)
    assert str(watched.pipeline.model(since)) == 'sub["p.main"]("p.fail")'


@pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_the_command_rewrites_its_file_until_a_signal(tmp_path, stop):
    log, output = tmp_path / "log.calls", tmp_path / "model.json"
    command = [sys.executable, "-m", "nestchart", "discover", "--follow", tmp_path, "-o", output]

    def wait_for(traces):
        deadline = time.monotonic() + 60
        while not (output.exists() and json.loads(output.read_text())["log"]["traces"] == traces):
            assert time.monotonic() < deadline and process.poll() is None
            time.sleep(0.05)

    with subprocess.Popen(command) as process:
        try:
            log.write_text("a b\n")
            wait_for(1)
            with log.open("a") as file:
                file.write("a c\na d")
            wait_for(2)
            process.send_signal(getattr(signal, stop))
            assert process.wait(60) == 0
        finally:
            process.kill()
    assert output.read_text() == nestchart.discover(log).to_json()


def test_record_live_opens_a_window_on_the_log_to_be(cli, write, monkeypatch):
    script, started = write("p.py", "def f(): pass\nf()"), []
    monkeypatch.chdir(script.parent)
    monkeypatch.setattr("nestchart.display.has_display", lambda: True)
    monkeypatch.setattr(
        "nestchart.cli.record.start_nestchart", lambda *words: started.append(words)
    )
    assert cli("record", "--live", "p.py")[0] == 0
    folder, log = str(script.parent.resolve()), str(script.with_name("p.xes.gz"))
    assert started == [("open", "--follow", "--source-root", folder, log)]
