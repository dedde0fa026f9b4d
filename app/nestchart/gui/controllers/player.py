"""The state of the Replay panel."""

from PySide6.QtCore import QObject, QTimer, Signal

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.inspector import Inspector
from nestchart.gui.controllers.query import Query
from nestchart.gui.worker import teaching
from nestchart.gui.worker.client import Lane
from nestchart.teaching.replay import TraceReplay

MOST_STACK_FRAMES = 200


class Player(QObject):
    """Plays the chosen trace through the model, one start or return of a call at a time."""

    moved = Signal()

    def __init__(self, explorer: Explorer, inspector: Inspector) -> None:
        super().__init__()
        self._explorer = explorer
        self.replay = Query(explorer, Lane.REPLAY, teaching.trace_replay, inspector.of_trace)
        self.position = -1
        """The number of the move that is shown; -1 before the first."""
        self.unfolds = True
        """Whether the states around the running call are unfolded."""
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(lambda: self.go_to(self.position + 1))
        self.replay.changed.connect(self.rewind)

    @property
    def playing(self) -> bool:
        """Whether it moves on by itself."""
        return self._timer.isActive()

    @property
    def length(self) -> int:
        """The number of moves in the trace."""
        return len(self.replay.result.moves) if self.replay.result else 0

    def set_speed(self, moves_a_second: float) -> None:
        """Sets how fast it plays."""
        self._timer.setInterval(round(1000 / moves_a_second))

    def play(self) -> None:
        """Plays on from the present move, or after the last one, from the first."""
        self._explorer.history.begin_gesture()  # All that it unfolds is undone as one.
        self._timer.start()
        self.go_to(self.position + 1 if self.position + 1 < self.length else 0)

    def pause(self) -> None:
        """Stops at the present move."""
        if self.playing:
            self._timer.stop()
            self._explorer.history.end_gesture()
        self.moved.emit()

    def step(self, by: int) -> None:
        """Pauses, and goes this many moves forward, or back if it is negative."""
        self.pause()
        self.go_to(self.position + by)

    def rewind(self) -> None:
        """Pauses, and goes to before the first move."""
        self.pause()
        self.go_to(-1)

    def go_to(self, position: int) -> None:
        """Shows the move with this number, or the nearest that there is."""
        self.position = max(min(position, self.length - 1), -1)
        if self.replay.result and self.position >= 0:
            self._show(self.replay.result)
        else:
            self._explorer.set_running([])
        if self.position == self.length - 1:
            self.pause()
        else:
            self.moved.emit()

    def _show(self, replay: TraceReplay) -> None:
        stack = [replay.keys[call] for call in replay.stack(self.position)]
        self._explorer.set_running(stack[:MOST_STACK_FRAMES])
        key = stack[0] if stack else ""
        if self.unfolds:
            self._explorer.reveal(key)
        else:
            self._explorer.select(key)
