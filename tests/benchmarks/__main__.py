"""Times discovery beside pm4py: `python -m tests.benchmarks`."""

import statistics
import time

import nestchart
from tests.support.logs import REAL_LOGS


def seconds(work, rounds=5):
    times = []
    for _ in range(rounds):
        begun = time.perf_counter()
        work()
        times.append(time.perf_counter() - begun)
    return statistics.median(times)


def ours(name, hierarchy, **options):
    log = nestchart.read_log(REAL_LOGS / "paper" / f"{name}.xes.gz")
    return seconds(
        lambda: nestchart.discover(nestchart.build_hierarchy(log, hierarchy, **options), paths=1)
    )


def main():
    import pm4py

    for name in ("junit", "nasa", "crypto"):
        print(f"nested, {name}: {ours(name, 'nested'):.3f} s")
    flat = ours("bpic2012", "flat", lifecycle="ignore")
    frame = pm4py.read_xes(str(REAL_LOGS / "paper" / "bpic2012.xes.gz"), show_progress_bar=False)
    peer = seconds(lambda: pm4py.discover_process_tree_inductive(frame), rounds=1)
    print(f"flat, bpic2012: {flat:.3f} s; pm4py {peer:.1f} s; {peer / flat:.0f} times")


main()
