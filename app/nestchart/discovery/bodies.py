"""Gathers the bodies of each context into counted variants."""

from dataclasses import dataclass

import numpy as np

from nestchart.discovery.contexts import ROOT, Contexts
from nestchart.discovery.sublog import Sublog
from nestchart.log.arrays import Ints, offsets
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


def gather_bodies(calls: CallLog, contexts: Contexts) -> dict[int, Bodies]:
    """By context. One whose bodies are all empty is a leaf of the model, and is left out."""
    traces = np.arange(calls.log.traces.height)
    owner = calls.owner
    owner_trace = np.concatenate((calls.trace, traces))
    targets = np.array(contexts.place_target, dtype=np.int64)[contexts.place_of_call]
    owner_context = np.concatenate((targets, np.full(len(traces), ROOT)))

    siblings = np.argsort(owner, kind="stable")
    names = calls.name[siblings].astype(_CODE).tobytes()
    overlaps = _overlaps(owner[siblings], calls.opens[siblings], calls.closes[siblings])
    bounds = offsets(np.bincount(owner, minlength=len(owner_context))) * _CODE.itemsize

    by_context = np.argsort(owner_context, kind="stable")
    context_bounds = offsets(np.bincount(owner_context, minlength=len(contexts))).tolist()
    gathered = {}
    for context in sorted({ROOT, *contexts.place_context}):
        owners = by_context[context_bounds[context] : context_bounds[context + 1]]
        spans = zip(bounds[owners].tolist(), bounds[owners + 1].tolist(), strict=True)
        bodies = [(names[begin:end], overlaps[begin:end]) for begin, end in spans]
        gathered[context] = count_variants(bodies, owners, owner_trace[owners])
    return gathered


def _overlaps(owner: Ints, opens: Ints, closes: Ints) -> bytes:
    """For each call, how many later siblings open before it closes. Empty if none ever does."""
    if not ((opens[1:] < closes[:-1]) & (owner[1:] == owner[:-1])).any():
        return b""
    ticks, rank = np.unique(np.concatenate((opens, closes)), return_inverse=True)
    open_rank, close_rank = rank.reshape(2, -1) + owner.astype(np.int64) * len(ticks)
    later = np.searchsorted(open_rank, close_rank) - np.arange(1, len(owner) + 1)
    return bytes(np.maximum(later, 0).astype(_CODE).tobytes())


def count_variants(bodies: list[tuple[bytes, bytes]], owners: Ints, trace: Ints) -> Bodies:
    distinct = {body: number for number, body in enumerate(dict.fromkeys(bodies))}
    variant = np.array([distinct[body] for body in bodies], dtype=np.int64)
    log = Sublog.of(
        codes=np.frombuffer(b"".join(names for names, _ in distinct), _CODE),
        lengths=np.array([len(names) // _CODE.itemsize for names, _ in distinct], dtype=np.int64),
        origin=np.arange(len(distinct)),
        weights=np.bincount(variant),
        overlaps=np.frombuffer(b"".join(overlaps for _, overlaps in distinct), _CODE),
    )
    return Bodies(log, variant, owners, trace)
