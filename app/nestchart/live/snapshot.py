"""A growing log as it stood at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from nestchart.live.feed import Slot
from nestchart.live.store import Store, Stored
from nestchart.log.events import EventLog
from nestchart.log.repairs import Repair, Repairs
from nestchart.parts.assembly import Assembly
from nestchart.parts.parted import PartedLog, repairs_of, shuffled, specimens_of
from nestchart.parts.plan import Note
from nestchart.parts.runners import OneProcess
from nestchart.readers.merge import divided_case
from nestchart.readers.options import ReadOptions


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The version that each piece had."""

    store: Store
    options: ReadOptions
    pieces: Mapping[Slot, Stored]

    @cached_property
    def in_order(self) -> list[Stored]:
        return [self.pieces[slot] for slot in sorted(self.pieces)]

    @cached_property
    def events(self) -> int:
        return sum(stored.events for stored in self.pieces.values())

    @cached_property
    def longest_trace(self) -> int:
        """The most events that one trace has in one piece."""
        return max((stored.longest_trace for stored in self.pieces.values()), default=0)

    @cached_property
    def assembly(self) -> Assembly:
        """How its pieces are put together."""
        files = {note.specimen.file for note in self._notes}
        return Assembly(self.options, specimens_of(self._notes), len(files) > 1)

    @cached_property
    def repairs(self) -> tuple[Repair, ...]:
        """Those of reading."""
        return repairs_of(
            self._notes,
            lambda piece, trace: divided_case(self.store.get(self.in_order[piece]).log, trace),
        )

    @cached_property
    def parted(self) -> PartedLog:
        """The log in parts, as if it had been read from finished files."""
        runner = OneProcess()
        kept = [runner.put(self.store.bytes_of(stored)) for stored in self.in_order]
        parts = shuffled(kept, self._notes, runner)
        return PartedLog(runner, self.assembly, parts, self.repairs, {})

    def log(self, pieces: int | None = None) -> EventLog:
        """The log in memory: all of it, or its first few pieces."""
        log = self.assembly.part([self.store.get(stored) for stored in self.in_order[:pieces]])
        return replace(log, repairs=Repairs((*self.repairs, *log.repairs)).done())

    @property
    def _notes(self) -> list[Note]:
        return [stored.note for stored in self.in_order]
