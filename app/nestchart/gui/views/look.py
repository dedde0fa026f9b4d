"""The window's colours and icons, light or dark as the system is."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from nestchart.bundled import RESOURCES
from nestchart.diagrams.theme import DARK, LIGHT, Theme

_Role = QPalette.ColorRole
_CHROME = {
    LIGHT: {"panel": "#f3f5f9", "rule": "#d5dce6", "accent": "#2467c4", "tint": "#dfeafa"},
    DARK: {"panel": "#20262f", "rule": "#39434f", "accent": "#5b9cf0", "tint": "#28405f"},
}
_ALERT = {LIGHT: ("#fdecea", "#b3261e"), DARK: ("#4a2324", "#ffb4ab")}

_SHEET = """
QToolBar {{ background: {panel}; border: 0; border-bottom: 1px solid {rule}; padding: 4px; spacing: 2px; }}
QToolBar::separator {{ background: {rule}; width: 1px; margin: 5px 6px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px 6px; }}
QToolButton:hover, QToolButton:checked {{ background: {tint}; }}
QToolButton:focus {{ border-color: {accent}; }}
QToolButton::menu-indicator {{ image: none; }}
QToolButton#qt_toolbar_ext_button {{ padding: 0; }}
QToolButton#chip {{ background: {tint}; border-radius: 10px; }}
QToolButton#link {{ color: {accent}; padding: 0; }}
QScrollBar#slim {{ width: 8px; background: {panel}; }}
QScrollBar#slim::handle {{ background: {rule}; border-radius: 3px; margin: 1px; min-height: 24px; }}
QScrollBar#slim::add-line, QScrollBar#slim::sub-line {{ height: 0; }}
QScrollBar#slim::add-page, QScrollBar#slim::sub-page {{ background: none; }}
QProgressBar#share {{ background: {rule}; border: 0; border-radius: 3px; max-height: 6px; }}
QProgressBar#share::chunk {{ background: {accent}; border-radius: 3px; }}
QFrame#rule {{ background: {rule}; }}
QStatusBar {{ border-top: 1px solid {rule}; }}
QCheckBox::indicator:unchecked, QListView::indicator:unchecked {{ background: {paper}; border: 1px solid {faint}; border-radius: 2px; width: 12px; height: 12px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QStatusBar::item {{ border: 0; }}
QSplitter::handle {{ background: {rule}; }}
QSplitter#airy::handle {{ background: transparent; }}
QTreeView, QTableView, QListView {{ border: 1px solid {rule}; }}
QTreeView::item {{ padding: 2px 0; }}
QTableView::item {{ padding: 0 5px; }}
QHeaderView::section {{ background: {panel}; color: {faint}; border: 0; border-bottom: 1px solid {rule}; padding: 3px 6px; }}
QLabel[kind="title"] {{ font-size: 22pt; }}
QLabel[kind="figure"] {{ font-size: 14pt; font-weight: 600; }}
QLabel[kind="heading"] {{ font-weight: 600; }}
QLabel[kind="link"] {{ color: {accent}; font-weight: 600; }}
QLabel[kind="faint"] {{ color: {faint}; }}
QLabel[kind="alert"] {{ color: {alert_ink}; }}
QFrame#live {{ background: {panel}; border-bottom: 2px solid {accent}; }}
QFrame#banner {{ background: {alert}; border-bottom: 1px solid {alert_ink}; }}
QFrame#banner[calm="true"] {{ background: {tint}; border-color: {accent}; }}
QPushButton#primary {{ background: {accent}; color: {paper}; border: 2px solid {accent}; border-radius: 6px; padding: 7px 20px; font-weight: 600; }}
QPushButton#primary:focus, QPushButton#primary:hover {{ border-color: {ink}; }}
QPushButton#card {{ background: {paper}; border: 1px solid {rule}; border-radius: 7px; }}
QPushButton#card:hover, QPushButton#card:focus {{ border-color: {accent}; }}
QPushButton#card:checked {{ background: {tint}; border: 2px solid {accent}; }}
"""  # noqa: E501


@cache
def icon(name: str) -> QIcon:
    """The bundled icon with this name."""
    return QIcon(str(RESOURCES / "icons" / f"{name}.svg"))


def code_font(scale: float = 1) -> QFont:
    """The system's fixed-width font, at a multiple of the usual size."""
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setPointSizeF(QGuiApplication.font().pointSizeF() * scale)
    font.setStyleHint(QFont.StyleHint.Monospace)
    return font


def current_theme() -> Theme:
    """The theme that the application has now."""
    return DARK if QGuiApplication.palette().base().color().name() == DARK.paper else LIGHT


def system_theme() -> Theme:
    """The theme that suits the system's light or dark setting."""
    return DARK if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT


def apply_theme(app: QApplication, theme: Theme) -> None:
    """Gives all widgets the colours of a theme."""
    chrome = _CHROME[theme]
    alert, alert_ink = _ALERT[theme]
    app.setPalette(_palette(theme))
    inks = {"paper": theme.paper, "ink": theme.ink, "faint": theme.faint_ink}
    app.setStyleSheet(_SHEET.format(**chrome, **inks, alert=alert, alert_ink=alert_ink))


def _palette(theme: Theme) -> QPalette:
    chrome = _CHROME[theme]
    palette = QPalette(QColor(chrome["panel"]), QColor(chrome["panel"]))
    inked = (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText)
    for colour, roles in (
        (theme.paper, (_Role.Base, _Role.ToolTipBase, _Role.HighlightedText)),
        (theme.bodies[0], (_Role.AlternateBase,)),
        (theme.ink, inked),
        (theme.faint_ink, (_Role.PlaceholderText,)),
        (chrome["accent"], (_Role.Highlight, _Role.Accent, _Role.Link)),
        (chrome["rule"], (_Role.Mid,)),
    ):
        for role in roles:
            palette.setColor(role, QColor(colour))
    for role in (*inked, _Role.Highlight, _Role.Accent):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(theme.border))
    return palette
