"""What commands act on, and when each can."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QMainWindow

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.window.model_page import ModelPage
from nestchart.gui.window.presentation import Presentation


@dataclass(frozen=True)
class CommandTarget:
    """The window, its state and its model page, as a command sees them."""

    window: QMainWindow
    bench: Workbench
    presentation: Presentation
    get_page: Callable[[], ModelPage]
    """A function, as the page is made after the menus."""

    @property
    def page(self) -> ModelPage:
        """The page for a model."""
        return self.get_page()

    @property
    def explorer(self) -> Explorer:
        """The state of the open model."""
        return self.bench.explorer

    @property
    def panel(self) -> str:
        """The title of the open panel; empty if there is none."""
        return self.page.panels.current if self.explorer.picture else ""


def always(_target: CommandTarget) -> bool:
    """The condition of a command that needs nothing."""
    return True


def has_model(target: CommandTarget) -> bool:
    """Whether a model is open."""
    return target.explorer.picture is not None


def has_log(target: CommandTarget) -> bool:
    """Whether the open model has its log, as one from a model file has not."""
    return target.explorer.picture is not None and target.explorer.picture.has_log


def has_several_cases(target: CommandTarget) -> bool:
    """Whether enough cases are shown to compare some with the others."""
    picture = target.explorer.picture
    return picture is not None and picture.has_log and picture.log.traces > 1


def has_selection(target: CommandTarget) -> bool:
    """Whether a node of the model on screen is selected."""
    picture = target.explorer.picture
    return picture is not None and target.explorer.selection in picture.outline.row_of


def has_cases_selected(target: CommandTarget) -> bool:
    """Whether a node or an arrow is selected whose cases can be looked up in the log."""
    is_arrow = target.bench.inspector.arrow.result is not None
    return has_log(target) and (has_selection(target) or is_arrow)


def has_branch_selected(target: CommandTarget) -> bool:
    """Whether a state is selected that can be folded."""
    picture = target.explorer.picture
    has_handle = picture is not None and target.explorer.selection in picture.scene.handles
    return has_handle and has_selection(target)


def is_program(target: CommandTarget) -> bool:
    """Whether the log of a program is open."""
    return has_log(target) and target.explorer.outline.words.is_program


def has_source(target: CommandTarget) -> bool:
    """Whether the open model may lead to source code."""
    return target.bench.sources.may_exist
