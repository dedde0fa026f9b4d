"""The model that is open: the choices, the picture that they give, and the selection."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from nestchart.cases.filters import AtNode, Filter, Rule, Through
from nestchart.cases.groups.comparison import OneGroup
from nestchart.cases.rules import quoted
from nestchart.diagrams.options import Folds
from nestchart.diagrams.views import View
from nestchart.gui.controllers.folding import Folding
from nestchart.gui.controllers.history import History, Steps
from nestchart.gui.worker import pictures
from nestchart.gui.worker.client import Lane, Worker
from nestchart.gui.worker.outline import Outline
from nestchart.gui.worker.pictures import Picture, Room
from nestchart.gui.worker.process import Failure
from nestchart.hierarchy.suites import FAILING
from nestchart.metrics.measures import Metric
from nestchart.model.arrows import is_arrow_id
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.settings import Baseline, Settings


class Explorer(QObject):
    """The state of the open model, and every change that the user can make to it.

    `choices` runs ahead of `picture` while the worker draws. If that fails or is cancelled, the
    choices and their history go back to what they were for the picture.
    """

    opened = Signal()
    choices_changed = Signal()
    picture_changed = Signal()
    log_changed = Signal()
    """A followed log has grown, and its picture is on the way."""
    selection_changed = Signal()
    trace_changed = Signal()
    running_changed = Signal()
    route_changed = Signal()
    cancelled = Signal()
    compared_again = Signal()
    """A comparison was asked for while one is shown."""
    revealed = Signal(str)
    """With the key of a node that the canvas is to bring into view."""
    activated = Signal(str)
    """With the key of a node that was double-clicked."""
    failed = Signal(Failure)
    told = Signal(str)
    """With a message for the status bar."""

    def __init__(self) -> None:
        super().__init__()
        self.worker: Worker | None = None
        self.choices = Choices()
        self.picture: Picture | None = None
        self.room: Callable[[], Room] = lambda: (800, 600)
        """The size of the canvas, which decides the first detail."""
        self.selection = ""
        self.also_selected: tuple[str, ...] = ()
        """The boxes that were selected before the selection, and stay so beside it."""
        self.history = History()
        self.trace = 0
        """The number of the trace that the Trace and Replay panels show."""
        self.running: list[str] = []
        """The keys of the calls that are open in a replay."""
        self.route: frozenset[str] = frozenset()
        """The keys of the nodes and arrows that are marked as the way of the chosen trace."""
        self._steps_of_picture = Steps()
        self._to_reveal = ""
        self._holds_folds = True

    @property
    def outline(self) -> Outline:
        """The named nodes of the model on screen; none before a model is open."""
        return self.picture.outline if self.picture else Outline()

    @property
    def is_drawing(self) -> bool:
        """Whether the picture of the present choices is still to come."""
        return self.picture is not None and self.picture.choices != self.choices

    def take_over(self, worker: Worker, picture: Picture) -> None:
        """Shows another model, from the worker that holds its log.

        If that is the open log's worker, Undo leads back to the model before.
        """
        if worker is not self.worker:
            self.history = History()
        elif picture.choices != self.choices:
            self.history.record(self.choices)
        if self.worker and self.worker is not worker:
            self.worker.close_after_exports()
        self.worker = worker
        self.choices = picture.choices
        self.picture = picture
        self.selection = self._to_reveal = ""
        self.also_selected = ()
        self._steps_of_picture = self.history.steps
        self.trace = 0
        self.opened.emit()
        self.choices_changed.emit()
        self.picture_changed.emit()
        self.selection_changed.emit()

    def change(self, choices: Choices) -> None:
        """Has the model drawn with other choices, as a step that can be undone."""
        if choices == self.choices:
            return
        self.history.record(self.choices)
        if _needs_new_folds(self.choices, choices):
            choices = choices.with_discovery(max_depth=None).with_look(detail=None)
            self._draw(choices, self.room())
        else:
            self._draw(choices)

    def redraw(self) -> None:
        """Has the model drawn again with the same choices."""
        self._draw(self.choices)

    def draw_grown_log(self) -> None:
        """Has the model of a followed log drawn again, which changes none of the choices."""
        self._ask(self.choices, None)
        self.log_changed.emit()

    def start_over(self, choices: Choices) -> None:
        """Has other choices drawn, from which Undo does not lead back."""
        self.history = History()
        self._draw(choices)

    def return_to(self, choices: Choices) -> None:
        """As `change`, to choices that were shown before, with the folds that they had."""
        self.history.record(self.choices)
        self._draw(choices)

    def undo(self) -> None:
        """Takes the last step back."""
        self._draw(self.history.undo(self.choices))

    def redo(self) -> None:
        """Repeats the step that was last taken back."""
        self._draw(self.history.redo(self.choices))

    def cancel(self) -> None:
        """Stops all work on the model but its exports, and stays with the picture on screen."""
        if self.worker:
            self.worker.cancel_all_but_exports()
            self._fall_back()
            self.cancelled.emit()

    def _draw(self, choices: Choices, room: Room | None = None) -> None:
        """Given `room`, the worker picks the folds."""
        if self.worker:
            self.choices = choices
            self._ask(choices, room)
            self.choices_changed.emit()

    def _ask(self, choices: Choices, room: Room | None) -> None:
        held = self.picture.held_for(choices) if self.picture and self._holds_folds else None
        if self.worker:
            self.worker.ask(
                Lane.PICTURE,
                partial(pictures.picture, choices, room, held=held),
                partial(self._show, choices, self.history.steps),
                partial(self._fail, choices),
            )

    def _show(self, asked: Choices, steps: Steps, picture: Picture) -> None:
        if self.picture and _cases(self.picture.choices.settings) != _cases(asked.settings):
            self.trace = 0  # The traces are numbered anew.
        if is_arrow_id(self.selection) and self.picture and _tree(self.picture) != _tree(picture):
            self.select("")  # Its id holds for one tree.
        self.picture, self._holds_folds = picture, True
        self._steps_of_picture = steps
        if asked == self.choices:
            self.choices = picture.choices  # The worker may have picked the folds.
        self.picture_changed.emit()
        self._reveal_if_drawn()

    def _fail(self, asked: Choices, failure: Failure) -> None:
        if asked == self.choices:
            shown = self.picture.choices.settings if self.picture else Settings()
            if failure.kind is OneGroup and asked.settings.baseline == shown.baseline:
                self._draw(asked.without_comparison())
                self.told.emit("The comparison has ended, as only one of its groups is left.")
                return
            self._fall_back()
        self.failed.emit(failure)

    def _fall_back(self) -> None:
        if self.picture:
            self.choices = self.picture.choices
            self.history.steps = self._steps_of_picture
            self._to_reveal = ""
            self.choices_changed.emit()

    def set_discovery(self, **changes: Any) -> None:
        """Changes fields of `DiscoveryOptions`, such as `paths`."""
        self.change(self.choices.with_discovery(**changes))

    def set_look(self, **changes: Any) -> None:
        """Changes fields of `ViewOptions`, such as `labels`."""
        self.change(self.choices.with_look(**changes))

    def set_view(self, view: View) -> None:
        """Shows the model as another kind of diagram."""
        self.change(replace(self.choices, view=view))

    def set_overlay(self, **changes: Any) -> None:
        """Changes the `metric` that colours the model, or its `statistic`."""
        self.change(replace(self.choices, **changes))

    def toggle_column(self, metric: Metric) -> None:
        """Shows or hides a metric's column in the tree."""
        wanted = set(self.choices.columns) ^ {metric}
        self.change(replace(self.choices, columns=tuple(m for m in Metric if m in wanted)))

    def set_depths(self, least: int, greatest: int | None) -> None:
        """Sets the levels to show, and clears the folds that were exceptions to the old ones."""
        self.change(self.folding.with_depths(least, greatest))

    def set_detail(self, detail: float | None) -> None:
        """Shows this much, or with None, what fits the canvas; and clears all other folds."""
        self._holds_folds = False
        self.change(self.folding.with_detail(detail, self.room()))
        if self.choices.settings.following:
            self.redraw()

    def refit(self) -> None:
        """Follows the size of the canvas, if the user has left the detail and the folds to that."""
        look, fit = self.choices.look, pictures.size_text(self.room())
        if self.picture and (look.detail, look.folds) == (None, Folds()) and look.fit != fit:
            self._draw(self.choices.with_look(fit=fit))

    def focus_on(self, key: str) -> None:
        """Shows one state as the root, or with no key, the whole model again."""
        if key != self.choices.focus:
            choices = replace(self.choices, focus=key).with_discovery(min_depth=1)
            self.change(choices.with_look(folds=Folds()))

    def compare(self, baseline: Baseline | None) -> None:
        """Compares the cases shown with a baseline, or with None, ends the comparison."""
        if baseline is None:
            self.change(self.choices.without_comparison())
            return
        # All paths are shown, as a rare call may be the very change.
        settings = replace(self.choices.settings, baseline=baseline).with_discovery(paths=1.0)
        self._compare(replace(self.choices, settings=settings))

    def compare_failing(self) -> None:
        """Compares the tests that fail with the others, in the whole program."""
        # The fault may lie outside a focus, and perhaps no test that passes gets there.
        choices = self.choices
        settings = choices.settings.with_focus("").with_groups(FAILING).with_discovery(paths=1.0)
        if choices.settings.program.focus:
            choices = replace(choices, focus="").with_look(folds=Folds())
        self._compare(replace(choices, settings=settings))

    def _compare(self, choices: Choices) -> None:
        if self.choices.settings.baseline:
            self.compared_again.emit()
        self.change(replace(choices, metric=Metric.CHANGES))

    def compare_group(self, rule: str) -> None:
        """Compares the cases shown that match a rule with the other ones."""
        self.compare(self.choices.settings.with_groups(rule).baseline)

    def add_filter(self, added: Filter, instead_of: Filter | None = None) -> None:
        """Adds a filter of cases, unless it is there already; or puts it in another's place."""
        if isinstance(node := added.condition, AtNode) and self.picture:
            key = self.picture.filter_keys.get(node.key, node.key)
            added = replace(added, condition=replace(node, key=key))
        filters = [added if each == instead_of else each for each in self.choices.settings.filters]
        self._set_filters(dict.fromkeys([*filters, added]))

    def through(self, key: str) -> Through | Rule:
        """The condition for the cases through a node: a rule, if its name stands nowhere else."""
        row = self.outline.row_of[key]
        if self.picture and (name := self.outline.names[row]) in self.picture.lone_names:
            return Rule(f"has {quoted(name)}")
        return Through(key, self.outline.labels[row])

    def remove_filter(self, removed: Filter) -> None:
        """Removes a filter of cases."""
        self._set_filters(other for other in self.choices.settings.filters if other != removed)

    def _set_filters(self, filters: Iterable[Filter]) -> None:
        settings = replace(self.choices.settings, filters=tuple(filters))
        self.change(replace(self.choices, settings=settings))

    @property
    def folding(self) -> Folding:
        """The folds of the present choices, and what each change would make of them."""
        return Folding(self.choices, self.picture)

    def toggle(self, *keys: str) -> None:
        """Folds those of the states that are unfolded, and unfolds the others, or a stretch."""
        self.change(self.folding.toggled(keys))

    def set_folded(self, key: str, folded: bool) -> None:
        """Folds or unfolds one state."""
        row = self.outline.row_of.get(key)
        if row is not None and self.folding.is_folded(row) != folded:
            self.toggle(key)

    def select(self, key: str) -> None:
        """Selects a node, which stays selected even while a filter hides it."""
        if key != self.selection or self.also_selected:
            self.select_all((key,))

    @property
    def selected(self) -> tuple[str, ...]:
        """The keys of all that is selected."""
        return (*self.also_selected, self.selection) if self.selection else ()

    def select_all(self, keys: Sequence[str]) -> None:
        """Selects several boxes. The panels are about the last."""
        self.also_selected, self.selection = tuple(keys[:-1]), keys[-1] if keys else ""
        self.selection_changed.emit()

    def select_too(self, key: str) -> None:
        """Adds a box to those that are selected, or takes it out again."""
        boxes = [other for other in self.selected if not is_arrow_id(other)]
        if key and not is_arrow_id(key):
            self.select_all([b for b in boxes if b != key] if key in boxes else [*boxes, key])

    def reveal_all(self, keys: Sequence[str]) -> None:
        """As `reveal`, for several nodes, in one step."""
        self.history.begin_gesture()
        for key in keys:
            self.reveal(key)
        self.history.end_gesture()
        self.select_all(list(dict.fromkeys(keys)))

    def reveal(self, key: str, *, as_step: bool = True) -> None:
        """Selects a node, unfolds the states around it, and has the canvas bring it into view.

        Unless `as_step`, Undo takes that back together with the step before.
        """
        self.select(key)
        if key in self.outline.row_of:
            if (choices := self.folding.revealing(key)) != self.choices:
                (self.change if as_step else self._draw)(choices)
            self._to_reveal = key
            self._reveal_if_drawn()

    def _reveal_if_drawn(self) -> None:
        if self._to_reveal and not self.is_drawing:
            self.revealed.emit(self._to_reveal)
            self._to_reveal = ""

    def set_trace(self, trace: int) -> None:
        """Picks the trace that the Trace and Replay panels show."""
        self.trace = trace
        self.trace_changed.emit()

    def set_running(self, keys: list[str]) -> None:
        """Highlights the calls that are open in a replay."""
        self.running = keys
        self.running_changed.emit()

    def set_route(self, keys: frozenset[str]) -> None:
        """Marks the way of one trace through the model."""
        if keys != self.route:
            self.route = keys
            self.route_changed.emit()


def _cases(settings: Settings) -> object:
    """All that decides which cases of the log are shown."""
    return (
        settings.reading,
        settings.hierarchy,
        settings.program,
        settings.filters,
        settings.baseline,
        settings.following,
    )


def _tree(picture: Picture) -> object:
    """All that decides the tree that is drawn."""
    choices = picture.choices
    grown = picture.outline.keys if choices.settings.following else ()
    return choices.unfolded, choices.focus, choices.metric is Metric.DEVIATIONS, grown


def _needs_new_folds(old: Choices, new: Choices) -> bool:
    """Whether another state is the root, or the two sides of a comparison are other ones."""
    if new.page != old.page:
        return True
    return new.settings.baseline is not None and _cases(new.settings) != _cases(old.settings)
