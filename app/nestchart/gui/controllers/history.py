"""Undo and redo."""

from nestchart.pipeline.choices import Choices

_MOST = 200


class History:
    def __init__(self) -> None:
        self.past: list[Choices] = []
        self.future: list[Choices] = []
        self._in_gesture = False
        self._recorded = False

    def begin_gesture(self) -> None:
        """All changes until it ends, as while a slider is dragged, are undone as one."""
        self._in_gesture, self._recorded = True, False

    def end_gesture(self) -> None:
        self._in_gesture = False

    def record(self, before: Choices) -> None:
        if not (self._in_gesture and self._recorded):
            self.past = [*self.past[-_MOST:], before]
        self._recorded = True
        self.future.clear()

    def roll_back_to(self, shown: Choices) -> None:
        """Forgets the changes that never reached the screen."""
        if shown in self.past:
            del self.past[len(self.past) - 1 - self.past[::-1].index(shown) :]

    def undo(self, now: Choices) -> Choices:
        self.future.append(now)
        return self.past.pop()

    def redo(self, now: Choices) -> Choices:
        self.past.append(now)
        return self.future.pop()
