"""Streams XML through expat, with nothing expanded and nothing fetched."""

from typing import NoReturn
from xml.parsers import expat

from nestchart.errors import InputError
from nestchart.readers import limits
from nestchart.readers.source import Source

_ENDS_EARLY = {
    expat.errors.codes[expat.errors.XML_ERROR_NO_ELEMENTS],
    expat.errors.codes[expat.errors.XML_ERROR_UNCLOSED_TOKEN],
}


def new_parser() -> expat.XMLParserType:
    """A parser that refuses entities. Expat fetches nothing unless it is given a handler to."""
    parser = expat.ParserCreate()
    # Each tag must be handled as soon as it is fed, and the limit on a value bounds the cost.
    parser.SetReparseDeferralEnabled(False)

    def refuse(name: str, *_: object) -> NoReturn:
        raise InputError(
            f"the XML entity {name!r} is not expanded, for safety; write out its text",
            line=parser.CurrentLineNumber,
        )

    def check_doctype(_name: str, system_id: str | None, *_: object) -> None:
        # With an external DTD, expat would drop the entities that it does not know in silence.
        if system_id:
            raise InputError(
                "an external DTD is never loaded, for safety; remove the DOCTYPE line",
                line=parser.CurrentLineNumber,
            )

    parser.EntityDeclHandler = refuse
    parser.SkippedEntityHandler = refuse
    parser.StartDoctypeDeclHandler = check_doctype
    return parser


def feed(parser: expat.XMLParserType, source: Source) -> None:
    """Runs the whole file through the parser's handlers."""
    pending = 0
    position = -1
    try:
        for index, piece in enumerate(source.text()):
            parser.Parse(piece if index else _declaration_first(piece))
            # The position stands still for as long as one tag goes on.
            pending = pending + len(piece) if position == parser.CurrentByteIndex else 0
            position = parser.CurrentByteIndex
            limits.check_value(pending, parser.CurrentLineNumber)
        parser.Parse("", True)
    except expat.ExpatError as error:
        if error.code in _ENDS_EARLY:
            cause = "the file is cut off: it ends in the middle of its XML"
        else:
            problem = expat.ErrorString(error.code)
            cause = f"the XML is broken at column {error.offset + 1}: {problem}"
        raise InputError(cause, line=error.lineno) from None


def _declaration_first(text: str) -> str:
    """Moves blank lines, which templates leave before the declaration, behind it."""
    trimmed = text.lstrip()
    if not trimmed.startswith("<?xml"):
        return text
    return trimmed.replace("?>", "?>" + text[: len(text) - len(trimmed)], 1)


def local_name(tag: str) -> str:
    """An element's name without its namespace prefix, in lower case."""
    return tag.rpartition(":")[2].lower()
