"""How names and numbers are spelt in text: in the two text forms, and in messages."""

import json
import re
from collections.abc import Iterable

KEYWORDS = frozenset({"seq", "xor", "par", "loop", "tau", "sub", "rec", "cancel", "retry"})

_PLAIN = re.compile(r"[^\W\d]\w*")
# JSON leaves these as they are, but a terminal obeys them or a reader breaks the line at them.
_UNSAFE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_STEERING = re.compile(f"[\x00-\x1f]|{_UNSAFE.pattern}")


def quote(name: str) -> str:
    """A name as the text forms spell it: bare if it is a plain word, else as a JSON string."""
    if _PLAIN.fullmatch(name) and name not in KEYWORDS:
        return name
    text = json.dumps(name, ensure_ascii=False)
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def harmless(text: str) -> str:
    """One line in which nothing steers a terminal."""
    return _STEERING.sub(lambda match: ascii(match[0])[1:-1], text)


def excerpt(text: str, limit: int = 80) -> str:
    """Text from a log, made safe and short enough for a one-line message."""
    return repr(text if len(text) <= limit else text[: limit - 1] + "…")


def listing(texts: Iterable[str], limit: int = 20) -> str:
    items = [excerpt(text) for text in texts]
    return ", ".join(items[:limit] + ["…"] * (len(items) > limit)) or "none"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
