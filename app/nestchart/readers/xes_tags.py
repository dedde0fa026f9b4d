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
from nestchart.readers import xml
from nestchart.readers.cells import Distinct, Label
from nestchart.readers.xes_text import NotPlain, without_tags_in_comments
from nestchart.readers.xes_unique import BEFORE_VALUE, VALUE, are_literal, comments, unique_tags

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
    tags = _cut(text)
    unique = [*unique_tags(tags), *(comments(tags) if b"!" in text else ())]
    common, which = _numbered_before(tags, [found.at for found in unique])
    forms, form, values, whole = _forms(common)
    unique_form = (np.full(len(found.at), len(forms) + n) for n, found in enumerate(unique))
    form = np.concatenate([form, *unique_form])
    forms += [found.form for found in unique]
    kinds, labels, own_values = _parsed(forms)
    values = values.scatter(whole, own_values[form[whole]])
    values = pl.concat([values, *(found.values for found in unique)], rechunk=True)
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
    schema = {"tag": pl.String}
    try:
        tags = pl.read_csv(
            text, has_header=False, separator="\0", eol_char="<", quote_char=None, schema=schema
        )["tag"]
    except pl.exceptions.PolarsError:
        raise NotPlain from None
    if tags.has_nulls():
        raise _Unknown
    return tags


def _numbered_before(tags: pl.Series, others: list[Ints]) -> tuple[pl.Series, Ints]:
    """The distinct tags but for those at some places, which each get a number behind them."""
    if not others:
        return _numbered(tags)
    at = np.concatenate(others)
    is_common, which = np.ones(len(tags), bool), np.empty(len(tags), np.intp)
    is_common[at] = False
    common, which[is_common] = _numbered(tags.filter(is_common))
    which[at] = np.arange(len(common), len(common) + len(at))
    return common, which


def _numbered(texts: pl.Series) -> tuple[pl.Series, Ints]:
    """The distinct texts, and which of them each one is."""
    kinds = texts.cast(pl.Categorical(pl.Categories.random()))
    codes = kinds.to_physical().to_numpy().astype(np.intp)
    example = np.empty(codes.max(initial=-1) + 1, np.uint32)
    example[codes] = np.arange(len(codes), dtype=np.uint32)
    return texts[example], codes


def _forms(tags: pl.Series) -> tuple[list[str], Ints, pl.Series, Ints]:
    """The forms, each tag's form and value, and the tags that are whole in their form."""
    before, rest = tags.str.splitn(VALUE, 2).struct.unnest()
    values, after = rest.str.splitn('"', 2).struct.unnest()
    (heads, head), (tails, tail) = _numbered(before), _numbered(after.fill_null(""))
    head_texts, tail_texts = heads.to_list(), tails.to_list()
    is_usual = np.array([bool(BEFORE_VALUE.fullmatch(text)) for text in head_texts])[head]
    is_split = is_usual & after.is_not_null().to_numpy() & are_literal(values)
    pairs, pair = distinct((head * len(tails) + tail)[is_split])
    whole = np.flatnonzero(~is_split)
    form = np.empty(len(tags), np.intp)
    form[is_split], form[whole] = pair, len(pairs) + np.arange(len(whole))
    places = (divmod(number, len(tails)) for number in pairs.tolist())
    forms = [f'{head_texts[h]}{VALUE}"{tail_texts[t]}' for h, t in places]
    return forms + tags[whole].to_list(), form, values, whole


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
