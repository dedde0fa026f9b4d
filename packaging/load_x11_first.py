"""Runs before PyInstaller's own start-up hooks, one of which imports pygraphviz.

Its wheel carries an old libxcb. If libX11 is first loaded through it, it binds to that, and Qt
crashes on the connection that it then gets.
"""

import ctypes
import sys
from contextlib import suppress

if sys.platform == "linux":
    with suppress(OSError):
        ctypes.CDLL("libX11.so.6")
