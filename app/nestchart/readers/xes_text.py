"""Cuts the bytes of an XES file into its head and into blocks that can be read each on its own."""

import re
from collections.abc import Iterator
from itertools import chain

from nestchart.readers import limits

_BLOCK = 6 << 20
_TRACE, _EVENT = b"<trace>", b"<event>"
_COMMENT_WITH_TAG = re.compile(rb"<!--([^<>]*+(?:(?<!--)>[^<>]*+)*+<.*?(?:-->|\Z))", re.DOTALL)


class NotPlain(Exception):
    """A file holds something that only the tag-by-tag reader can read or explain."""


def split_head(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The text before the first trace, and the rest."""
    first, found = bytearray(), -1
    for chunk in chunks:
        searched = max(len(first) - len(_TRACE), 0)
        first += chunk
        if (found := first.find(_TRACE, searched)) >= 0 or len(first) > limits.MAX_VALUE:
            break
    if found < 0 or (b"\r" in first and re.search(rb"\r[^\n]", first)):
        raise NotPlain
    return bytes(memoryview(first)[:found]), chain([bytes(first[found:])], chunks)


def blocks(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Cuts the bytes into blocks, each of which begins with an event or a trace, less its `<`."""
    parts: list[bytes | memoryview] = [next(chunks)[1:]]
    size = len(parts[0])
    for chunk in chunks:
        size += len(chunk)
        if size > limits.MAX_VALUE:
            raise NotPlain
        if size >= _BLOCK and (cut := chunk.rfind(_EVENT)) >= 0:
            text = b"".join([*parts, memoryview(chunk)[:cut]])
            if not _ends_in_comment(text):
                yield text
                parts, size = [chunk[cut + 1 :]], len(chunk) - cut
                continue
        parts.append(chunk)
    yield b"".join(parts)


def _ends_in_comment(text: bytes) -> bool:
    # One byte is found many times as fast as several.
    last = text.rfind(b"<!--") if b"!" in text else -1
    return last >= 0 and text.find(b"-->", last) < 0


def without_tags_in_comments(text: bytes) -> bytes:
    """The text with a blank for each `<` inside a comment, so that all others begin a tag."""
    return _COMMENT_WITH_TAG.sub(lambda found: b"<!--" + found[1].replace(b"<", b" "), text)
