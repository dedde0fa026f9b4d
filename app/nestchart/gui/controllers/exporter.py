"""Has the worker write the open model to a file, or as a picture for the clipboard."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from nestchart.diagrams.options import Folds
from nestchart.diagrams.theme import Theme
from nestchart.exports.formats import Format
from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.models.text import sentence
from nestchart.gui.worker import pictures
from nestchart.gui.worker.client import Lane


class Exporter:
    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer

    def export(self, path: Path, kind: Format, *, whole: bool = False) -> None:
        choices = self._explorer.choices
        if whole:
            choices = choices.with_discovery(min_depth=1, max_depth=None).with_look(folds=Folds())
            choices = replace(choices, focus="")
        if worker := self._explorer.worker:
            worker.folders.add(path.resolve().parent)
            job = partial(pictures.export, choices, path, kind)
            worker.ask(Lane.EXPORT, job, partial(self._tell, f"Saved {path.name}"))

    def photograph(self, theme: Theme, take: Callable[[bytes], None]) -> None:
        def done(result: tuple[bytes, list[str]]) -> None:
            take(result[0])
            self._tell("Copied the picture", result[1])

        if worker := self._explorer.worker:
            worker.ask(Lane.COPY, partial(pictures.photograph, self._explorer.choices, theme), done)

    def _tell(self, message: str, notes: list[str]) -> None:
        self._explorer.told.emit(" ".join(map(sentence, [message, *notes])))
