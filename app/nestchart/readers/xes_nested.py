"""Turns what a block's attributes have inside them into attributes beside them, as JSON."""

from json.encoder import encode_basestring as quoted

import numpy as np
import polars as pl

from nestchart.log.arrays import Bools, Ints
from nestchart.readers import limits
from nestchart.readers.cells import Distinct, Label
from nestchart.readers.xes_tags import ATTRIBUTE, CLOSING, OPENING, Tags
from nestchart.readers.xes_text import NotPlain

NESTED = "/nested"
"""Ends the name of the column that holds, as JSON, the attributes inside an attribute."""

_NEEDS_ESCAPE = r'["\\\x00-\x1f]'


def flattened(tags: Tags) -> Tags:
    """The tags with no `OPENING` or `CLOSING`. The JSON takes the place of the outer `CLOSING`."""
    brackets = np.flatnonzero(tags.kind >= OPENING)
    if not len(brackets):
        return tags
    opens, closes = tags.kind == OPENING, tags.kind == CLOSING
    depth = np.cumsum(opens.view(np.int8) - closes, dtype=np.int32)
    around = depth - opens
    _check_brackets(tags, brackets, around)
    begins, ends = (brackets[(around[brackets] == 0) & at[brackets]] for at in (opens, closes))
    is_filled = ends > begins + 1
    begins, ends = begins[is_filled], ends[is_filled]
    kept = (around == 0) & ~closes
    kept[ends] = True
    which, line = tags.which.copy(), tags.line.copy()
    which[ends], line[ends] = len(tags.distinct.label) + np.arange(len(ends)), line[begins]
    distinct = _with_texts(tags.distinct, which[begins], _texts(tags, around > 0))
    kind = np.where(tags.kind >= OPENING, ATTRIBUTE, tags.kind)
    return Tags(distinct, which[kept], kind[kept], line[kept], tags.lines)


def _check_brackets(tags: Tags, brackets: Ints, around: Ints) -> None:
    """Raises unless each opening is closed by its own type, with only attributes in between."""
    kind, level = tags.kind[brackets], around[brackets]
    inside = tags.kind[around > 0]
    if len(brackets) % 2 or level.min() < 0 or level.max() >= limits.MAX_ELEMENT_DEPTH:
        raise NotPlain
    order = np.argsort(level.astype(np.int16), kind="stable")
    _, types = np.unique([name for name, _ in tags.distinct.labels], return_inverse=True)
    name = types[tags.distinct.label[tags.which[brackets[order]]]]
    are_pairs = (kind[order].reshape(-1, 2) == (OPENING, CLOSING)).all()
    is_structure = (inside > ATTRIBUTE) & (inside < OPENING)
    if not are_pairs or (name[::2] != name[1::2]).any() or is_structure.any():
        raise NotPlain


def _texts(tags: Tags, is_inside: Bools) -> pl.Series:
    """The JSON for each run of tags inside an attribute."""
    at = np.flatnonzero(is_inside)
    if not len(at):
        return pl.Series(dtype=pl.String)
    kinds = np.full(len(tags.distinct.label), -1, np.int8)
    kinds[tags.which[at]] = tags.kind[at]
    used = np.flatnonzero(kinds >= 0)
    pieces = _pieces(tags.distinct, used, kinds[used])
    # No value can hold a NUL, so it can part the texts.
    joints = pl.Series(["", ",", "]\0[", "["])
    joint = (tags.kind[at - 1] != OPENING) & (tags.kind[at] != CLOSING)
    places = np.empty((len(at), 2), np.uint32)
    places[:, 0] = np.where(is_inside[at - 1], joint, 2)
    places[:, 1] = len(joints) + np.cumsum(kinds >= 0)[tags.which[at]] - 1
    places[0, 0] = 3
    text = pl.concat([joints, pieces], rechunk=True).gather(places.ravel()).str.join("") + "]"
    return text.str.split("\0").explode()


def _pieces(distinct: Distinct, used: Ints, kind: Ints) -> pl.Series:
    """What each of these distinct tags adds to the JSON."""
    heads = pl.Series(map(_head, distinct.labels), dtype=pl.String).gather(distinct.label[used])
    values = distinct.values.gather(used)
    odd = values.str.contains(_NEEDS_ESCAPE).arg_true()
    escaped = pl.Series([quoted(text)[1:-1] for text in values.gather(odd)], dtype=pl.String)
    value = ',"value":"' + pl.lit(values.scatter(odd, escaped)) + '"'
    tails = pl.Series([',"children":[]}', ',"children":[']).gather((kind == OPENING).astype(int))
    pieces = pl.select(pl.concat_str(pl.lit(heads), value, pl.lit(tails), ignore_nulls=True))
    return pieces.to_series().scatter(np.flatnonzero(kind == CLOSING), "]}")


def _head(label: Label) -> str:
    name, key = label
    return f'{{"type":"{name}"' + ("" if key is None else f',"key":{quoted(key)}')


def _with_texts(distinct: Distinct, owners: Ints, texts: pl.Series) -> Distinct:
    """The distinct tags, and behind them one for the JSON of each owner."""
    nested: list[Label] = [("string", f"{key}{NESTED}") for _, key in distinct.labels]
    return Distinct(
        distinct.labels + nested,
        np.concatenate([distinct.label, distinct.label[owners] + len(nested)]),
        pl.concat([distinct.values, texts], rechunk=True),
    )
