"""Plants a seeded sample of one-line bugs, one at a time, and reports those that the tests miss.

    python packaging/mutants.py --seed 1 --count 60            over all the packages in TESTS
    python packaging/mutants.py --count 20 model/tree.py       over these files or packages
    python packaging/mutants.py --only model/tree.py:41        every mutant of one line

The bugs go into a copy of the source. The tests run once to learn which of them reach each bug,
and only those then try it, quickest first. It takes minutes, and so is no part of `.ci/run`.
"""

import argparse
import ast
import copy
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "app" / "nestchart"
TESTS = {
    "model": ["model", "discovery", "conformance"],
    "alignment": ["conformance", "discovery"],
    "discovery": ["discovery", "conformance", "teaching"],
    "hierarchy": ["hierarchy"],
    "log": ["log", "hierarchy", "readers"],
    "conformance": ["conformance", "metrics"],
    "pipeline": ["pipeline", "stored", "cli", "cases", "metrics", "controllers"],
    "readers": ["readers"],
    "gui/controllers": ["controllers", "gui"],
}
"""For each package, the folders of `tests` that should catch its bugs."""

_SWAPS: dict[type[ast.AST], type[ast.AST]] = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Add,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
}
_ON_IMPORT = range(1)
_FIRST = 25
_NAMES = {"min": "max", "max": "min", "any": "all", "all": "any"}


@dataclass(frozen=True)
class Mutant:
    """One changed expression or statement of one file."""

    file: str
    original: ast.expr | ast.stmt
    changed: str
    lines: range
    """Those of its statement; only line 0 if that runs on import."""

    def __str__(self) -> str:
        before = ast.unparse(self.original)
        return f"{self.file}:{self.original.lineno}  {before[:90]}  ->  {self.changed[:90]}"

    def planted_in(self, source: bytes) -> bytes:
        """The whole file, with the change."""
        node, lines = self.original, source.splitlines(keepends=True)
        assert node.end_lineno is not None
        head = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        tail = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(
            lines[node.end_lineno :]
        )
        text = f"({self.changed})" if isinstance(node, ast.expr) else self.changed
        return head + text.encode() + tail


def mutants_of(file: str) -> Iterator[Mutant]:
    """Every mutant of a file, outside annotations, messages and progress reports."""
    stack: list[tuple[ast.AST, range]] = [(ast.parse((SOURCE / file).read_bytes()), _ON_IMPORT)]
    while stack:
        node, lines = stack.pop()
        if isinstance(node, ast.JoinedStr) or _reports_progress(node):
            continue
        if isinstance(node, ast.expr | ast.stmt) and (changed := _changed(node)):
            yield Mutant(file, node, ast.unparse(changed), lines)
        skipped = [getattr(node, name, None) for name in ("annotation", "returns")]
        skipped += getattr(node, "decorator_list", [])
        in_function = lines != _ON_IMPORT or isinstance(node, ast.FunctionDef)
        stack += [
            (child, _lines_of(child) if in_function and isinstance(child, ast.stmt) else lines)
            for child in ast.iter_child_nodes(node)
            if child not in skipped
        ]


def _lines_of(statement: ast.stmt) -> range:
    return range(statement.lineno, (statement.end_lineno or statement.lineno) + 1)


