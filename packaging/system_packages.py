"""Installs what Linux lacks: Qt's libraries for a task of run.py, or the `tools` that tests use."""

import os
import platform
import shutil
import sys
from pathlib import Path

from consent import run_as_root

from nestchart import display

_JUNIT = {"junit4": "junit4.jar", "junit5": "junit-platform-console.jar"}
"""Debian's packages, each with a jar that shows it to be there."""
_JDK_ELSEWHERE = {
    "dnf": ["install", "-y", "java-devel"],
    "zypper": ["install", "-y", "java-devel"],
    "pacman": ["-S", "--noconfirm", "jdk-openjdk"],
}


def install_tools() -> None:
    """Installs what the tests of the Java recorder and of the report would skip without."""
    has_jdk = shutil.which("java") and shutil.which("javac")
    if shutil.which("apt-get"):
        missing = [] if has_jdk else ["default-jdk-headless"]
        missing += [
            name for name, jar in _JUNIT.items() if not Path("/usr/share/java", jar).exists()
        ]
        # Ubuntu has no such package, and asking for it would fail the others too.
        if not shutil.which("chromium") and platform.freedesktop_os_release()["ID"] == "debian":
            missing.append("chromium")
        install = ["apt-get", "install", "-y", "--no-install-recommends", *missing]
        commands = [["apt-get", "update"], install] if missing else []
    else:
        known = [[name, *words] for name, words in _JDK_ELSEWHERE.items() if shutil.which(name)]
        commands = [] if has_jdk else known[:1]
    if commands:
        run_as_root("Some tests need a JDK, JUnit or Chromium.", commands)


def main(task: str) -> None:
    on_x11 = (bool(os.environ.get("DISPLAY")) and task != "test") or task == "build"
    missing = display.missing_libraries(for_x11=on_x11)
    if missing and (task in ("test", "build", "bench") or display.has_display()):
        files = ", ".join(library.file for library in missing)
        run_as_root(f"Qt needs {files}.", display.install_commands(missing))


if __name__ == "__main__":
    if sys.argv[1] == "tools":
        install_tools()
    else:
        main(sys.argv[1])
