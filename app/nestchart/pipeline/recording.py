"""The recording of a program: how it is run, and how what it leaves becomes a log."""

import shutil
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nestchart.errors import InputError
from nestchart.files import free_name, refuse_to_overwrite
from nestchart.java.jdk import NO_JDK
from nestchart.pipeline import languages
from nestchart.programs import find_program, find_python, program_environment
from nestchart.source.access import note_recording
from nestchart.spools.folder import PREFIX, Setup, left_for, problems, processes
from nestchart.spools.xes import Summary, write_log
from nestchart.system import is_running
from nestchart.words import counted

_PATIENCE_SECONDS = 2
_SCRIPTS = (".py", ".pyw", ".pyz", ".zip")
_NO_PROCESS = (
    "no process was recorded (a Python is not if the command replaces its PYTHONPATH, or gives it"
    " -E, -I or -S)"
)


@dataclass(frozen=True)
class Target:
    """Where a recording is kept while it runs, and where it goes in the end."""

    output: Path
    spool: Path

    @classmethod
    def prepare(
        cls, output: Path, project: Path, title: str, include: Sequence[str], exclude: Sequence[str]
    ) -> Target:
        """Makes the spools' folder, so that a log that cannot be written fails before the run."""
        output = output.absolute()
        if not output.name.lower().endswith((".xes", ".xes.gz")) or output.is_dir():
            raise InputError("a recording is written as .xes or .xes.gz", str(output))
        setup = Setup(title, output.name, str(project.resolve()), tuple(include), tuple(exclude))
        target = None
        try:
            # Beside the log, as the folder for temporary files may be held in memory.
            target = cls(output, Path(tempfile.mkdtemp(prefix=PREFIX, dir=output.parent)))
            setup.write(target.spool)
        except OSError as error:
            if target:
                target.discard()
            raise InputError(f"cannot be written: {error.strerror}", str(output)) from None
        return target

    @property
    def project(self) -> Path:
        """The folder that the log's paths start in."""
        return Path(Setup.read(self.spool).project)

    def wait_for_the_rest(self) -> list[str]:
        """Gives the processes that outlive the program a moment to end. Tells if some do not."""
        pids = {pid for process in processes(self.spool) for pid in process.pids()}
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while (pids := set(filter(is_running, pids))) and time.monotonic() < deadline:
            time.sleep(0.01)
        ids = ", ".join(map(str, sorted(pids)))
        return (
            [f"processes that go on after the program are recorded up to here: {ids}"]
            if pids
            else []
        )

    def finish(self) -> Summary:
        """Turns the spools into the log, and removes them.

        If that fails they stay, and so does the file that the log was to replace.
        """
        found = problems(self.spool)
        if not processes(self.spool):
            self.discard()
            causes = found or [_NO_PROCESS]
            raise InputError("; ".join([*dict.fromkeys(causes), "nothing is written"]))
        try:
            summary = write_log(self.spool, self.output)
        except InputError as error:
            advice = f"the calls are kept, and `nestchart convert {self.spool} -o FILE` writes them"
            raise InputError(f"{error}; {advice}") from None
        note_recording(self.output)
        self.discard()
        return summary

    def discard(self) -> None:
        """Removes the spools."""
        shutil.rmtree(self.spool, ignore_errors=True)

    def describe(self, summary: Summary) -> list[str]:
        """The lines that tell the user how the recording went."""
        lines = list(summary.problems)
        for left in left_for(self.output):
            lines.append(f"an earlier recording was never finished; open or delete {left}")
        if summary.outside:
            lines.append(f"left out {counted(summary.outside, 'call')} outside the traces")
        done = f"recorded {counted(summary.calls, 'call')} in {counted(summary.traces, 'trace')}"
        return [*lines, f"{done} to {self.output}"]


class Launch(NamedTuple):
    """Where a recording goes, and the command to run in its folder."""

    target: Target
    command: list[str]
    environment: dict[str, str]

    def joined(self) -> Launch:
        """The same, such that it is recorded. At first that takes seconds, to build a recorder."""
        try:
            command, variables = languages.join(self.target.spool, self.command, self.environment)
        except BaseException:
            self.target.discard()
            raise
        return Launch(self.target, command, self.environment | variables)


@dataclass(frozen=True, kw_only=True)
class Program:
    """A Python script or module, or any command, to record; and how to run it."""

    name: str
    """A script's path from `folder`, a module, or a command."""
    is_module: bool = False
    prefers_command: bool = False
    """Whether the name means a command where it could mean a script too."""
    arguments: tuple[str, ...] = ()
    folder: Path = Path()
    python: str = ""
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()

    def prepare(self, output: Path | None) -> Launch:
        """A recording that is ready to run."""
        return self.plan(output).joined()

    def plan(self, output: Path | None) -> Launch:
        """Checks that the program can run, and makes the folder that its processes write to."""
        project, script = self.folder.resolve(), (self.folder / self.name).resolve()
        if not project.is_dir():
            raise InputError("there is no such folder", str(self.folder))
        title = self.name if self.is_module else Path(self.name).stem or script.stem
        if self.is_module:
            command = [self._interpreter(), "-m", self.name]
        elif executable := self._executable():
            command = [executable]
        elif self.name and script.exists():
            command = [self._interpreter(), self.name]
            project = project if script.is_relative_to(project) else script.parent
        elif self.name == "java":
            raise InputError(NO_JDK)
        else:
            what = "script" if self.name.endswith(_SCRIPTS) else "script or command"
            raise InputError(f"there is no such {what}", self.name)
        # An argument may name a file that the program reads, also as in `--input=FILE`.
        named = (self.folder / argument.rpartition("=")[2] for argument in self.arguments)
        refuse_to_overwrite([script, *named], output)
        output = output or free_name(self.folder, title, ".xes.gz")
        target = Target.prepare(output, project, title, self.include, self.exclude)
        return Launch(target, [*command, *self.arguments], program_environment())

    def _executable(self) -> str | None:
        """The file that a shell would run for the name, unless that means a script."""
        here = self.folder / self.name
        if not self.name or self.name.endswith(_SCRIPTS):
            return None
        if here.exists() and (self.python or not self.prefers_command):
            return None
        has_folder = Path(self.name).name != self.name
        return find_program(str(here.absolute()) if has_folder else self.name)

    def _interpreter(self) -> str:
        if found := find_python(self.python):
            return found
        raise InputError("there is no such interpreter (--python)", self.python or "python3")
