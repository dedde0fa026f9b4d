"""Names that look the same and are spelt differently, as after pasting from the web or a Mac."""

import re
import unicodedata
from collections import defaultdict

import polars as pl

from nestchart.log.order import run_heads
from nestchart.log.repairs import Repairs
from nestchart.words import excerpt

# Soft hyphens, zero-width spaces, direction marks, word joiners and byte-order marks.
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_SPACES = re.compile("[ \u00a0\u2000-\u200a\u202f\u205f\u3000]+")
_SUSPECT = r"[^\x00-\x7f]|  "
_FEW = 1000
"""Python goes over so many names in the time that Polars needs to start."""


def with_one_spelling(names: pl.Series, repairs: Repairs) -> pl.Series:
    """The names, with those that differ only in spaces or Unicode's forms spelt alike.

    A name with no look-alike stays as it is.
    """
    if len(names) <= _FEW and _are_plain(names.to_list()):
        return names
    distinct = _distinct(names)
    suspects = distinct.filter(distinct.str.contains(_SUSPECT))
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in suspects:
        if (plain := _plain(name)) != name:
            spellings[plain].append(name)
    if not spellings:
        return names
    present = set(distinct.filter(distinct.is_in(list(spellings))))
    changes = {
        name: plain
        for plain, odd in spellings.items()
        if plain in present or len(odd) > 1
        for name in odd
    }
    if not changes:
        return names
    first = next(iter(changes))
    repairs.add("look-alike", f"{first[:80]!a} as {changes[first][:80]!a}", len(changes))
    return names.replace(changes)


def report_near_twins(names: pl.Series, repairs: Repairs) -> None:
    """Reports the names that differ from another only in letter case, width or a full stop."""
    first_of: dict[str, str] = {}
    for name in _distinct(names).to_list():
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if first_of.setdefault(key, name) != name:
            repairs.add("near-twin", f"{excerpt(name)} and {excerpt(first_of[key])}")


def _distinct(names: pl.Series) -> pl.Series:
    found = run_heads(names).unique(maintain_order=True)
    return found.drop_nulls() if found.has_nulls() else found


def _are_plain(names: list[str | None]) -> bool:
    together = "\n".join(filter(None, names))
    return together.isascii() and "  " not in together


def _plain(name: str) -> str:
    return _SPACES.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", name))).strip(" ")
