"""Cuts a block of XES into tags, and has the parser read each form of tag only once.

In XML a `<` stands only where a tag begins, and nearly all of a log's tags occur over and over. The
others differ only in their value. A tag without its value is its *form*, and a block has few.
"""

import re
from dataclasses import dataclass
from xml.parsers import expat

import numpy as np
import polars as pl

from nestchart.log.arrays import Ints, distinct
from nestchart.readers import limits, xml
from nestchart.readers.cells import Distinct, Label
from nestchart.readers.xes_text import NotPlain, without_tags_in_comments

ATTRIBUTE, EVENT, EVENT_END, TRACE, TRACE_END, LOG_END, OPENING, CLOSING, COMMENT = range(9)
"""The kinds of tag. An `ATTRIBUTE` has nothing inside; others have an `OPENING` and a `CLOSING`."""

_STRUCTURE = {
    "event>": EVENT,
    "/event>": EVENT_END,
    "trace>": TRACE,
    "/trace>": TRACE_END,
    "/log>": LOG_END,
}
_TYPE = "string|date|int|float|boolean|id|list|container|values"
_ELEMENT = re.compile(rf"({_TYPE})(?:[\s/].*)?>|/({_TYPE})>|!--.*-->", re.DOTALL)
_VALUE = 'value="'
_BEFORE_VALUE = re.compile(r'[a-z]+\s+(key="[^"]*"\s+)?')
_NOT_LITERAL = r"[&\x00-\x1f\x{fffe}\x{ffff}]"
"""What XML forbids in a value, or reads as something else."""
_BLANK = " \t\r\n"


class _Unknown(NotPlain):
    """A piece of text is no tag that is known here. It may be a part of a comment."""


@dataclass(frozen=True, eq=False)
class Tags:
    """The tags of a block, in order."""

    distinct: Distinct
    which: Ints
    kind: Ints
    line: Ints
    """How many lines have ended in the block before each tag."""
    lines: int


def read_tags(text: bytes) -> Tags:
    """The tags of a block that lacks its first `<`, less the comments."""
    try:
        return _read(text)
    except _Unknown:
        return _read(without_tags_in_comments(text))


def _read(text: bytes) -> Tags:
    tags, which = _numbered(_cut(text))
    if tags.str.len_bytes().gt(limits.MAX_VALUE).any():
        raise NotPlain
    forms, form, values, whole = _forms(tags)
    kinds, labels, own_values = _parsed(forms)
    values = values.scatter(whole, own_values.gather(form[whole]))
    kind = kinds[form].take(which)
    breaks = np.array([text.count("\n") for text in forms], np.int32)[form].take(which)
    ends = np.cumsum(breaks, dtype=np.int32)
    kept = kind != COMMENT if COMMENT in kinds else slice(None)
    found = Distinct(labels, form, values)
    return Tags(found, which[kept], kind[kept], (ends - breaks)[kept], int(ends[-1]))


def _cut(text: bytes) -> pl.Series:
    """Each tag, with the blanks behind it."""
    if b"\0" in text or text.endswith(b"<"):
        raise NotPlain
    schema = {"tag": pl.Categorical(pl.Categories.random())}
    try:
        tags = pl.read_csv(
            text, has_header=False, separator="\0", eol_char="<", quote_char=None, schema=schema
        )["tag"]
    except pl.exceptions.PolarsError:
        raise NotPlain from None
    if tags.has_nulls():
        raise _Unknown
    return tags


def _numbered(texts: pl.Series) -> tuple[pl.Series, Ints]:
    """The distinct texts, and which of them each one is."""
    if texts.dtype == pl.String:
        texts = texts.cast(pl.Categorical(pl.Categories.random()))
    codes = texts.to_physical().to_numpy().astype(np.intp)
    every = pl.int_range(codes.max() + 1, dtype=pl.UInt32, eager=True)
    return every.cat.to(texts.dtype).cast(pl.String), codes


def _forms(tags: pl.Series) -> tuple[list[str], Ints, pl.Series, Ints]:
    """The forms, each tag's form and value, and the tags that are whole in their form."""
    before, rest = tags.str.splitn(_VALUE, 2).struct.unnest()
    values, after = rest.str.splitn('"', 2).struct.unnest()
    (heads, head), (tails, tail) = _numbered(before), _numbered(after.fill_null(""))
    head_texts, tail_texts = heads.to_list(), tails.to_list()
    is_usual = np.array([bool(_BEFORE_VALUE.fullmatch(text)) for text in head_texts])[head]
    is_literal = after.is_not_null() & ~values.str.contains(_NOT_LITERAL)
    is_split = is_usual & is_literal.to_numpy()
    pairs, pair = distinct((head * len(tails) + tail)[is_split])
    whole = np.flatnonzero(~is_split)
    form = np.empty(len(tags), np.intp)
    form[is_split], form[whole] = pair, len(pairs) + np.arange(len(whole))
    places = (divmod(number, len(tails)) for number in pairs.tolist())
    forms = [f'{head_texts[h]}{_VALUE}"{tail_texts[t]}' for h, t in places]
    return forms + tags.gather(whole).to_list(), form, values, whole


def _parsed(forms: list[str]) -> tuple[Ints, list[Label], pl.Series]:
    """Each form's kind, type and key, and the value that it still has."""
    kinds, types, elements = zip(*map(_as_element, forms), strict=True)
    found: list[dict[str, str]] = []
    parser = xml.new_parser()
    parser.StartElementHandler = lambda _, attributes: found.append(attributes)
    try:
        parser.Parse(f"<log>{''.join(elements)}</log>", True)
    except expat.ExpatError:
        raise _Unknown from None
    if len(found) != len(forms) + 1:
        raise _Unknown
    labels = [(name, given.get("key")) for name, given in zip(types, found[1:], strict=True)]
    values = pl.Series([given.get("value") for given in found[1:]], dtype=pl.String)
    return np.array(kinds, np.int8), labels, values


def _as_element(form: str) -> tuple[int, str, str]:
    """A form's kind and type, and XML with one element that is well formed only if the form is."""
    tag = form.rstrip(_BLANK)
    if tag in _STRUCTURE:
        return _STRUCTURE[tag], "", "<_/>"
    if not (match := _ELEMENT.fullmatch(tag)):
        raise _Unknown
    opened, closed = match.groups()
    if not opened:
        return (CLOSING, closed, "<_/>") if closed else (COMMENT, "", f"<{tag}<_/>")
    if tag.endswith("/>"):
        return ATTRIBUTE, opened, f"<{tag}"
    return OPENING, opened, f"<{tag}</{opened}>"
