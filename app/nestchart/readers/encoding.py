"""Finds the encoding of a text file."""

import codecs
import re
from collections.abc import Iterable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]{1,40})["']""")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,60}")
_FOREIGN_RUN = re.compile(rb"[\x80-\xff]{3,}")
_SAMPLE = 1 << 16
# The code pages that Windows and Excel save in.
_CODE_PAGES = [
    *(f"cp{number}" for number in (1251, 1253, 1255, 1256, 874, 932, 949)),
    *("gb18030", "big5"),
]


def marked(head: bytes) -> str:
    """The encoding that a file's first bytes show or declare; UTF-8 if they do neither."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if len(head) >= 4 and head[1] == head[3] == 0 and head[0] and head[2]:
        return "utf-16-le"
    if len(head) >= 4 and head[0] == head[2] == 0 and head[1] and head[3]:
        return "utf-16-be"
    if declaration := _DECLARATION.match(head):
        return _declared(declaration[1].decode("ascii"))
    return "utf-8"


def _declared(name: str) -> str:
    """The declared encoding, unless it is unknown or the declaration is not written in it."""
    try:
        return name if b"<?xml ".decode(name) == "<?xml " else "utf-8"
    except (LookupError, UnicodeError):
        return "utf-8"


def guess_legacy(chunks: Iterable[bytes]) -> str:
    """The code page in which the words that are not ASCII make most sense."""
    sample = b""
    for chunk in chunks:
        if not chunk.isascii():
            sample += b" ".join(_FOREIGN_WORD.findall(chunk)) + b" "
        if len(sample) > _SAMPLE:
            break
    foreign = sum(byte > 127 for byte in sample)
    # Accents stand alone among ASCII letters; whole words of high bytes are another script.
    if 2 * sum(map(len, _FOREIGN_RUN.findall(sample))) > foreign:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_CODE_PAGES).best():
            return best.encoding
    return "cp1252"
