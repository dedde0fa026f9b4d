import subprocess
import sys

from tests.benchmarks.sections import ALL
from tests.support.logs import ROOT


def test_every_section_of_the_benchmark_gives_a_table():
    command = [sys.executable, "-m", "tests.benchmarks", "--tiny"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("\n|---") == len(ALL)
