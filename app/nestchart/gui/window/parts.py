"""What commands act on, and when each can."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.workbench import Workbench

if TYPE_CHECKING:
    from nestchart.gui.window.main import Window
    from nestchart.gui.window.model_page import ModelPage


@dataclass(frozen=True)
class Parts:
    window: "Window"
    bench: Workbench

    @property
    def page(self) -> "ModelPage":
        return self.window.page

    @property
    def explorer(self) -> Explorer:
        return self.bench.explorer


def always(_parts: Parts) -> bool:
    return True


def has_model(parts: Parts) -> bool:
    return parts.explorer.picture is not None


def has_log(parts: Parts) -> bool:
    return parts.explorer.picture is not None and parts.explorer.picture.has_log


def has_selection(parts: Parts) -> bool:
    picture = parts.explorer.picture
    return picture is not None and parts.explorer.selection in picture.outline.row_of


def has_call_selected(parts: Parts) -> bool:
    return has_log(parts) and has_selection(parts)


def has_branch_selected(parts: Parts) -> bool:
    picture = parts.explorer.picture
    return picture is not None and parts.explorer.selection in picture.scene.handles
