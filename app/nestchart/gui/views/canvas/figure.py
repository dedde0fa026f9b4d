"""A small picture that keeps itself in view, until the user pans or zooms."""

from PySide6.QtGui import QResizeEvent

from nestchart.diagrams.scene import Scene
from nestchart.diagrams.scene_index import SceneIndex
from nestchart.diagrams.views import READABLE_ZOOM
from nestchart.gui.views.canvas.viewport import Viewport

_LEAST_ZOOM = 0.35


class Figure(Viewport):
    """A small diagram in a panel or a dialog, all of which a double-click shows."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFrameShape(self.Shape.StyledPanel)
        self.double_clicked.connect(self.fit)

    def show_picture(self, scene_index: SceneIndex | None) -> None:
        """Shows a scene, or with None, nothing."""
        self.show_scene(scene_index or SceneIndex(Scene()))
        self._frame()

    def _frame(self) -> None:
        """Shows the whole, or if no word of that could be read, its start."""
        self.fit()
        if self.zoom < _LEAST_ZOOM:
            scene, room = self.scene_index.scene, self.viewport().size()
            x, y = (side / READABLE_ZOOM / 2 for side in (room.width(), room.height()))
            is_wide = scene.width / x > scene.height / y
            self.centre_on(
                (x, scene.height / 2) if is_wide else (scene.width / 2, y), READABLE_ZOOM
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if not self.navigated:
            self._frame()
