"""Windows, macOS and the stand-alone application, imitated from their documentation."""

import ctypes
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from nestchart import programs
from nestchart.source.editor import open_in_editor
from nestchart.source.files import SourceFile

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the imitations are shell scripts")
FINDER_PATH = "/usr/bin:/bin:/usr/sbin:/sbin"


@pytest.fixture
def imitate(monkeypatch, tmp_path):
    """Has Nestchart, and no library, see another system; with `bundle`, as the application."""

    def imitate(platform, bundle=None):
        seen = SimpleNamespace(platform=platform, executable=sys.executable)
        if bundle:
            seen.frozen, seen._MEIPASS = True, str(bundle)
        for module in ("display", "programs", "system"):
            monkeypatch.setattr(f"nestchart.{module}.sys", seen)
        dll_folders = []
        kernel = SimpleNamespace(kernel32=SimpleNamespace(SetDllDirectoryW=dll_folders.append))
        monkeypatch.setattr(ctypes, "windll", kernel, raising=False)
        return dll_folders

    monkeypatch.chdir(tmp_path)
    return imitate


@pytest.fixture
def program(write):
    def program(name, script=""):
        path = write(name, f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return path

    return program


def test_windows_gets_the_wildcards_of_logs_expanded_and_no_others(imitate, cli, write):
    for name, text in {"[x] 1.calls": "a n.calls", "[x] 2.calls": "b", "x 3.calls": "c"}.items():
        write(name, text)
    assert cli("discover", "[x] ?.calls")[0] == 2
    imitate("win32")
    assert cli("discover", "[x] ?.calls", "--hide", "*.calls")[:2] == (0, "xor(a, b)\n")
    assert cli("compare", "*2.calls", "?x] 2.*")[:2] == (0, "no difference\n")
    assert "*.calls: several files have such a name" in cli("compare", "*.calls", "*2.calls")[2]
    assert cli("check", "*.xes") == (2, "", "nestchart: error: *.xes: no file has such a name\n")


def test_the_store_s_stub_is_passed_over_and_its_python_is_not(
    imitate, program, monkeypatch, tmp_path
):
    imitate("win32", tmp_path / "bundle")
    stub = program("WindowsApps/python3.exe", "exit 49")
    program("WindowsApps/python.exe", "exit 49")
    launcher = program("Windows/py.exe")
    monkeypatch.setenv("PATH", f"{stub.parent}:{tmp_path / 'Python312'}:{launcher.parent}")
    assert (programs.find_python(), programs.find_python("python")) == (str(launcher), None)
    real = program("Python312/python.exe")
    assert programs.find_python() == programs.find_python("python") == str(real)
    program("WindowsApps/python3.exe")
    assert programs.find_python() == str(stub)


def test_windows_runs_no_editor_from_the_working_folder(imitate, program, monkeypatch):
    imitate("win32")
    program("code.exe")
    program("bin/code")
    launcher = program("bin/code.cmd")
    monkeypatch.setenv("PATH", f":{launcher.parent}")
    assert programs.find_program("code") == programs.find_program("code.cmd") == str(launcher)


def test_an_editor_starts_without_the_application_s_dll_folder(
    imitate, program, monkeypatch, tmp_path
):
    dll_folders = imitate("win32", tmp_path / "bundle")
    editor = program("bin/ed.exe")
    monkeypatch.setenv("PATH", f"{tmp_path / 'bundle' / 'PySide6'}:{editor.parent}")
    monkeypatch.setattr("subprocess.Popen", lambda _, env, **__: (dll_folders[-1], env["PATH"]))
    assert open_in_editor("ed", SourceFile(editor), 1) == (None, str(editor.parent))
    assert dll_folders == [None, str(tmp_path / "bundle")]


def test_the_application_hands_on_only_the_user_s_environment(imitate, monkeypatch):
    users = {"PATH": "/bin", "LD_LIBRARY_PATH": "/mine", "HOME": "/home"}
    ours = {
        "LD_LIBRARY_PATH": "/app:/mine",
        "LD_LIBRARY_PATH_ORIG": "/mine",
        "DYLD_LIBRARY_PATH": "/app/Qt",
        "QT_PLUGIN_PATH": "/app/plugins",
        "_PYI_ARCHIVE_FILE": "/app/nestchart",
    }
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", users | ours)
        assert programs.program_environment() == users | ours
        imitate("linux", "/app")
        assert programs.program_environment() == users


@pytest.mark.parametrize("shell_answers", [True, False])
def test_from_the_finder_it_finds_what_a_terminal_would(
    imitate, program, monkeypatch, tmp_path, shell_answers
):
    imitate("darwin", tmp_path / "bundle")
    brewed, own = program("homebrew/python3"), program("pyenv/python3")
    code = program("Applications/Visual Studio Code.app/Contents/Resources/app/bin/code")
    at_home = [folder for folder in programs._MAC_FOLDERS if folder.startswith("~")]
    monkeypatch.setattr(programs, "_MAC_FOLDERS", [str(brewed.parent), *at_home])
    profile = f'echo Hello; PATH={own.parent}; eval "$4"' if shell_answers else "exit 1"
    monkeypatch.setenv("SHELL", str(program("zsh", profile)))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", FINDER_PATH)
    assert programs.find_python() == str(own if shell_answers else brewed)
    assert programs.program_environment()["PATH"].endswith(f"{code.parent}:{FINDER_PATH}")
    monkeypatch.setenv("PATH", "/from/a/terminal")
    assert programs.program_environment()["PATH"] == "/from/a/terminal"
    assert Path(programs.find_program("code")) == code
