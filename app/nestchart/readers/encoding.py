"""Finds the encoding of a text file."""

import codecs
import re
from collections.abc import Iterable

from nestchart.words import counted

MOSTLY_UTF8 = "utf-8 with stray bytes"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]{1,40})["']""")
_FOREIGN_WORD = re.compile(rb"[\x80-\xff][\x40-\x7e\x80-\xff]*")
_FOREIGN_RUN = re.compile(rb"[\x80-\xff]{3,}")
_STRAY = re.compile("[\udc80-\udcff]")
_PUNCTUATION = "€…„“”\N{RIGHT SINGLE QUOTATION MARK}\N{EN DASH}—\xa0«»°§".encode("cp1252")
_SAMPLE = 1 << 16
# The code pages that Windows and Excel save in, with the letters that their languages use most.
_ALPHABETS = {
    "cp1251": "оеаинтсрвлкмдпуяыз",
    "cp1255": "יוהלמארתבשנעםדקחפכסט",
    "cp1253": "αοετινσρηπκμυςλάέίόήγ",
    "cp1256": "اليمونرتبةعدسفهكقحطج",
    "cp874": "านรอกเงม่้ัวยลดสทตบีิค",
}
# Those of East Asia keep their common characters in one range.
_COMMON_RANGES = {
    "cp949": (b"\xb0\xa1", b"\xc8\xfe"),
    "cp932": (b"\x81\x5b", b"\x98\x72"),
    "gb18030": (b"\xb0\xa1", b"\xd7\xf9"),
    "big5": (b"\xa4\x40", b"\xc6\x7e"),
}
# Korean's range lies within that of Chinese, so it must also show its common syllables.
_SYLLABLES = (
    "가각간감개객거건검것게격견결경계고공과관교구국그금급기나내는니다단담당대도동되된드등라래량"
    "력로록료류를리마만매면명모목무문물미및반발방배버번변보부분불비사산상생서선설성세소송수스습"
    "승시식신실심아안약업에여연영예오완외요용우운원위유으은을의이인일임입자작장재적전점접정제조"
    "종주준중증지진차착참처청체최추출취치트파판포표품프하한할합항해행현화확환회후"
)
# The letters beyond ASCII of the languages that write Latin, by their code page.
_LATIN = {
    "cp1252": ("àâçéèêëîïôœùû", "àèéìòù", "áéíñóúü¿¡", "åæøé"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("âçğıİîöşûü",),
}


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
    except LookupError, UnicodeError:
        return "utf-8"


def guess_legacy(chunks: Iterable[bytes]) -> str:
    """The code page in which the words that are not ASCII make most sense."""
    sample = b""
    for chunk in chunks:
        if not chunk.isascii():
            sample += b" ".join(_FOREIGN_WORD.findall(chunk)) + b" "
        if len(sample) > _SAMPLE:
            break
    as_utf8 = [letter for letter in sample.decode(errors="replace") if not letter.isascii()]
    strays = as_utf8.count("\ufffd")
    if as_utf8 and 2 * strays <= len(as_utf8) and not _FOREIGN_RUN.search(_strays(sample)):
        return MOSTLY_UTF8
    foreign = sum(byte > 127 for byte in sample)
    # Accents stand alone among ASCII letters; whole words of high bytes are another script.
    if 3 * sum(map(len, _FOREIGN_RUN.findall(sample))) <= foreign:
        # Five bytes mean nothing there, and are damage in any text.
        is_damaged = "\ufffd" in sample.decode("cp1252", errors="replace")
        return _latin_page(sample) or (MOSTLY_UTF8 if is_damaged else "cp1252")
    best = max([*_ALPHABETS, *_COMMON_RANGES], key=lambda page: _commonness(sample, page))
    return best if _commonness(sample, best) > 0.5 else "cp1252"


def _latin_page(sample: bytes) -> str | None:
    """The Central European or Turkish page, if one of its languages explains all letters."""
    codes = bytes(set(sample) - set(range(128)) - set(_PUNCTUATION))
    western = codes.decode("cp1252", errors="replace")
    for page, languages in _LATIN.items():
        letters = codes.decode(page, errors="replace")
        if any(set(letters) <= set(known + known.upper()) for known in languages):
            # One letter alone may be that of a foreign name in Western text.
            return page if sum(a != b for a, b in zip(letters, western, strict=True)) > 1 else None
    return None


def _strays(sample: bytes) -> bytes:
    """The bytes that are no UTF-8, with a space for all else."""
    text = sample.decode(errors="surrogateescape")
    return bytes(ord(c) - 0xDC00 if "\udc80" <= c <= "\udcff" else 32 for c in text)


def stray_bytes(lines: Iterable[str]) -> str:
    """Says how many bytes of these lines were decoded as surrogates, and where the first is."""
    counts = {n: len(_STRAY.findall(text)) for n, text in enumerate(lines, 1) if not text.isascii()}
    first = next((number for number, count in counts.items() if count), 1)
    return f"UTF-8 with {counted(sum(counts.values()), 'stray byte')} replaced, from line {first}"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(MOSTLY_UTF8, _as_western)


def _commonness(sample: bytes, page: str) -> float:
    """The share of common letters among those that are not ASCII, in this code page.

    General detectors need running prose; a log has a few names, over and over.
    """
    letters = [letter for letter in sample.decode(page, errors="replace") if not letter.isascii()]
    if page in _ALPHABETS:
        common = [letter.lower() in _ALPHABETS[page] for letter in letters]
    else:
        low, high = _COMMON_RANGES[page]
        codes = (letter.encode(page, errors="ignore") for letter in letters)
        common = [len(code) == 2 and low <= code <= high for code in codes]
        if page == "cp949" and 2 * sum(letter in _SYLLABLES for letter in letters) < len(letters):
            return 0
    return sum(common) / max(len(common), 1)
