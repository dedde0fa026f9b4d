"""Finds the tags of a block whose values hardly repeat, such as times, and its comments.

To look each of them up among the distinct tags would cost more than all the other tags do.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.log.arrays import Bools, Ints

VALUE = 'value="'
BEFORE_VALUE = re.compile(r'[a-z]+\s+(?:key="[^"]*"\s+)?')

_NOT_LITERAL = r'["&\x00-\x1f\x{fffe}\x{ffff}]'
_SURELY_LITERAL = bytes(set(range(0x20, 0xEF)) - set(b'"&'))
_PARTS = re.compile(rf'({BEFORE_VALUE.pattern}{VALUE})([^"]*)(".*)', re.DOTALL)
_IN_COMMENT = r"[^\-\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
_COMMENT = rf"^!--(?:-?{_IN_COMMENT})*-->[ \t\r\n]*$"
_FEWEST_TAGS = 10_000
_SAMPLE = 300
_FEWEST_VALUES = 12
"""In the sample. A form that has fewer does not repay a pass over all tags."""


class Unique(NamedTuple):
    """The tags that are one form with a value put in."""

    form: str
    at: Ints
    values: pl.Series


def unique_tags(tags: pl.Series) -> Iterator[Unique]:
    """The tags of each form that has many values. No tag is in two."""
    for head, tail in _forms_with_many_values(tags):
        begins = tags.str.starts_with(head)
        rest = tags.filter(begins).str.strip_prefix(head)
        ends = rest.str.ends_with(tail)
        values = rest.filter(ends).str.strip_suffix(tail)
        at, fits = np.flatnonzero(begins.to_numpy())[ends.to_numpy()], are_literal(values)
        yield Unique(head + tail, at[fits], values if fits.all() else values.filter(fits))


def comments(tags: pl.Series) -> Iterator[Unique]:
    """The flawless comments, as empty ones that end as many lines."""
    at = np.flatnonzero(tags.str.starts_with("!--").to_numpy())
    found = tags[at]
    is_flawless = found.str.contains(_COMMENT).to_numpy()
    breaks = found.str.count_matches("\n", literal=True).to_numpy()
    for count in np.unique(breaks[is_flawless]).tolist():
        own = at[is_flawless & (breaks == count)]
        yield Unique("!---->" + "\n" * count, own, found.clear(len(own)))


def are_literal(values: pl.Series) -> Bools:
    """Marks the values that hold nothing which XML forbids, or reads as something else."""
    if not values.str.join("").item().encode().translate(None, _SURELY_LITERAL):
        return np.ones(len(values), bool)
    return ~values.str.contains(_NOT_LITERAL).fill_null(False).to_numpy()


def _forms_with_many_values(tags: pl.Series) -> list[tuple[str, str]]:
    """What stands before and behind the value, for each such form in a sample."""
    if len(tags) < _FEWEST_TAGS:
        return []
    values: dict[tuple[str, str], list[str]] = defaultdict(list)
    for parts in filter(None, map(_PARTS.fullmatch, tags.tail(_SAMPLE).to_list())):
        values[parts[1], parts[3]].append(parts[2])
    return [
        form
        for form, found in values.items()
        if len(set(found)) >= max(_FEWEST_VALUES, 0.8 * len(found))
    ]
