"""Cuts the names in the tree to their column, so that no two siblings read the same."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import takewhile

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetrics
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from nestchart.gui.models.outline import Index, OutlineModel

_PADDING = 8
_MOST_SIBLINGS = 2000


def cut_apart(texts: Iterable[str], cut: Callable[[str], str]) -> dict[str, str]:
    """Each text as `cut` shortens it. Those that would look alike lose what they share instead."""
    shown: dict[str, str] = {}
    groups = [(list(dict.fromkeys(texts)), 0)]
    while groups:
        group, dropped = groups.pop()
        alike = defaultdict(list)
        for text in group:
            shown[text] = cut(f"…{text[dropped:]}" if dropped else text)
            alike[shown[text]].append(text)
        for clashing in alike.values():
            shared = _shared_start(clashing)
            word = max(map(shared.rfind, " ._/:(")) + 1
            start = word if word > dropped else len(shared)
            if len(clashing) > 1 and start > dropped:
                groups.append((clashing, start))
    return shown


def _shared_start(texts: list[str]) -> str:
    letters = zip(min(texts), max(texts), strict=False)
    return "".join(same for same, _ in takewhile(lambda pair: pair[0] == pair[1], letters))


@lru_cache(maxsize=256)
def _cut_to_width(texts: tuple[str, ...], font: str, width: int) -> dict[str, str]:
    measured = QFont()
    measured.fromString(font)
    metrics = QFontMetrics(measured)
    return cut_apart(
        texts, lambda text: metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, width)
    )


class NameDelegate(QStyledItemDelegate):
    """Paints a name of the tree, cut so that it differs from its siblings'."""

    def __init__(self, model: OutlineModel) -> None:
        super().__init__(model)
        self._model = model

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        siblings, width = self._model.sibling_labels(index), option.rect.width() - _PADDING
        if width > 0 and len(siblings) <= _MOST_SIBLINGS:
            cut = _cut_to_width(siblings, option.font.toString(), width)
            option.text = cut.get(option.text, option.text)
