"""Finds and starts other programs as the user's shell would, however Nestchart was started."""

import ctypes
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

_FINDER_PATH = {"/usr/bin", "/bin", "/usr/sbin", "/sbin"}
_MAC_FOLDERS = (
    "/opt/homebrew/bin",
    "/usr/local/bin",
    "/opt/local/bin",
    "~/Library/Application Support/JetBrains/Toolbox/scripts",
    *(
        f"{applications}/{inside}"
        for inside in (
            "Visual Studio Code.app/Contents/Resources/app/bin",
            "IntelliJ IDEA.app/Contents/MacOS",
            "IntelliJ IDEA CE.app/Contents/MacOS",
            "PyCharm.app/Contents/MacOS",
            "PyCharm CE.app/Contents/MacOS",
            "CLion.app/Contents/MacOS",
            "Eclipse.app/Contents/MacOS",
        )
        for applications in ("/Applications", "~/Applications")
    ),
)
"""Where package managers put programs, and where the editors keep their launchers."""
_LISTS_OF_FOLDERS = ("PATH", "DYLD_LIBRARY_PATH", "LD_LIBRARY_PATH")
_PATIENCE_SECONDS = 5


def program_environment() -> dict[str, str]:
    """The environment for another program: ours, less the stand-alone application's own."""
    environment = dict(os.environ)
    if bundle := _bundle():
        environment = _without_bundle(environment, bundle)
    if sys.platform == "darwin" and set(_folders(environment)) <= _FINDER_PATH:
        usual = [str(folder) for folder in _mac_folders() if folder.is_dir()]
        path = [*_login_path(environment.get("SHELL", "/bin/zsh")), *usual, *_folders(environment)]
        environment["PATH"] = os.pathsep.join(dict.fromkeys(path))
    return environment


def find_program(name: str) -> str | None:
    """The absolute path of the program that a name or a path stands for."""
    return next(_programs_called(name), None)


def find_python(name: str = "") -> str | None:
    """The interpreter of that name; by default this one, or else the first on the path."""
    # The stand-alone application has no interpreter that could run a script.
    usual = ["python3", "python", "py"] if _bundle() else [sys.executable]
    found = (path for each in ([name] if name else usual) for path in _programs_called(each))
    return next((path for path in found if not _is_store_stub(path)), None)


def start_nestchart(*arguments: str) -> subprocess.Popen[bytes]:
    """Runs a command of Nestchart's apart from this process and its terminal."""
    own = [sys.executable] if _bundle() else [sys.executable, "-P", "-m", "nestchart"]
    return subprocess.Popen(
        [*own, *arguments],
        env={**os.environ, "PYINSTALLER_RESET_ENVIRONMENT": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


@contextmanager
def own_libraries_hidden() -> Iterator[None]:
    """On Windows, keeps a program that is started now from loading the application's DLLs."""
    if sys.platform == "win32" and (bundle := _bundle()):
        ctypes.windll.kernel32.SetDllDirectoryW(None)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetDllDirectoryW(str(bundle))
    else:
        yield


def _bundle() -> Path | None:
    """The folder of the stand-alone application's libraries, if this is that application."""
    return Path(vars(sys)["_MEIPASS"]) if getattr(sys, "frozen", False) else None


def _without_bundle(environment: dict[str, str], bundle: Path) -> dict[str, str]:
    own = ("QT_PLUGIN_PATH", "QML2_IMPORT_PATH", "LD_LIBRARY_PATH_ORIG", "_PYI_")
    cleaned = {name: value for name, value in environment.items() if not name.startswith(own)}
    for name in cleaned.keys() & _LISTS_OF_FOLDERS:
        folders = cleaned.pop(name).split(os.pathsep)
        if others := [folder for folder in folders if not Path(folder).is_relative_to(bundle)]:
            cleaned[name] = os.pathsep.join(others)
    return cleaned


def _folders(environment: dict[str, str]) -> list[str]:
    return [folder for folder in environment.get("PATH", os.defpath).split(os.pathsep) if folder]


def _mac_folders() -> list[Path]:
    return [Path(folder).expanduser() for folder in _MAC_FOLDERS]


@cache
def _login_path(shell: str) -> list[str]:
    """The folders on the path of a new terminal; none if its shell does not answer."""
    printed = _output_of([shell, "-i", "-l", "-c", "echo; /usr/bin/env"]) or ""
    # The user's profile may print a greeting first.
    paths = [line for line in printed.splitlines() if line.startswith("PATH=")]
    return paths[-1].removeprefix("PATH=").split(os.pathsep) if paths else []


def _programs_called(name: str) -> Iterator[str]:
    """Every program of this name, in the order of the path.

    Windows would look in the working folder first, which may be that of someone else's log.
    """
    folders = _folders(program_environment())
    if sys.platform == "darwin":  # The editors' launchers are seldom on the path.
        folders += map(str, _mac_folders())
    if "/" in name or os.sep in name:
        folders = [""]
    for folder in folders:
        for spelling in _spellings(name):
            path = Path(folder, spelling).absolute()
            if shutil.which(path):
                yield str(path)


def _spellings(name: str) -> list[str]:
    """The file names of a program: on Windows, with each ending that makes one."""
    if sys.platform == "win32":
        endings = os.environ.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").lower().split(";")
        if not name.lower().endswith(tuple(filter(None, endings))):
            return [name + ending for ending in endings if ending]
    return [name]


def _is_store_stub(python: str) -> bool:
    """Whether this only leads to the Microsoft Store. A Python from there has the same path."""
    in_store_folder = Path(python).parent.name.lower() == "windowsapps"
    # Given an argument, the stub fails, and does not open the Store.
    return in_store_folder and _output_of([python, "-c", "pass"]) is None


def _output_of(command: list[str]) -> str | None:
    """What a quick command prints; None if it fails."""
    try:
        with own_libraries_hidden():
            done = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_PATIENCE_SECONDS,
                check=True,
                start_new_session=True,
            )
    except OSError, subprocess.SubprocessError:
        return None
    return os.fsdecode(done.stdout)
