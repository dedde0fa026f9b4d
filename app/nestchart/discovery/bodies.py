"""Gathers the bodies of each context into counted variants."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from nestchart.discovery.contexts import ROOT, Contexts
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Ints, offsets, ranges
from nestchart.log.calls import CallLog
from nestchart.model.tree import Tally

_CODE = np.dtype(np.int32)


@dataclass(frozen=True, eq=False)
class Bodies:
    """One context's distinct bodies, and for every body its variant, owner and trace."""

    log: Sublog
    variant: Ints
    owners: Ints
    trace: Ints
    names: int
    """How many the log has. A symbol is a name's code, plus this for each occurrence before."""

    def variants(self) -> list[list[int]]:
        """The distinct bodies, as the codes of their names."""
        codes = (self.log.alphabet[self.log.events] % max(self.names, 1)).tolist()
        return [codes[begin:end] for begin, end in pairwise(offsets(self.log.lengths).tolist())]

    def tally(self, part: Sublog) -> Tally:
        """How many runs a part of this sublog holds, and which cases they come from."""
        present = np.zeros(len(self.log.lengths), dtype=bool)
        present[part.origin] = True
        return tally_of(int(part.weights.sum()), self.trace[present[self.variant]])


def tally_of(count: int, traces: Ints) -> Tally:
    marks = np.zeros(traces.max(initial=0) + 1, dtype=bool)
    marks[traces] = True
    members = int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")
    return Tally(count, members.bit_count(), members)


class Siblings:
    """The children of every call and trace, from which any set of bodies can be gathered."""

    def __init__(self, calls: CallLog, marks: Ints | None) -> None:
        owner, traces = calls.owner, np.arange(calls.log.traces.height)
        self._names = len(calls.names)
        self._owner_trace = np.concatenate((calls.trace, traces))
        self._order = order = np.argsort(owner, kind="stable")
        self._bounds = offsets(np.bincount(owner, minlength=len(self._owner_trace)))
        self._overlaps = _overlaps(owner[order], calls.opens[order], calls.closes[order])
        self._marks = marks

    def children(self, owners: Ints) -> tuple[Ints, Ints]:
        """Their calls, body after body, and how many each has."""
        places, lengths = self._places(owners)
        return self._order[places], lengths

    def _places(self, owners: Ints) -> tuple[Ints, Ints]:
        lengths = self._bounds[owners + 1] - self._bounds[owners]
        return ranges(self._bounds[owners], lengths), lengths

    def bodies(self, owners: Ints, symbols: Ints) -> Bodies:
        places, lengths = self._places(owners)
        rows = self._order[places]
        columns = {"codes": symbols[rows]}
        if self._overlaps is not None:
            columns["overlaps"] = self._overlaps[places]
        if self._marks is not None:
            columns["marks"] = self._marks[rows]
        table = np.stack(list(columns.values()), axis=1, dtype=_CODE)
        data, starts = table.tobytes(), offsets(lengths)
        distinct: dict[bytes, int] = {}
        spans = pairwise((starts * _CODE.itemsize * len(columns)).tolist())
        variant = np.array([distinct.setdefault(data[a:b], len(distinct)) for a, b in spans], int)
        firsts = np.unique(variant, return_index=True)[1]
        kept = table[ranges(starts[firsts], lengths[firsts])]
        log = Sublog.of(
            lengths=lengths[firsts],
            origin=np.arange(len(firsts)),
            weights=np.bincount(variant),
            **dict(zip(columns, kept.T.copy(), strict=True)),
        )
        return Bodies(log, variant, owners, self._owner_trace[owners], self._names)


def owners_by_context(calls: CallLog, contexts: Contexts) -> dict[int, Ints]:
    """Parents first. A context whose bodies are all empty is a leaf of the model, and left out."""
    targets = np.array(contexts.place_target, dtype=np.int64)[contexts.place_of_call]
    context_of = np.concatenate((targets, np.full(calls.log.traces.height, ROOT)))
    order = np.argsort(context_of, kind="stable")
    bounds = offsets(np.bincount(context_of, minlength=len(contexts))).tolist()
    return {c: order[bounds[c] : bounds[c + 1]] for c in sorted({ROOT, *contexts.place_context})}


def _overlaps(owner: Ints, opens: Ints, closes: Ints) -> Ints | None:
    """For each call, how many later siblings open before it closes. None if none ever does."""
    if not ((opens[1:] < closes[:-1]) & (owner[1:] == owner[:-1])).any():
        return None
    ticks, rank = np.unique(np.concatenate((opens, closes)), return_inverse=True)
    open_rank, close_rank = rank.reshape(2, -1) + owner.astype(np.int64) * len(ticks)
    later = np.searchsorted(open_rank, close_rank) - np.arange(1, len(owner) + 1)
    return np.asarray(np.maximum(later, 0))
