"""What users have stored opens in every later release. These files are never made again."""

import json
import shutil
from pathlib import Path

import pytest

import nestchart
from nestchart.gui.models.preferences import Preferences
from nestchart.pipeline import workspace
from nestchart.pipeline.runner import Pipeline

HERE = Path(__file__).parent
MODEL = 'sub["job.main"](seq(cancel(seq("job.load"!, "job.use"), "job.report"), "job.use"))'


def holds(whole, part):
    """Whether all that was stored is still there; a later release may store more."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part, strict=True))
    return whole == part


def test_a_recorded_log():
    log = nestchart.read_log(HERE / "recorded-1.xes")
    assert str(nestchart.discover(log, paths=1, errors="auto", repeats="split")) == MODEL


def test_a_model_file():
    model = nestchart.read_model(HERE / "model-1.json")
    assert str(model) == MODEL
    assert holds(json.loads(model.to_json()), json.loads((HERE / "model-1.json").read_text()))
    assert nestchart.check(model, nestchart.read_log(HERE / "recorded-1.xes")).fitness == 1


def test_a_model_file_with_a_graph(write):
    model = nestchart.read_model(HERE / "model-2.json")
    assert str(model) == (
        "xor(sub[job](seq(open, graph(0: read, 1: parse!, 2: log, 3: save, 4: close;"
        " start -> 0, 0 -> 1 4, 1 -> 2 3 4, 2 -> 0 4, 3 -> 0 4 end, 4 -> end))),"
        " sub[tidy](cancel(seq(lock!, wipe), wait))!)"
    )
    assert holds(json.loads(model.to_json()), json.loads((HERE / "model-2.json").read_text()))
    log = write("new.calls", "job(open read parse save read close)\njob(open read save)")
    found = nestchart.check(model, log).deviations
    assert [(each.name, each.kind) for each in found] == [("parse", "skipped")]


@pytest.fixture
def saved(tmp_path):
    shutil.copytree(HERE, tmp_path / "copy")
    return tmp_path / "copy" / "workspace-1.nestchart"


def test_a_workspace(saved):
    found, notes = workspace.load(saved)
    assert not notes
    request = Pipeline().request(found.choices, by_folding=True)
    assert found.screen.selection in request.scene.anchors
    workspace.save(found, again := saved.with_name("again.nestchart"))
    assert holds(json.loads(again.read_text()), json.loads(saved.read_text()))


def test_preferences(home):
    shutil.copy(HERE / "preferences-1.json", home / "preferences.json")
    assert Preferences().recent == [(Path("run.xes"),)]
    Preferences().set("more", 1)
    assert holds(
        json.loads((home / "preferences.json").read_text()),
        json.loads((HERE / "preferences-1.json").read_text()),
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "newer Nestchart"),
        ('"paths": 1.0', '"paths": 7', "paths is a share"),
        ('"view": "sequence"', '"view": []', "'view'"),
        ('"kind": "period"', '"kind": "os.system"', "'condition'"),
        ('"logs"', '"lost"', "damaged"),
        ('"least": 0', f'"least": {10**30}', "'least'"),
        ("{", "", "no JSON"),
    ],
)
def test_a_workspace_that_cannot_be_used_is_refused(saved, cli, old, new, cause):
    saved.write_text(saved.read_text().replace(old, new, 1))
    status, _, message = cli("discover", saved)
    assert status == 2 and cause in message and saved.name in message


def test_a_moved_changed_or_missing_log_is_noticed(saved):
    log, inner = saved.with_name("recorded-1.xes"), saved.with_name("logs")
    inner.mkdir()
    moved = log.rename(inner / log.name)
    found, notes = workspace.load(saved)
    assert found.choices.settings.files == (moved,) and "has moved" in notes[0]
    moved.write_text(moved.read_text() + "\n")
    with pytest.raises(workspace.MissingLog):
        workspace.load(saved)
    moved.rename(log)
    assert "has changed" in workspace.load(saved)[1][0]
