"""What happens with a log that is too large for memory, here by a limit of nothing."""

import pytest

import nestchart
from nestchart.cases.filters import Filter, Through
from nestchart.metrics.measures import Metric, Statistic
from nestchart.parts import sizes
from nestchart.pipeline.reading import TooLarge
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.progress import Stage, listening
from tests.support.formats import TRACES, content
from tests.support.parts import small_parts


@pytest.fixture(autouse=True)
def no_memory(monkeypatch):
    monkeypatch.setattr(sizes, "MOST_MEMORY", 0)
    with small_parts(2, 300):
        yield


@pytest.fixture
def settings(write):
    files = (write(f"{n}.xes", content("log.xes", [trace])) for n, trace in enumerate(TRACES))
    return Settings(tuple(files))


def test_it_is_read_in_parts_by_itself_and_has_its_overlays(settings):
    pipeline = Pipeline(frugal=True)
    analysis = pipeline.analysis(settings)
    assert len(pipeline.parted(settings).parts) == 2
    assert analysis.values(Metric.TOTAL, Statistic.MEDIAN)[analysis.whole.root.key] == 6e9


def test_the_window_says_that_it_cannot_give_single_cases(settings):
    with pytest.raises(TooLarge, match="needs single cases"):
        Pipeline(frugal=True).measures(settings)


def test_a_program_gets_single_cases_on_demand(settings):
    whole = nestchart.discover(settings.files, parts="never")
    assert nestchart.discover(settings.files).findings == whole.findings


def test_a_filter_at_a_node_works_on_the_parts(settings):
    pipeline = Pipeline(frugal=True)
    keys = {f.name: f.keys[0] for f in pipeline.analysis(settings).functions}
    without = settings.with_filters(Filter(Through(keys["parse"], "parse"), keep=False))
    assert str(pipeline.model(without)) == "sub[main](read)"
    assert (pipeline.model(without).log.traces, pipeline.all_cases(without)) == (1, 2)


def test_deviations_count_their_cases_and_list_them_only_for_a_whole_log(write):
    model, log = nestchart.discover(write("a.calls", "a b")), write("b.calls", "a\na b\na\n")
    (whole,), (parted,) = (nestchart.check(model, log, parts=p).deviations for p in (None, "auto"))
    assert (whole.cases, whole.traces, parted.cases, parted.traces) == (2, (0, 2), 2, ())


def test_progress_only_rises_within_a_stage_and_can_stop_the_work(settings):
    reports = []
    with listening(lambda *report: reports.append(report)):
        Pipeline().model(settings)
    for stage in (Stage.READING, Stage.NESTING):
        fractions = [fraction for one, fraction in reports if one is stage]
        assert fractions == sorted(fractions) and fractions[-1] >= 0.5

    def cancel(stage, _fraction):
        if stage is Stage.NESTING:
            raise KeyboardInterrupt

    with listening(cancel), pytest.raises(KeyboardInterrupt):
        Pipeline().model(settings)


def test_a_fault_in_a_later_piece_has_its_file_and_line(write):
    path = write("log.calls", "a b\n" * 500 + "a(b\n")
    with pytest.raises(nestchart.InputError) as error:
        nestchart.discover(path)
    assert (error.value.file, error.value.line) == (str(path), 501)


def test_the_order_of_day_and_month_is_that_of_the_whole_file(write):
    rows = [f"{n},a,01/02/2024 10:00\n{n},b,02/01/2024 10:00\n" for n in range(30)]
    path = write("log.csv", "case,activity,time\n" + "".join(rows) + "x,a,01/31/2024 10:00\n")
    assert str(nestchart.discover(path, paths=1)) == "seq(a, xor(b, tau))"


def test_a_cell_of_several_lines_is_not_cut(write):
    rows = (f'{n},"a\n\n\nb",2024-01-01 10:00\n' for n in range(40))
    model = nestchart.discover(write("log.csv", "case,activity,time\n" + "".join(rows)))
    assert (model.log.traces, model.log.activities) == (40, 1)


def test_the_commands_say_what_the_rules_keep(cli, settings):
    status, output, notes = cli("discover", *settings.files, "--drop", "has parse")
    assert (status, output) == (0, "sub[main](read)\n")
    assert "1 of 2 traces kept" in notes
