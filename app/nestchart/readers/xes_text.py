"""Cuts the bytes of an XES file into its head and into blocks that can be read each on its own."""

import re
from collections.abc import Callable, Iterator
from itertools import chain

from nestchart.readers import limits

_BLOCK = 6 << 20
_EVENT = b"<event>"
_FIRST_TRACE = re.compile(b"<trace>")
_LONE_RETURN = re.compile(rb"\r[^\n]")
_COMMENT_WITH_TAG = re.compile(rb"<!--([^<>]*+(?:(?<!--)>[^<>]*+)*+<.*?(?:-->|\Z))", re.DOTALL)


class NotPlain(Exception):
    """A file holds something that only the tag-by-tag reader can read or explain."""


def behind_head(chunks: Iterator[bytes], take: Callable[[bytes], object]) -> Iterator[bytes]:
    """Hands the text before the first trace over in whole tags, and gives the rest."""
    text = b""
    for chunk in chunks:
        text += chunk
        if len(text) > limits.MAX_VALUE or (b"\r" in text and _LONE_RETURN.search(text)):
            break
        if found := _FIRST_TRACE.search(text):
            take(text[: found.start()])
            return chain([text[found.start() :]], chunks)
        cut = max(text.rfind(b"<"), 0)
        take(text[:cut])
        text = text[cut:]
    raise NotPlain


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
