"""A log that is still being written is never known by the checksum of other content."""

from hashlib import sha256

import pytest

import nestchart
from nestchart.pipeline import workspace
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.readers import cache, files


@pytest.fixture
def log(write):
    return write("logs/run.calls", "a\n")


def grow(path):
    with path.open("a") as file:
        file.write("b\n")


def test_it_is_not_cached_as_what_it_was_before(log, monkeypatch):
    monkeypatch.setattr(cache, "SMALLEST", 0)
    read = files.read_source
    with monkeypatch.context() as patch:
        patch.setattr(files, "read_source", lambda source: grow(log) or read(source))
        assert nestchart.read_log(log).traces.height == 2
    log.write_text("a\n")
    assert nestchart.read_log(log).traces.height == 1


@pytest.mark.parametrize("as_folder", [False, True])
@pytest.mark.parametrize("grows", [False, True])
def test_a_workspace_says_that_it_is_not_the_log_that_was_seen(log, tmp_path, as_folder, grows):
    named = log.parent if as_folder else log
    pipeline, settings, path = Pipeline(), Settings((named,)), tmp_path / "my.nestchart"
    pipeline.log(settings)
    if grows:
        grow(log)
    workspace.save(workspace.Workspace(pipeline.log_files(settings), Choices(settings)), path)
    changed = [f"{named.name} has changed since the workspace was saved"]
    assert workspace.load(path)[1] == (changed if grows else [])


def test_the_checksum_holds_until_the_grown_log_is_read(log, write):
    pipeline, settings = Pipeline(), Settings((log,))
    pipeline.log(settings)
    pipeline.log_files(settings)
    grow(log)
    assert pipeline.log_files(settings)[0].sha256 == sha256(b"a\n").hexdigest()
    for other in ("x", "y"):  # These take its place in memory.
        pipeline.log(Settings((write(f"{other}.calls", other),)))
    assert (pipeline.log(settings).traces.height, pipeline.log_files(settings)[0].sha256) == (2, "")
