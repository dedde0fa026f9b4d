"""The selected node's calls: how long they took, when they ran, the slowest, their attributes."""

from PySide6.QtWidgets import QWidget

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.rows import Column
from nestchart.gui.models.text import one_line
from nestchart.gui.views.panels.base import Panel
from nestchart.gui.views.panels.plots import ClockAxis, FormattedAxis, Plot, whole_numbers
from nestchart.gui.views.panels.rows import Rows
from nestchart.gui.views.widgets import column, panel, row
from nestchart.hierarchy.suites import TestRun
from nestchart.metrics.details import Details, SlowCall, TimeFigures
from nestchart.metrics.measures import STATISTICS, TITLES, Statistic
from nestchart.words import duration

_NOTHING = Details(None, None, [], [])
_TIMES_DIGITS = 38
"""The width in which no time is cut short."""
_TESTS = "Tests through it; a double-click shows its path"


def _without_file(test: TestRun) -> str:
    return test.name.partition("::")[2] or test.name


def _statistic_column(statistic: Statistic) -> Column[TimeFigures]:
    title = STATISTICS[statistic].capitalize()
    return Column(title, lambda figures: figures.values[statistic], duration, is_time=True)


class DetailsPanel(Panel):
    """Shows the durations, times and attributes of the selected node's calls."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.inspector.details)
        self.times = Rows[TimeFigures](
            "Times",
            [
                Column("Time", lambda figures: TITLES[figures.metric].removesuffix(" time")),
                *map(_statistic_column, (Statistic.MEAN, Statistic.MEDIAN, Statistic.SUM)),
            ],
        )
        self.times.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * _TIMES_DIGITS)
        self.durations = Plot(
            "Durations",
            bottom=FormattedAxis("bottom", duration, durations=True, gap=50),
            left=whole_numbers(),
        )
        self.over_time = Plot(
            "Calls over time", bottom=ClockAxis(utcOffset=0), left=whole_numbers()
        )
        self.slowest = Rows[SlowCall](
            "Slowest calls",
            [
                Column("Duration", lambda call: call.duration, duration, is_time=True),
                Column("{Trace}", lambda call: call.trace_name),
            ],
        )
        self.attributes = Rows[tuple[str, str]](
            "Attributes",
            [Column("Name", lambda entry: entry[0]), Column("Values", lambda entry: entry[1])],
        )
        self.tests = Rows[TestRun](
            "Tests",
            [Column("Outcome", lambda test: test.outcome), Column("Test", _without_file)],
        )
        self.tests.on_activated(lambda test: self.show_trace(test.trace))
        bench.inspector.arrow.changed.connect(self._refresh_if_shown)
        self.slowest.on_activated(lambda call: self.show_trace(call.trace))
        parts: tuple[QWidget, ...] = (
            self.times,
            self.durations,
            self.over_time,
            self.slowest,
            self.tests,
            self.attributes,
        )
        titles = (
            "Times",
            "Durations",
            "{Call}s over time",
            "Slowest {call}s",
            _TESTS,
            "Attributes",
        )
        self._parts = [
            panel(column(self.worded(title, "faint"), part, gap=2))
            for title, part in zip(titles, parts, strict=True)
        ]
        body = row(*self._parts)
        for number in range(len(parts)):
            body.setStretch(number, 2 if parts[number] is self.tests else 1)
        layout = column(self.heading, body, None, margin=6)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def refresh(self) -> None:
        """Shows the selected node's details, and hides the parts that have nothing to show."""
        arrow, of_node = self.bench.inspector.arrow.result, self.bench.inspector.details.result
        found = arrow.figures.details if arrow else of_node or _NOTHING
        picture, key = self.explorer.picture, self.explorer.selection
        row_number = picture.outline.row_of.get(key) if picture else None
        tip = picture.outline.tips[row_number] if picture and row_number is not None else ""
        self.say(tip.replace("\n", "  ·  "), "Select a node or an arrow to see its figures.")
        if arrow:
            self.heading.setText(one_line(arrow.figures.summary))
        self.durations.getAxis("bottom").logarithmic = bool(
            found.durations and found.durations.logarithmic
        )
        self.durations.show_histogram(found.durations)
        self.over_time.show_histogram(found.over_time, unit=1e9)
        self.times.rows.show(found.times)
        self.slowest.rows.show(found.slowest)
        self.attributes.rows.show(found.attributes)
        self.tests.rows.show(found.tests)
        over_time = None if found.tests else found.over_time  # That is only the order of the tests.
        contents = (
            found.times,
            found.durations,
            over_time,
            found.slowest,
            found.tests,
            found.attributes,
        )
        for part, content in zip(self._parts, contents, strict=True):
            if not self.bench.inspector.details.waiting:
                part.setVisible(bool(content))
