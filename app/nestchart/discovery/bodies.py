"""Gathers the bodies of each context into counted variants."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from nestchart.discovery.case_sets import CaseSets
from nestchart.discovery.contexts import ROOT, Contexts
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Ints, offsets, ranges, stable_order
from nestchart.log.calls import CallLog
from nestchart.model.tree import Tally

_CODE = np.dtype(np.int32)
_HASH_ABOVE = 300
"""The number of bodies from which hashing them all at once is quicker than a dict."""


@dataclass(frozen=True, eq=False)
class Bodies:
    """One context's distinct bodies, and for every body its variant, owner and trace.

    The owner of a body is the call that it is the body of, or at the top level its trace.
    """

    log: Sublog
    variant: Ints
    owners: Ints
    trace: Ints
    name_count: int
    """How many names the log has. A symbol is `name + occurrence * name_count`."""
    case_sets: CaseSets

    _cases: dict[bytes, Tally] = field(default_factory=dict)
    """A cache of the cases of each set of variants; most nodes share theirs with a neighbour."""

    def variants(self) -> list[list[int]]:
        """The distinct bodies, as the codes of their names."""
        return self._by_variant(self.log.alphabet % max(self.name_count, 1))

    def occurrences(self) -> list[list[int]]:
        """For each call of each distinct body, which of its name's nodes it belongs to."""
        return self._by_variant(self.log.alphabet // max(self.name_count, 1))

    def _by_variant(self, of_symbol: Ints) -> list[list[int]]:
        values = of_symbol[self.log.events].tolist()
        return [values[begin:end] for begin, end in pairwise(offsets(self.log.lengths).tolist())]

    def tally(self, part: Sublog) -> Tally:
        """How many runs a part of this sublog holds, and which cases they come from."""
        return self.tally_in(part.origin, int(part.weights.sum()))

    def tally_in(self, variants: Ints, count: int) -> Tally:
        """The tally of so many runs that lie in these variants."""
        present = np.zeros(len(self.log.lengths), dtype=bool)
        present[variants] = True
        if (key := np.packbits(present).tobytes()) not in self._cases:
            self._cases[key] = self.case_sets.tally(0, self.trace[present[self.variant]])
        cases = self._cases[key]
        return Tally(count, cases.cases, cases.members)


class Siblings:
    """The children of every call and trace, from which any set of bodies can be gathered."""

    def __init__(self, calls: CallLog, marks: Ints | None) -> None:
        owner = calls.owner
        traces = np.arange(calls.log.traces.height)
        self._name_count = len(calls.names)
        self._owner_trace = np.concatenate((calls.trace, traces))
        self._order = order = stable_order(owner)
        self._bounds = offsets(np.bincount(owner, minlength=len(self._owner_trace)))
        self._overlaps = overlaps_of(owner[order], calls.opens[order], calls.closes[order])
        self._marks = marks
        self._case_sets = CaseSets(calls.log)
        self._weights = calls.log.weights if calls.log.is_summary else None

    def children(self, owners: Ints) -> tuple[Ints, Ints]:
        """The calls in these owners' bodies, body after body, and the length of each body."""
        positions, lengths = self._positions(owners)
        return self._order[positions], lengths

    def _positions(self, owners: Ints) -> tuple[Ints, Ints]:
        lengths = self._bounds[owners + 1] - self._bounds[owners]
        return ranges(self._bounds[owners], lengths), lengths

    def bodies(self, owners: Ints, symbols: Ints) -> Bodies:
        """These owners' bodies as variants, given the symbol of every call of the log."""
        positions, lengths = self._positions(owners)
        rows = self._order[positions]
        columns = {"codes": symbols[rows]}
        if self._overlaps is not None:
            columns["overlaps"] = self._overlaps[positions]
        if self._marks is not None:
            columns["marks"] = self._marks[rows]
        table = np.stack(list(columns.values()), axis=1, dtype=_CODE)
        starts = offsets(lengths)
        variant, firsts = _variants(table, starts)
        kept = table[ranges(starts[firsts], lengths[firsts])]
        traces = self._owner_trace[owners]
        weights = None if self._weights is None else self._weights[traces]
        log = Sublog.of(
            lengths=lengths[firsts],
            origin=np.arange(len(firsts)),
            weights=np.bincount(variant, weights).astype(np.int64, copy=False),
            **dict(zip(columns, kept.T.copy(), strict=True)),
        )
        return Bodies(log, variant, owners, traces, self._name_count, self._case_sets)


def _variants(table: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """For each body its variant, and for each variant its first body."""
    if len(starts) > _HASH_ABOVE and (found := _by_hash(table, starts)):
        return found
    data = table.tobytes()
    bounds = starts * _CODE.itemsize * table.shape[1]
    seen: dict[bytes, int] = {}
    numbers = [seen.setdefault(data[a:b], len(seen)) for a, b in pairwise(bounds.tolist())]
    variant = np.array(numbers, dtype=np.int64)
    return variant, np.unique(variant, return_index=True)[1]


def _by_hash(table: Ints, starts: Ints) -> tuple[Ints, Ints] | None:
    """What `_variants` returns, found by hashing; None if two different bodies share a hash."""
    cells = table.ravel()
    lengths = np.diff(starts) * table.shape[1]
    begins = offsets(lengths)
    position = np.arange(len(cells)) - np.repeat(begins[:-1], lengths)
    factors = np.random.default_rng(0).integers(1 << 62, size=lengths.max())
    hashes = np.diff(offsets(factors[position] * (cells + 1))[begins])
    _, firsts, variant = np.unique(hashes, return_index=True, return_inverse=True)
    first_alike = firsts[variant]
    if (lengths[first_alike] != lengths).any():
        return None
    if (cells[np.repeat(begins[first_alike], lengths) + position] != cells).any():
        return None
    return variant, firsts


def owners_by_context(calls: CallLog, contexts: Contexts) -> dict[int, Ints]:
    """The owners of each context's bodies, outer contexts first.

    A context whose bodies are all empty is a leaf of the model, and left out.
    """
    targets = np.array(contexts.node_target, dtype=np.int64)[contexts.node_of_call]
    context_of = np.concatenate((targets, np.full(calls.log.traces.height, ROOT)))
    order = stable_order(context_of)
    bounds = offsets(np.bincount(context_of, minlength=len(contexts))).tolist()
    return {c: order[bounds[c] : bounds[c + 1]] for c in sorted({ROOT, *contexts.node_context})}


def overlaps_of(owner: Ints, opens: Ints, closes: Ints) -> Ints | None:
    """For calls by owner, how many later siblings open before each closes; None if none does."""
    if not ((opens[1:] < closes[:-1]) & (owner[1:] == owner[:-1])).any():
        return None
    ticks, rank = np.unique(np.concatenate((opens, closes)), return_inverse=True)
    open_rank, close_rank = rank.reshape(2, -1) + owner.astype(np.int64) * len(ticks)
    later = np.searchsorted(open_rank, close_rank) - np.arange(1, len(owner) + 1)
    return np.asarray(np.maximum(later, 0))
