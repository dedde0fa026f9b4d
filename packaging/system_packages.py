"""Installs the system libraries that Qt needs on Linux for a task of run.py, if any is missing."""

import os
import sys

from consent import run_as_root

from nestchart import system


def main(task: str) -> None:
    on_x11 = (bool(os.environ.get("DISPLAY")) and task != "test") or task == "build"
    missing = system.missing_libraries(for_x11=on_x11)
    if missing and (task in ("test", "build", "bench") or system.has_display()):
        files = ", ".join(library.file for library in missing)
        run_as_root(f"Qt needs {files}.", system.install_commands(missing))


if __name__ == "__main__":
    main(sys.argv[1])
