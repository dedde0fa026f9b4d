"""The benchmark's tables. Each section gives its header, then its rows."""

from statistics import mean

from tests.benchmarks import cases, quality, window
from tests.benchmarks.cases import FLAT
from tests.benchmarks.harness import ratio, spell
from tests.benchmarks.inputs import BUSINESS, PAPER, PICTURED, SOFTWARE
from tests.benchmarks.java import java
from tests.benchmarks.live import live
from tests.benchmarks.parts import parts
from tests.benchmarks.reading import reading, scale
from tests.benchmarks.recording import recording
from tests.benchmarks.shapes import shapes
from tests.benchmarks.traces import table, traces

NESTED = {"hierarchy": "nested"}
_HYBRID = {"miner": "hybrid"}
_BY_NAMES = {
    "bpic2012": {"hierarchy": "pattern", "pattern": "(.+?)_(.+)", "lifecycle": "ignore"},
    "bpic2013": {"hierarchy": "attributes", "attributes": "concept:name,lifecycle:transition"},
}


def discovery(bench):
    yield "log", "work", "Nestchart", "beside", "its time", "faster"
    for name in ("bpic2012", "nasa", "junit", "bpic2013", "crypto"):
        path, ours, theirs = bench.logs[name], {}, {}
        for paths in (1.0, 0.8):
            ours[paths] = bench.run(cases.discover, path, FLAT, {"paths": paths})
            if name != "crypto":
                theirs[paths] = bench.run(cases.pm4py_discover, path, paths)
                yield (
                    PAPER[name],
                    f"flat, {paths}",
                    ours[paths],
                    "pm4py",
                    theirs[paths],
                    ratio(theirs[paths], ours[paths]),
                )
        if name in SOFTWARE:
            nested = bench.run(cases.discover, path, NESTED, {"paths": 1})
            peer, flat = ("pm4py, flat", theirs[1]) if name == "nasa" else ("our flat", ours[1])
            yield PAPER[name], "hierarchy and RAD, 1.0", nested, peer, flat, ratio(flat, nested)


def alignments(bench):
    yield "log", "Nestchart", "cost", "pm4py", "cost", "faster"
    path = bench.logs["bpic2012"]
    ours, theirs = (bench.run(case, path, 20) for case in (cases.align, cases.pm4py_align))
    assert ours.value == theirs.value or not theirs.finished
    yield (
        "BPIC 2012, every 20th variant",
        ours,
        ours.value,
        theirs,
        theirs.value,
        ratio(theirs, ours),
    )
    whole = bench.run(cases.align, path, 0)
    yield "BPIC 2012, all", whole, whole.value, "not run", "", ""


def interaction(bench):
    yield "log", "fold or depth, 95%", "paths, 95%", "longest stall"
    for name in list(PAPER)[: 1 if bench.tiny else None]:
        yield (
            PAPER[name],
            *map(spell, bench.run(window.explore, bench.logs[name], 2 if bench.tiny else 30).value),
        )


def pictures(bench):
    yield "log", "names shown", "from read to first picture", "Detail, median", "Detail, 95%"
    for name in PICTURED[: 1 if bench.tiny else None]:
        first = bench.run(window.first_picture, bench.logs[name], 2 if bench.tiny else 30)
        names, *changes = first.value
        yield PAPER.get(name, name), names, spell(first.seconds), *map(spell, changes)


def canvas(bench):
    yield "what", "time"
    yield "launch to start page", spell(bench.run(window.launch).seconds)
    path, width = bench.scratch / "wide.calls", 3 if bench.tiny else 50
    inner = (" ".join(f"f{n}_{m}(a b c d)" for m in range(20)) for n in range(width))
    path.write_text("\n".join(f"main(g{n}({calls}))" for n, calls in enumerate(inner)))
    frame = bench.run(window.pan_and_zoom, path, 3 if bench.tiny else 120)
    yield f"a frame of pan and zoom on {frame.value:,} states, 95%", spell(frame.seconds)


def models(bench):
    yield (
        *("log", "fitness", "precision", "F", "held out", "whole log's model there"),
        *("names", "boxes", "arrows"),
        *("F, inductive", "F, pm4py's IMf", "F, pm4py's graph"),
    )
    scores = []
    for name in ("a22",) if bench.tiny else (*BUSINESS, "a22"):
        path = bench.logs[name]
        hybrid, inductive = (bench.run(quality.ours, path, m) for m in ("hybrid", "inductive"))
        report, *size = hybrid.value
        peers = [bench.run(case, path).value for case in (quality.pm4py_tree, quality.pm4py_graph)]
        own = report.fitness, report.precision, report.f_score
        scores.append(
            [*own, *bench.run(quality.held_out, path).value, inductive.value[0].f_score, *peers]
        )
        figures = ["not done" if score is None else f"{score:.3f}" for score in scores[-1]]
        yield name, *figures[:5], *size, *figures[5:]
    columns = zip(*scores[: len(BUSINESS)], strict=True)
    means = ["" if None in column else f"{mean(column):.3f}" for column in columns]
    yield "mean, without a22", *means[:5], *[""] * 3, *means[5:]


def miners(bench):
    yield "log", "inductive", "hybrid", "slower"
    for name in ("a22",) if bench.tiny else (*BUSINESS, "a22"):
        times = [bench.run(quality.mining, bench.logs[name], m) for m in ("inductive", "hybrid")]
        yield name, *(spell(time.seconds) for time in times), ratio(times[1], times[0])


def _judged(bench, name, hierarchy, options):
    result = bench.run(cases.judge, bench.logs[name], hierarchy, options)
    if not result.finished:
        return str(result), "", "", "", ""
    depth, nodes, report = result.value
    return spell(result.seconds), depth, nodes, report.fitness_text, f"{report.precision:.3f}"


def paper(bench):
    yield "log", "discovery", "paths", "time", "depth", "nodes", "fitness", "precision"
    for name in PAPER:
        hierarchy = _BY_NAMES.get(name, NESTED)
        flat = FLAT | ({"activity": hierarchy["attributes"]} if name == "bpic2013" else {})
        for title, algorithm in (("flat", "naive"), ("Naive", "naive"), ("RAD", "rad")):
            for paths in (1.0, 0.8):
                options = {"algorithm": algorithm, "paths": paths}
                yield (
                    PAPER[name],
                    title,
                    paths,
                    *_judged(bench, name, flat if title == "flat" else hierarchy, options),
                )


def options(bench):
    yield "log", "options", "time", "depth", "nodes", "fitness", "precision"
    for name in SOFTWARE:
        for chosen in ({}, {"repeats": "split"}, {"repeats": "split", "errors": "auto"}, _HYBRID):
            flags = " ".join(f"--{option} {value}" for option, value in chosen.items())
            judged = _judged(bench, name, NESTED, {"paths": 1, **chosen})
            yield PAPER[name], f"`{flags}`" if flags else "none", *judged
    worst = bench.run(cases.held_out, bench.logs["nasa"]).value
    yield "NASA, worst of 5 folds held out", "`--repeats split`", "", "", "", f"{worst:.4f}", ""


ALL = {
    section.__name__: section
    for section in (
        discovery,
        reading,
        traces,
        table,
        alignments,
        pictures,
        interaction,
        canvas,
        scale,
        parts,
        live,
        shapes,
        models,
        miners,
        paper,
        options,
        recording,
        java,
    )
}
