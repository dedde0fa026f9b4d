"""Where each command stands in the menus and on the tool bar."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QAbstractScrollArea, QMenu

from nestchart.bundled import SAMPLES
from nestchart.diagrams.views import View
from nestchart.gui.models.text import caption
from nestchart.gui.views.look import icon
from nestchart.gui.views.panels.tabs import TITLES
from nestchart.gui.window.commands import COMMANDS
from nestchart.gui.window.commands.command import Command, Key
from nestchart.gui.window.target import CommandTarget
from nestchart.gui.window.tool_bar import ToolBar
from nestchart.model.arrows import is_arrow_id
from nestchart.pipeline.settings import Settings
from nestchart.vocabulary import PROCESS, Vocabulary

_VIEWS = " ".join(View)
_PANELS = " ".join(
    f"{title.lower()}-panel" for title in TITLES if title not in ("Explain", "Replay")
)
MENUS = {
    "&File": (
        "open open-folder recent samples record | hierarchy | save save-as afresh"
        " | export export-whole export-cases | quit"
    ),
    "&Edit": "undo redo | group ungroup | copy | find find-next find-previous | cancel",
    "&View": (
        f"{_VIEWS} | outline | zoom-in zoom-out fit | fold fit-detail fold-all unfold-all"
        " | focus-function focus focus-out back forward | tests"
    ),
    "&Analyse": (
        f"filter keep drop skipping | why-slow why-fail compare compare-rest baseline | {_PANELS}"
    ),
    "&Live": "follow follow-folder | pause mark",
    "&Source": "source call-site edit-source | guards | roots editor",
    "&Teach": "explain-panel replay-panel step step-back | type present",
    "&Help": "keys about",
}
TOOL_BAR = (
    f"outline | open record | hierarchy filter why-slow compare | {_VIEWS}"
    " | zoom-out zoom-in fit | export"
)
NODE_MENU = (
    "source call-site edit-source | fold focus focus-function group ungroup"
    " | keep drop skipping filter"
    " | details-panel variants-panel explain-panel"
)
_WORDLESS = "outline zoom-in zoom-out"
_TERSE = "fit export record open compare filter hierarchy why-slow"
"""The buttons that give up their words in a narrow window, in this order."""


class Menus(QObject):
    """The Qt action of each command, in the menus and on the tool bar."""

    started = Signal()
    """A command is about to run."""

    def __init__(self, target: CommandTarget) -> None:
        super().__init__(target.window)
        self._target = target
        self._words: Vocabulary | None = None
        self.actions = {name: self._action(command) for name, command in COMMANDS.items()}
        self._recent = QMenu("Open &Recent", target.window)
        self.actions["recent"] = self._recent.menuAction()
        self.actions["samples"] = self._samples().menuAction()
        for title, names in MENUS.items():
            target.window.menuBar().addMenu(title).addActions(self._listed(names))
        self.tool_bar = ToolBar(*map(self._listed, (TOOL_BAR, _WORDLESS, _TERSE)))
        target.window.addToolBar(self.tool_bar)

        explorer = target.explorer
        for signal in (
            explorer.picture_changed,
            explorer.choices_changed,
            explorer.selection_changed,
        ):
            signal.connect(self.refresh)
        target.bench.inspector.arrow.changed.connect(self.refresh)
        target.bench.busy_changed.connect(self.refresh)
        target.bench.recent_changed.connect(self._list_recent)
        self._list_recent()
        self.refresh()

    def offer_on_nodes(self, *widgets: QAbstractScrollArea) -> None:
        """Gives the widgets the right-click menu for the selected node."""
        for widget in widgets:
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            widget.customContextMenuRequested.connect(partial(self._show_node_menu, widget))

    def _show_node_menu(self, widget: QAbstractScrollArea, position: QPoint) -> None:
        """It has only what can be done now, and no panel that is open already."""
        menu = QMenu(widget)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        # An arrow's figures, which its filters need, may still be on their way.
        is_arrow = is_arrow_id(self._target.explorer.selection)
        awaited = self._listed("keep drop") if is_arrow else []
        to_source, *groups = NODE_MENU.split("|")
        for group in [to_source, *groups] if self._target.bench.sources.may_exist else groups:
            offered = (a for a in self._listed(group) if a.isEnabled() or a in awaited)
            menu.addActions([action for action in offered if not action.isChecked()])
            menu.addSeparator()
        menu.popup(widget.viewport().mapToGlobal(position))

    def refresh(self) -> None:
        """Words, shows, enables and ticks each action as the present state requires."""
        target, picture = self._target, self._target.explorer.picture
        for name, command in COMMANDS.items():
            action, suits = self.actions[name], command.suits(target)
            action.setVisible(suits)
            action.setEnabled(suits and command.enabled(target))
            if command.checked:
                action.setChecked(command.checked(target))
        self._reword(picture.outline.words if picture else PROCESS)

    def _reword(self, words: Vocabulary) -> None:
        if words == self._words:
            return
        self._words = words
        for name, command in COMMANDS.items():
            action = self.actions[name]
            action.setText(words.fill(command.text))
            if keys := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
                action.setToolTip(f"{action.iconText()} ({keys})")
        self.tool_bar.fit_words()

    def _action(self, command: Command) -> QAction:
        action = QAction(self, checkable=command.checked is not None)
        if command.icon:
            action.setIcon(icon(command.icon))
        action.setShortcuts([keys for spelt in command.keys for keys in _sequences(spelt)])
        action.triggered.connect(partial(self._run, command))
        self._target.window.addAction(action)  # Its shortcut works with the menu bar hidden too.
        return action

    def _run(self, command: Command) -> None:
        self.started.emit()
        command.run(self._target)
        self.refresh()

    def _listed(self, names: str) -> list[QAction]:
        return [self._separator() if name == "|" else self.actions[name] for name in names.split()]

    def _separator(self) -> QAction:
        action = QAction(self)
        action.setSeparator(True)
        return action

    def _samples(self) -> QMenu:
        menu = QMenu("Sa&mples", self._target.window, icon=icon("samples"))
        for sample in SAMPLES:
            menu.addAction(sample.title).triggered.connect(
                partial(self._target.bench.open_sample, sample)
            )
        return menu

    def _list_recent(self) -> None:
        self._recent.clear()
        for files in self._target.bench.preferences.recent:
            action = self._recent.addAction(caption(Settings(files).title))
            action.triggered.connect(partial(self._open, files))
        self._recent.setEnabled(not self._recent.isEmpty())

    def _open(self, files: tuple[Path, ...]) -> None:
        self._target.bench.open_files(files)


def _sequences(keys: str | Key) -> list[QKeySequence]:
    return [QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys)
