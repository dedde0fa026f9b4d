"""The dialog that records a program."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import (
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from nestchart.discovery.options import IN_THE_WINDOW
from nestchart.errors import InputError
from nestchart.gui.controllers.recorder import Recorder
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.text import sentence
from nestchart.gui.views.look import code_font
from nestchart.gui.views.widgets import Dialog, column, label, panel, row
from nestchart.java.launch import COMMANDS
from nestchart.options import key_list
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.outputs import check_output
from nestchart.pipeline.recording import Program
from nestchart.pipeline.settings import Settings
from nestchart.programs import find_program
from nestchart.system import split_command

_ANSWER = QMessageBox.StandardButton
_BESIDE, _INSET = QSize(460, 240), QPoint(20, 90)
_FIELDS = {
    "program": ("&Program", "script.py, -m pytest, app.jar, or a command such as mvn test"),
    "arguments": ("&Arguments", ""),
    "folder": ("Project &folder", "where it runs; by default the script's"),
    "python": ("P&ython", "for a script or a module; by default Nestchart's own"),
    "include": ("&Include", "globs, such as requests.*; by default the project's code"),
    "exclude": ("E&xclude", "globs, such as */tests/*"),
    "output": ("Lo&g", "by default a free name in the project folder"),
}


class RecordDialog(Dialog):
    """Asks for a program, shows its output while it is recorded, and opens its log."""

    def __init__(self, bench: Workbench, parent: QWidget) -> None:
        super().__init__("Record a Program", parent)
        self._bench = bench
        self._log: Path | None = None
        self._is_live = False
        self.recorder = Recorder(self)
        last = dict[str, Any](bench.preferences.get("recording", {}))
        self.fields = {
            name: QLineEdit(str(last.get(name, "")), placeholderText=hint)
            for name, (_, hint) in _FIELDS.items()
        }
        self.output = QPlainTextEdit(readOnly=True, maximumBlockCount=5000)
        self.output.setAccessibleName("The program's output")
        self.output.setPlaceholderText("What the program prints will stand here.")
        self.output.setFont(code_font())
        self.input = QLineEdit(placeholderText="A line for the program to read")
        self.input.setAccessibleName("The program's input")
        end_input = QPushButton("&End of Input", autoDefault=False)
        end_input.clicked.connect(self.recorder.end_input)
        self._typing = panel(row(self.input, end_input))
        self.message = label(wrap=True)
        self.start, self.stop = QPushButton("&Record", default=True), QPushButton("&Stop")
        self.watch = QPushButton("Record &Live", autoDefault=False)
        self.watch.setToolTip("Watch the model grow while the program runs")
        self.stop.setAutoDefault(False)  # Enter in the input line is for the program.
        self.open_log, self._close = QPushButton("&Open the Log"), QPushButton("Close")
        self._form = panel(self._make_form())
        buttons = row(None, self.start, self.watch, self.stop, self.open_log, self._close)
        self.setLayout(
            column(self._form, self.output, self._typing, self.message, buttons, margin=12)
        )
        self.resize(700, 540)

        self.start.clicked.connect(lambda: self._start(is_live=False))
        self.watch.clicked.connect(lambda: self._start(is_live=True))
        self.recorder.started.connect(self._follow)
        self.stop.clicked.connect(self.recorder.stop)
        self.open_log.clicked.connect(self._open)
        self._close.clicked.connect(self.reject)
        self.input.returnPressed.connect(self._send)
        self.finished.connect(self.recorder.close)
        bench.closing.connect(self.recorder.close)
        self.recorder.printed.connect(self._print)
        self.recorder.changed.connect(self._show)
        self.recorder.recorded.connect(self._recorded)
        self._show()

    def _make_form(self) -> QFormLayout:
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        for name, field in self.fields.items():
            line = row(field)
            title = label(_FIELDS[name][0])
            title.setBuddy(field)
            field.setAccessibleName(title.text().replace("&", ""))
            if name in ("program", "folder", "python"):
                line.addWidget(browse := QPushButton("Browse…", autoDefault=False))
                browse.clicked.connect(partial(self._browse, name))
            form.addRow(title, line)
        return form

    def _browse(self, name: str) -> None:
        start = self.fields["folder"].text()
        if name == "folder":
            chosen = QFileDialog.getExistingDirectory(self, "Project Folder", start)
        else:
            kinds = "Python and Java (*.py *.jar);;All files (*)" if name == "program" else ""
            chosen, _ = QFileDialog.getOpenFileName(
                self, f"Choose the {name.title()}", start, kinds
            )
        if chosen:
            self.fields[name].setText(chosen)

    def _start(self, *, is_live: bool) -> None:
        self._is_live = is_live
        given = {name: field.text().strip() for name, field in self.fields.items()}
        self._bench.preferences.set("recording", given)
        try:
            program = _program(given)
        except ValueError:
            self.message.setText("A quote is not closed.")
            return
        except OSError as error:
            self.message.setText(f"The program cannot be looked for: {error.strerror}.")
            return
        output = program.folder / Path(given["output"]).expanduser() if given["output"] else None
        try:
            check_output(output, self._bench.explorer.choices)
        except InputError:
            self.message.setText("That log is open. Name another, or leave Log empty.")
            return
        if is_live and not self._bench.may_leave():
            return
        self._log = None
        self.output.clear()
        self.recorder.start(program, output)

    def _follow(self, log: Path, project: Path) -> None:
        """The dialog steps aside, and stays for the program's input and output."""
        if self._is_live and (window := self.parentWidget()):
            self.hide()
            self.setWindowModality(Qt.WindowModality.NonModal)
            self._form.hide()
            self.show()
            self.resize(_BESIDE)
            self.move(window.frameGeometry().bottomRight() - self.rect().bottomRight() - _INSET)
            self._bench.follow([log], (project,))

    def may_close(self) -> bool:
        """Asks before a program that is being watched is ended."""
        if not (self._is_live and self.recorder.is_running):
            return True
        question = "The program is still running. Stop it? Its log is saved."
        answer = QMessageBox.question(self, "Nestchart", question, defaultButton=_ANSWER.No)
        return answer == _ANSWER.Yes

    def reject(self) -> None:
        if self.may_close():
            super().reject()

    def _send(self) -> None:
        self.recorder.type_line(self.input.text())
        self.input.clear()

    def _print(self, text: str) -> None:
        self.output.moveCursor(QTextCursor.MoveOperation.End)
        self.output.insertPlainText(text[-100_000:])

    def _show(self) -> None:
        busy, message = self.recorder.busy, self.recorder.message
        self.message.setText(message if busy or not message else sentence(message))
        self._form.setEnabled(not busy)
        self.start.setEnabled(not busy)
        self.watch.setEnabled(not busy)
        if not busy:
            self._form.show()
        self.stop.setEnabled(busy)
        self._typing.setVisible(self.recorder.is_running)
        self._close.setEnabled(not busy)
        if self.recorder.is_running:
            self.input.setFocus()
        self.open_log.setVisible(self._log is not None)

    def _recorded(self, log: Path) -> None:
        """After a failure the dialog stays, so that the program's last words can be read."""
        self._log = log
        if self.recorder.status:
            self._show()
        elif self._is_live:  # The window has it already.
            self.accept()
        else:
            self._open()

    def _open(self) -> None:
        if self._log:
            self._bench.open(
                Choices(Settings((self._log,)).with_given(IN_THE_WINDOW)), at_once=True
            )
        self.accept()


