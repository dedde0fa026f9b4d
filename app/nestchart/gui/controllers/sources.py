"""The way from the selected node to its source: the pane, the editor, and the roots to search."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from subprocess import Popen
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication

from nestchart.errors import InputError
from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.query import Query
from nestchart.gui.models.preferences import Preferences
from nestchart.gui.worker.client import Lane
from nestchart.gui.worker.listing import Listing, listing
from nestchart.gui.worker.process import Failure
from nestchart.model.tree import Location
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.locating import Places
from nestchart.pipeline.settings import Settings
from nestchart.source import access
from nestchart.source.editor import PRESETS, open_in_editor
from nestchart.source.files import check_root

COMMONEST = Location("", 0)
"""Stands for the call site that a node has most calls from."""
_MOST_REMEMBERED = 100


class Sources(QObject):
    """Finds the selected node's source line, and shows it in the pane or the user's editor."""

    pane_wanted = Signal()
    details_wanted = Signal()

    def __init__(self, explorer: Explorer, preferences: Preferences) -> None:
        super().__init__()
        self._explorer = explorer
        self._preferences = preferences
        self._editors: list[Popen[bytes]] = []
        """Kept until they have ended, so that none is left as a zombie."""
        self._call_site: Location | None = None
        """The one that is wanted of the selected node; None for its definition."""
        self.listing = Query(explorer, Lane.SOURCE, listing, self._arguments)
        explorer.activated.connect(self.jump)
        explorer.opened.connect(self._confirm_remembered_roots)

    @property
    def may_exist(self) -> bool:
        """Whether the open model may lead to source, as that of a business process does not."""
        return self._explorer.outline.words.is_program or bool(self._explorer.choices.roots)

    @property
    def editor(self) -> str:
        """The command that opens the editor, with `{file}` and `{line}` to fill in."""
        return self._preferences.get("editor", next(iter(PRESETS.values())))

    @property
    def prefers_editor(self) -> bool:
        """Whether a double-click opens the editor, and not the source pane."""
        return self._preferences.get("double_click", "") == "editor"

    def set_editor(self, command: str, *, on_double_click: bool) -> None:
        """Stores the editor's command, and whether a double-click runs it."""
        self._preferences.set("editor", command)
        self._preferences.set("double_click", "editor" if on_double_click else "pane")

    def jump(self, key: str) -> None:
        """Selects a node and shows its source, or in a process, its details.

        That is its definition, or while Alt is held, the line that calls it.
        """
        if key:
            is_alt = QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.AltModifier
            self._call_site = COMMONEST if is_alt else None
            self._explorer.select(key)
            self.listing.update()
            if not self.may_exist:
                self.details_wanted.emit()
            elif self.prefers_editor:
                self.open_in_editor()
            else:
                self.pane_wanted.emit()

    def go_to(self, call_site: Location | None) -> None:
        """Opens the pane on a call site of the selected node, or with None, on its definition."""
        self._call_site = call_site
        self.listing.update()
        self.pane_wanted.emit()

    def stay_on(self, line: int) -> tuple[list[str], str]:
        """Keeps the pane on one of its lines, and gives that line's nodes and the one to select.

        That is the one nearest to the selected node; or none, to go on from one to the next.
        """
        shown, outline = self.listing.result, self._explorer.outline
        if shown is None:
            return [], ""
        if line in shown.functions:
            self._call_site = None
            keys = [key for function in shown.functions[line] for key in function.keys]
        elif line in shown.calls:
            self._call_site, keys = shown.paths[line], list(shown.calls[line].by_key)
        else:
            return [], ""
        selection = self._explorer.selection
        if selection in keys or selection not in outline.row_of:
            return keys, ""
        around = {outline.row_of[selection], *outline.ancestors(outline.row_of[selection])}

        def nearness(key: str) -> tuple[int, int]:
            above = set(outline.ancestors(outline.row_of[key]))
            return len(above & around), -len(above)

        return keys, max((key for key in keys if key in outline.row_of), key=nearness, default="")

    def open_in_editor(self) -> None:
        """Opens the selected node's line in the editor, or the pane if no source is found."""
        if (arguments := self._arguments()) and self._explorer.worker:
            job = partial(listing, *arguments)
            self._explorer.worker.ask(Lane.EDITOR, job, self._edit)

    def add_root(self, root: Path) -> None:
        """Adds a folder or an archive in which source is looked for."""
        try:
            root = check_root(root)
        except InputError as error:
            self._explorer.failed.emit(Failure(str(error)))
            return
        if root in self._explorer.choices.unconfirmed:
            self.allow(root)
        self.set_roots((*self._explorer.choices.roots, root))

    def allow(self, *places: Path) -> None:
        """Lets the open log lead to these files or folders, now and whenever it is opened."""
        try:
            access.allow(self._explorer.choices.settings.files[0], places)
        except InputError as error:
            self._explorer.failed.emit(Failure(str(error)))
        self._explorer.redraw()  # The source may give it guards.
        self.listing.update()

    def set_roots(self, roots: tuple[Path, ...]) -> None:
        """Sets where source is looked for, and remembers that for this log."""
        choices = replace(self._explorer.choices, roots=tuple(dict.fromkeys(roots)))
        known = dict[str, Any](self._preferences.get("source_roots", {}))
        known.pop(_log_name(choices), None)  # The latest come last.
        own = Places.of(choices).own
        known[_log_name(choices)] = [str(root) for root in choices.roots if root in own]
        self._preferences.set("source_roots", dict(list(known.items())[-_MOST_REMEMBERED:]))
        self._explorer.change(choices)

    def with_remembered_roots(self, choices: Choices) -> Choices:
        """The choices with the roots that their log last had, unless they name their own."""
        return replace(choices, roots=choices.roots or self._remembered_roots(choices))

    def _remembered_roots(self, choices: Choices) -> tuple[Path, ...]:
        roots = dict[str, Any](self._preferences.get("source_roots", {})).get(_log_name(choices))
        return tuple(Path(str(root)) for root in roots) if isinstance(roots, list) else ()

    def _confirm_remembered_roots(self) -> None:
        """A workspace's roots are the user's own if the user has once added them to its log."""
        choices = self._explorer.choices
        remembered = set(map(access.real_path, self._remembered_roots(choices)))
        if own := remembered.intersection(choices.unconfirmed):
            self.allow(*own)

    def _arguments(self) -> tuple[Settings, Places, str, Location | None] | None:
        picture, key = self._explorer.picture, self._explorer.selection
        if picture is None or not key:
            return None
        settings = picture.choices.settings.with_discovery(min_depth=1, max_depth=None)
        return settings, Places.of(picture.choices), key, self._call_site

    def _edit(self, found: Listing) -> None:
        if found.spot is None:
            self.pane_wanted.emit()
            return
        try:
            editor = open_in_editor(self.editor, found.spot.file, found.spot.line)
        except InputError as error:
            self._explorer.failed.emit(Failure(str(error)))
        else:
            self._editors = [*(e for e in self._editors if e.poll() is None), editor]


def _log_name(choices: Choices) -> str:
    return str(choices.settings.files[0].absolute())