def _reports_progress(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and ast.unparse(node).startswith("report(")


def _changed(node: ast.AST) -> ast.AST | None:
    match node:
        case ast.Compare(ops=[first, *rest]):
            swapped = _SWAPS[type(first)]()
            assert isinstance(swapped, ast.cmpop)
            return ast.Compare(node.left, [swapped, *rest], node.comparators)
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign() if type(node.op) in _SWAPS:
            changed = copy.copy(node)
            changed.op = _SWAPS[type(node.op)]()  # type: ignore[assignment]
            return changed
        case ast.UnaryOp(op=ast.Not() | ast.Invert()):
            return node.operand
        case ast.Constant(value=bool(value)):
            return ast.Constant(not value)
        case ast.Constant(value=int(value)) if value < 10:
            return ast.Constant(value + 1)
        case ast.Constant(value=int(value) | float(value)):
            return ast.Constant(type(value)(value / 10))
        case ast.Name(id=name) if name in _NAMES:
            return ast.Name(_NAMES[name])
        case ast.Expr(value=ast.Call()):
            return ast.Pass()
    return None


class Bench:
    """A copy of the source in a folder, with what each test runs of it."""

    def __init__(self, folder: Path, sample: list[Mutant], tests: Iterable[str]) -> None:
        self._folder, self._job = folder, folder / "job.json"
        shutil.copytree(SOURCE, folder / "nestchart")
        shutil.copytree(ROOT / "resources", folder / "nestchart" / "resources")
        watched: dict[str, list[int]] = defaultdict(list)
        for mutant in sample:
            watched[str(self._path(mutant))] += mutant.lines
        ended = self._run(tests, {"lines": watched}, {})
        if ended.returncode:  # Else each mutant would count as caught.
            sys.exit(f"the tests fail with no mutant:\n{ended.stdout[-3000:]}{ended.stderr[-999:]}")
        self._seconds: dict[str, float] = {}
        self._tests_at: dict[tuple[str, int], set[str]] = defaultdict(set)
        for test, (seconds, lines) in json.loads(self._job.read_text()).items():
            self._seconds[test] = seconds
            for file, line in lines:
                self._tests_at[file, line].add(test)

    def reaching(self, mutant: Mutant) -> list[str]:
        """The tests that run the mutant's statement, quickest first."""
        file = str(self._path(mutant))
        tests = {test for line in mutant.lines for test in self._tests_at[file, line]}
        if not tests and mutant.lines == _ON_IMPORT:  # A file of constants alone.
            tests = set(self._seconds)
        return sorted(tests, key=self._seconds.__getitem__)

    def catches(self, mutant: Mutant) -> bool:
        """Whether a test fails, or the tests no longer end, with this mutant in place."""
        target, tests = self._path(mutant), self.reaching(mutant)
        original = target.read_bytes()
        target.write_bytes(mutant.planted_in(original))
        try:
            # Collecting a file costs more than most tests, so the quickest few go first, alone.
            return any(self._fail(part) for part in (tests[:_FIRST], tests[_FIRST:]) if part)
        finally:
            target.write_bytes(original)

    def _fail(self, tests: list[str]) -> bool:
        seconds = 20 + 3 * sum(self._seconds[test] for test in tests)
        files = sorted({test.partition("::")[0] for test in tests})
        # A compiled file goes by its source's size and second, which two mutants may share.
        variables = {"PYTHONDONTWRITEBYTECODE": "1"}
        try:
            job = {"tests": tests, "seconds": seconds}
            return self._run(files, job, variables, timeout=20 * seconds).returncode != 0
        except subprocess.TimeoutExpired:  # It waits for ever, and so uses no processor time.
            return True

    def _path(self, mutant: Mutant) -> Path:
        return self._folder / "nestchart" / mutant.file

    def _run(
        self,
        paths: Iterable[str],
        job: object,
        variables: dict[str, str],
        timeout: float | None = None,
    ) -> subprocess.CompletedProcess[str]:
        self._job.write_text(json.dumps(job))
        options = ["-xq", "--tb=line", "-m", "not reallogs", "-p", "mutants_plugin"]
        imports = os.pathsep.join(map(str, [self._folder, ROOT / "packaging"]))
        return subprocess.run(
            [sys.executable, "-m", "pytest", *options, f"--job={self._job}", *paths],
            cwd=ROOT,
            env=os.environ | {"PYTHONPATH": imports} | variables,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=timeout,
        )


def _tests_for(file: str) -> list[str]:
    folders = next((f for package, f in TESTS.items() if file.startswith(f"{package}/")), [""])
    return [f"tests/{folder}" for folder in folders if (ROOT / "tests" / folder).is_dir()]


def _chosen(arguments: argparse.Namespace) -> list[Mutant]:
    if arguments.only:
        lines = [spot.split(":") for spot in arguments.only]
        return [
            m for file, line in lines for m in mutants_of(file) if m.original.lineno == int(line)
        ]
    paths = [SOURCE / part for part in arguments.parts or TESTS]
    files = sorted(file for path in paths for file in [*path.rglob("*.py"), path] if file.is_file())
    everything = [m for file in files for m in mutants_of(file.relative_to(SOURCE).as_posix())]
    return random.Random(arguments.seed).sample(everything, min(arguments.count, len(everything)))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help="files or packages below app/nestchart")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--only", nargs="+", metavar="FILE:LINE")
    parser.add_argument("--tests", nargs="+", help="run these, and not the package's own")
    parser.add_argument("--list", action="store_true", help="print the sample, and run nothing")
    arguments = parser.parse_args()
    sample, caught = _chosen(arguments), 0
    if arguments.list:
        print(*sample, sep="\n")
        return
    tests = arguments.tests or sorted({test for m in sample for test in _tests_for(m.file)})
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), sample, tests)
        for mutant in sample:
            found = bench.catches(mutant)
            caught += found
            reached = f"[{len(bench.reaching(mutant))} tests]"
            print("caught" if found else "MISSED", mutant, reached, flush=True)
    print(f"{caught} of {len(sample)} caught")


if __name__ == "__main__":
    main()
