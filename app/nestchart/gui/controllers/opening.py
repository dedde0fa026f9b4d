"""A log on its way in: read it, let the wizard try heuristics on it, and draw the first picture."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from nestchart.diagrams.options import Folds
from nestchart.discovery.options import AUTO, Algorithm, Miner
from nestchart.gui.models import mappings
from nestchart.gui.worker import overview, pictures, previews
from nestchart.gui.worker.client import Lane, Worker
from nestchart.gui.worker.overview import LogOverview
from nestchart.gui.worker.pictures import Picture, Room
from nestchart.gui.worker.previews import HierarchyPreview
from nestchart.gui.worker.process import Failure
from nestchart.hierarchy.heuristics import HEURISTICS
from nestchart.hierarchy.options import Heuristic
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.workspace import MissingLog, Screen, Workspace, is_workspace
from nestchart.readers.options import ReadOptions


class Opening(QObject):
    """A log that is being opened, with the choices and previews that the wizard shows."""

    needs_wizard = Signal()
    changed = Signal()
    finished = Signal(Picture)
    failed = Signal(Failure)
    log_missing = Signal(MissingLog)

    def __init__(self, worker: Worker, choices: Choices, room: Room) -> None:
        super().__init__()
        self.worker = worker
        self.choices = choices
        self.overview: LogOverview | None = None
        self.previews: dict[Heuristic, HierarchyPreview] = {}
        """Only those that hold for the present options."""
        self.is_reading = False
        self.remembered = False
        """Whether the choices are those made for an earlier file with this header."""
        self._first_header: tuple[str, ...] | None = None
        self.workspace: Path | None = None
        """If a workspace is opened: its file, what it had on screen, and what has changed since."""
        self.screen: Screen | None = None
        self.notes: list[str] = []
        self._room: Room | None = room
        self._given = choices.settings.hierarchy
        """What the user has set; the rest follows the suggestions."""
        self._offered: Choices | None = None
        """What the wizard showed at first."""
        self._on_screen: Choices | None = None
        """If the log is the open one, its choices."""
        self.resumed: Workspace | None = None
        """The unsaved work that is opened, if any."""

    @property
    def is_unsaved(self) -> bool:
        """Whether the choices hold work of the user's that no file has."""
        return self.resumed is not None or self._offered not in (None, self.choices)

    @property
    def settings(self) -> Settings:
        """The settings as they are chosen so far."""
        return self.choices.settings

    @property
    def heuristic(self) -> Heuristic:
        """The heuristic that is chosen, or else suggested."""
        return self.settings.hierarchy.heuristic

    @property
    def algorithm(self) -> Algorithm:
        """The algorithm that is chosen, or else that suits the heuristic."""
        return self.settings.discovery.algorithm.for_heuristic(self.heuristic)

    @property
    def problem(self) -> str:
        """What stands in the way of a model, as far as is known; empty if nothing does."""
        if self.overview and self.overview.problem:
            return self.overview.problem
        preview = self.previews.get(self.heuristic)
        return preview.problem if preview else ""

    def read(self) -> None:
        """Reads the log with the present settings, for its overview and then the previews."""
        settings = replace(self.settings, hierarchy=self._given)
        job = partial(overview.log_overview, settings)
        self.is_reading = True
        self.worker.cancel(Lane.PREVIEW, Lane.OTHER_PREVIEWS)
        self.previews.clear()
        self.worker.ask(Lane.OVERVIEW, job, self._was_read, self._not_read)
        self.changed.emit()

    def finish(self) -> None:
        """Has the first picture drawn, which `finished` delivers."""
        self.worker.cancel(Lane.OVERVIEW, Lane.OTHER_PREVIEWS)
        if self._on_screen:
            self._keep_what_still_fits(self._on_screen)
        if self._first_header:
            mappings.remember(self._first_header, self.settings)
        self._draw()

    def _draw(self) -> None:
        job = partial(pictures.picture, self.choices, self._room)
        self.worker.ask(Lane.PICTURE, job, self.finished.emit, self._not_drawn)

    def _not_drawn(self, failure: Failure) -> None:
        """The open log's rules may name what its new hierarchy lacks, or keep none of its cases."""
        settings = self.settings.with_filters_that(lambda _: False)
        if self._on_screen and failure.kind and settings != self.settings:
            self.choices = replace(self.choices, settings=settings)
            self._draw()
        else:
            self.failed.emit(failure)

    def read_again(self) -> None:
        """As `read`, for the log that is open with these choices."""
        self._on_screen = self.choices
        self.read()

    def _keep_what_still_fits(self, on_screen: Choices) -> None:
        offered, now = (self._offered or on_screen).settings, self.settings
        if (now.reading, now.hierarchy.in_use()) != (offered.reading, offered.hierarchy.in_use()):
            self.drop_view()
            return
        # The wizard has only spelt out what Auto had picked.
        self.choices = replace(
            self.choices, settings=replace(now, hierarchy=on_screen.settings.hierarchy)
        )
        self._room = None

    def resume(self, work: Workspace) -> None:
        """Opens the log or the workspace as it was left."""
        if is_workspace(self.settings.files):
            self.workspace = self.settings.files[0]
        self.resumed = work
        self._restored((work, []))

    def restore(self, moved: dict[Path, Path]) -> None:
        """Opens the file as a workspace. `moved` says where its missing logs are now."""
        self.workspace = self.settings.files[0]
        job = partial(pictures.load_workspace, self.workspace, moved)
        self.worker.ask(Lane.OVERVIEW, job, self._restored, self.failed.emit)

    def _restored(self, found: tuple[Workspace, list[str]] | MissingLog) -> None:
        if isinstance(found, MissingLog):
            self.log_missing.emit(found)
            return
        saved, notes = found
        self.notes += notes
        self.choices = saved.choices.beside(self.choices)
        self.screen = saved.screen
        self._room = None  # The saved folds stay.
        self.finish()

    def drop_view(self) -> None:
        """Forgets what belongs to another hierarchy: depth, folds, and filters on single boxes."""
        settings = self.settings.with_filters_that(lambda each: each.rule)
        self.choices = replace(self.choices, settings=settings, focus="")
        self.choices = self.choices.with_discovery(min_depth=1, max_depth=None)
        self.choices = self.choices.with_look(folds=Folds())

    def set_naming(self, **changes: Any) -> None:
        """Changes the activity or lifecycle option, and reads the log again."""
        self._given = replace(self._given, **changes)
        self.choices = replace(self.choices, settings=self.settings.with_hierarchy(**changes))
        self.read()

    def set_reading(self, **changes: Any) -> None:
        """Changes fields of `ReadOptions`, and reads the log again."""
        if changes.keys() & {"encoding", "delimiter", "sheet", "header_row"}:
            # The columns are other ones now.
            roles = ("case", "time", "end_time", "lifecycle_column", "thread", "steps")
            changes |= dict.fromkeys(roles, "")
        if "steps" in changes:
            changes["ties"] = ""
            self._given = replace(self._given, activity=())
        self.choices = replace(self.choices, settings=self.settings.with_reading(**changes))
        self.read()

    def set_shape(self, **changes: Any) -> None:
        """Changes which calls are hidden or made traces, and previews every heuristic again."""
        self._given = replace(self._given, **changes)
        self.choices = replace(self.choices, settings=self.settings.with_hierarchy(**changes))
        self.previews.clear()
        self._preview_next()

    def set_heuristic(self, heuristic: Heuristic, **own_options: Any) -> None:
        """Chooses a heuristic, and changes any options that only it has."""
        self._given = replace(self._given, heuristic=heuristic, **own_options)
        settings = self.settings.with_hierarchy(heuristic=heuristic, **own_options)
        self.choices = replace(self.choices, settings=settings)
        if own_options:
            self.previews.pop(heuristic, None)
        self._preview_next()

    def set_discovery(self, **changes: Any) -> None:
        """Changes fields of `DiscoveryOptions`, which bear on no preview."""
        self.choices = self.choices.with_discovery(**changes)
        self.changed.emit()

    def set_running(self, **changes: Any) -> None:
        """Changes fields of `RunOptions`, which bear on no model."""
        running = replace(self.settings.running, **changes)
        self.choices = replace(self.choices, settings=replace(self.settings, running=running))
        self.changed.emit()

    def set_miner(self, miner: Miner) -> None:
        """Chooses a miner, with its default for the log's own errors."""
        activities = tuple(name for name in self.settings.discovery.errors if name != AUTO)
        errors = (AUTO, *activities) if miner is Miner.HYBRID else activities
        if miner is not self.settings.discovery.miner:
            self.set_discovery(miner=miner, errors=errors)

    def _was_read(self, found: LogOverview | None) -> None:
        if found is None:
            self.finish()
            return
        if self._first_header is None and self._recall(found.header):
            return
        is_first = self.overview is None
        self.overview = found
        self.is_reading = False
        options = found.suggested
        if self._given.heuristic is not Heuristic.AUTO:
            options = replace(options, heuristic=self._given.heuristic)
        if self._on_screen and self._given.heuristic is Heuristic.NAMES:
            options = replace(options, separator=self._given.separator)
        self.choices = replace(self.choices, settings=replace(self.settings, hierarchy=options))
        if is_first:
            self._offered = self.choices
        self._preview_next()
        if is_first:
            self.needs_wizard.emit()

    def _recall(self, header: tuple[str, ...]) -> bool:
        """Reads a table again as the last one with its header was, unless the user said how."""
        self._first_header = header
        if self._on_screen or self.settings.reading != ReadOptions() or self._given.activity:
            return False
        settings = mappings.recalled(header, self.settings)
        if settings is None:
            return False
        self.choices = replace(self.choices, settings=settings)
        self.remembered = True
        self.set_naming(activity=settings.hierarchy.activity)
        return True

    def _not_read(self, failure: Failure) -> None:
        """Once the wizard is open, a choice that does not work can be changed there."""
        if self.overview is None:
            self.failed.emit(failure)
            return
        reading = self.overview.reading | self.settings.reading.given()
        self.overview = replace(self.overview, problem=failure.message, reading=reading)
        self.is_reading = False
        self.changed.emit()

    def _preview_next(self) -> None:
        """Asks for a missing preview: the chosen heuristic's first, then the others one by one."""
        self.changed.emit()
        settings = self.settings
        missing = [heuristic for heuristic in HEURISTICS if heuristic not in self.previews]
        if not missing or self.is_reading or (self.overview and self.overview.problem):
            return
        if self.heuristic in missing:
            heuristic = self.heuristic
            lane = Lane.PREVIEW
            job = partial(previews.hierarchy_preview, settings)
        else:
            heuristic = missing[0]
            lane = Lane.OTHER_PREVIEWS
            job = partial(previews.other_preview, settings, heuristic)
        done = partial(self._previewed, settings, heuristic)
        self.worker.ask(
            lane, job, done, lambda failure: done(HierarchyPreview(problem=failure.message))
        )

    def _previewed(
        self, settings: Settings, heuristic: Heuristic, preview: HierarchyPreview
    ) -> None:
        then, now = (s.with_hierarchy(heuristic=heuristic) for s in (settings, self.settings))
        if then.hierarchy.in_use() == now.hierarchy.in_use():
            self.previews[heuristic] = preview
        self._preview_next()
