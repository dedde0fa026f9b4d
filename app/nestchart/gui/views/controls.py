"""The panel right of the canvas: the sliders, the findings, the legend and the look."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFormLayout, QLabel, QScrollArea, QWidget
lazy from superqt import QRangeSlider  # Slow to load, and the start page does not need it.

from nestchart.diagrams.labels import Labels
from nestchart.diagrams.labels import label as shortened
from nestchart.diagrams.options import Direction, Lifelines, Transitions
from nestchart.diagrams.scene import Scene
from nestchart.diagrams.scene_index import SceneIndex
from nestchart.diagrams.views import VIEWS, View
from nestchart.exports.painter import ScenePainter
from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.findings import Findings
from nestchart.gui.controllers.inspector import Inspector
from nestchart.gui.views.findings import FindingsList
from nestchart.gui.views.left_out import LeftOutDialog
from nestchart.gui.views.look import current_theme
from nestchart.gui.views.widgets import (
    Choice,
    TitledSlider,
    column,
    label,
    narrow,
    panel,
    row,
    rule,
    slider,
    tool_button,
)
from nestchart.metrics.measures import STATISTICS, title

SIDEBAR_WIDTH = 300
LABELS = {
    Labels.AUTO: "Automatic",
    Labels.FULL: "Full name",
    Labels.CLASS: "Class.method",
    Labels.METHOD: "method",
}
LIFELINES = {
    Lifelines.AUTO: "Automatic",
    Lifelines.CLASS: "Class",
    Lifelines.MODULE: "Module",
    Lifelines.SERVICE: "Service",
    Lifelines.RESOURCE: "Resource",
    Lifelines.LEVEL: "First level",
}
TRANSITIONS = {Transitions.PAIR: "Start and complete", Transitions.SINGLE: "One for a leaf"}
DIRECTIONS = {
    Direction.AUTO: "Automatic",
    Direction.DOWN: "Top-down",
    Direction.RIGHT: "Left-right",
}


class Legend(QWidget):
    """The key to the diagram's colours."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Legend")
        self.scene = Scene()

    def show_scene(self, scene: Scene) -> None:
        """Shows this drawing of a legend, at its own size."""
        self.scene = scene
        self.setFixedSize(round(scene.width), round(scene.height))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            shapes = range(len(self.scene.shapes))
            ScenePainter(SceneIndex(self.scene), current_theme()).paint(painter, shapes)


