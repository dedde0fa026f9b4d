"""The display and the libraries that Qt needs. It aborts if one is amiss, so they are checked."""

import ctypes
import os
import shlex
import shutil
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from nestchart.errors import InputError


class Library(NamedTuple):
    """A system library that Qt needs, and its package on Debian and on Arch."""

    file: str
    debian: str
    arch: str


_DRAWING = (
    Library("libEGL.so.1", "libegl1", "libglvnd"),
    Library("libGL.so.1", "libgl1", "libglvnd"),
    Library("libX11.so.6", "libx11-6", "libx11"),
    Library("libdbus-1.so.3", "libdbus-1-3", "dbus"),
    Library("libfontconfig.so.1", "libfontconfig1", "fontconfig"),
    Library("libfreetype.so.6", "libfreetype6", "freetype2"),
    Library("libgthread-2.0.so.0", "libglib2.0-0", "glib2"),
    Library("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon"),
    Library("libzstd.so.1", "libzstd1", "zstd"),
)
_X11 = (
    Library("libX11-xcb.so.1", "libx11-xcb1", "libx11"),
    Library("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor"),
    Library("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm"),
    Library("libxcb-image.so.0", "libxcb-image0", "xcb-util-image"),
    Library("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms"),
    Library("libxcb-randr.so.0", "libxcb-randr0", "libxcb"),
    Library("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil"),
    Library("libxcb-render.so.0", "libxcb-render0", "libxcb"),
    Library("libxcb-shape.so.0", "libxcb-shape0", "libxcb"),
    Library("libxcb-shm.so.0", "libxcb-shm0", "libxcb"),
    Library("libxcb-sync.so.1", "libxcb-sync1", "libxcb"),
    Library("libxcb-util.so.1", "libxcb-util1", "xcb-util"),
    Library("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb"),
    Library("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb"),
    Library("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11"),
)
_PLATFORM = "QT_QPA_PLATFORM"


def missing_libraries(*, for_x11: bool) -> list[Library]:
    """The libraries that Qt needs and that cannot be loaded; none outside Linux."""
    if sys.platform != "linux":
        return []
    needed = _DRAWING + _X11 if for_x11 else _DRAWING
    return [library for library in needed if not _loads(library.file)]


def _loads(file: str) -> bool:
    try:
        ctypes.CDLL(file)
    except OSError:
        return False
    return True


def install_commands(libraries: list[Library]) -> list[list[str]]:
    """What root would run to get the libraries; nothing if the package manager is unknown."""
    if shutil.which("apt-get"):
        packages = [library.debian for library in libraries]
        return [["apt-get", "update"], ["apt-get", "install", "-y", *packages]]
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            provided = [f"{library.file}()(64bit)" for library in libraries]
            return [[manager, "install", "-y", *provided]]
    if shutil.which("pacman"):
        return [["pacman", "-S", "--noconfirm", *sorted({library.arch for library in libraries})]]
    return []


def has_display() -> bool:
    """Whether Qt could open a window here."""
    if sys.platform != "linux" or os.environ.get(_PLATFORM, "xcb")[:3] not in ("xcb", "way"):
        return True
    return _has_wayland() or _has_x11()


def _has_wayland() -> bool:
    name = os.environ.get("WAYLAND_DISPLAY")
    return bool(name and Path(os.environ.get("XDG_RUNTIME_DIR", ""), name).exists())


def _has_x11() -> bool:
    return bool(os.environ.get("DISPLAY")) and _answers(os.environ["DISPLAY"])


@cache
def _answers(display: str) -> bool:
    """Whether an X server accepts a connection on this display."""
    if not _loads("libxcb.so.1"):
        return True  # The message about missing libraries is the one that helps.
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # It stays open: a server resets when its last client leaves, and meanwhile refuses Qt.
    connection = ctypes.c_void_p(xcb.xcb_connect(os.fsencode(display), None))
    return not xcb.xcb_connection_has_error(connection)


def prepare_qt() -> None:
    """Makes sure that Qt can start, off screen if there is no display, or says what is missing."""
    if not has_display():
        os.environ[_PLATFORM] = "offscreen"
    platform = os.environ.get(_PLATFORM) or ("wayland" if _has_wayland() else "xcb")
    check_libraries(for_x11=platform.startswith("xcb"))


def check_libraries(*, for_x11: bool) -> None:
    """Raises `InputError`, with the command that installs them, if Qt's libraries are missing."""
    if missing := missing_libraries(for_x11=for_x11):
        files = ", ".join(library.file for library in missing)
        commands = install_commands(missing)
        advice = f"; install them with: sudo {shlex.join(commands[-1])}" if commands else ""
        raise InputError(f"Qt needs system libraries that are missing ({files}){advice}")
