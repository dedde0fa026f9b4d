"""Opens a line in the user's editor. Only the user's own preferences name the command."""

import re
import subprocess
from hashlib import sha256
from pathlib import Path

from nestchart.errors import InputError
from nestchart.folders import cache_folder
from nestchart.programs import find_program, own_libraries_hidden, program_environment
from nestchart.source.files import SourceFile
from nestchart.system import split_command

PRESETS = {
    "Visual Studio Code": "code --goto {file}:{line}",
    "IntelliJ IDEA": "idea --line {line} {file}",
    "PyCharm": "pycharm --line {line} {file}",
    "CLion": "clion --line {line} {file}",
    "Eclipse": "eclipse --launcher.openFile {file}:{line}",
}
_PLACEHOLDER = re.compile(r"\{(file|line)\}")


def command_for(template: str, file: Path, line: int) -> list[str]:
    """The editor's command line for a file and a line.

    The words are split before the path goes in, and an absolute path is never an option.
    """
    try:
        program, *words = split_command(template)
    except ValueError:
        raise InputError("the editor's command is empty, or a quote in it is not closed") from None
    found = None if _PLACEHOLDER.search(program) else find_program(program)
    if found is None:
        raise InputError(f"the editor's program {program!r} was not found; set it under Editor")
    values = {"file": str(file.absolute()), "line": str(max(line, 1))}
    # Windows runs a batch file through its shell, whatever the caller asks for.
    if found.lower().endswith((".bat", ".cmd")) and re.search(r'[&|<>^%!"\n]', values["file"]):
        raise InputError("this path has signs that the editor's launcher would obey", str(file))
    if "{file}" not in template:
        words.append("{file}")
    return [found, *(_PLACEHOLDER.sub(lambda match: values[match[1]], word) for word in words)]


def on_disk(file: SourceFile) -> Path:
    """A path that an editor can open: the file's own, or a copy's if it has none."""
    if file.path and not file.member:
        return file.path
    content = file.read().encode(errors="replace")
    name = re.sub(r"[^\w.]", "_", file.parts[-1])[-100:].lstrip(".") or "source"
    copy = cache_folder() / "sources" / sha256(content).hexdigest()[:16] / name
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_bytes(content)
    return copy


def open_in_editor(template: str, file: SourceFile, line: int) -> subprocess.Popen[bytes]:
    """Starts the editor on a line of a file, and does not wait for it."""
    nothing = subprocess.DEVNULL
    try:
        command = command_for(template, on_disk(file), line)
        environment = program_environment()
        with own_libraries_hidden():
            return subprocess.Popen(
                command, stdin=nothing, stdout=nothing, env=environment, start_new_session=True
            )
    except OSError as error:
        raise InputError(f"the editor could not be started: {error}") from None