class Controls(QScrollArea):
    """The sliders, the model's quality, the findings, and the lists that choose how it is drawn."""

    def __init__(self, explorer: Explorer, inspector: Inspector, findings: Findings) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(self.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalScrollBar().setObjectName("slim")
        self._explorer = explorer
        self.detail = slider(100)
        self.activities = slider(100)
        self.paths = slider(100)
        self.depths = QRangeSlider(Qt.Orientation.Horizontal)
        self.labels = Choice("Labels", ((text, value) for value, text in LABELS.items()))
        self.direction = Choice("Direction", ((text, value) for value, text in DIRECTIONS.items()))
        self.lifelines = Choice("Lifelines", ((text, value) for value, text in LIFELINES.items()))
        self.transitions = Choice("Transitions", ((text, t) for t, text in TRANSITIONS.items()))
        self.overlay = Choice("Colour by")
        self.statistic = Choice(
            "Statistic", ((text.capitalize(), s) for s, text in STATISTICS.items())
        )
        self.fitness = label()
        self.precision = label()
        self.f_score = label()
        self.left_out = tool_button("Left out")
        self.left_out.setObjectName("link")
        self._report = inspector.report
        self.legend = Legend()
        self.findings = FindingsList(explorer, findings)
        self._arrange()

        self.detail.valueChanged.connect(lambda n: explorer.set_detail(n / 100))
        self.activities.valueChanged.connect(lambda n: explorer.set_discovery(activities=n / 100))
        self.paths.valueChanged.connect(lambda n: explorer.set_discovery(paths=n / 100))
        self.depths.valueChanged.connect(self._set_depths)
        self.labels.activated.connect(lambda: explorer.set_look(labels=self.labels.value))
        self.direction.activated.connect(lambda: explorer.set_look(direction=self.direction.value))
        self.lifelines.activated.connect(lambda: explorer.set_look(lifelines=self.lifelines.value))
        self.transitions.activated.connect(
            lambda: explorer.set_look(transitions=self.transitions.value)
        )
        self.overlay.activated.connect(lambda: explorer.set_overlay(metric=self.overlay.value))
        self.statistic.activated.connect(
            lambda: explorer.set_overlay(statistic=self.statistic.value)
        )
        for control in (self.detail, self.activities, self.paths, self.depths):
            control.sliderPressed.connect(lambda: explorer.history.begin_gesture())
            control.sliderReleased.connect(lambda: explorer.history.end_gesture())
        self.left_out.clicked.connect(self._list_left_out)
        self._report.changed.connect(self._show_quality)
        explorer.choices_changed.connect(self._show)
        explorer.picture_changed.connect(self._show)

    def _arrange(self) -> None:
        self._detail = TitledSlider(
            "Detail", self.detail, "From the outline to everything. It folds, and drops nothing."
        )
        self._activities = TitledSlider(
            "Activities", self.activities, "Keeps the most frequent names on each level."
        )
        self._paths = TitledSlider(
            "Paths", self.paths, "Leaves out rare behaviour. At 100% the whole log fits the model."
        )
        self._depth = TitledSlider(
            "Depth", self.depths, "The first level to show, and the last to unfold."
        )
        self._form = form = QFormLayout(verticalSpacing=5)
        form.addRow("Colour by", self.overlay)
        form.addRow("Statistic", self.statistic)
        form.addRow(self.legend)
        form.addRow("Labels", self.labels)
        form.addRow("Direction", self.direction)
        form.addRow("Lifelines", self.lifelines)
        form.addRow("Transitions", self.transitions)
        quality = row(
            _figure("Fitness", self.fitness, "How much of the log the model can replay; 1 is all."),
            None,
            _figure("Precision", self.precision, "How much of what the model allows occurs."),
            None,
            _figure("F", self.f_score, "The harmonic mean of fitness and precision."),
        )
        sliders = column(self._detail, self._activities, self._paths, self._depth, gap=3)
        model = column(sliders, quality, row(self.left_out, None), gap=4)
        self.setWidget(
            narrow(
                panel(column(model, rule(), self.findings, rule(), form, None, margin=10, gap=8))
            )
        )
        self.setMinimumWidth(SIDEBAR_WIDTH)

    def _show(self) -> None:
        picture, choices = self._explorer.picture, self._explorer.choices
        if picture is None:
            return
        options, words = choices.settings.discovery, picture.outline.words
        for control, titled, share in (
            (self.activities, self._activities, options.activities),
            (self.paths, self._paths, options.paths),
        ):
            if not (picture.has_log or choices.settings.following):
                saved = picture.method.get(control.accessibleName().lower(), 1.0)
                share = saved if isinstance(saved, float) and 0 <= saved <= 1 else 1.0
            with QSignalBlocker(control):
                control.setValue(round(100 * share))
            titled.value.setText(f"{share:.0%}")
            titled.setEnabled(picture.has_log)
        self._show_detail(picture.detail if choices.look.detail is None else choices.look.detail)
        self.left_out.setVisible(bool(picture.left_out))
        self.left_out.setText(f"{words.of_names(len(picture.left_out))} left out…")
        self._show_depths(options.min_depth, options.max_depth, picture.levels)
        self.overlay.offer((title(metric, words=words), metric) for metric in picture.metrics)
        self.overlay.show_value(choices.metric)
        self.statistic.show_value(choices.statistic)
        self._form.setRowVisible(
            self.statistic, any(m.is_time for m in (choices.metric, *choices.columns))
        )
        self.labels.show_value(choices.look.labels)
        self.direction.show_value(choices.look.direction)
        self.lifelines.show_value(choices.look.lifelines)
        self.transitions.show_value(choices.look.transitions)
        have_parts = (shortened(name, Labels.METHOD) != name for name in picture.outline.names)
        self._form.setRowVisible(self.labels, words.is_program or any(have_parts))
        self._form.setRowVisible(self.direction, VIEWS[choices.view].turns)
        self._form.setRowVisible(self.lifelines, choices.view is View.SEQUENCE)
        self._form.setRowVisible(self.transitions, choices.view is View.PETRI)
        self.legend.show_scene(picture.scene.legend or Scene())

    def _show_detail(self, detail: float) -> None:
        with QSignalBlocker(self.detail):
            self.detail.setValue(round(100 * detail))
        self._detail.value.setText(f"{detail:.0%}")

    def _list_left_out(self) -> None:
        if picture := self._explorer.picture:
            LeftOutDialog(picture.left_out, self).open()

    def _show_quality(self) -> None:
        if self._report.result:
            report, _ = self._report.result
            self.fitness.setText(report.fitness_text)
            self.precision.setText(f"{report.precision:.3f}")
            self.f_score.setText(report.f_score_text)
        else:
            for figure in (self.fitness, self.precision, self.f_score):
                figure.setText("…" if self._report.waiting else "–")

    def _set_depths(self, ends: tuple[float, float]) -> None:
        """The handles stand between levels, so that one level alone lies between two of them."""
        above, last = map(round, ends)
        self._explorer.set_depths(above + 1, max(last, above + 1))

    def _show_depths(self, least: int, greatest: int | None, levels: int) -> None:
        levels = max(levels, least)
        greatest = min(greatest or levels, levels)
        with QSignalBlocker(self.depths):
            self.depths.setRange(0, levels)
            self.depths.setValue((least - 1, greatest))
        shown = f"{least}–{greatest}" if greatest > least else least
        self._depth.value.setText(f"{shown} of {levels:,}")
        self._depth.setVisible(levels > 1)


def _figure(name: str, value: QLabel, explanation: str) -> QWidget:
    """A measure of quality after its name."""
    figure = panel(row(label(name, "faint"), value, gap=4))
    figure.setToolTip(explanation)
    value.setMinimumWidth(value.fontMetrics().horizontalAdvance("0.000"))
    return figure
