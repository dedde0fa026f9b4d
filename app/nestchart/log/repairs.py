"""What was mended, assumed or left out on the way from a file to calls."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

_MEANINGS = {
    "assumed-encoding": "text that is not UTF-8, read in a guessed encoding",
    "assumed-zone": "dates with no time zone, read as UTC",
    "bad-date": "dates that are none; their events stay, without a time",
    "bad-value": "values that do not have their declared type, kept as text",
    "duplicate-key": "attributes given twice; the last one counts",
    "missing-key": "attributes with no key, left out",
    "missing-name": "events with no activity name, called '(unnamed)'",
    "stray-event": "events outside any trace, put in a trace of their own",
    "time-order": "events earlier than the one before them; file order decides",
    "left-out-lifecycle": "events that neither start nor complete a call, left out",
    "unmatched-start": "starts that never complete",
    "unmatched-complete": "completes that never started, read as instant calls",
    "crossing-call": "calls that outlast their caller, moved up beside it",
    "unmatched-name": "names that the pattern does not match, kept on the top level",
    "missing-level": "calls that lack one of the combined attributes, and skip its level",
}


@dataclass(frozen=True)
class Repair:
    kind: str
    count: int
    example: str

    def __str__(self) -> str:
        return f"{_MEANINGS.get(self.kind, self.kind)}: {self.count:,} (first: {self.example})"


class Repairs:
    """Collects repairs: one entry per kind, with its count and its first example."""

    def __init__(self, earlier: Iterable[Repair] = ()) -> None:
        self._by_kind: dict[str, Repair] = {}
        for repair in earlier:
            self.add(repair.kind, repair.example, repair.count)

    def add(self, kind: str, example: str, count: int = 1) -> None:
        if kind not in _MEANINGS:
            raise KeyError(kind)
        known = self._by_kind.get(kind, Repair(kind, 0, example))
        self._by_kind[kind] = replace(known, count=known.count + count)

    def done(self) -> tuple[Repair, ...]:
        return tuple(self._by_kind[kind] for kind in sorted(self._by_kind))
