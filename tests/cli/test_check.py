import csv
import io
import json

from tests.support.logs import event, xes


def test_a_new_log_against_a_saved_model(cli, write, tmp_path):
    old, new = write("old.calls", "main(a b)"), write("new.calls", "main(a x)")
    cli("discover", old, "-o", model := tmp_path / "model.json")
    assert cli("check", old, "--model", model, "--min-fitness", "1")[0] == 0
    status, out, err = cli("check", new, "--model", model, "--min-fitness", "0.9", "--json")
    assert (status, json.loads(out)["cost"]) == (1, 2)
    assert "below 0.9" in err
    assert json.loads(out)["deviations"] == [
        {"context": ["main"], "name": "b", "kind": "skipped", "count": 1},
        {"context": ["main"], "name": "x", "kind": "inserted", "count": 1},
    ]


def test_the_new_log_is_read_as_the_model_s_was(cli, write, tmp_path):
    log = write("log.calls", "A_x A_y B_z")
    cli("discover", log, "--separator", "_", "-o", model := tmp_path / "model.json")
    assert "fitness    1.000" in cli("check", log, "--model", model)[1]


def test_what_the_filter_leaves_out_is_drawn(cli, write):
    log = write("log.calls", "30x a b c\na b c a")
    assert ">+1<" in cli("discover", log, "--overlay", "deviations", "--format", "svg")[1]


def test_the_table_of_nodes_has_seconds(cli, write):
    log = write("log.xes", xes([event("+a", 0), event("-a", 2)]))
    (row,) = csv.DictReader(io.StringIO(cli("discover", log, "--format", "csv")[1]))
    assert (float(row["total_sum"]), row["deviations"]) == (120, "0")


def test_an_overlay_that_the_log_cannot_give(cli, write):
    status, _, err = cli("discover", write("log.calls", "a"), "--overlay", "total")
    assert status == 2
    assert "does not tell the total time" in err
