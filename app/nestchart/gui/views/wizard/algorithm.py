"""The wizard's last page: how the calls are mined."""

from functools import partial

from nestchart.discovery.options import Algorithm
from nestchart.gui.controllers.opening import Opening
from nestchart.gui.views.widgets import Card, column, label
from nestchart.gui.views.wizard.heuristic import PICTURE
from nestchart.gui.views.wizard.page import Page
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


class AlgorithmPage(Page):
    def __init__(self, opening: Opening) -> None:
        super().__init__(opening, "How the model is discovered")
        self.cards = {
            algorithm: Card(*words, f"algorithm-{algorithm}", PICTURE)
            for algorithm, words in _ALGORITHMS.items()
        }
        for algorithm, card in self.cards.items():
            card.setCheckable(True)
            card.setAutoExclusive(True)
            card.clicked.connect(partial(self._choose, algorithm))
        self.note = label(kind="faint", wrap=True)
        self.setLayout(column(*self.cards.values(), self.note, None, self.alert))

    def initializePage(self) -> None:
        self.cards[self.opening.algorithm].setFocus()

    def _choose(self, algorithm: Algorithm) -> None:
        self.opening.set_discovery(algorithm=algorithm)

    def refresh(self) -> None:
        self.cards[self.opening.algorithm].setChecked(True)
        if trial := self.opening.trials.get(self.opening.heuristic):
            self.cards[Algorithm.RAD].remark.setText(counted(trial.recursive_depth, "level"))
            self.cards[Algorithm.NAIVE].remark.setText(counted(trial.depth, "level"))
            self.note.setText(
                f"This log has recursion in {counted(trial.recursions, 'place')}."
                if trial.recursions
                else "This log has no recursion, so both give the same model."
            )
        super().refresh()
