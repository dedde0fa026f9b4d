"""Has the worker write the open model or its cases to a file, or a picture to the clipboard."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import polars as pl
from PySide6.QtCore import QObject, Signal

from nestchart.diagrams.options import Folds
from nestchart.diagrams.theme import Theme
from nestchart.exports.formats import Format
from nestchart.gui.controllers.document import Document
from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.models.text import sentence
from nestchart.gui.worker import pictures, rules, tables
from nestchart.gui.worker.client import Lane, Worker
from nestchart.gui.worker.process import Failure
from nestchart.pipeline.runner import Pipeline


@dataclass(eq=False)
class _Export:
    """An export that has not ended yet, with the worker that holds its log."""

    name: str
    worker: Worker


class Exporter(QObject):
    """Runs exports in the order asked, and tells the user how each one ended.

    Only `cancel` drops one. An export goes on even after another log has been opened.
    """

    changed = Signal()
    """An export has ended, and is no longer among those `pending`."""
    failed = Signal(Failure)

    def __init__(self, explorer: Explorer, document: Document) -> None:
        super().__init__()
        self._explorer = explorer
        self._document = document
        self._exports: list[_Export] = []

    @property
    def pending(self) -> str:
        """The names of the exports that have not ended, as a phrase; empty if there is none."""
        names = [export.name for export in self._exports]
        if len(names) > 2:
            names = [", ".join(names[:-1]), names[-1]]
        return " and ".join(names)

    def export(self, path: Path, kind: Format, *, whole: bool = False) -> None:
        """Writes what is shown to a file, or with `whole`, every level of the model unfolded."""
        choices = self._explorer.choices
        if whole:
            choices = choices.with_discovery(min_depth=1, max_depth=None)
            choices = replace(choices, focus="").with_look(folds=Folds(), detail=None, fit="")
        self._save(path, partial(pictures.export, choices, path, kind, opened=self._document.path))

    def export_cases(self, path: Path) -> None:
        """Writes the cases that the filters keep as a log, in the format that the path ends in."""
        choices = self._explorer.choices
        self._save(path, partial(rules.export_cases, choices, path, self._document.path))

    def export_table(self, frame: pl.DataFrame, path: Path) -> None:
        """Writes a table as CSV."""
        choices = self._explorer.choices
        self._save(path, partial(tables.export, choices, frame, path, self._document.path))

    def _save(self, path: Path, job: Callable[[Pipeline], list[str]]) -> None:
        if worker := self._explorer.worker:
            worker.folders.add(path.resolve().parent)
            self._start(_Export(path.name, worker), job, partial(self._tell, f"Saved {path.name}"))

    def copy_picture(self, theme: Theme, put_on_clipboard: Callable[[bytes], None]) -> None:
        """Has what is shown painted as a PNG image, and hands that over."""

        def done(result: tuple[bytes, list[str]]) -> None:
            png, notes = result
            put_on_clipboard(png)
            self._tell("Copied the picture", notes)

        if worker := self._explorer.worker:
            job = partial(pictures.png, self._explorer.choices, theme)
            self._start(_Export("the picture", worker), job, done)

    def cancel(self) -> None:
        """Drops every pending export, and says which."""
        if not self._exports:
            return
        self._explorer.told.emit(f"Cancelled the export of {self.pending}.")
        while self._exports:
            self._exports.pop().worker.cancel(Lane.EXPORT)
        self.changed.emit()

    def _start[T](
        self, export: _Export, job: Callable[[Pipeline], T], done: Callable[[T], None]
    ) -> None:
        def succeeded(result: T) -> None:
            done(result)
            self._end(export)

        def failed(failure: Failure) -> None:
            message = f"Could not export {export.name}: {failure.message}"
            self.failed.emit(replace(failure, message=message))
            self._end(export)

        self._exports.append(export)
        export.worker.ask(Lane.EXPORT, job, succeeded, failed)

    def _end(self, export: _Export) -> None:
        self._exports.remove(export)
        self.changed.emit()

    def _tell(self, message: str, notes: list[str]) -> None:
        self._explorer.told.emit(" ".join(map(sentence, [message, *notes])))
