"""The open model on a viewport: its selection, its folds, and what stays put when it changes."""

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent

from nestchart.diagrams.options import Folds
from nestchart.diagrams.scene import Box, Scene, Style, Text
from nestchart.diagrams.text import LINE, MAX_WIDTH, SIZE, width_of, wrap
from nestchart.diagrams.views import READABLE_ZOOM
from nestchart.exports.painter import to_rect
from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.search import Search
from nestchart.gui.views.canvas.glow import Glow
from nestchart.gui.views.canvas.marks import Marks
from nestchart.gui.views.canvas.minimap import Minimap
from nestchart.gui.views.canvas.viewport import Viewport
from nestchart.gui.views.look import current_theme
from nestchart.gui.worker.pictures import Picture
from nestchart.live.marks import Stretch
from nestchart.pipeline.choices import Choices

_STILL_READABLE = 0.8 * READABLE_ZOOM
"""Seeing all of a picture is worth this much smaller a type."""
_MARGIN = 24
_MOST_MARKS = 500
_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
_AT_THE_START = "The model appears here as soon as something happens."
_SINCE_THE_MARK = "Now do what you want to see. Only that appears here."


class Canvas(Viewport):
    """The diagram of the open model, in which nodes are selected and folded."""

    def __init__(self, explorer: Explorer, search: Search) -> None:
        super().__init__()
        self.setAccessibleName("Diagram")
        self._explorer = explorer
        self._search = search
        self._shown: Choices | None = None
        self._matches: set[str] = set()
        self._just_folded = ""
        self._adding = False
        self._known: set[str] = set()
        """The keys that the pictures of a followed log have had."""
        self.minimap = Minimap(self)
        self.glow = Glow(self)
        self.glow.changed.connect(self.viewport().update)
        self.clicked.connect(self._click)
        self.double_clicked.connect(self._double_click)
        explorer.opened.connect(self._forget)
        explorer.picture_changed.connect(self._show_picture)
        explorer.selection_changed.connect(self.viewport().update)
        search.changed.connect(self._mark_matches)
        explorer.running_changed.connect(self.viewport().update)
        explorer.route_changed.connect(self.viewport().update)
        explorer.revealed.connect(self.bring_into_view)

    def frame(self) -> None:
        """Shows the whole picture if it can then be read, and else its start."""
        scene = self.scene_index.scene
        if self.fitting_zoom >= _STILL_READABLE or not scene.anchors:
            self.fit()
            return
        room = self.viewport().size()
        zoom = READABLE_ZOOM
        x, y = scene.start
        width, height = room.width() / zoom, room.height() / zoom
        self.centre_on((_inside(x, width, scene.width), _inside(y, height, scene.height)), zoom)
        self.navigated = False

    def bring_into_view(self, key: str, *, closer: bool = True) -> None:
        """Scrolls to a node; with `closer`, also zooms in if its name could not be read."""
        if not (box := self.scene_index.scene.anchors.get(key)):
            return
        area = self.area
        zoom = 1 if closer and self.zoom < _STILL_READABLE else self.zoom
        # Of a state that is larger than the view, the corner with its name is what matters.
        width, height = (side * self.zoom / zoom - 2 * _MARGIN for side in area[2:])
        part = Box(box.x, box.y, min(box.width, width), min(box.height, height))
        if zoom != self.zoom or not to_rect(area).contains(to_rect(part)):
            self.centre_on(part.centre, zoom)
            self.navigated = True

    def keep_selection_in_view(self) -> None:
        """Scrolls to the selected node, or to what it is folded into, at the same zoom."""
        self.bring_into_view(self._nearest_drawn(self._explorer.selection), closer=False)

    def _forget(self) -> None:
        self._shown = None

    def _show_picture(self) -> None:
        if not (picture := self._explorer.picture):
            return
        before = self._shown
        old = self.scene_index.scene
        area = self.area
        selection = self._explorer.selection
        selected_box = old.anchors.get(self._nearest_drawn(selection))
        selection_was_in_view = selected_box and to_rect(area).intersects(to_rect(selected_box))
        self._shown = now = picture.choices
        self.show_scene(picture.scene_index)
        self._mark_matches()
        has_grown = bool(now.settings.following) and self._light_up(picture, before)
        was, folds = (before or now).look.folds, now.look.folds
        toggled = (was.toggled ^ folds.toggled) | (was.opened ^ folds.opened)
        reshaped = before is None or _is_reshaped(before, now)
        still_fits = bool(toggled) and self.fitting_zoom >= _STILL_READABLE
        if (
            before is None
            or (before.view, before.page) != (now.view, now.page)
            or _is_refitted(before, now)
            or (not self.navigated and (reshaped or still_fits))
            or (not self.navigated and has_grown and self._is_outgrown(old))
        ):
            self.frame()
        else:
            self._hold_still(old, area, [selection] if reshaped else [*toggled, selection])
        if before and reshaped and selection_was_in_view:
            self.keep_selection_in_view()

    def _light_up(self, picture: Picture, before: Choices | None) -> bool:
        """Lets the new nodes of a followed log glow, and says whether there are any."""
        new = [key for key in picture.outline.keys if key not in self._known]
        if before and before.settings == picture.choices.settings and picture.has_log:
            outline = picture.outline
            parents = (outline.parents[outline.row_of[key]] for key in new)
            outermost = (
                k
                for k, up in zip(new, parents, strict=True)
                if up < 0 or outline.keys[up] in self._known
            )
            self.glow.add(dict.fromkeys(map(self._nearest_drawn, outermost)))
            self._known.update(new)
        else:
            self._known = set(picture.outline.keys)
        return bool(new)

    def _is_outgrown(self, old: Scene) -> bool:
        """Whether the picture was empty, or no longer fits at this zoom and would at another."""
        return not old.anchors or _STILL_READABLE <= self.fitting_zoom < self.zoom

    def _hold_still(self, old: Scene, area: Box, preferred: list[str]) -> None:
        """Keeps the zoom, and keeps one node where it is on the screen."""
        new = self.scene_index.scene
        kept = [
            key for key, box in old.anchors.items() if key in new.anchors and area.holds(*box[:2])
        ]
        wanted = [key for key in preferred if key in kept]
        if not wanted and not self.navigated and self.fitting_zoom >= self.zoom:
            self.centre_on((new.width / 2, new.height / 2))
        elif kept:
            key = wanted[0] if wanted else min(kept, key=lambda k: _gap(old.anchors[k], area))
            self.show_point_at(
                new.anchors[key][:2], self.position_of(old.anchors[key][:2]), self.zoom
            )
        else:
            x, y = area.centre
            self.centre_on((x * new.width / old.width, y * new.height / old.height))

    def _mark_matches(self) -> None:
        """A match inside a folded state marks that state."""
        self._matches = set()
        if picture := self._explorer.picture:
            for row in self._search.matches[:_MOST_MARKS]:
                self._matches.add(self._nearest_drawn(picture.outline.keys[row]))
        self.viewport().update()

    def _nearest_drawn(self, key: str) -> str:
        """The key itself if its node is drawn, else that of what it is folded into."""
        picture, scene = self._explorer.picture, self.scene_index.scene
        if key in scene.anchors or not picture or key not in picture.outline.row_of:
            return key
        around = picture.outline.ancestors(picture.outline.row_of[key])
        keys = (key, *(picture.outline.keys[row] for row in around))
        return next((k for own in keys if (k := scene.covered.get(own, own)) in scene.anchors), "")

    def _click(self, position: QPointF) -> None:
        point = self.point_at(position)
        self._just_folded = self.scene_index.handle_at(point)
        if self._just_folded:
            self._explorer.toggle(self._just_folded)
        elif self._adding:
            self._explorer.select_too(self.scene_index.key_at(point))
            if (count := len(self._explorer.selected)) > 1:
                self._explorer.told.emit(f"{count} boxes are selected. Right-click to group them.")
        else:
            self._explorer.select(self.scene_index.key_at(point))

    def _double_click(self, position: QPointF) -> None:
        """If its first click was on a fold control, the picture has changed under the second."""
        point = self.point_at(position)
        if not (self._just_folded or self._adding or self.scene_index.handle_at(point)):
            self._explorer.activated.emit(self.scene_index.key_at(point))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._adding = bool(event.modifiers() & _ADDING)
        if event.button() == Qt.MouseButton.RightButton:  # The menu is about the node under it.
            key = self.scene_index.key_at(self.point_at(event.position()))
            selected = self._explorer.selected
            others = [other for other in selected if other != key] if key in selected else []
            self._explorer.select_all([*others, key])
        super().mousePressEvent(event)

    @property
    def hint(self) -> str:
        """What stands in the picture's place while a followed log has no events to show."""
        picture = self._explorer.picture
        if not picture or picture.has_log or not (stretch := picture.choices.settings.following):
            return ""
        return _SINCE_THE_MARK if stretch is Stretch.SINCE_MARK else _AT_THE_START

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.hint:
            super().paintEvent(event)
            return
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(current_theme().paper))
            painter.setPen(self.palette().placeholderText().color())
            painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, self.hint)

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        self._repeat_names(painter)
        marks, explorer = Marks(self, painter), self._explorer
        marks.route(explorer.route, explorer.outline)
        marks.fresh(self.glow.strengths())
        running = explorer.picture.running[:_MOST_MARKS] if explorer.picture else ()
        marks.running(map(self._nearest_drawn, running))
        marks.lit(self._matches.union(explorer.running))
        for key in explorer.selected:
            marks.selected(key, self._nearest_drawn(key))
        self.paint_sticky(painter)

    def _repeat_names(self, painter: QPainter) -> None:
        """A wide state's name stands at its far left; it is repeated in the part in view."""
        picture, area, scene = self._explorer.picture, self.area, self.scene_index.scene
        if picture is None or self.zoom < _STILL_READABLE / 2:
            return
        for number in self.scene_index.within(Box(area.x, area.y, 0, area.height)).tolist():
            key = scene.shapes[number].key
            handle = scene.handles.get(key)
            is_state = key in picture.outline.row_of
            if is_state and handle and handle.bottom > area.y and handle.x + MAX_WIDTH < area.x:
                name = picture.outline.labels[picture.outline.row_of[key]]
                room = Box(area.x + 8, handle.y + 5, scene.anchors[key].right - area.x - 60, LINE)
                if width_of(text := wrap(name)[0]) < room.width and scene.shapes[number].tip:
                    self.painter.paint_one(painter, Text(room, text, Style.LABEL, SIZE, 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if not self.navigated:
            self.frame()


def _is_refitted(before: Choices, now: Choices) -> bool:
    """Whether the picture has gone back to what fits the canvas."""
    look = now.look
    was = before.look.detail, before.look.folds, before.look.fit
    return (look.detail, look.folds) == (None, Folds()) and was != (None, Folds(), look.fit)


def _is_reshaped(before: Choices, now: Choices) -> bool:
    """Whether the picture is a different one, and not the same one filtered or folded."""

    def shape(choices: Choices) -> object:
        options, look = choices.settings.discovery, choices.look
        depths = options.min_depth, options.max_depth
        return (
            depths,
            choices.settings.following,
            choices.view,
            look.direction,
            look.labels,
            look.detail,
            look.fit,
        )

    return shape(before) != shape(now)


def _inside(wanted: float, seen: float, whole: float) -> float:
    """The middle of a stretch of length `seen` that lies within `whole`, near `wanted`."""
    return whole / 2 if seen >= whole else min(max(wanted, seen / 2), whole - seen / 2)


def _gap(box: Box, area: Box) -> float:
    return abs(box.x - area.centre[0]) + abs(box.y - area.centre[1])
