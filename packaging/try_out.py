"""Tries an installed Nestchart as its user would, in a folder outside the checkout.

    python3 packaging/try_out.py dist/nestchart/nestchart
    python3 packaging/try_out.py --keep pictures VENV/bin/nestchart

It needs only Python, and for the Java recorder a JDK. Without a display, windows open off screen.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

_PYTHON = """
def add(n):
    return n + 1

def count(n):
    return add(count(n - 1)) if n > 0 else 0

count(3)
"""
_JAVA = """
public class Count {
    static int add(int n) { return n + 1; }
    static int count(int n) {
        if (n > 0) {
            return add(count(n - 1));
        }
        return 0;
    }
    public static void main(String[] words) { count(3); }
}
"""
_TABLE = "case,activity,time\n" + "".join(
    f"{case},{name},2024-03-0{day} 09:00\n"
    for case in "123"
    for day, name in enumerate(("Order", "Pay", "Ship"), 1)
)


class Failed(Exception):
    """A step has not given what it should."""


@dataclass(frozen=True)
class Trial:
    """A command that starts Nestchart, and the folder that it is tried in."""

    command: list[str]
    folder: Path

    def run(self, *words: str, may_refuse: bool = False) -> str:
        """All that the command prints. With `may_refuse`, an error of the input's is no failure."""
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        done = subprocess.run(
            [*self.command, *words],
            cwd=self.folder,
            env=environment | {"NESTCHART_HOME": str(self.folder / "home")},
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=180,
        )
        if done.returncode not in (0, 2 * may_refuse) or "Traceback" in done.stderr:
            raise Failed(f"`{' '.join(words)}` ended with {done.returncode}:\n{done.stderr}")
        return done.stdout + done.stderr

    def write(self, name: str, text: str) -> str:
        """Puts a file into the folder, and gives its name."""
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def expect(self, name: str, content: bytes, least_size: int = 0) -> None:
        """Fails unless a file has been written that holds this."""
        path = self.folder / name
        found = path.read_bytes() if path.is_file() else b""
        if content not in found or len(found) < least_size:
            raise Failed(f"{name} has {len(found):,} bytes, and is not as expected")


def demo(trial: Trial) -> None:
    trial.run("demo", "--screenshot", "demo.png")
    trial.expect("demo.png", b"PNG", 20_000)


def window(trial: Trial) -> None:
    trial.run("open", "--screenshot", "start.png")
    trial.expect("start.png", b"PNG", 10_000)
    trial.run("open", trial.write("orders.csv", _TABLE), "--screenshot", "orders.png")
    trial.expect("orders.png", b"PNG", 20_000)


def python_recorder(trial: Trial) -> None:
    trial.run("record", "-o", "python.xes.gz", trial.write("counting.py", _PYTHON))
    trial.run("discover", "python.xes.gz", "-o", "python.txt")
    trial.expect("python.txt", b"counting.add")


def java_recorder(trial: Trial) -> None:
    """The guard in the picture shows that Java source is parsed too."""
    if not shutil.which("javac"):
        raise Failed("there is no JDK on the path")
    subprocess.run(["javac", "-g", trial.write("Count.java", _JAVA)], cwd=trial.folder, check=True)
    trial.run("record", "-o", "java.xes.gz", "--", "java", "-cp", ".", "Count")
    trial.run("discover", "java.xes.gz", "--source-root", ".", "-o", "java.svg")
    trial.expect("java.svg", b"n &gt; 0")


def report(trial: Trial) -> None:
    trial.run("discover", trial.write("orders.csv", _TABLE), "-o", "report.html")
    trial.expect("report.html", b"<script", 20_000)
    trial.expect("report.html", b"Ship")


def exports(trial: Trial) -> None:
    """Each of these loads a library of its own."""
    marks = {"png": b"PNG", "pdf": b"%PDF", "dot": b"digraph", "bpmn": b"Ship"}
    for ending, mark in marks.items():
        trial.run("discover", trial.write("orders.csv", _TABLE), "-o", f"model.{ending}")
        trial.expect(f"model.{ending}", mark)


def cluster(trial: Trial) -> None:
    """It gives the model, or says that it needs Dask."""
    log = trial.write("orders.csv", _TABLE)
    said = trial.run("discover", log, "--cluster", "local", may_refuse=True)
    if "Ship" not in said and "Dask" not in said:
        raise Failed(said)


STEPS = (demo, window, python_recorder, java_recorder, report, exports, cluster)


def passes(step: Callable[[Trial], None], trial: Trial) -> bool:
    """Runs a step, and prints how it went."""
    begun, fault = time.monotonic(), None
    try:
        step(trial)
    except (Failed, subprocess.SubprocessError) as error:
        fault = error
    name, seconds = step.__name__.replace("_", " "), time.monotonic() - begun
    print(f"{name:16}{seconds:5.1f} s  {f'FAILED: {fault}' if fault else 'ok'}", flush=True)
    return fault is None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="copy what was written here")
    parser.add_argument("program", help="what starts Nestchart")
    parser.add_argument("words", nargs=argparse.REMAINDER, help="such as -m nestchart")
    given = parser.parse_args()
    if not (program := shutil.which(given.program)):
        parser.error(f"there is no program {given.program}")
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial([str(Path(program).absolute()), *given.words], Path(folder))
        results = [passes(step, trial) for step in STEPS]
        if given.keep:
            shutil.copytree(folder, given.keep, dirs_exist_ok=True)
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
