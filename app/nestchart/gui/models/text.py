"""Text from a log, made fit for widgets that would take it for markup."""

from html import escape

from nestchart.diagrams.text import printable

_LONGEST = 2000


def tooltip(text: str) -> str:
    """Qt reads a tooltip as HTML whenever it looks like some, so this one always is."""
    if not text:
        return ""
    wrapping = "pre" if max(map(len, text.split("\n"))) < 100 else "pre-wrap"
    return f'<p style="white-space:{wrapping}">{escape(printable(text[:_LONGEST]))}</p>'


def one_line(text: str) -> str:
    return printable(" ⏎ ".join(text[:_LONGEST].splitlines()))


def caption(text: str) -> str:
    """For a button or a menu item, in which & would mark a shortcut."""
    return one_line(text).replace("&", "&&")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + "." * (text[-1:] not in ".?")
