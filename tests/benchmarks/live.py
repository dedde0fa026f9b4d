"""The real window on logs that grow by 50,000 events a second."""

import re
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from nestchart.pipeline.recording import Program
from tests.benchmarks.harness import spell
from tests.benchmarks.window import Driver

RATE = 50_000
_WRITER = """
import itertools, random, sys, time
kind, path, rate, seconds = sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4])
pick, calls = random.Random(0).random, 0
def query(): pass
def check(): query(), query()
def render():
    for _ in range(1 + int(3 * pick())): query()
def read(): check(), render()
def write(): check(), query(), pick() < 0.3 and check(), render()
def start_response(status, headers): pass
def app(environ, start_response):
    (read if environ["PATH_INFO"] == "/read" else write)()
    start_response("200 OK", [])
steps = lambda: ["open", "check", *["ask", "answer"] * int(3 * pick()), "close"]
span = ('{"traceId":"%032x","spanId":"%016x","parentSpanId":"%s","name":"%s",'
        '"startTimeUnixNano":"%d","endTimeUnixNano":"%d"}')
begun, done, late = time.time(), 0, []
with open(path, "a", buffering=1 << 16) as file:
    file.write("case,activity,time\\n" * (kind == "table"))
    for n in itertools.count(1):
        if kind == "requests":
            where = "/read" if pick() < 0.7 else "/write"
            app({"REQUEST_METHOD": "GET", "PATH_INFO": where}, start_response)
            done += 19.1  # On average.
        elif kind == "run":
            (read if pick() < 0.7 else write)()
            done += 15.1
        elif kind == "table":
            now = time.strftime("%Y-%m-%d %H:%M:%S")
            *rows, last = [f"c{n},{step},{now}\\n" for step in steps()]
            late.append(last)
            file.writelines([*rows, late.pop(0)] if len(late) > 500 else rows)
            done += len(rows) + 1
        else:
            now, root = time.time_ns(), "%016x" % 1
            inner = [span % (n, m + 2, root, step, now + 10 * m + 1, now + 10 * m + 9)
                     for m, step in enumerate(steps())]
            late += [*inner, span % (n, 1, "", "order", now, now + 1000)]
            done += len(inner) + 1
            if len(late) > 512:
                batch = ",".join(late[:512])
                file.write('{"resourceSpans":[{"scopeSpans":[{"spans":[%s]}]}]}\\n' % batch)
                del late[:512]
        if n % 100 == 0:
            time.sleep(max(begun + done / rate - time.time(), 0))
            if time.time() > begun + seconds:
                break
"""
_SOURCES = {
    "requests": ("a recorded server", "run.xes", 600),
    "table": ("CSV, cases overlapping", "log.csv", 60),
    "spans": ("OTLP lines", "log.jsonl", 60),
    "run": ("a recording with one trace", "run.xes", 60),
}


def live(bench):
    yield (
        *("source", "for", "events a second", "behind: median", "in the last tenth, at most"),
        *("longest stall", "worker's memory after each fifth, MB"),
    )
    for kind, (title, name, seconds) in _SOURCES.items():
        (folder := bench.scratch / f"live-{kind}").mkdir()
        seconds, rate = (0.5, 1000) if bench.tiny else (seconds, RATE)
        result = replace(bench, timeout=2 * seconds + 60).run(
            watch, kind, folder / name, seconds, rate
        )
        rate, *times, memory = result.value
        yield title, f"{seconds} s", f"{rate:,.0f}", *map(spell, times), ", ".join(map(str, memory))


def _started(kind, log, seconds, rate):
    (script := log.with_name("writer.py")).write_text(_WRITER)
    arguments = (
        kind,
        str(log if kind in ("table", "spans") else log.with_name("x")),
        str(rate),
        str(seconds),
    )
    if kind in ("table", "spans"):
        return subprocess.Popen([sys.executable, script, *arguments])
    program = Program(
        name=script.name, arguments=arguments, folder=log.parent, exclude=("*lambda*",)
    )
    _, command, environment = program.prepare(log)
    return subprocess.Popen(command, env=environment, cwd=log.parent)


def _megabytes(process):
    status = Path(f"/proc/{process}/status")
    return (
        int(re.search(r"VmRSS:\s*(\d+)", status.read_text())[1]) // 1000 if status.exists() else 0
    )


def watch(kind, log, seconds, rate):
    """`behind` is taken just before each new picture, when the old one is at its oldest."""
    driver = Driver()
    bench = driver.window.bench
    bench.warm_up()
    driver.pause(min(seconds, 2))
    writer, behind, memory = _started(kind, log, seconds, rate), [], []
    bench.follow([log])
    driver.until(lambda: bench.live.update and driver.explorer.picture.has_log)
    driver.pause(0.3)
    driver.forget_stalls()
    begun, shown = time.perf_counter(), driver.explorer.picture
    for fifth in range(1, 6):
        while time.perf_counter() < begun + fifth * seconds / 5 * 0.95:
            age = bench.live.behind
            driver.pause(0.01)
            if driver.explorer.picture is not shown:
                shown = driver.explorer.picture
                behind.append((time.perf_counter() - begun, age, bench.live.update.events))
        memory.append(_megabytes(driver.explorer.worker.process_id))
    stall = driver.longest_stall
    writer.wait()
    driver.window.close()
    at, ages, read = np.array(behind or [(1, 0, 0), (2, 0, 0)]).T
    rate = np.polyfit(at, read, 1)[0] if len(at) > 1 else 0
    return 0, (rate, float(np.median(ages)), float(ages[at >= 0.9 * at[-1]].max()), stall, memory)
