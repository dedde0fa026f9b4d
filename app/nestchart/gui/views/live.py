"""The bar above the picture of a log that is being followed."""

from PySide6.QtWidgets import QFrame

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.flags import without_flags
from nestchart.gui.models.text import one_line, tooltip
from nestchart.gui.views.look import icon
from nestchart.gui.views.widgets import Switch, label, narrow, row, tool_button
from nestchart.live.marks import Stretch
from nestchart.words import counted

_BEHIND_SECONDS = 1.5
"""A picture that is older says so."""
_ALL, _SINCE, _COMPARED = "All", "Since the Mark", "Compared"


class LiveBar(QFrame):
    """Says how the picture keeps up, and has Pause and Mark."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.setObjectName("live")
        self._live, self._explorer = bench.live, bench.explorer
        self.state, self.detail = label(kind="heading"), label(kind="faint")
        self.pause, self.mark = tool_button("Pause", "pause"), tool_button("Mark", "mark")
        self.pause.setToolTip("Hold the picture still; nothing is lost meanwhile")
        self.mark.setToolTip("Start afresh from now, to see what your next action does")
        self.shown = Switch({title: title for title in (_ALL, _SINCE, _COMPARED)})
        layout = row(
            4, self.state, narrow(self.detail), self.shown, self.pause, self.mark, margin=3
        )
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.pause.clicked.connect(lambda: self._live.pause(not self._live.is_paused))
        self.mark.clicked.connect(self._live.mark)
        self.shown.chosen.connect(self._choose)
        self._live.changed.connect(self._show)
        self._show()

    def _choose(self, title: str) -> None:
        if title == _COMPARED:
            self._live.compare()
        else:
            self._live.show(Stretch.ALL if title == _ALL else Stretch.SINCE_MARK)

    def _show(self) -> None:
        live, baseline = self._live, self._explorer.choices.settings.baseline
        self.setVisible(live.stretch is not None)
        state = "Paused" if live.is_paused else "Ended" if live.has_ended else "Live"
        self.state.setText(state)
        self.detail.setText(one_line(detail := self._detail()))
        self.detail.setToolTip(tooltip(detail))
        if self.pause.text() != (action := "Resume" if live.is_paused else "Pause"):
            self.pause.setText(action)
            self.pause.setIcon(icon("play" if live.is_paused else "pause"))
        self.pause.setEnabled(live.is_on or live.is_paused)
        self.mark.setEnabled(live.is_on)
        self.shown.setVisible(live.has_mark)
        is_compared = baseline and baseline.following
        self.shown.show_value(
            _COMPARED if is_compared else _ALL if live.stretch is Stretch.ALL else _SINCE
        )

    def _detail(self) -> str:
        live, picture = self._live, self._explorer.picture
        if live.problems:
            return without_flags("; ".join(live.problems))
        if not (picture and live.update):
            return ""
        facts = [f"{counted(live.update.events, 'event')} so far"]
        if saved := live.update.saved_as:
            facts = [f"The recording is saved as {saved.name}"]
        if not picture.has_log and live.is_on:
            is_marked = live.stretch is Stretch.SINCE_MARK
            facts = ["Nothing has happened since the mark" if is_marked else "Waiting for events…"]
        if live.is_on and not live.is_paused and live.behind > _BEHIND_SECONDS:
            facts.append(f"the picture is {live.behind:.0f} s behind")
        if picture.running and live.is_on:
            facts.append("what has a green ring is running")
        return "  ·  ".join(facts)
