"""Takes in what a feed gives, and hands the log out as snapshots."""

from collections.abc import Sequence
from pathlib import Path

from nestchart.live.feed import Arrival, Feed, Slot
from nestchart.live.files import FileFeed
from nestchart.live.marks import Mark, Stretch
from nestchart.live.recording import RecordingFeed, under_way
from nestchart.live.snapshot import Snapshot
from nestchart.live.store import Store, Stored
from nestchart.parts.packing import Piece
from nestchart.readers.options import ReadOptions


class Follower:
    """A growing log. Reading goes on while the snapshots stay, until new ones are published."""

    def __init__(self, paths: Sequence[Path], options: ReadOptions) -> None:
        recording = under_way(paths[0]) if len(paths) == 1 else None
        self.recording = RecordingFeed(recording, options) if recording else None
        self.feed: Feed = self.recording or FileFeed(paths, options)
        self._options, self._store = options, Store(options)
        self._mark: Mark | None = None
        self._pieces: dict[Stretch, dict[Slot, Stored]] = {stretch: {} for stretch in Stretch}
        self.snapshots = self._snapshots()
        self.has_published = False

    @property
    def events(self) -> int:
        """How many have been read, published or not."""
        return sum(stored.events for stored in self._pieces[Stretch.ALL].values())

    def read(self, *, final: bool = False) -> None:
        """Takes in what has come. It may be stopped at any report of progress."""
        for arrival in self.feed.arrivals(final=final):
            self._take(arrival)

    def publish(self) -> bool:
        """Brings the snapshots up to date, and says whether they have changed."""
        self.has_published = True
        if all(self.snapshots[stretch].pieces == self._pieces[stretch] for stretch in Stretch):
            return False
        self.snapshots = self._snapshots()
        return True

    def mark(self) -> None:
        """Divides the log at this moment."""
        self.read()
        before = dict(self._pieces[Stretch.ALL])
        self._mark = Mark(before, self.recording.reached if self.recording else 0)
        self._pieces |= {Stretch.BEFORE_MARK: before, Stretch.SINCE_MARK: {}}

    def _take(self, arrival: Arrival) -> None:
        whole = self._set(Stretch.ALL, arrival.slot, arrival.piece)
        if self._mark:
            piece = self._mark.since(arrival, self._store)
            self._set(Stretch.SINCE_MARK, arrival.slot, whole if piece is arrival.piece else piece)

    def _set(self, stretch: Stretch, slot: Slot, piece: Piece | Stored | None) -> Stored | None:
        stored = self._store.put(piece) if isinstance(piece, Piece) else piece
        if stored and stored.note.traces:
            self._pieces[stretch][slot] = stored
        else:
            self._pieces[stretch].pop(slot, None)
        return stored

    def _snapshots(self) -> dict[Stretch, Snapshot]:
        return {
            stretch: Snapshot(self._store, self._options, dict(pieces))
            for stretch, pieces in self._pieces.items()
        }
