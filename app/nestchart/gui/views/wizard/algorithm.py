"""The wizard's last page: how the calls are mined."""

from collections.abc import Callable, Mapping
from itertools import compress

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QListWidget, QListWidgetItem

from nestchart.discovery.options import AUTO, Algorithm, Miner, Repeats
from nestchart.gui.controllers.opening import Opening
from nestchart.gui.models.text import one_line
from nestchart.gui.views.widgets import Card, column, label, row
from nestchart.gui.views.wizard.heuristic import PICTURE
from nestchart.gui.views.wizard.page import Page
from nestchart.gui.views.wizard.running import RunningRow
from nestchart.words import counted

_ALGORITHMS = {
    Algorithm.RAD: (
        "Recursion Aware Discovery",
        "A call inside a call of the same name is drawn as a recursion. Best for program traces.",
    ),
    Algorithm.NAIVE: (
        "Naive Discovery",
        "Every level gets states of its own. Best where levels are packages, phases or roles.",
    ),
}
_MINERS = {
    Miner.HYBRID: ("Hybrid miner", "Blocks where they are true, else a map."),
    Miner.INDUCTIVE: ("Inductive Miner", "The paper's: always blocks, often loose."),
}


class AlgorithmPage(Page):
    """Offers the miners and the algorithms, and the options for errors and repeated calls."""

    def __init__(self, opening: Opening) -> None:
        super().__init__(opening, "How the model is discovered")
        self.cards = {
            algorithm: Card(*words, f"algorithm-{algorithm}", PICTURE)
            for algorithm, words in _ALGORITHMS.items()
        }
        self.miners = {
            miner: Card(*words, f"miner-{miner}", PICTURE) for miner, words in _MINERS.items()
        }
        self._one_of(self.cards, lambda algorithm: opening.set_discovery(algorithm=algorithm))
        self._one_of(self.miners, opening.set_miner)
        self.note = label(kind="faint", wrap=True)
        self.exceptions = QCheckBox("Draw the log's &exceptions as cancel and retry regions")
        self.repeats = QCheckBox("Let a name stand in several &places, where that is more precise")
        self.running = RunningRow(opening)
        self.errors = QListWidget()
        self.errors.setAccessibleName("Activities that are errors")
        self._offered: tuple[str, ...] = ()
        options = column(self.exceptions, self.repeats, None)
        errors = column(label("Activities that are errors, such as a cancellation"), self.errors)
        self.setLayout(
            column(
                row(*self.miners.values()),
                6,
                *self.cards.values(),
                self.note,
                10,
                row(options, errors, gap=24),
                self.running,
                self.alert,
            )
        )

        self.exceptions.clicked.connect(self._apply)
        self.repeats.clicked.connect(self._apply)
        self.errors.itemChanged.connect(self._apply)

    def _one_of[T](self, cards: Mapping[T, Card], choose: Callable[[T], None]) -> None:
        group = QButtonGroup(self)
        for value, card in cards.items():
            card.setCheckable(True)
            group.addButton(card)
            card.clicked.connect(lambda _checked=False, value=value: choose(value))

    def _apply(self) -> None:
        ticked = (
            self.errors.item(n).checkState() is Qt.CheckState.Checked
            for n in range(len(self._offered))
        )
        errors = tuple(compress(self._offered, ticked))
        splits = self.repeats.isChecked() and self.repeats.isEnabled()
        self.opening.set_discovery(
            errors=(AUTO, *errors) if self.exceptions.isChecked() else errors,
            repeats=Repeats.SPLIT if splits else Repeats.LOOP,
        )

    def _show_options(self) -> None:
        options, overview = self.opening.settings.discovery, self.opening.overview
        self.exceptions.setChecked(AUTO in options.errors)
        self.repeats.setChecked(options.repeats is Repeats.SPLIT or options.miner is Miner.HYBRID)
        self.repeats.setEnabled(options.miner is Miner.INDUCTIVE)
        self.miners[options.miner].setChecked(True)
        if overview and overview.activities != self._offered:
            self._offered = overview.activities
            with QSignalBlocker(self.errors):
                self.errors.clear()
                for name in self._offered:
                    state = (
                        Qt.CheckState.Checked if name in options.errors else Qt.CheckState.Unchecked
                    )
                    QListWidgetItem(one_line(name), self.errors).setCheckState(state)

    def initializePage(self) -> None:
        self.cards[self.opening.algorithm].setFocus()

    def refresh(self) -> None:
        """Shows the chosen options, and the depth that each algorithm gives."""
        self.cards[self.opening.algorithm].setChecked(True)
        self._show_options()
        if preview := self.opening.previews.get(self.opening.heuristic):
            self.cards[Algorithm.RAD].remark.setText(counted(preview.recursive_depth, "level"))
            self.cards[Algorithm.NAIVE].remark.setText(counted(preview.depth, "level"))
            self.note.setText(
                f"This log has recursion in {counted(preview.recursions, 'place')}."
                if preview.recursions
                else "This log has no recursion, so both give the same model."
            )
        super().refresh()
