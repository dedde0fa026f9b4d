"""A program that is being recorded from the window."""

import codecs
import sys
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QProcess, QProcessEnvironment, Signal

from nestchart.errors import InputError
from nestchart.gui.worker.client import Lane, Worker
from nestchart.gui.worker.process import Failure
from nestchart.gui.worker.recordings import finish, join
from nestchart.pipeline.recording import Launch, Program, Target
from nestchart.programs import own_libraries_hidden
from nestchart.system import kill_with_children


class Recorder(QObject):
    """Runs a program under the recorder, passes its input and output on, and writes its log."""

    printed = Signal(str)
    changed = Signal()
    started = Signal(Path, Path)
    """With the log that is to be written, and the project's folder."""
    recorded = Signal(Path)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.message = ""
        self.status = 0
        """The exit status of the program that ran last."""
        self._target: Target | None = None
        self._has_run = False
        self._worker: Worker | None = None
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._process = process = QProcess(self)
        process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        if sys.platform != "win32":  # So that Stop reaches the processes that the program starts.
            process.setUnixProcessParameters(QProcess.UnixProcessFlag.CreateNewSession)
        process.readyRead.connect(self._read)
        process.finished.connect(self._ended)
        process.errorOccurred.connect(self._not_started)

    @property
    def busy(self) -> bool:
        """Whether the program is about to run, is running, or has its log written."""
        return self._target is not None

    @property
    def is_running(self) -> bool:
        """Whether the program is there to take input."""
        return self._process.state() is not QProcess.ProcessState.NotRunning

    def start(self, program: Program, output: Path | None) -> None:
        """Runs the program. Without an `output`, the log gets a free name in its folder."""
        try:
            planned = program.plan(output)
        except InputError as error:
            self._tell(str(error))
            return
        self.status, self._target, self._has_run = 0, planned.target, False
        self._process.setWorkingDirectory(str(program.folder))
        self._tell("Preparing…")
        self._worker = Worker()
        self._worker.folders.add(planned.target.output.resolve().parent)
        self._worker.ask(Lane.EXPORT, partial(join, planned), self._run, self._failed)

    def _run(self, launch: Launch) -> None:
        target, (executable, *arguments), variables = launch
        environment = QProcessEnvironment()
        as_it_prints = {"PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"}
        for name, value in (variables | as_it_prints).items():
            environment.insert(name, value)
        self._process.setProcessEnvironment(environment)
        self._has_run = True
        with own_libraries_hidden():
            self._process.start(executable, arguments)
        if self.is_running:
            self._tell("Recording…")
            self.started.emit(target.output, target.project)

    def type_line(self, line: str) -> None:
        """Gives the program a line of input."""
        self._process.write(f"{line}\n".encode())
        self.printed.emit(f"{line}\n")

    def end_input(self) -> None:
        """Closes the program's input."""
        self._process.closeWriteChannel()

    def stop(self) -> None:
        """Kills the program and its processes. Their calls up to now are kept."""
        if self._target and not self._has_run:
            self._done((["stopped before the program ran"], None))
        if pid := self._process.processId():
            kill_with_children(pid)
        self._process.kill()

    def close(self) -> None:
        """Ends the program, and writes what it did before anything else goes on."""
        self._process.blockSignals(True)
        self.stop()
        self._process.waitForFinished()
        if self._worker:
            self._worker.close()
        if self._target and self._target.spool.exists():
            try:
                self._target.finish()
            except InputError as error:
                self.message = str(error)
        self._target = None

    def _read(self) -> None:
        self.printed.emit(self._decoder.decode(bytes(self._process.readAll().data())))

    def _not_started(self, error: QProcess.ProcessError) -> None:
        if error is QProcess.ProcessError.FailedToStart and self._target:
            self._has_run = False
            self._done(([self._process.errorString()], None))

    def _ended(self, status: int, how: QProcess.ExitStatus) -> None:
        if self._target and self._worker:
            self.status = status if how is QProcess.ExitStatus.NormalExit else 0
            self._tell("Writing the log…")
            self._worker.ask(Lane.EXPORT, partial(finish, self._target), self._done, self._failed)

    def _failed(self, failure: Failure) -> None:
        self._done(([failure.message], None))

    def _done(self, result: tuple[list[str], Path | None]) -> None:
        lines, log = result
        if self._worker:
            self._worker.close()
        if self._target and not self._has_run:
            self._target.discard()
        self._target = None
        if self.status:
            lines = [f"the program ended with status {self.status}", *lines]
        self._tell("; ".join(lines))
        if log:
            self.recorded.emit(log)

    def _tell(self, message: str) -> None:
        self.message = message
        self.changed.emit()
