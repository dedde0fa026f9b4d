"""A text's lines, kept together in blocks: an object for each would cost more than its cells."""

from collections import deque
from collections.abc import Iterable, Iterator


class Lines:
    """The lines of some blocks, to be taken one by one or many at once."""

    def __init__(self, blocks: Iterable[str]) -> None:
        self._blocks = iter(blocks)
        self._waiting: deque[str] = deque()

    def __iter__(self) -> Iterator[str]:
        while True:
            while self._waiting:
                yield self._waiting.popleft()
            if (block := next(self._blocks, None)) is None:
                return
            self.put_back(block.split("\n"))

    def take(self, length: int) -> str | None:
        """The next lines as one block, of about so many characters or more; None at the end."""
        parts = list(self._waiting)
        self._waiting.clear()
        taken = sum(map(len, parts))
        while taken < length and (block := next(self._blocks, None)) is not None:
            parts.append(block)
            taken += len(block) + 1
        return "\n".join(parts) if parts else None

    def put_back(self, lines: list[str]) -> None:
        """Makes these the next lines."""
        self._waiting.extendleft(reversed(lines))
