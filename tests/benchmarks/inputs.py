"""The logs that the benchmark makes for itself."""

import gzip
import itertools
import random
import re
from functools import cache

from tests.support.logs import event, xes
from tests.support.nets import events
from tests.support.programs import random_traces

PAPER = {
    "bpic2012": "BPIC 2012",
    "bpic2013": "BPIC 2013",
    "junit": "JUnit",
    "nasa": "NASA",
    "crypto": "Crypto",
}
BUSINESS = (
    "bpic2013-closed",
    "bpic2014",
    "bpic2015-1",
    "bpic2015-2",
    "helpdesk",
    "road-fines",
    "sepsis",
    "bpic2012",
)
BENCHMARK = (*BUSINESS[:-1], "a22")
OTHERS = {
    "purchasing": "tables/disco-purchasing.csv.gz",
    "jaeger": "spans/jaeger-dsb-media-merged.json.gz",
}
PICTURED = ("junit", "nasa", "crypto", "bpic2012", "sepsis", "bpic2015-2", *OTHERS)
SOFTWARE = ("junit", "nasa", "crypto")


def _runs(seed, most):
    def spelt(label):
        name, _, step = label.partition("+")
        return f"{'+' if step == 'start' else '-'}p_{name}.{name}"

    traces = random_traces(random.Random(seed), most)
    return [
        [event(spelt(label), n) for n, label in zip(range(1400), events(t), strict=False)]
        for t in traces
        if t
    ]


def tiny_logs(folder):
    path = folder / "tiny.xes.gz"
    path.write_bytes(
        gzip.compress(xes(*(run[:20] for seed in range(4) for run in _runs(seed, 3))).encode())
    )
    return dict.fromkeys((*PAPER, *BENCHMARK, *OTHERS), path)


def _write(path, head, bodies):
    with gzip.open(path, "wb", 1) as file:
        file.write(head)
        file.writelines(bodies)
        file.write(b"</log>\n")
    return path


def repeated(source, times, path):
    text = gzip.decompress(source.read_bytes())
    begin, end = text.index(b"<trace"), text.rindex(b"</log>")
    return _write(path, text[:begin], [text[begin:end]] * times)


def with_nested_attributes(source, path):
    """The same log, in which each event's name has an attribute inside it."""
    text = gzip.decompress(source.read_bytes())
    begin, end = text.index(b"<trace"), text.rindex(b"</log>")
    inside = rb'\1><int key="level" value="1"/></string>'
    nested = re.sub(rb'(<string key="concept:name" value="[^"]*")\s*/>', inside, text[begin:end])
    return _write(path, text[:begin], [nested])


def with_comments(source, path):
    """The same log, with a comment of its own in each event."""
    text = gzip.decompress(source.read_bytes())
    begin, end = text.index(b"<trace"), text.rindex(b"</log>")
    numbers = itertools.count()
    noted = re.sub(
        b"</event>", lambda _: b"<!-- row %d --></event>" % next(numbers), text[begin:end]
    )
    return _write(path, text[:begin], [noted])


@cache
def _all_runs():
    return [run for seed in range(300) for run in _runs(seed, 8)]


def generated(count, path, seed=0):
    """Runs of 300 random recursive programs, with a time of its own for each event."""
    rng, runs = random.Random(seed), _all_runs()

    def traces():
        done = 0
        while done < count:
            yield b"<trace>\n"
            run = rng.choice(runs)
            yield "".join(
                f'<event><string key="concept:name" value="{e["concept:name"]}"/>'
                f'<string key="lifecycle:transition" value="{e["lifecycle:transition"]}"/>'
                f'<date key="time:timestamp" value="2026-01-01T00:00:00.{done + n:09}Z"/></event>\n'
                for n, e in enumerate(run)
            ).encode()
            yield b"</trace>\n"
            done += len(run)

    return _write(path, b"<log>\n", traces())
