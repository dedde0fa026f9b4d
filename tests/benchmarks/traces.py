"""Chrome traces, spans and a large CSV, from file to model, beside what only parses or peers."""

import json
import random
import statistics
import time
from importlib.util import find_spec

import nestchart
from tests.benchmarks.harness import Result, ratio, timed

_SERVICES = ("shop", "stock", "billing")


def _requests(count):
    """Requests of ten calls, three deep: each call's number, parent, name, start and length."""
    rng = random.Random(0)
    for first in range(1, count + 1, 10):
        start = 1_700_000_000_000_000 + 100 * first
        calls = [(first, None, "request", start, 900)]
        for step in range(3):
            number, at = first + 1 + 3 * step, start + 1 + 290 * step
            calls.append((number, first, f"step {rng.randrange(6)}", at, 280))
            calls += [
                (number + n, number, f"query {rng.randrange(8)}", at + 90 * n, rng.randrange(1, 80))
                for n in (1, 2)
            ]
        yield first, calls


def _listed(key, items):
    yield f'{{"{key}": ['
    for place, item in enumerate(items):
        yield ",\n" * bool(place) + json.dumps(item)
    yield "]}"


def chrome(count):
    events = (
        {"ph": "X", "pid": 1, "tid": first % 7, "name": name, "cat": "work"}
        | {"ts": start, "dur": length, "args": {"call": number, "module": "shop/orders.py"}}
        for first, calls in _requests(count)
        for number, _, name, start, length in calls
    )
    return _listed("traceEvents", events)


def jaeger(count):
    def span(trace, number, parent, name, start, length):
        reference = {"refType": "CHILD_OF", "traceID": trace, "spanID": f"{parent or 0:016x}"}
        tags = {"span.kind": "internal", "db.rows": number % 50, "peer.port": 5432}
        return {
            "traceID": trace,
            "spanID": f"{number:016x}",
            "operationName": name,
            "references": [reference] if parent else [],
            "startTime": start,
            "duration": length,
            "tags": [{"key": key, "type": "string", "value": value} for key, value in tags.items()],
            "logs": [],
            "processID": _SERVICES[len(name) % 3],
        }

    processes = {name: {"serviceName": name, "tags": []} for name in _SERVICES}
    traces = (
        {"spans": [span(f"{first:032x}", *call) for call in calls], "processes": processes}
        for first, calls in _requests(count)
    )
    return _listed("data", traces)


def otlp(count):
    def attributes(values):
        return [{"key": key, "value": {"stringValue": str(value)}} for key, value in values.items()]

    def span(trace, number, parent, name, start, length):
        return {
            "traceId": f"{trace:032x}",
            "spanId": f"{number:016x}",
            "name": name,
            "kind": 1,
            "parentSpanId": f"{parent:016x}" if parent else "",
            "startTimeUnixNano": str(1000 * start),
            "endTimeUnixNano": str(1000 * (start + length)),
            "attributes": attributes({"db.system": "sql", "db.rows": number % 50, "peer": "db"}),
            "status": {},
        }

    resource = {"attributes": attributes({"service.name": "shop", "host.name": "web"})}
    exports = (
        {"resource": resource, "scopeSpans": [{"spans": [span(first, *call) for call in calls]}]}
        for first, calls in _requests(count)
    )
    return _listed("resourceSpans", exports)


def orders(count):
    """A table of orders, each of which takes ten steps."""
    yield "order,activity,timestamp,clerk,amount\n"
    for first, calls in _requests(count):
        for number, _, name, _, _ in calls:
            at = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(1_700_000_000 + 60 * number))
            yield f"order {first},{name},{at},clerk {number % 37},{first % 991}\n"


def _processor_time(work):
    """The processor time of all threads; and what the work gave, with the time on the clock."""
    elapsed = []

    def clocked():
        begun, value = time.perf_counter(), work()
        elapsed.append(time.perf_counter() - begun)
        return value

    seconds, value = timed(clocked, rounds=3, clock=time.process_time)
    return seconds, (value, statistics.median(elapsed))


def to_model(path):
    return _processor_time(
        lambda: nestchart.discover(nestchart.read_log(path, cache=False)).log.events
    )


def orjson_loads(path):
    import orjson

    seconds, (document, elapsed) = _processor_time(lambda: orjson.loads(path.read_bytes()))
    return seconds, (len(document), elapsed)


def pm4py_to_model(path):
    import pandas as pd
    import pm4py

    def work():
        frame = pm4py.format_dataframe(pd.read_csv(path), "order", "activity", "timestamp")
        pm4py.discover_process_tree_inductive(frame, noise_threshold=0.2)
        return len(frame)

    return _processor_time(work)


def _written(path, parts):
    with path.open("w", encoding="utf-8") as file:
        file.writelines(parts)
    return path


def traces(bench):
    yield "file", "events", "file to model", "`orjson.loads`", "of its time", "of its memory"
    for title, made, size in (
        ("Chrome", chrome, 100_000),
        ("Jaeger", jaeger, 20_000),
        ("OTLP", otlp, 20_000),
    ):
        for count in (20,) if bench.tiny else (size, 10 * size):
            path = _written(bench.scratch / "trace.json", made(count))
            ours = bench.run(to_model, path)
            assert not ours.finished or ours.value[0] == count
            theirs = bench.run(orjson_loads, path) if find_spec("orjson") else None
            beside = _beside(ours, theirs) if theirs else ("not installed", "", "")
            yield f"{title}, {path.stat().st_size / 1e6:.0f} MB", f"{count:,}", ours, *beside


def _beside(ours, theirs):
    memory = f"{ours.megabytes / theirs.megabytes:.1f}×" if theirs.megabytes else ""
    return theirs, ratio(ours, theirs), memory


def _on_the_clock(result):
    return Result(result.value[1]) if result.finished else result


def table(bench):
    yield "file", "events", "time", "file to model", "pandas and pm4py", "faster"
    count = 20 if bench.tiny else 1_000_000
    path = _written(bench.scratch / "orders.csv", orders(count))
    both = [bench.run(case, path) for case in (to_model, pm4py_to_model)]
    assert both[0].value[0] == count
    title = f"CSV, {path.stat().st_size / 1e6:.0f} MB"
    for kind, (ours, theirs) in {"processor": both, "clock": map(_on_the_clock, both)}.items():
        yield title, f"{count:,}", kind, ours, theirs, ratio(theirs, ours)
