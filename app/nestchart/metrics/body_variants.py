"""The distinct bodies of one node's calls."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from nestchart.discovery.contexts import ROOT
from nestchart.discovery.discover import ContextLog

_MOST_VARIANTS = 300


@dataclass(frozen=True)
class BodyVariant:
    """A sequence of names that some bodies have, with how many do and in how many cases."""

    body: tuple[str, ...]
    count: int
    cases: int
    trace: int
    """A trace that has it."""


def body_variants(log: ContextLog, key: str) -> tuple[list[BodyVariant], int]:
    """The commonest bodies of a node's calls, or with no key of the traces; and how many exist."""
    bodies = log.bodies.get(log.context_of(key) if key else ROOT)
    if bodies is None:
        return [], 0
    # The miner also tells bodies apart by which calls overlap; a reader does not.
    distinct: dict[tuple[int, ...], int] = {}
    merged = np.array(
        [distinct.setdefault(tuple(body), len(distinct)) for body in bodies.variants()]
    )
    frame = pl.DataFrame({"variant": merged[bodies.variant], "trace": bodies.trace})
    counted = frame.group_by("variant").agg(
        pl.len(), cases=pl.n_unique("trace"), trace=pl.min("trace")
    )
    top = counted.sort("len", "variant", descending=[True, False]).head(_MOST_VARIANTS)
    codes = list(distinct)
    names = log.calls.names
    return [
        BodyVariant(tuple(names[c] for c in codes[v]), *rest) for v, *rest in top.iter_rows()
    ], len(codes)
