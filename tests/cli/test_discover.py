import json
import subprocess
import sys

import pytest
from lxml import etree

from nestchart import display
from tests.support.logs import AWKWARD_NAMES, line_of, xes


def test_the_model_goes_to_the_output_and_notes_do_not(cli, write):
    status, out, err = cli("discover", write("log.xes", xes(["+f", "+a", "-a"])))
    assert (status, out) == (0, "sub[f](a)\n")
    assert "Auto picked Nested Calls" in err
    assert "starts that never complete: 1 (first: 'f' in trace '1')" in err


def test_settings_reach_the_model_file_which_opens_again(cli, write, tmp_path):
    log, saved = write("log.calls", "x_a x_b y_c"), tmp_path / "model.json"
    cli("discover", log, "--hierarchy", "names", "--separator", "_", "--paths", 1, "-o", saved)
    settings = {"hierarchy": "names", "separator": "_", "algorithm": "naive", "paths": 1.0}
    assert json.loads(saved.read_text())["settings"] == settings
    assert cli("discover", saved, "--max-depth", 1)[:2] == (0, "seq(x, y)\n")


def test_svg_holds_names_as_text(cli, write):
    log = write("log.calls", line_of([(name, ()) for name in AWKWARD_NAMES]))
    svg = etree.fromstring(cli("discover", log, "--format", "svg")[1].encode())
    shown = {element.text for element in svg.iter("{*}text")}
    assert {line for name in AWKWARD_NAMES for line in name.split("\n")} <= shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.xes"], "missing.xes: cannot be read"),
        (["log.calls", "--paths", "80"], "such as 0.8"),
        (["log.calls", "--min-depth", "3", "--max-depth", "2"], "below min-depth"),
        (["log.calls", "-o", "model.doc"], "no format has this ending"),
        (["log.calls", "-o", "no/folder.svg"], "cannot be written"),
        (["log.calls", "-o", "log.calls", "--format", "text"], "this is the input"),
    ],
)
def test_bad_input_gives_one_message(cli, write, monkeypatch, arguments, message):
    monkeypatch.chdir(write("log.calls", "a").parent)
    status, out, err = cli("discover", *arguments)
    errors = [line for line in err.splitlines() if "error" in line]
    assert (status, out, len(errors)) == (2, "", 1)
    assert message in errors[0]


def test_demo_with_no_display(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(display, "has_display", lambda: False)
    (tmp_path / "nestchart-demo.svg").write_text("someone's work")
    status, out, err = cli("demo")
    assert (status, "no display" in err, 'rec["demo.B.process"]' in out) == (0, True, True)
    assert (tmp_path / "nestchart-demo.svg").read_text() == "someone's work"
    assert "demo.Main.main" in (tmp_path / "nestchart-demo-2.svg").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's libraries")
def test_missing_libraries_are_named(cli, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(display, "has_display", lambda: True)
    monkeypatch.setattr(display, "_loads", lambda file: "cursor" not in file)
    status, _, err = cli("demo")
    assert (status, "(libxcb-cursor.so.0)" in err) == (2, True)


def test_screenshot(write, tmp_path):
    command = [sys.executable, "-m", "nestchart", "--screenshot", tmp_path / "window.png"]
    assert subprocess.call([*command, write("log.calls", "f(a")]) == 2
    assert not (tmp_path / "window.png").exists()
    assert subprocess.call([*command, write("log.calls", "f(a)")]) == 0
    assert (tmp_path / "window.png").read_bytes().startswith(b"\x89PNG")


def test_importing_loads_neither_qt_nor_pm4py():
    code = "import sys, nestchart; nestchart.discover; print({'PySide6', 'pm4py'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_an_option_with_no_effect_is_named(cli, write):
    notes = cli(
        "discover",
        write("log.calls", "a"),
        "--hierarchy",
        "flat",
        "--pattern",
        "(a)",
        "--min-depth",
        5,
    )[2]
    assert "--pattern has no effect" in notes
    assert "only 1 level" in notes
