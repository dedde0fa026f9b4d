"""Any split of a log gives what the whole log gives."""

import random
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import nestchart
from nestchart.metrics.measures import Statistic
from nestchart.model.file import to_json
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.summaries import sketch
from tests.support.formats import WRITERS, content
from tests.support.logs import REAL_LOGS
from tests.support.parts import small_parts, some_traces, span_lines, table_by_time

OPTIONS = [
    {},
    {"miner": "hybrid"},
    {"miner": "hybrid", "paths": 0.5, "activities": 0.7},
    {"repeats": "split", "paths": 1.0},
    {"hierarchy": "flat", "algorithm": "naive"},
]


def random_files(folder, seed):
    rng, traces = random.Random(seed), some_traces(seed)
    kind = rng.choice(["xes", "calls", "csv", "spans"])
    if kind == "spans":
        lines = span_lines(traces, rng)
        texts = {f"{n}.jsonl": "".join(lines[n::3]).encode() for n in range(min(3, len(lines)))}
    elif kind == "csv":
        texts = {"log.csv": table_by_time(traces, rng).encode()}
    else:
        cut = rng.randrange(len(traces))
        halves = filter(None, (traces[:cut], traces[cut:]))
        texts = {f"{n}.{kind}": content(f"log.{kind}", half) for n, half in enumerate(halves)}
    for name, text in texts.items():
        (folder / name).write_bytes(text)


def assert_same(pipeline, whole):
    parted = whole.with_given({"parts": "always"})
    assert to_json(pipeline.model(parted)) == to_json(pipeline.model(whole))
    assert pipeline.check(parted).to_json() == pipeline.check(whole).to_json()
    one, other = pipeline.analysis(parted), pipeline.analysis(whole)
    assert one.metrics == other.metrics
    assert_frame_equal(one.table(), other.table(), check_row_order=False, check_dtypes=False)
    return parted


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 10**6), st.integers(1, 40), st.sampled_from(OPTIONS))
def test_any_split_gives_the_model_report_and_figures_of_the_whole(seed, events, options):
    with tempfile.TemporaryDirectory() as folder, small_parts(events):
        random_files(Path(folder), seed)
        pipeline, whole = Pipeline(cache=False), Settings((Path(folder),)).with_given(options)
        parted = assert_same(pipeline, whole)
        if "waiting" in pipeline.analysis(whole).metrics:
            root = pipeline.model(whole).root
            one, other = (
                pipeline.analysis(s).steps(root).times(Statistic.MEDIAN) for s in (parted, whole)
            )
            assert one == other


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 10**6), st.sampled_from(["log", "case", "variant", "activity", "path"]))
def test_any_split_gives_the_tables_of_the_whole(seed, by):
    with tempfile.TemporaryDirectory() as folder, small_parts(10):
        random_files(Path(folder), seed)
        parted = nestchart.stats(folder, by=by, parts="always")
        assert_frame_equal(parted, nestchart.stats(folder, by=by))


def test_times_that_are_added_up_gain_no_stray_digits(write):
    row = "case,activity,start,end\n{0},a,2024-01-01 10:00:00.0,2024-01-01 10:00:00.{0}\n"
    files = [write(f"{n}.csv", row.format(n)) for n in (1, 2)]
    with small_parts(1):
        table = nestchart.stats(files, by="activity", parts="always")
    assert table.select("total_sum", "total_median").row(0) == (0.3, 0.15)


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_can_be_read_in_parts(write, name):
    with small_parts(2):
        assert_same(Pipeline(), Settings((write(name, content(name)),)))


@pytest.mark.reallogs
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("benchmark/sepsis.xes.gz", {"miner": "hybrid", "keep": "has 'Admission NC'"}),
        ("tables/disco-purchasing.csv.gz", {"miner": "hybrid"}),
        ("software/nasa-small.xes.gz", {"errors": "auto"}),
    ],
)
def test_real_logs_in_parts(name, options):
    whole = Settings((REAL_LOGS / name,)).with_given(options)
    with small_parts(4000, 400_000):
        pipeline, parted = Pipeline(), whole.with_given({"parts": "always"})
        assert to_json(pipeline.model(parted)) == to_json(pipeline.model(whole))


def test_auto_picks_one_heuristic_though_the_parts_alone_would_differ(write):
    files = [write("1.calls", "a b\n"), write("2.calls", "a(b) c\n")]
    with small_parts(1):
        model = nestchart.discover(files, parts="always")
    assert model.settings["hierarchy"] == "nested"
    assert model.to_json() == nestchart.discover(files).to_json()


def test_a_rule_may_name_what_only_a_later_part_has(write):
    files = [write("1.calls", "a b\n"), write("2.calls", "a c\n")]
    with small_parts(1):
        assert str(nestchart.discover(files, parts="always", keep="has c")) == "seq(a, c)"
        with pytest.raises(nestchart.InputError, match="no activity d"):
            nestchart.discover(files, parts="always", keep="has d")


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(1, 9))
def test_quantiles_of_merged_sketches_are_within_the_stated_error(seed, parts):
    times = np.random.default_rng(seed).lognormal(12, 3, 3 * sketch.EXACT).round()
    frames = (pl.DataFrame({"time": some, "group": 0}) for some in np.array_split(times, parts))
    found = sketch.merged((sketch.sketch_of(f, ["group"], "time") for f in frames), ["group"])
    figures = found.group_by("group").agg(sketch.estimate(s).alias(s) for s in Statistic)
    assert found.height < len(times) / 2
    assert figures["median"][0] == pytest.approx(np.median(times), rel=sketch.ERROR)
    assert figures["p95"][0] == pytest.approx(np.quantile(times, 0.95), rel=sketch.ERROR)
    assert figures["mean"][0] == pytest.approx(times.mean(), rel=1e-12)
    assert figures["max"][0] == times.max()


@pytest.mark.parametrize("options", [{}, {"case": "case"}])
def test_cases_that_stand_in_several_tables(write, options):
    files = [write(f"{n}.csv", f"case,activity\n{n},a\n7,b\n7,c\n") for n in range(3)]
    with small_parts(2):
        assert_same(Pipeline(), Settings(tuple(files)).with_given(options))
