"""The status bar, and the banner that shows what went wrong."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QMessageBox, QProgressBar, QPushButton, QStatusBar

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.flags import without_flags
from nestchart.gui.models.text import sentence
from nestchart.gui.views.widgets import label, narrow, panel, row, tool_button
from nestchart.gui.worker.pictures import Picture
from nestchart.gui.worker.process import Progress
from nestchart.hierarchy.heuristics import HEURISTICS
from nestchart.hierarchy.options import Heuristic
from nestchart.log.repairs import SAMPLED
from nestchart.words import counted

_QUIET_MS = 200
"""Work that is done sooner shows no progress bar, which would only flicker."""


class Banner(QFrame):
    """A message above the page. It blocks nothing, and an error goes with the next action."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.message = label(kind="alert", wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close = tool_button("Close this message", "close", show_text=False)
        close.clicked.connect(self.hide)
        self.remedy = QPushButton("Locate It…")
        self.remedy.clicked.connect(lambda: self._action() if self._action else None)
        self._action: Callable[[], None] | None = None
        layout = row(4, self.message, self.remedy, close, margin=6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.hide()

    def note(self, message: str) -> None:
        """Shows a message that is no error."""
        self.tell(message)
        self._set_calm(True)

    def offer(self, message: str, button: str, action: Callable[[], None]) -> None:
        """Shows a message that is no error, with a button."""
        self.tell(message, action)
        self.remedy.setText(button)
        self._set_calm(True)

    def dismiss_error(self) -> None:
        """Hides an error, as the user has gone on to something else. A note stays."""
        if not self.property("calm"):
            self.hide()

    def _set_calm(self, calm: bool) -> None:
        self.setProperty("calm", calm)
        self.message.setProperty("kind", "" if calm else "alert")
        for widget in (self, self.message):
            widget.style().polish(widget)

    def tell(self, message: str, locate: Callable[[], None] | None = None) -> None:
        """Shows an error; with `locate`, also a button to look for a missing file."""
        self._action = locate
        self.remedy.setText("Locate It…")
        self._set_calm(False)
        self.remedy.setVisible(locate is not None)
        self.message.setText(without_flags(message[:2000]))
        self.show()


class StatusBar(QStatusBar):
    """Shows the size of the open log, the progress of long work, and the log's repairs."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(sizeGripEnabled=False)
        self._bench = bench
        self.summary = label(kind="faint")
        self.stage = label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedSize(160, 10)
        self.cancel = tool_button("Cancel")
        self.progress = panel(row(self.stage, self.bar, self.cancel))
        self.repairs = tool_button("Repairs", "repair")
        self.addWidget(panel(row(6, narrow(self.summary))), 1)
        self.addPermanentWidget(self.progress)
        self.addPermanentWidget(self.repairs)
        self.setMinimumHeight(self.repairs.sizeHint().height() + 8)
        self.progress.hide()
        self.repairs.hide()

        self._delay = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._delay.timeout.connect(self._show_bar)
        self.cancel.clicked.connect(bench.cancel)
        self.repairs.clicked.connect(self._list_repairs)
        bench.busy_changed.connect(self._show_busy)
        bench.progressed.connect(self._show_progress)
        bench.explorer.picture_changed.connect(self._show_summary)
        bench.explorer.told.connect(
            lambda message: self.showMessage(message, 4000 + 60 * len(message))
        )

    def _show_busy(self, busy: bool) -> None:
        if not busy:
            self._delay.stop()
            self.progress.hide()
        elif not self._delay.isActive() and self.progress.isHidden():
            self.stage.setText("Working…")
            self.bar.setRange(0, 0)
            self._delay.start()

    def _show_bar(self) -> None:
        """A followed log keeps the worker busy, and has a bar of its own that tells of that."""
        bench = self._bench
        if (
            not bench.live.is_on
            or bench.live.is_paused
            or bench.opening
            or bench.explorer.is_drawing
        ):
            self.progress.show()

    def _show_progress(self, progress: Progress) -> None:
        self.stage.setText(f"{progress.stage}…")
        self.bar.setRange(0, 100 if progress.fraction else 0)
        self.bar.setValue(round(100 * progress.fraction))

    def _show_summary(self) -> None:
        if picture := self._bench.explorer.picture:
            self.summary.setText(_summary(picture))
            if picture.choices.settings.following and not picture.has_log:
                self.summary.clear()
            elif not picture.outline.keys:
                self.summary.setText(
                    "These filters leave nothing to show; widen Depth or Activities."
                )
            self.repairs.setVisible(bool(picture.repairs))
            self.repairs.setText(f"Repairs ({len(picture.repairs)})")

    def _list_repairs(self) -> None:
        if picture := self._bench.explorer.picture:
            text = "\n\n".join(sentence(str(repair)) for repair in picture.repairs)
            box = QMessageBox(QMessageBox.Icon.Information, "Repairs", text, parent=self)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            box.open()


def _summary(picture: Picture) -> str:
    log, method = picture.log, picture.method
    words = picture.outline.words
    traces = words.of_traces(log.traces)
    if picture.choices.settings.baseline:
        old = log.traces - picture.kept_traces
        new = counted(picture.kept_traces, f"new {words.trace}")
        traces = f"{old:,} old and {new}, counted together"
        if picture.choices.settings.group:
            traces = f"{words.of_traces(picture.kept_traces)} and {old:,} others, counted together"
    activities = counted(log.activities, "activity", "activities")
    if picture.hidden_activities:
        activities = f"{log.activities - picture.hidden_activities:,} of {activities} in the model"
    calls = [words.of_calls(log.calls)] if words.is_program else []
    facts = [traces, counted(log.events, "event"), *calls, activities]
    if any(repair.kind == SAMPLED for repair in picture.repairs):
        facts.insert(0, "Sampled: short calls are missing")
    if (heuristic := str(method.get("hierarchy"))) in HEURISTICS:
        facts.append(HEURISTICS[Heuristic(heuristic)].title)
    if method.get("hierarchy") != Heuristic.FLAT:
        facts.append("Recursion Aware" if method.get("algorithm") == "rad" else "Naive")
    facts.append("Hybrid miner" if method.get("miner") == "hybrid" else "Inductive Miner")
    return "  ·  ".join(facts)
