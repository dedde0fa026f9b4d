"""What the stand-alone application leaves out of all that PyInstaller would collect."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path, PurePath

Entry = tuple[str, str, str]
"""PyInstaller's: a file's place in the application, its source, and its kind."""

UNUSED_MODULES = (
    # Extras and tools that the builder's environment may hold, and that libraries look for.
    *("dask", "distributed", "pm4py", "r4pm", "pandas", "pyarrow", "scipy", "networkx", "numba"),
    *("matplotlib", "PIL", "pygraphviz", "xlsxwriter", "orjson", "yaml", "IPython", "jinja2"),
    *("pytest", "hypothesis", "mypy", "setuptools", "pkg_resources"),
    *("_polars_runtime_64", "_polars_runtime_compat"),
    *("PySide6.QtNetwork", "PySide6.QtDBus", "tkinter", "readline", "pydoc_data"),
)
_UNUSED_FILES = re.compile(
    r"""
    PySide6/(Qt/)?translations/  # The window installs no translator.
    | PySide6/opengl32sw  # It paints without OpenGL.
    | PySide6/(Qt/)?plugins/(
        egldeviceintegrations | generic | networkinformation | tls | xcbglintegrations
        | wayland-graphics-integration-client
        | imageformats/(?!(lib)?qsvg)  # PNG needs no plug-in.
        | platforms/(lib)?q(eglfs | linuxfb | minimal | vkkhrdisplay | vnc | direct2d)
        | platformthemes/libqgtk3  # It would bring all of GTK.
    )
    | pyqtgraph/icons/peegee/
    | lxml/(html | isoschematron | objectify)
    """,
    re.VERBOSE,
)
_WITH_SYMBOLS = re.compile(
    r"libpython|python3\.\d+/lib-dynload/|(_polars_runtime_32|fastexcel|isal|msgspec|tree_sitter)/"
)
"""Not NumPy's or Qt's libraries: `strip` can break one whose search path has been rewritten."""


def trimmed(entries: Iterable[Entry]) -> list[Entry]:
    """Without the unused files, and on Linux without the libraries that only those need."""
    kept, dropped = list[Entry](), list[Entry]()
    for entry in entries:
        (dropped if _UNUSED_FILES.match(PurePath(entry[0]).as_posix()) else kept).append(entry)
    if sys.platform != "linux":
        return kept
    doubtful = _needed_by(dropped)
    unused = doubtful - _needed_by(e for e in kept if PurePath(e[0]).name not in doubtful)
    return [entry for entry in kept if PurePath(entry[0]).name not in unused]


def _needed_by(entries: Iterable[Entry]) -> set[str]:
    """The names of the libraries that these files load, directly or not."""
    files = [source for _, source, kind in entries if kind in ("BINARY", "EXTENSION")]
    listing = subprocess.run(["ldd", *files], capture_output=True, text=True).stdout
    return set(re.findall(r"^\s+(\S+) =>", listing, re.MULTILINE))


def strip_symbols(libraries: Path) -> None:
    """Takes the debugger's symbols from a Linux build. On macOS that would void the signatures."""
    if sys.platform == "linux" and shutil.which("strip"):
        files = [
            file
            for file in libraries.rglob("*.so*")
            if _WITH_SYMBOLS.match(file.relative_to(libraries).as_posix()) and not file.is_symlink()
        ]
        subprocess.run(["strip", "--strip-unneeded", *files], check=True)
