"""The manual's commands and examples run, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from nestchart.bundled import RESOURCES
from nestchart.cli import window
from nestchart.pipeline.runner import Pipeline
from tests.support.logs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.S | re.M)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(RESOURCES / "samples", tmp_path, dirs_exist_ok=True)
    shutil.copy(tmp_path / "calc.xes.gz", tmp_path / "run.xes.gz")
    (tmp_path / "test_calc.py").write_text("import calc\ndef test_sum(): calc.calculate('1')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    # A window would wait for its user; what it would show has to be there.
    monkeypatch.setattr(window, "launch", lambda c, *_: int(not Pipeline().model(c.settings).depth))
    yield tmp_path
    sys.modules.pop("calc", None)


def run_line(cli, line):
    program, *words = shlex.split(line, comments=True)
    if program == "mkdir":
        Path(*words).mkdir()
    elif program == "nestchart":
        status, _, errors = cli(*words)
        assert status == int("exits with 1" in line), errors
    else:  # These install, test or measure; CI runs the first two itself.
        assert (program, words[0]) == ("python3", "packaging/run.py")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if _BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_commands_and_examples_run(page, folder, cli):
    for language, text in _BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            (folder / "example.py").write_text(text)
            runpy.run_path("example.py")
        else:
            for line in text.splitlines():
                run_line(cli, line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", page.read_text("utf-8"))
    for file, section in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", prose):
        target = page.parent / file if file else page
        assert target.is_file()
        if section:
            headings = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.M)
            assert section in [
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            ]
