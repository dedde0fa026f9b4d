"""A log that is written in pieces ends in the model of the whole file."""

import gzip
import json
import random
import tempfile
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nestchart
from nestchart.live import feed, store
from nestchart.live.marks import Stretch
from nestchart.metrics.measures import Metric, Statistic
from nestchart.model.file import to_json
from nestchart.pipeline import following, tracking
from nestchart.pipeline.reading import TooLarge
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from tests.support.formats import WRITERS, content
from tests.support.parts import some_traces, span_lines, table_by_time


@contextmanager
def as_if_large(piece_bytes=300):
    with (
        patch.object(feed, "PIECE_BYTES", piece_bytes),
        patch.multiple(following, SMALL=0, _SEVERAL=0),
        patch.object(store, "MOST_EVENTS", 20),
    ):
        yield


class Followed:
    def __init__(self, path, **options):
        self.path, self.pipeline = path, Pipeline(frugal=True)
        self.settings = replace(Settings((path,)).with_given(options), following=Stretch.ALL)

    def update(self, **how):
        return self.pipeline.update(self.settings, **how)

    def append(self, text, path=None):
        with (path or self.path).open("ab") as file:
            file.write(text if isinstance(text, bytes) else text.encode())
        return self.update()

    def model(self, stretch=Stretch.ALL):
        return self.pipeline.model(replace(self.settings, following=stretch))

    def counts(self, stretch=Stretch.ALL):
        self.update()
        return self.model(stretch).log.traces, self.model(stretch).log.events


def text_of(kind, seed):
    rng, traces = random.Random(seed), [t for n in range(3) for t in some_traces(seed + n, 6)]
    if kind == "spans.jsonl":
        return "".join(span_lines(traces, rng)).encode()
    if kind == "mixed.csv":
        return table_by_time(traces, rng).encode()
    return content(kind, traces) + b"\n" * kind.endswith(".calls")


def written_in_pieces(log, text, rng, pieces):
    cuts = sorted(rng.sample(range(1, len(text)), min(pieces, len(text) - 1)))
    for start, end in zip([0, *cuts], [*cuts, len(text)], strict=True):
        log.append(text[start:end])
        log.model()


