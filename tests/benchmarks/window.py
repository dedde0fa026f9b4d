"""The real window, timed from a change to the end of the repaint that shows it."""

import os
import random
import subprocess
import sys
import time

import numpy as np

from nestchart.diagrams.labels import Labels, short_names
from tests.benchmarks.harness import timed
from tests.support.geometry import texts

os.environ.setdefault("QT_QPA_PLATFORM", "xcb" if os.environ.get("DISPLAY") else "offscreen")
_LAUNCH = """
import os, sys
from nestchart.cli.main import main

def end_at_first_paint(event, arguments):
    if event == "import" and arguments[0] == "nestchart.gui.window.main":
        from nestchart.gui.views.widgets import Card
        Card.paintEvent = lambda *_: os._exit(0)

sys.addaudithook(end_at_first_paint)
main()
"""
"""It imports nothing ahead of a real start: the order decides what Qt and the collector cost."""


class Driver:
    """A shown window, with a timer whose late beats tell how long the event loop stalled."""

    def __init__(self):
        from PySide6.QtCore import Qt, QTimer
        from PySide6.QtWidgets import QApplication

        from nestchart.gui.launch import prepare
        from nestchart.gui.window.main import Window

        self.app = QApplication.instance() or prepare(QApplication([]))
        self.window = Window()
        self.window.show()
        self.explorer, self.canvas = self.window.bench.explorer, self.window.page.canvas
        self.window.bench.failed.connect(lambda failure: print(failure, file=sys.stderr))
        self._pulse = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._pulse.timeout.connect(self._beat)
        self._pulse.start()
        self._beats = []
        self.pause(0.3)
        self.forget_stalls()

    def forget_stalls(self):
        self._beats.clear()

    def _beat(self):
        self._beats.append(time.perf_counter())

    @property
    def longest_stall(self):
        return float(np.diff(self._beats).max())

    def until(self, done):
        from PySide6.QtCore import QEventLoop

        while not done():
            self.app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    def pause(self, seconds):
        end = time.perf_counter() + seconds
        self.until(lambda: time.perf_counter() > end)

    def open(self, path):
        self.window.bench.open_files([path], at_once=True)
        self.until(lambda: not self.window.bench.busy)

    def time(self, change, *arguments, **options):
        """Work in the background, such as for fitness, goes on meanwhile, as it does for a user."""
        begun = time.perf_counter()
        change(*arguments, **options)
        self.until(lambda: self.explorer.picture.choices == self.explorer.choices)
        self.canvas.viewport().repaint()
        seconds = time.perf_counter() - begun
        self.pause(0.1)
        return seconds


def explore(path, rounds):
    """The 95th percentiles for folds and depths, and for paths; and the longest stall."""
    driver, rng = Driver(), random.Random(0)
    driver.open(path)
    explorer, folds = driver.explorer, []
    first = explorer.choices
    driver.time(explorer.set_detail, 1)
    for _ in range(rounds):
        folds.append(driver.time(explorer.set_depths, 1, rng.randint(1, explorer.picture.levels)))
        if handles := sorted(explorer.picture.scene.handles):
            folds.append(driver.time(explorer.toggle, rng.choice(handles)))
    driver.time(explorer.change, first)
    cutoffs = rng.sample(range(101), rounds)
    paths = [driver.time(explorer.set_discovery, paths=cutoff / 100) for cutoff in cutoffs]
    stall = driver.longest_stall
    driver.window.close()
    return 0, (float(np.percentile(folds, 95)), float(np.percentile(paths, 95)), stall)


def first_picture(path, rounds):
    """The time from reading a log to its picture, the names in that, and the times of Detail."""
    driver, rng = Driver(), random.Random(0)
    bench, explorer = driver.window.bench, driver.explorer
    driver.window.resize(1600, 950)
    bench.open_files([path], at_once=False)
    driver.until(lambda: bench.opening.overview)
    begun = time.perf_counter()
    bench.opening.finish()
    driver.until(lambda: explorer.picture)
    driver.canvas.viewport().repaint()
    seconds, drawn = time.perf_counter() - begun, texts(explorer.picture.scene)
    labels = short_names(explorer.outline.names, Labels.AUTO).values()
    names = len({text.text for text in drawn}.intersection(labels))
    changes = [driver.time(explorer.set_detail, n / 100) for n in rng.sample(range(101), rounds)]
    driver.window.close()
    return seconds, (names, float(np.median(changes)), float(np.percentile(changes, 95)))


def pan_and_zoom(path, frames):
    """The 95th percentile of a frame's time on the unfolded model, and its number of states."""
    from PySide6.QtCore import QPoint

    driver = Driver()
    driver.open(path)
    driver.time(driver.explorer.set_detail, 1)
    driver.until(lambda: not driver.window.bench.busy)
    canvas = driver.canvas
    canvas.fit()
    factor = (1.5 / canvas.zoom) ** (1 / frames)

    def frame():
        canvas.zoom_by(factor)
        canvas.pan_by(QPoint(3, 2))
        canvas.viewport().repaint()

    times = [timed(frame, 1)[0] for _ in range(frames)]
    states = len(canvas.scene_index.scene.anchors)
    driver.window.close()
    return float(np.percentile(times, 95)), states


def launch():
    """As an installed package does, it starts from compiled modules; the first round makes them."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    return timed(
        lambda: subprocess.run([sys.executable, "-c", _LAUNCH], check=True, timeout=60).returncode
    )
