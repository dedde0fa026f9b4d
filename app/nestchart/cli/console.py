"""Results go to standard output; progress, notes and errors to standard error."""

import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO, TextIO

lazy from rich.console import Console
lazy from rich.progress import BarColumn, Progress, TextColumn

from nestchart.errors import InputError
from nestchart.files import replacing
from nestchart.log.repairs import SAMPLED, Repair
from nestchart.progress import listening
from nestchart.words import harmless, harmless_lines


def say(message: str) -> None:
    """Prints a note on standard error."""
    print(f"nestchart: {harmless(message)}", file=sys.stderr)


def say_repairs(repairs: Iterable[Repair]) -> None:
    """Prints a note for each kind of repair."""
    for repair in repairs:
        say(str(repair) if repair.kind == SAMPLED else f"repaired: {repair}")


def deliver(content: bytes, output: Path | None, *, is_text: bool = True) -> None:
    """Writes a result to a file or to standard output. A terminal gets nothing it would obey."""
    with _stream_to(output) as stream:
        if stream.isatty():
            if not is_text:
                raise InputError("this format is not for a terminal; name a file with -o")
            content = harmless_lines(content.decode()).encode()
        stream.write(content)
        stream.flush()


def _stream_to(output: Path | None) -> AbstractContextManager[BinaryIO]:
    if output is None or str(output) == "-":
        sys.stdout.flush()
        return nullcontext(sys.stdout.buffer)
    return replacing(output)


class HarmlessStream(io.TextIOBase):
    """Passes text on with its control characters escaped, also that of libraries and tracebacks."""

    encoding = "utf-8"

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(harmless_lines(text))
        return len(text)

    def flush(self) -> None:
        if not self.stream.closed:
            self.stream.flush()

    def isatty(self) -> bool:
        return self.stream.isatty()

    def fileno(self) -> int:
        return self.stream.fileno()


@contextmanager
def progress_bar() -> Iterator[None]:
    """Shows the stages on a terminal, and leaves no trace of them."""
    if not sys.stderr.isatty():
        yield
        return
    columns = TextColumn("{task.description}"), BarColumn()
    # The bar is drawn with escape sequences.
    terminal = sys.stderr.stream if isinstance(sys.stderr, HarmlessStream) else sys.stderr
    with Progress(*columns, console=Console(file=terminal), transient=True) as bar:
        task = bar.add_task("", total=1)
        with listening(lambda stage, done: bar.update(task, description=stage, completed=done)):
            yield