@pytest.mark.parametrize(
    "kind", ["log.calls", "log.csv", "mixed.csv", "log.xes", "chrome.json", "spans.jsonl"]
)
@settings(max_examples=settings().max_examples // 20)
@given(seed=st.integers(0, 10**6), miner=st.sampled_from(["inductive", "hybrid"]))
def test_a_file_written_in_random_pieces_ends_in_the_model_of_the_whole(kind, seed, miner):
    text = text_of(kind, seed)
    with tempfile.TemporaryDirectory() as folder, as_if_large(max(len(text) // 10, 300)):
        log = Followed(Path(folder, kind), miner=miner)
        written_in_pieces(log, text, random.Random(seed), 15)
        whole, finished = Pipeline(cache=False), log.settings.as_finished()
        assert to_json(log.model()) == to_json(whole.model(finished))
        if Metric.TOTAL in whole.analysis(finished).metrics:
            for figure in (Statistic.SUM, Statistic.MEDIAN):
                ours = log.pipeline.analysis(log.settings).values(Metric.TOTAL, figure)
                assert ours == whole.analysis(finished).values(Metric.TOTAL, figure)


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_can_be_followed(tmp_path, name):
    log = Followed(tmp_path / name)
    written_in_pieces(log, content(name), random.Random(0), 12)
    assert log.update(final=True).problems == ()
    assert to_json(log.model()) == nestchart.discover(log.path).to_json()


def test_a_half_written_line_waits_for_its_end(tmp_path):
    log = Followed(tmp_path / "log.calls")
    log.append("read write\nread wri")
    assert (str(log.model()), log.counts()) == ("seq(read, write)", (1, 4))
    log.append("te\n")
    assert (str(log.model()), log.counts()) == ("seq(read, write)", (2, 8))


def test_xes_that_is_not_closed_gives_its_whole_traces(tmp_path):
    text, log = content("log.xes"), Followed(tmp_path / "log.xes")
    assert log.append(text[: text.rindex(b"</trace>")]).problems == ()
    assert log.counts() == (1, 10)
    assert log.update(final=True).problems == ()


def test_an_update_reads_only_the_traces_that_it_touches(tmp_path, monkeypatch):
    log, sizes = Followed(tmp_path / "log.csv"), []
    with as_if_large(100):
        log.append("case,activity\n" + "".join(f"c{n},a\nc{n},b\n" for n in range(500)))
        log.model()
        summarised = tracking.summarised
        monkeypatch.setattr(tracking, "summarise", None)
        monkeypatch.setattr(
            tracking,
            "summarised",
            lambda calls, n: sizes.append(len(calls)) or summarised(calls, n),
        )
        log.append("c7,late\n")
        assert str(log.pipeline.model(log.settings.with_discovery(paths=1))) == (
            "seq(a, b, xor(late, tau))"
        )
    assert sizes == [2, 3]


def test_a_late_span_joins_its_trace(tmp_path):
    lines, log = span_lines([(("a", (("b", ()),) * 5),)], random.Random(0)), Followed(tmp_path)
    log.append(lines[0], tmp_path / "1.jsonl")
    log.append(lines[1], tmp_path / "2.jsonl")
    assert (log.counts(), str(log.model())) == ((1, 6), "sub[a](loop(b, tau))")


ROWS = "case,activity\n1,a\n1,b\n"


def test_a_rotated_file_is_read_to_its_end_and_its_cases_go_on(tmp_path):
    log = Followed(tmp_path / "log.csv")
    log.append(ROWS)
    with log.path.rename(tmp_path / "log.csv.1").open("a") as old:
        old.write("1,c\n")
    update = log.append("case,activity\n1,d\n")
    assert update.notes == ("log.csv has become log.csv.1; it is not counted again",)
    assert (str(log.model()), log.counts()) == ("seq(a, b, c, d)", (1, 4))


def test_rotation_within_a_followed_folder_counts_nothing_twice(tmp_path):
    log = Followed(tmp_path)
    log.append("a b\n", tmp_path / "run.calls")
    (tmp_path / "run.calls").rename(tmp_path / "run-1.calls")
    log.append("a b\n", tmp_path / "run.calls")
    assert log.counts() == (2, 8)
    (tmp_path / "run-1.calls").unlink()
    log.append("Not a log", tmp_path / "notes.txt")
    assert log.counts()[0] == 2


def test_a_file_that_is_copied_and_emptied_loses_nothing(tmp_path):
    log = Followed(tmp_path / "log.csv")
    log.append(ROWS)
    (tmp_path / "log.csv.1").write_text(ROWS + "1,c\n")
    log.path.write_text("case,activity\n2,a\n")
    assert log.counts() == (2, 4)


@pytest.mark.parametrize(
    ("content", "counts"),
    [
        ("", (1, 2)),
        ("case,activity\n2,a\n", (2, 3)),
        ("case,activity\n1,a\n", (1, 1)),
        ("case,activity\n1,a\n1,c\n1,d\n", (1, 3)),
    ],
    ids=["emptied", "begun anew", "cut short", "written again"],
)
def test_a_file_that_is_cut_short_is_noticed(tmp_path, content, counts):
    log = Followed(tmp_path / "log.csv")
    log.append(ROWS)
    log.path.write_text(content)
    assert log.update().notes == ("log.csv was cut short or replaced; nothing counts twice",)
    assert log.counts() == counts


def test_a_longer_copy_that_takes_a_file_s_place_is_read_on(tmp_path):
    log = Followed(tmp_path / "log.csv")
    log.append(ROWS)
    (tmp_path / "draft").write_text(ROWS + "1,c\n")
    (tmp_path / "draft").replace(log.path)
    assert (log.update().notes, log.counts()) == ((), (1, 3))


def test_a_missing_file_and_a_bad_line_are_told_and_the_model_stays(tmp_path):
    log = Followed(tmp_path / "log.calls")
    assert log.update().problems == (f"{log.path}: there is no such file yet",)
    log.append("a b\n")
    (problem,) = log.append("a b\na(b\na b\n").problems
    assert problem.startswith(f"{log.path}, line 3") and log.counts() == (2, 8)


def test_a_pause_holds_the_model_and_not_the_reading(tmp_path):
    log = Followed(tmp_path / "log.calls")
    log.append("a\n")
    log.path.write_text("a\nb\n")
    update = log.update(paused=True)
    assert (update.has_changed, update.events, str(log.model())) == (False, 4, "a")
    assert log.update().has_changed and str(log.model()) == "xor(a, b)"


def test_a_large_log_has_single_cases_only_in_a_pause(tmp_path):
    log = Followed(tmp_path / "log.calls")
    with as_if_large():
        log.append("a b\n")
        with pytest.raises(TooLarge, match="pause the picture"):
            log.pipeline.tables(log.settings)
        log.update(paused=True)
        assert log.pipeline.tables(log.settings).by("log")["events"][0] == 4


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [("log.calls", "a b\n", "a c\n"), ("log.csv", ROWS, "1,a\n1,c\n")],
)
def test_a_mark_starts_afresh_and_can_be_compared_across(tmp_path, name, before, after):
    log = Followed(tmp_path / name)
    log.append(before)
    log.pipeline.mark(log.settings)
    assert log.counts(Stretch.SINCE_MARK) == (0, 0)
    log.append(after)
    assert str(log.model(Stretch.SINCE_MARK)) == "seq(a, c)"
    assert str(log.model(Stretch.BEFORE_MARK)) == "seq(a, b)"
    found = log.pipeline.comparison(log.settings.across_the_mark())
    assert ([c.name for c in found.added], [c.name for c in found.removed]) == (["c"], ["b"])


def test_the_api_gives_a_model_for_each_change(write):
    path = write("log.calls", "a b\n")
    models = nestchart.follow(path, idle=0.5)
    assert str(next(models)) == "seq(a, b)"
    models.mark()
    path.write_text("a b\nc")
    assert [str(model) for model in models] == ["c"]
    assert [change.name for change in models.compare().added] == ["c"]


def test_a_quote_inside_a_cell_holds_nothing_up_and_an_open_cell_does(tmp_path):
    log = Followed(tmp_path / "log.csv")
    log.append(ROWS + '2,15" wide\n2,b\n3,"two\n')
    assert log.counts() == (2, 4)
    log.append('lines"\n')
    assert log.counts() == (3, 5)


def test_a_copy_that_is_met_before_its_original_is_emptied_counts_once(tmp_path):
    log = Followed(tmp_path)
    log.append(ROWS, tmp_path / "log.csv")
    log.append(ROWS, tmp_path / "log-1.csv")
    (tmp_path / "log.csv").write_text("")
    assert log.counts() == (1, 2)


@pytest.mark.parametrize(("more", "final"), [("", False), ("b\n", True)])
def test_an_edit_in_the_middle_is_noticed(tmp_path, more, final):
    log, lines = Followed(tmp_path / "log.calls"), "b\n" * 9000
    log.append(f"{lines}a\n{lines}")
    log.path.write_text(f"{lines}c\n{lines}{more}")
    assert log.update(final=final).notes == ("log.calls was edited, and is read again",)
    assert to_json(log.model()) == nestchart.discover(log.path).to_json()


def test_an_export_that_is_made_again_in_another_order_counts_once(tmp_path):
    log, rows = Followed(tmp_path / "log.csv"), [f"{n},a,2024-01-0{n} 10:00\n" for n in (1, 2, 3)]
    log.append("case,activity,time\n" + "".join(rows[:2]))
    log.path.write_text("case,activity,time\n" + "".join(reversed(rows)))
    assert log.counts() == (3, 3)


def slices(*starts):
    return json.dumps(
        [{"ph": "X", "name": "f", "ts": start, "dur": 1} for start in starts]
    ).encode()


@pytest.mark.parametrize("is_missed", [False, True], ids=["overwritten", "removed first"])
@pytest.mark.parametrize(
    ("name", "old", "new", "events"),
    [
        ("t.json", slices(1, 3), slices(1, 3), 2),
        ("t.json", slices(1, 3), slices(1, 3, 5), 3),
        ("t.json", slices(1, 3), slices(5, 3, 1), 3),
        ("t.json", slices(1, 3), slices(70, 80, 90), 5),
        ("t.json.gz", gzip.compress(slices(1, 3)), gzip.compress(slices(1, 3, 5)), 3),
        ("t.csv.gz", gzip.compress(ROWS.encode()), gzip.compress(f"{ROWS}1,c\n".encode()), 3),
    ],
    ids=["same", "longer", "reordered", "another run", "packed", "packed with no times"],
)
def test_a_file_that_is_read_whole_counts_once_when_it_comes_again(
    tmp_path, name, old, new, events, is_missed
):
    log = Followed(tmp_path / name)
    log.append(old)
    if is_missed:
        log.path.unlink()
        log.update()
    log.path.write_bytes(new)
    assert log.counts()[1] == events


def test_a_tracer_that_keeps_its_list_closed_is_read_on_in_silence(tmp_path):
    log = Followed(tmp_path / "t.json")
    log.append(slices(1))
    log.path.write_bytes(slices(1, 3))
    assert (log.update().notes, log.counts()) == ((), (1, 2))


def test_a_draft_that_was_met_before_it_replaces_its_file_counts_once(tmp_path):
    log = Followed(tmp_path)
    log.append(ROWS, tmp_path / "log.csv")
    log.append(ROWS + "1,c\n", tmp_path / "draft.csv")
    (tmp_path / "draft.csv").replace(tmp_path / "log.csv")
    assert log.counts() == (1, 3)


def test_files_that_each_take_the_name_of_another_count_once(tmp_path):
    log = Followed(tmp_path)
    log.append("a\n", tmp_path / "1.calls")
    log.append("b\n", tmp_path / "2.calls")
    (tmp_path / "2.calls").rename(tmp_path / "3.calls")
    (tmp_path / "1.calls").rename(tmp_path / "2.calls")
    log.append("c\n", tmp_path / "3.calls")
    assert (log.counts(), str(log.model())) == ((3, 6), "xor(a, b, c)")


def test_another_file_with_the_same_first_line_adds_to_one_that_has_gone(tmp_path):
    log = Followed(tmp_path)
    log.append("a b\nc\n", tmp_path / "1.calls")
    (tmp_path / "1.calls").unlink()
    log.append("a b\nd e\n", tmp_path / "2.calls")
    assert log.counts() == (4, 14)


@pytest.mark.parametrize("is_met_first", [False, True])
def test_a_rotated_table_that_is_packed_keeps_its_cases(tmp_path, is_met_first):
    log = Followed(tmp_path)
    log.append(ROWS, tmp_path / "log.csv")
    old = (tmp_path / "log.csv").rename(tmp_path / "log-1.csv")
    log.append("case,activity\n1,c\n", tmp_path / "log.csv")
    (tmp_path / "log-1.csv.gz").write_bytes(gzip.compress(old.read_bytes()))
    if is_met_first:
        log.update()
    old.unlink()
    assert (log.counts(), str(log.model())) == ((1, 3), "seq(a, b, c)")


def test_lines_may_end_in_a_carriage_return(tmp_path):
    log = Followed(tmp_path / "log.csv")
    log.append(ROWS.replace("\n", "\r"))
    assert log.counts() == (1, 2)


def test_a_rule_may_name_what_has_not_occurred_since_the_mark(tmp_path):
    log = Followed(tmp_path / "log.calls", drop="has health")
    log.append("health\na\n")
    log.pipeline.mark(log.settings)
    log.append("b\n")
    assert str(log.model(Stretch.SINCE_MARK)) == "b"


def test_the_command_fails_if_nothing_could_be_read(cli, write, monkeypatch):
    monkeypatch.setattr("nestchart.cli.discover._signals", lambda: nullcontext([2]))
    status, _, errors = cli("discover", "--follow", write("log.csv", ROWS), "--case", "nope")
    assert status == 2 and "nope" in errors
