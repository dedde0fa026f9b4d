"""A small bar chart of cases, over which a drag picks some bars."""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from nestchart.cases.tables.bins import Bins
from nestchart.gui.views.look import current_theme
from nestchart.vocabulary import PROGRAM

_MARGIN = 8
_Align = Qt.AlignmentFlag
_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


class BarChart(QWidget):
    """Bins as bars under a title, which says how many cases lie under the pointer or the drag."""

    picked = Signal(int, int)
    """With the numbers of the first and the last bar."""

    def __init__(self, title: str) -> None:
        """The title may hold `{Trace}` and the like."""
        super().__init__(mouseTracking=True, focusPolicy=Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 4 * self.fontMetrics().height() + 2 * _MARGIN)
        self._title = title
        self.bins: Bins | None = None
        self.words = PROGRAM
        self._anchor: int | None = None
        self._pointed: int | None = None

    def show_bins(self, bins: Bins | None) -> None:
        """Shows these bins, or with None, hides the chart."""
        self.bins, self._anchor, self._pointed = bins, None, None
        self.setAccessibleName(self.words.fill(self._title))
        self.setVisible(bins is not None)
        self.update()

    @property
    def _marked(self) -> range:
        """The bars from where the drag began to the pointer."""
        ends = [end for end in (self._anchor, self._pointed) if end is not None]
        return range(min(ends), max(ends) + 1) if ends else range(0)

    @property
    def caption(self) -> str:
        """What the marked bars stand for; empty if there are none."""
        if not (self.bins and (marked := self._marked)):
            return ""
        count = sum(self.bins.counts[marked.start : marked.stop])
        since, until = self.bins.labels[marked.start], self.bins.labels[marked.stop]
        return f"{since} to {until}: {self.words.of_traces(count)}"

    @property
    def _area(self) -> QRectF:
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(_MARGIN, line + _MARGIN, -_MARGIN, -line - 5)

    def _edge(self, number: int) -> float:
        area = self._area
        return area.left() + area.width() * number / (len(self.bins.counts) if self.bins else 1)

    def _bar_at(self, event: QMouseEvent) -> int:
        area, bars = self._area, len(self.bins.counts) if self.bins else 1
        return min(
            max(int((event.position().x() - area.left()) / area.width() * bars), 0), bars - 1
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.bins:
            return
        theme, painter = current_theme(), QPainter(self)
        painter.setPen(
            self.palette().highlight().color() if self.hasFocus() else self.palette().mid().color()
        )
        painter.setBrush(QColor(theme.paper))
        painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
        top = QRectF(_MARGIN, 4, self.width() - 2 * _MARGIN, self.fontMetrics().height())
        painter.setPen(QColor(theme.ink))
        painter.drawText(top, _Align.AlignLeft, self.caption or self.words.fill(self._title))
        painter.setPen(QColor(theme.faint_ink))
        if not self.caption:
            painter.drawText(top, _Align.AlignRight, f"up to {max(self.bins.counts):,} a bar")
        self._paint_bars(painter, self.bins.counts)
        self._paint_labels(painter, self.bins.labels)

    def _paint_bars(self, painter: QPainter, counts: list[int]) -> None:
        theme, area, marked, most = current_theme(), self._area, self._marked, max(counts)
        if marked:
            left, right = self._edge(marked.start), self._edge(marked.stop)
            shade = QRectF(left, area.top(), right - left, area.height())
            painter.fillRect(shade, QColor(theme.ramp[1]))
        for bar, count in enumerate(counts):
            height = max(area.height() * count / most, 2) if count else 0
            left, right = round(self._edge(bar)), round(self._edge(bar + 1))
            box = QRectF(left, area.bottom() - height, right - left - 1, height)
            painter.fillRect(box, QColor(theme.selection if bar in marked else theme.ramp[-1]))
        painter.fillRect(QRectF(area.left(), area.bottom(), area.width(), 1), QColor(theme.border))

    def _paint_labels(self, painter: QPainter, labels: list[str]) -> None:
        """At even steps, as many as have room."""
        metrics, bottom = self.fontMetrics(), self._area.bottom()
        widths = list(map(metrics.horizontalAdvance, labels))
        room = max(max(widths) + 12, widths[0] + max(widths) / 2 + 2)  # The first is flush left.
        bar = self._edge(1) - self._edge(0)
        step = next((n for n in (1, 2, 4, 5, 6, 8, 10, 12, 15, 20, 30) if n * bar >= room), 60)
        free_from = 0.0
        for number in range(0, len(labels), step):
            x, width = self._edge(number), widths[number]
            left = min(max(x - width / 2, 4), self.width() - width - 4)
            if left >= free_from:
                painter.drawLine(QPointF(x, bottom), QPointF(x, bottom + 3))
                painter.drawText(QPointF(left, bottom + 3 + metrics.ascent()), labels[number])
                free_from = left + width + 6

    def _point(self, bar: int | None, anchor: int | None) -> None:
        self._pointed, self._anchor = bar, anchor
        self.update()

    def _pick(self) -> None:
        marked = self._marked
        self._point(self._pointed, None)
        if marked:
            self.picked.emit(marked[0], marked[-1])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._point(self._bar_at(event), self._bar_at(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The first click has filtered, and the bars under the second may be other ones."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point(self._bar_at(event), self._anchor if event.buttons() else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._anchor is not None:
            self._point(self._bar_at(event), self._anchor)
            self._pick()

    def leaveEvent(self, event: QEvent) -> None:
        self._point(None, None)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._point(None, None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._pick()
        elif self.bins and event.key() in _STEPS:
            bar = 0 if self._pointed is None else self._pointed + _STEPS[event.key()]
            extends = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            anchor = self._pointed if self._anchor is None else self._anchor
            self._point(min(max(bar, 0), len(self.bins.counts) - 1), anchor if extends else None)
        else:
            super().keyPressEvent(event)
