"""Reads the text of a rule. `not` binds closest, then `and`, then `or`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import takewhile
from typing import Any

from nestchart.cases.rules.faults import RuleError
from nestchart.cases.rules.spelling import (
    AMOUNT,
    KEYWORDS,
    LONGEST,
    UNITS,
    instant_of,
    number_of,
    quoted,
)
from nestchart.cases.rules.syntax import (
    SIGNS,
    TIMES,
    All,
    Count,
    Follows,
    Joined,
    Name,
    Not,
    Occurs,
    Term,
    Timed,
    Valued,
)
from nestchart.cases.rules.tokens import Kind, Token, tokens_of
from nestchart.words import nearest

_DEEPEST = 50
_ARROWS = ("->", "->>")
_OPENERS = ("has", "starts", "ends", "count", "not")
_QUALIFIERS = ("within", "after", "same", "other")
_ELSEWHERE = {"&": "and", "&&": "and", "|": "or", "||": "or", "contains": "has", "includes": "has"}
"""What other languages say for a word of this one."""
_LENGTH = re.compile(rf"({AMOUNT})(\D*)")
_EXAMPLES = "`has A`, `A -> B`, `duration > 5d` or `ATTR = VALUE`"


@lru_cache(maxsize=64)
def parse(text: str) -> Term:
    """The tree of a rule, or a `RuleError` that says where it is wrong."""
    return _Parser(text).whole()


class _Parser:
    """A recursive descent over the tokens of one rule."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = tokens_of(text)
        self._at = 0
        self._depth = 0

    def whole(self) -> Term:
        term = self._either()
        if self._next.kind is not Kind.END:
            raise self._unexpected("`and`, `or` or the end", ("and", "or", *_QUALIFIERS))
        return term

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self) -> Token:
        self._at += 1
        return self._tokens[self._at - 1]

    def _either(self) -> Term:
        return self._joined("or", lambda: self._joined("and", self._term))

    def _joined(self, word: str, part: Callable[[], Term]) -> Term:
        parts = [part()]
        while self._next.word == word:
            self._take()
            parts.append(part())
        return Joined(word, tuple(parts)) if len(parts) > 1 else parts[0]

    def _inner(self, part: Callable[[], Term]) -> Term:
        """What stands in brackets or after `not`."""
        if self._depth == _DEEPEST:
            raise self._fault(f"a rule nests at most {_DEEPEST} levels deep")
        self._take()
        self._depth += 1
        term = part()
        self._depth -= 1
        return term

    def _term(self) -> Term:
        if self._next.symbol == "(":
            term = self._inner(self._either)
            if self._next.symbol != ")":
                raise self._unexpected("`and`, `or` or `)`", ("and", "or", *_QUALIFIERS))
            self._take()
            return term
        if not self._next.is_name:
            raise self._unexpected(f"a rule such as {_EXAMPLES}")
        # What comes second decides, so that an activity or an attribute may be called `count`.
        word, symbol = self._next.word, self._tokens[self._at + 1].symbol
        if symbol in _ARROWS:
            return self._follows()
        if symbol in SIGNS:
            return self._timed() if word in TIMES else self._valued()
        if word == "not":
            return Not(self._inner(self._term))
        if word == "all":
            self._take()
            return All()
        if word == "count":
            return self._count()
        if word in _OPENERS:
            return Occurs(self._take().text, self._name("an activity"))
        raise self._no_term()

    def _name(self, what: str) -> Name:
        if not self._next.is_name:
            raise self._unexpected(what)
        token = self._take()
        return Name(token.text, token.position)

    def _count(self) -> Count:
        self._take()
        activity = self._name("an activity")
        if self._next.symbol not in SIGNS:
            raise self._unexpected("a sign and a number, as in `>= 2`")
        sign = self._take().text
        if not re.fullmatch("[0-9]{1,18}", self._next.word):
            raise self._unexpected("a whole number")
        return Count(activity, sign, int(self._take().text))

    def _follows(self) -> Follows:
        first, arrow = self._name("an activity"), self._take().text
        term = Follows(first, self._name("an activity"), directly=arrow == "->")
        while (word := self._next.word) in _QUALIFIERS:
            if getattr(term, word) is not None:
                raise self._fault(f"`{word}` is given twice")
            self._take()
            is_time = word in ("within", "after")
            value: Any = self._length() if is_time else self._name("an attribute")
            term = replace(term, **{word: value})
        if self._next.symbol in _ARROWS:
            raise self._fault("an arrow joins only two names; write `A -> B and B -> C`")
        return term

    def _timed(self) -> Timed:
        what, sign = self._take(), self._take().text
        value = self._length() if what.text == "duration" else self._instant()
        return Timed(what.text, sign, value, what.position)

    def _length(self) -> int:
        match = _LENGTH.fullmatch(self._next.text)
        if not match:
            raise self._unexpected("a length of time, such as 5d or 1.5h")
        amount, unit = Fraction(match[1]), match[2].replace("µ", "u").strip()
        if not unit and self._tokens[self._at + 1].word in UNITS:
            self._take()
            unit = self._next.word
        if unit not in UNITS and (unit or amount):
            raise self._fault(f"{match[1]} needs one of the units ms, s, min, h and d, as in 5d")
        if (length := round(amount * UNITS.get(unit, 0))) > LONGEST:
            raise self._fault("this is longer than any log can last")
        self._take()
        return length

    def _instant(self) -> int:
        text = self._next.text
        if text and re.match("[0-9]{2}:", self._tokens[self._at + 1].word):
            text = f"{self._take().text}T{self._next.text}"
        if (instant := instant_of(text)) is None:
            raise self._unexpected("a date, such as 2011-03-01 or 2011-03-01T08:30")
        self._take()
        return instant

    def _valued(self) -> Valued:
        attribute, sign = self._name("an attribute"), self._take().text
        is_number = number_of(self._next.word) is not None
        return Valued(attribute, sign, replace(self._name("a value"), is_number=is_number))

    def _fault(self, problem: str, token: Token | None = None) -> RuleError:
        return RuleError.at(self._text, (token or self._next).position, problem)

    def _no_term(self) -> RuleError:
        """The error for a name that neither a sign nor an arrow follows."""
        token, words = self._next, self._bare_words(self._at)
        if token.word in TIMES and len(words) < 2:
            self._take()
            return self._unexpected("a sign such as `>`")
        if token.word and self._text.startswith("(", token.position + len(token.text)):
            return self._fault("a name with brackets needs quotes")
        if words[1:] and self._tokens[self._at + len(words)].symbol in (*SIGNS, *_ARROWS):
            if not nearest(token.word, _OPENERS, 0.75):
                return self._needs_quotes(self._at)
        elif not self._tokens[self._at + 1].is_name and token.word not in KEYWORDS:
            return self._fault(f"a name alone is no rule; did you mean `has {quoted(token.text)}`?")
        return self._unexpected(f"a rule such as {_EXAMPLES}", _OPENERS, after_name=False)

    def _unexpected(
        self, wanted: str, keywords: Sequence[str] = (), *, after_name: bool = True
    ) -> RuleError:
        token, before = self._next, self._tokens[self._at - 1]
        if token.kind is Kind.END:
            return self._fault(f"it ends too soon; expected {wanted}")
        if token.word.startswith("!"):
            return self._fault("a rule is negated with `not`")
        meant = _ELSEWHERE.get(token.word) or (token.word and nearest(token.word, keywords))
        if meant and meant != token.word and self._tokens[self._at + 1].kind is not Kind.END:
            return self._fault(f"`{token.text}` is no word of a rule; did you mean `{meant}`?")
        if after_name and len(self._bare_words(self._at - 1)) > 1 and before.word.isidentifier():
            return self._needs_quotes(self._at - 1)
        if token.symbol == "(" and before.word and before.word not in KEYWORDS:
            return self._fault("a name with brackets needs quotes", before)
        return self._fault(f"expected {wanted}, not `{token.text[:40]}`")

    def _bare_words(self, start: int) -> list[str]:
        """The words from there on, up to a keyword that joins or qualifies rules."""
        stops = ("", "and", "or", *_QUALIFIERS)
        return list(takewhile(lambda w: w not in stops, (t.word for t in self._tokens[start:])))

    def _needs_quotes(self, start: int) -> RuleError:
        name = quoted(" ".join(self._bare_words(start))[:80])
        return self._fault(f"a name with spaces needs quotes: {name}", self._tokens[start])
