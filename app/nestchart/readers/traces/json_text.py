"""Walks through JSON piece by piece: a trace may be cut off, or be many documents in a row."""

import json
import re
from collections.abc import Callable, Collection, Iterator
from types import GenericAlias
from typing import Any

import msgspec

from nestchart.errors import InputError
from nestchart.log.repairs import Repairs
from nestchart.readers import limits
from nestchart.readers.source import Source
from nestchart.readers.traces.json_lazy import LazyDecoder
from nestchart.readers.traces.json_values import TOO_LARGE

BETWEEN_VALUES = r"(?:[\s\x1e\ufeff]+|(?://|```)[^\r\n]*)*+"
"""Blanks, the marks between records, comments, and the fence of a text copied from a web page."""

_SPACE = re.compile(BETWEEN_VALUES)
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+(?:"|\\?\Z)', re.S)
_STRING_OR_LAST_COMMA = re.compile(rf"({_STRING.pattern})|,(?=\s*[],}}])|(?<=\[)\s*,", re.S)
_ESCAPE = re.compile(r'\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4}|u[0-9a-fA-F]*\Z|(.))', re.S)
_PATH_WITH_ESCAPE = re.compile(r"\\[bfnrt][\w-]*(?:\\[\w-]+){0,30}\.[a-z]")
_BACKSLASH = re.compile(r'(\\["\\])|\\')
# Floats stay text, so that a time keeps every digit.
_DECODER = json.JSONDecoder(parse_float=str, parse_constant=str, strict=False)
_STRICT_DECODER = msgspec.json.Decoder(float_hook=str)
"""It gives the same values several times as fast, but takes only flawless JSON."""
_FIRST_KEY = re.compile(r'\{\s*"\w{1,40}"')
_SHORTEST_RUN, _LONGEST_RUN = 1 << 9, 1 << 18
"""In characters."""


class CutOff(InputError):
    """A JSON text ends in the middle of a value."""


class JsonText:
    """A JSON text with a position in it, which moves on as values are read.

    Tracers often print JSON by hand. Given `repairs`, it mends their usual slips and notes them.
    """

    def __init__(self, source: Source, repairs: Repairs | None = None) -> None:
        self._source = source
        self._repairs = repairs
        self._text = "".join(limits.at_once(source.text())).rstrip()
        if "\n" not in self._text:
            self._text = self._text.replace("\r", "\n")
        if repairs is not None:
            self._text = _with_backslashes_escaped(self._text, repairs)
        self._at = 0
        self._value_at = 0
        self._commas_mended = False
        self._counted = (0, 1)
        self._steps = 0

    @property
    def line(self) -> int:
        """The number of the line that the position is on."""
        return self._line_at(self._at)

    @property
    def value_line(self) -> int:
        """The number of the line on which the last value began."""
        return self._line_at(self._value_at)

    def _line_at(self, place: int) -> int:
        at, line = self._counted
        line += self._text.count("\n", at, place) - self._text.count("\n", place, at)
        self._counted = place, line
        return line

    def peek(self) -> str:
        """Skips blanks, and gives the next character; at the end, an empty text."""
        if space := _SPACE.match(self._text, self._at):
            self._at = space.end()
        return self._text[self._at : self._at + 1]

    def value(self) -> Any:
        """Reads the next value whole."""
        self.peek()
        self._value_at = self._at
        self._steps += 1
        if not self._steps % 2000:
            self._source.report(self._at / len(self._text))
        try:
            value, self._at = _DECODER.raw_decode(self._text, self._at)
        except json.JSONDecodeError as error:
            if self._mend_commas(error.pos):
                return self.value()
            if error.msg.startswith("Unterminated") or error.pos + 6 >= len(self._text):
                raise CutOff(
                    "the file is cut off in the middle of its JSON", line=error.lineno
                ) from None
            cause = f"the JSON is broken at column {error.colno}: {error.msg}"
            raise InputError(cause, line=error.lineno) from None
        except RecursionError, ValueError:
            raise InputError(TOO_LARGE, line=self.line) from None
        return value

    def _mend_commas(self, place: int) -> bool:
        """If the text is broken at a comma too many, blanks all such. Says whether it did."""
        at_comma = "," in (self._text[place : place + 1], self._text[:place].rstrip()[-1:])
        if self._repairs is None or self._commas_mended or not at_comma:
            return False
        repairs, begin = self._repairs, self._at

        def blanked(found: re.Match[str]) -> str:
            if found[1]:
                return found[0]
            repairs.add("trailing-comma", f"line {self._line_at(begin + found.end())}")
            return found[0].replace(",", " ")

        self._commas_mended = True
        self._text = self._text[:begin] + _STRING_OR_LAST_COMMA.sub(blanked, self._text[begin:])
        return True

    def items(self, brackets: str = "[]") -> Iterator[None]:
        """Steps through a list, and stops before each item for the caller to read it."""
        self._expect(brackets[0])
        self._skip_commas()
        while self.peek() not in (brackets[1], ""):
            yield
            if self.peek() not in (brackets[1], ""):
                self._expect(",")
                if self.peek() == brackets[1] and self._repairs is not None:
                    self._repairs.add("trailing-comma", f"line {self.line}")
                self._skip_commas()
        self._expect(brackets[1])

    def runs[Record: msgspec.Struct](
        self, record: type[Record], made: Callable[[Any], Record]
    ) -> Iterator[list[Record]]:
        """The items of a list as records, many at once where they are flawless.

        Other items are read one by one, and `made` gives the record for their value.
        """
        decoder = msgspec.json.Decoder(GenericAlias(list, record), float_hook=str)
        length = _LONGEST_RUN
        for _ in self.items():
            run = self._run(length, decoder)
            length = min(2 * length, _LONGEST_RUN) if run else max(length // 4, _SHORTEST_RUN)
            yield run or [made(self.value())]

    def _run(self, length: int, decoder: msgspec.json.Decoder[Any]) -> list[Any]:
        """Reads the objects in about so many characters, or else nothing.

        Where one ends is a guess: before the next that begins as the first does. After a wrong
        guess the brackets or quotes do not match, and the decoder refuses the run.
        """
        first = _FIRST_KEY.match(self._text, self._at)
        if not first:
            return []
        following = self._text.find(first[0], self._at + length, self._at + 2 * length)
        end = self._text.rfind("}", self._at, max(following, 0)) + 1
        try:
            run: list[Any] = decoder.decode(f"[{self._text[self._at : end]}]")
        except RecursionError, ValueError, msgspec.DecodeError:
            return []
        if run:
            self._at = end
            self._source.report(end / len(self._text))
        return run

    def _skip_commas(self) -> None:
        while self._repairs is not None and self.peek() == ",":
            self._repairs.add("trailing-comma", f"line {self.line}")
            self._at += 1

    def has_more(self) -> bool:
        """Whether another value follows on the top level, where some put commas between them."""
        if self.peek() == ",":
            self._at += 1
        return bool(self.peek())

    def members(self) -> Iterator[str]:
        """Gives each key of an object, and stops before its value."""
        for _ in self.items("{}"):
            key = self.value()
            self._expect(":")
            yield str(key)

    def _expect(self, character: str) -> None:
        if not self.peek():
            raise CutOff("the file is cut off in the middle of its JSON", line=self.line)
        if self.peek() != character:
            raise InputError(f"the JSON is broken: {character!r} is missing", line=self.line)
        self._at += 1

    def documents(self, long_keys: Collection[str] = ()) -> Iterator[Any]:
        """Each value on the top level, and of a list there each item.

        A list under one of `long_keys` may be decoded only as it is read; see `many_objects`.
        """
        if long_keys and self.peek() == "{":
            self._value_at = self._at
            if document := LazyDecoder(long_keys, self._part).document(self._text):
                yield document
                return
        while self.has_more():
            if self.peek() == "[":
                yield from (self.value() for _ in self.items())
            else:
                yield self.value()

    def _part(self, raw: msgspec.Raw) -> Any:
        """The value of a flawless part of the text."""
        self._at += len(raw)
        self._steps += 1
        if not self._steps % 100:
            self._source.report(min(self._at / len(self._text), 1))
        try:
            return _STRICT_DECODER.decode(raw)
        except RecursionError, ValueError, msgspec.DecodeError:
            raise InputError(TOO_LARGE, line=self.value_line) from None


def _with_backslashes_escaped(text: str, repairs: Repairs) -> str:
    """The text with its Windows paths escaped, if it shows that its writer has not done that."""
    escapes = _ESCAPE.finditer(text) if "\\" in text else ()
    first = next((escape for escape in escapes if escape[1]), None)
    if first is None:
        return text
    example = "line " + str(text.count("\n", 0, first.start()) + 1)

    def escaped(found: re.Match[str]) -> str:
        string = found[0]
        # In `src\new.py` the backslash only happens to make an escape.
        if not (any(_ESCAPE.findall(string)) or _PATH_WITH_ESCAPE.search(string)):
            return string
        repairs.add("bare-backslash", example)
        return _BACKSLASH.sub(lambda slash: slash[1] or "\\\\", string)

    return _STRING.sub(escaped, text)


def decoded(text: str) -> Any:
    """The value of a short JSON text, such as one that stands in a string of another."""
    try:
        return _DECODER.decode(text)
    except RecursionError, ValueError:
        raise InputError(f"JSON is expected in place of {text!r:.60}") from None
