"""Runs Nestchart, its tests or its checks from a checkout, and first installs what they need.

    python3 packaging/run.py demo      any nestchart command
    python3 packaging/run.py test      the tests; further arguments go to pytest
    python3 packaging/run.py lint      ruff, mypy and import-linter
    python3 packaging/run.py install   only what `test` and `lint` need
    python3 packaging/run.py build     the stand-alone application
    python3 packaging/run.py bench     the benchmark; further arguments go to it

It needs only Python 3.15 or later, and installs into `.venv` beside the README.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(TOOLS / "python")
ON_TWO_CORES = ["-n", "2", "--dist", "worksteal"]
"""A core that has run out of tests takes some from the other."""
EXTRAS = {"install": "dev", "test": "dev", "lint": "dev", "build": "app", "bench": "dev,benchmark"}
"""The optional dependencies that each task needs."""
CHECKS = (
    ("ruff", "check"),
    ("ruff", "format", "--check"),
    ("mypy",),
    ("lint-imports",),
)


def main(arguments: "list[str]") -> int:
    """Runs the task that the first argument names, and returns its exit status."""
    if sys.version_info < (3, 15):
        sys.exit("Nestchart needs Python 3.15 or later.")
    task = arguments[0] if arguments else ""
    # Modules are compiled at their first import. Unless that is kept, every process repeats it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    install(EXTRAS.get(task, ""))
    if task == "install":
        return 0
    if task == "lint":
        statuses = [subprocess.call([TOOLS / tool, *rest], cwd=ROOT) for tool, *rest in CHECKS]
        return 1 if any(statuses) else 0
    subprocess.call([PYTHON, ROOT / "packaging" / "system_packages.py", task])
    if task == "test":
        return subprocess.call([PYTHON, "-m", "pytest", *(arguments[1:] or ON_TWO_CORES)], cwd=ROOT)
    if task == "build":
        return subprocess.call([PYTHON, ROOT / "packaging" / "build_app.py"])
    if task == "bench":
        return subprocess.call([PYTHON, "-m", "tests.benchmarks", *arguments[1:]], cwd=ROOT)
    return subprocess.call([PYTHON, "-m", "nestchart", *arguments])


def install(extra: str) -> None:
    """Installs the checkout into `.venv`, unless it is there for this pyproject.toml and folder."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra}"
    sufficient = VENV.glob(stamp.name if extra else "installed-*")
    if any(found.read_text() == state for found in sufficient):
        return
    print(f"Installing into {VENV}; this takes a minute, once.", file=sys.stderr)
    if not shutil.which("pip", path=TOOLS):
        make_venv()
    target = f".[{extra}]" if extra else "."
    # Most of the dependencies' modules are never imported, so pip need not compile them all.
    options = ["--quiet", "--disable-pip-version-check", "--no-compile"]
    pip = [PYTHON, "-m", "pip", "install", *options, "-e", target]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(state)


def make_venv() -> None:
    """Makes `.venv`, and first installs Python's venv module where that is missing."""
    command = [sys.executable, "-m", "venv", str(VENV)]
    if subprocess.run(command, capture_output=True).returncode == 0:
        return
    # Debian and Ubuntu ship the part of Python that makes a venv as a package of its own.
    from consent import run_as_root

    package = "python{}.{}-venv".format(*sys.version_info)
    if shutil.which("apt-get"):
        run_as_root(
            "Python lacks venv.", [["apt-get", "update"], ["apt-get", "install", "-y", package]]
        )
    if subprocess.call(command):
        sys.exit("Could not make a virtual environment.")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
