"""Builds the stand-alone application in dist/nestchart: `python3 packaging/run.py build`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtGui import QImageReader
from trimming import strip_symbols

ROOT = Path(__file__).resolve().parents[1]
LOGO = ROOT / "resources" / "icons" / "nestchart.svg"


def make_icon() -> Path:
    path = ROOT / "build" / ("nestchart.icns" if sys.platform == "darwin" else "nestchart.ico")
    path.parent.mkdir(exist_ok=True)
    reader = QImageReader(str(LOGO))
    reader.setScaledSize(reader.size() * (256 / reader.size().width()))
    if not reader.read().save(str(path)):
        sys.exit(f"Could not write {path}.")
    return path


def main() -> None:
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN"]
    environment = os.environ | {"NESTCHART_ICON": str(make_icon())}
    subprocess.run([*command, "packaging/nestchart.spec"], cwd=ROOT, env=environment, check=True)
    folder = ROOT / "dist" / "nestchart"
    strip_symbols(folder / "_internal")
    if sys.platform == "linux":
        shutil.copy(LOGO, folder)
        for name in ("nestchart.desktop", "nestchart-mime.xml", "install.sh"):
            shutil.copy(ROOT / "packaging" / name, folder)
    print(f"Built {folder}")


if __name__ == "__main__":
    main()