def _command(text: str, folder: Path) -> list[str]:
    """The words of the command that the Program field stands for; none for a script."""
    path = Path(text).expanduser()
    if (folder / path).is_file() and path.suffix == ".jar":
        return ["java", "-jar", str(path)]
    if (folder / path).exists() and path.stem not in COMMANDS:
        whole = (folder / path).absolute()
        return [str(whole)] if path.suffix != ".py" and find_program(str(whole)) else []
    words = [text] if (folder / path).is_file() else split_command(text.removeprefix("-- "))
    first = words[0] if words else ""
    is_here = "/" in first and (folder / first).is_file()
    is_command = is_here or Path(first).stem in COMMANDS or (first and find_program(first))
    return words if is_command else []


def _program(given: dict[str, str]) -> Program:
    is_module = given["program"].startswith("-m ")
    script = Path(given["program"]).expanduser()
    is_file_elsewhere = script.is_absolute() and script.exists()
    own_folder = script.parent if is_file_elsewhere else Path.cwd()
    folder = Path(given["folder"]).expanduser() if given["folder"] else own_folder
    command = [] if is_module else _command(given["program"], folder)
    if is_module:
        _, name, *arguments = split_command(given["program"])
    elif command:
        name, *arguments = command
    else:
        name = str(script) if given["program"] else ""
        arguments = []
    return Program(
        name=name,
        is_module=is_module,
        prefers_command=bool(command),
        arguments=(*arguments, *split_command(given["arguments"])),
        folder=folder,
        python=given["python"],
        include=key_list(given["include"]),
        exclude=key_list(given["exclude"]),
    )
