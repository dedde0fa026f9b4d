"""Processes and command lines, where they differ between systems."""

import ctypes
import gc
import glob
import os
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from nestchart.errors import InputError


def die_with_parent() -> None:
    """On Linux, has the kernel end this process when its parent ends."""
    if sys.platform == "linux":
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)


def is_running(pid: int) -> bool:
    """Whether a process of this user has not ended. On Windows, that is not found out."""
    if sys.platform == "win32":
        return False
    try:
        os.kill(pid, 0)
        # One that has ended stays a zombie until its parent asks, in a container maybe for ever.
        return sys.platform != "linux" or b") Z " not in Path(f"/proc/{pid}/stat").read_bytes()
    except OSError:
        return False


def kill_with_children(pid: int) -> None:
    """Kills a process that leads a process group, and those that it has started."""
    if sys.platform == "win32":
        taskkill = Path(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
        subprocess.run([taskkill, "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def tune_garbage_collector() -> None:
    """Makes full garbage collections rare and short, as they would stall the window."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 50)
    gc.enable()


def split_command(text: str) -> list[str]:
    """The words of a command line. On Windows a backslash is part of a path, and no escape."""
    return shlex.split(text.replace("\\", "\\\\") if os.name == "nt" else text)


def with_wildcards_expanded(paths: list[Path]) -> list[Path]:
    """On Windows, whose shells leave that to each program, the files that `*` and `?` stand for."""
    if sys.platform == "win32":
        return [found for path in paths for found in _matching(path)]
    return paths


def _matching(path: Path) -> list[Path]:
    pattern = str(path).removeprefix("\\\\?\\")  # That only marks a long path.
    if not {"*", "?"} & set(pattern):
        return [path]
    # Brackets are ordinary signs in a name on Windows.
    if found := glob.glob(pattern.replace("[", "[[]")):  # noqa: PTH207
        return sorted(map(Path, found))
    raise InputError("no file has such a name", str(path))
