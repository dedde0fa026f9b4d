"""Plays a trace through the diagram, with its call stack and its source line."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QSpinBox

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.player import MOST_STACK_FRAMES
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.rows import Column
from nestchart.gui.views.code import CodeView
from nestchart.gui.views.look import icon
from nestchart.gui.views.panels.base import Panel
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.widgets import Choice, column, panel, row, slider, tool_button
from nestchart.teaching.replay import TraceReplay

_SPEEDS = (0.5, 1, 2, 5, 10, 30)


class TraceNumber(QSpinBox):
    """A field that picks the trace to show, counted from 1."""

    def __init__(self, explorer: Explorer) -> None:
        super().__init__()
        self.setKeyboardTracking(False)
        self.setAccessibleName("Trace")
        self._explorer = explorer
        self.valueChanged.connect(lambda number: explorer.set_trace(number - 1))
        explorer.trace_changed.connect(self._show)
        explorer.picture_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        with QSignalBlocker(self):
            self.setRange(1, self._explorer.picture.log.traces if self._explorer.picture else 1)
            self.setValue(self._explorer.trace + 1)


class ReplayPanel(Panel):
    """The buttons that play a trace, with the call stack and the source of the present call."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.player.replay)
        self._player = player = bench.player
        self.number = TraceNumber(self.explorer)
        self.play = tool_button("Play", "play")
        self.back = tool_button("Step back", "previous", show_text=False)
        self.forward = tool_button("Step forward", "next", show_text=False)
        self.position = slider(0)
        self.position.setAccessibleName("Position in the trace")
        self.speed = Choice("Speed", ((f"{speed:g} a second", speed) for speed in _SPEEDS))
        self.speed.setMinimumContentsLength(11)
        self.speed.show_value(2)
        unfold = QCheckBox("Unfold")
        unfold.setChecked(player.unfolds)
        self.stack = Rows[tuple[str, str]](
            "Call stack", [Column("Open {call}s, innermost first", lambda c: c[1])]
        )
        self.stack.setSortingEnabled(False)
        self.code = CodeView()
        top = row(
            self.worded("{Trace}"),
            self.number,
            self.back,
            self.play,
            self.forward,
            self.position,
            self.speed,
            unfold,
        )
        below = row(self.stack, self.code)
        below.setStretch(0, 1)
        below.setStretch(1, 2)
        self._below = panel(below)
        self.setLayout(column(top, self.heading, self._below, margin=6))

        self.play.clicked.connect(lambda: player.pause() if player.playing else player.play())
        self.back.clicked.connect(lambda: player.step(-1))
        self.forward.clicked.connect(lambda: player.step(1))
        self.position.valueChanged.connect(lambda value: player.go_to(value - 1))
        self.speed.activated.connect(lambda: player.set_speed(_SPEEDS[self.speed.currentIndex()]))
        unfold.toggled.connect(lambda on: setattr(player, "unfolds", on))
        self.stack.on_current(lambda call: self.explorer.select(call[0]))
        player.moved.connect(self.refresh)
        bench.sources.listing.changed.connect(self._show_source)

    def set_compact(self, compact: bool) -> None:
        """Leaves only the buttons and the present move, or shows the stack and the source too."""
        self._below.setVisible(not compact)

    def refresh(self) -> None:
        """Shows the move that the player is at."""
        player, replay = self._player, self._player.replay.result
        self.play.setText("Pause" if player.playing else "Play")
        self.play.setAccessibleName(self.play.text())
        self.play.setIcon(icon("pause" if player.playing else "play"))
        with QSignalBlocker(self.position):
            self.position.setRange(0, player.length)
            self.position.setValue(player.position + 1)
        stack = []
        if replay and player.position >= 0:
            calls = replay.stack(player.position)[:MOST_STACK_FRAMES]
            stack = [(replay.keys[call], self.short(replay.names[call])) for call in calls]
        self.stack.rows.show(stack)
        self.say(self._describe(replay) if replay else "")

    def _describe(self, replay: TraceReplay) -> str:
        position = self._player.position
        text = f"{replay.trace_name}: {position + 1:,} of {len(replay.moves):,}"
        if replay.left_out:
            text += f" (the last {replay.left_out:,} {self.words.call}s are left out)"
        if position >= 0:
            text += f"  ·  {self._describe_move(replay, replay.moves[position])}"
        return text

    def _describe_move(self, replay: TraceReplay, move: int) -> str:
        call = move if move >= 0 else ~move
        if move >= 0:
            what = "starts"
        elif call in replay.errors:
            what = f"raises {replay.errors[call]}"
        else:
            what = "returns" if self.words.is_program else "ends"
        if replay.keys[call] not in self.explorer.outline.row_of:
            what += "; it is not in the part shown"
        return f"{self.short(replay.names[call])} {what}"

    def _show_source(self) -> None:
        if self.isVisible() and (listing := self.bench.sources.listing.result):
            self.code.setVisible(listing.spot is not None)
            self.code.show_listing(listing)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.bench.sources.listing.subscribe(self)
        self._show_source()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.bench.sources.listing.unsubscribe(self)
        if not event.spontaneous():  # The system also hides a window that changes its state.
            self._player.rewind()
