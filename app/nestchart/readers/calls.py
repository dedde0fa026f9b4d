"""The `.calls` text form: one trace per line, such as `3x main(read parse(expr) write)`."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
import polars as pl

from nestchart.errors import EmptyInput, InputError
from nestchart.log.arrays import offsets, ranges
from nestchart.log.events import LIFECYCLE, NAME, EventLog, Roles
from nestchart.readers import limits, textbook
from nestchart.readers.source import Source
from nestchart.words import excerpt

_COUNT = re.compile(r"\s*([0-9]{1,18})x(?:\s+|$)")
_TOKEN = re.compile(
    r"""(?P<comment>\#.*)
      | (?P<quoted>"(?:[^"\\]|\\.)*+")
      | (?P<word>[^\s()"\#,;<>{}\[\]\x00-\x1f]+)
      | (?P<other>\S)""",
    re.VERBOSE,
)

Event = tuple[str, str]
"""A name, and whether its call starts or completes."""


def read(source: Source) -> EventLog:
    """Reads a `.calls` file."""
    return parse(source.lines())


def parse(lines: Iterable[str]) -> EventLog:
    """The log that these lines of the `.calls` form stand for."""
    events: list[Event] = []
    lengths, counts = [], []
    total = 0
    for number, line, is_textbook in _with_forms(lines):
        try:
            traces = _parse_line(line, is_textbook)
        except InputError as error:
            raise InputError(error.cause, line=number) from None
        for count, trace in traces:
            total += count * max(len(trace), 1)
            limits.check_events(total, number)
            events += trace
            lengths.append(len(trace))
            counts.append(count)
    if not total:
        raise EmptyInput("the file holds no trace")
    starts = np.repeat(offsets(np.array(lengths))[:-1], counts)
    sizes = np.repeat(lengths, counts)
    table = pl.DataFrame(events, schema={NAME: pl.String, LIFECYCLE: pl.String}, orient="row")
    return EventLog(
        events=table[ranges(starts, sizes)],
        trace=np.repeat(np.arange(len(sizes), dtype=np.int32), sizes),
        traces=pl.int_range(1, len(sizes) + 1, eager=True).cast(pl.String).to_frame(NAME),
        roles=Roles(lifecycle=LIFECYCLE),
    )


def _with_forms(lines: Iterable[str]) -> Iterator[tuple[int, str, bool]]:
    """Each line with its number, and whether it is in the textbook form.

    A line such as `⟨a⟩` is also a plain name. It is one unless some other line leaves no doubt.
    """
    numbered = enumerate(lines, start=1)
    undecided: list[tuple[int, str]] = []
    is_textbook = False
    for number, line in numbered:
        may_be = textbook.may_be(line)
        if not (may_be or undecided):
            yield number, line, False
            continue
        undecided.append((number, line))
        limits.check_events(len(undecided), number)
        if may_be and any(
            token["other"] not in (None, "(", ")") for token in _TOKEN.finditer(line)
        ):
            is_textbook = True
            break
    for number, line in chain(undecided, numbered):
        yield number, line, is_textbook and textbook.may_be(line)


def _parse_line(line: str, is_textbook: bool) -> list[tuple[int, list[Event]]]:
    """The line's traces: how often each occurs, and its events."""
    count = _COUNT.match(line)
    times, start = (int(count[1]), count.end()) if count else (1, 0)
    if is_textbook:
        return [
            (times * power, [(name, step) for name in names for step in ("start", "complete")])
            for power, names in textbook.traces(line, start)
        ]
    tokens = (t for t in _TOKEN.finditer(line, start) if not t["comment"])
    head = list(islice(tokens, 2))
    if count and not head:
        raise InputError("a count needs a trace behind it; write - for an empty one")
    if not head:
        return []
    if [token[0] for token in head] == ["-"]:
        return [(times, [])]
    return [(times, _events(chain(head, tokens)))]


def _events(tokens: Iterable[re.Match[str]]) -> list[Event]:
    events: list[Event] = []
    callers: list[tuple[str, int]] = []
    after_name = False
    for token in tokens:
        column = token.start() + 1
        if not token["other"]:
            name = _name(token)
            events += [(name, "start"), (name, "complete")]
        elif token[0] == "(" and after_name:
            callers.append((events.pop()[0], column))
            limits.check_nesting(len(callers))
        elif token[0] == ")" and callers:
            events.append((callers.pop()[0], "complete"))
        else:
            raise InputError(f"at column {column}, {_misplaced(token[0])}")
        after_name = not token["other"]
    if callers:
        name, column = callers[-1]
        raise InputError(f"the bracket after {excerpt(name)} at column {column} is never closed")
    return events


def _name(token: re.Match[str]) -> str:
    limits.check_value(len(token[0]))
    if token[0] == "-":
        raise InputError(
            f"at column {token.start() + 1}, the - for an empty trace must stand alone"
        )
    return token["word"] or textbook.unquote(token[0], token.start())


def _misplaced(character: str) -> str:
    return {
        "(": "a bracket opens with no name before it",
        ")": "a bracket closes that was never opened",
        '"': "a quote is never closed",
    }.get(character, f"{character!r} may only stand in a quoted name; spaces separate calls")
