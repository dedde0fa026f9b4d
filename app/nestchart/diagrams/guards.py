"""Guards as all views draw them: in brackets, cut to a width, and whole in the tooltip."""

from functools import lru_cache

from nestchart.diagrams import text
from nestchart.diagrams.scene import Style, Text
from nestchart.model.guards import Guard

WIDTH = 240.0


@lru_cache(maxsize=4096)
def cut(words: str, width: float = WIDTH) -> str:
    """A condition on one line, with an ellipsis where it is wider than this."""
    words = text.printable(" ".join(words[:400].splitlines()).replace("\t", " "))
    if text.width_of(words, text.SMALL) <= width:
        return words
    used = text.width_of("…", text.SMALL)
    for length, character in enumerate(words):
        if (used := used + text.width_of(character, text.SMALL)) > width:
            return f"{words[:length].rstrip()}…"
    return words


def bracketed(guard: Guard | None, width: float = WIDTH) -> str:
    """As in `[x > 0]`; empty for no guard."""
    return f"[{cut(guard.brief, width)}]" if guard else ""


def before(guard: Guard | None, label: str, width: float = WIDTH) -> str:
    """A label with a guard in front of it."""
    return f"{bracketed(guard, width)} {label}".strip()


def with_tip(tip: str, guard: Guard | None) -> str:
    """A tooltip with a guard on top."""
    return f"{guard.tip}\n{tip}".strip() if guard else tip


def guard_note(guard: Guard, x: float, middle: float) -> Text:
    """A guard in small print that begins at `x`."""
    return text.note(bracketed(guard), x, middle)._replace(style=Style.LABEL, tip=guard.tip)
