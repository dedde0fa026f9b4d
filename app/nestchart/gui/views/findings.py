"""The list of findings in the sidebar."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QPushButton, QSizePolicy, QWidget

from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.findings import Findings
from nestchart.gui.models.text import one_line, sentence, tooltip
from nestchart.gui.views.widgets import clear, column, label, narrow
from nestchart.metrics.findings.finding import Finding
from nestchart.metrics.findings.listing import NONE

_MARGIN = 3


class FindingLink(QAbstractButton):
    """One finding as a button: what it is about, the name as a link, and the figures."""

    def __init__(self, finding: Finding, name: str, *, titled: bool) -> None:
        super().__init__()
        self.finding = finding
        self._name = one_line(name)
        self._link = label(self._name, "link")
        self.setAccessibleName(str(finding))
        self.setToolTip(tooltip(f"{finding.name}\nClick to see it in the diagram"))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        title = [label(finding.title)] if titled else []
        figures = label(one_line(finding.text).replace("; ", "\n", 1), "faint", wrap=True)
        self.setLayout(column(*title, narrow(self._link), figures, margin=_MARGIN, gap=0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._link.ensurePolished()
        room, metrics = self.width() - 2 * _MARGIN, self._link.fontMetrics()
        self._link.setText(metrics.elidedText(self._name, Qt.TextElideMode.ElideMiddle, room))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.underMouse() or self.hasFocus():
            tint = QColor(self.palette().link().color())
            tint.setAlpha(36)
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(tint)
                painter.drawRoundedRect(self.rect(), 5, 5)


class FindingsList(QWidget):
    """The findings on the open log, each a link to its place."""

    def __init__(self, explorer: Explorer, findings: Findings) -> None:
        super().__init__()
        self._explorer = explorer
        self._findings = findings
        self._shown: list[tuple[Finding, str]] = []
        self.links: list[FindingLink] = []
        self.remark = label(kind="faint", wrap=True)
        self._list = column(gap=1)
        self.heading = heading = label("Findings", "heading")
        for text in (heading, self.remark):
            text.setIndent(_MARGIN)
        self.why_fail = QPushButton()
        self.why_fail.hide()
        self.why_fail.clicked.connect(explorer.compare_failing)
        self.setLayout(column(heading, self.why_fail, self._list, self.remark, gap=2))
        explorer.opened.connect(lambda: self._show_links([]))
        explorer.picture_changed.connect(self._show)
        findings.query.changed.connect(self._show)

    def _show(self) -> None:
        query, outline = self._findings.query, self._explorer.outline
        picture = self._explorer.picture
        which = ""
        if picture and picture.choices.settings.baseline:  # The model is of both sides.
            which = f" in the {outline.words.of_traces(picture.kept_traces).removeprefix('1 ')}"
        self.heading.setText(f"Findings{which}")
        failed = (picture and picture.failed_tests) or 0
        self.why_fail.setText(
            f"Why Do {failed:,} Tests Fail?" if failed > 1 else "Why Does a Test Fail?"
        )
        self.why_fail.setVisible(0 < failed < (picture.log.traces if picture else 0))
        if query.waiting and self.links:
            return  # The last ones stay until the next are there, or the sidebar would jump.
        self._show_links([(finding, outline.short(finding.name)) for finding in query.result or ()])
        if query.waiting:
            self.remark.setText("Working…")
        elif query.result is None:
            is_followed = self._explorer.choices.settings.following
            reason = "None yet." if is_followed else "A model file does not hold its log."
            self.remark.setText(sentence(query.problem) or reason)
        else:
            self.remark.setText(NONE)
        self.remark.setVisible(not self.links)

    def _show_links(self, named: list[tuple[Finding, str]]) -> None:
        if named == self._shown:
            return
        self._shown = named
        clear(self._list)
        self.links = []
        for finding, name in named:
            same_title = bool(self.links) and self.links[-1].finding.title == finding.title
            link = FindingLink(finding, name, titled=not same_title)
            link.clicked.connect(partial(self._follow, finding))
            self.links.append(link)
            self._list.addWidget(link)

    def _follow(self, finding: Finding) -> None:
        self._findings.follow(finding)
