"""The jobs behind the source pane."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import lru_cache

lazy from pygments.lexers import find_lexer_class_for_filename
lazy from pygments.token import Comment, Keyword, Name, Number, Operator, String

from nestchart.metrics.functions import Function
from nestchart.metrics.sites import LineCalls, calls_by_line
from nestchart.model.tree import Location
from nestchart.pipeline.locating import Places
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.source.files import SourceFile
from nestchart.source.locator import Spot, Withheld
from nestchart.source.program import Program, Version

Span = tuple[int, int, str]
"""A start and a length within a line, and the kind of word there."""
_LONGEST_COLOURED = 1 << 20


@dataclass(frozen=True)
class Listing:
    """The source file of one function, with its colours and the log's other functions in it."""

    name: str
    spot: Spot | None
    searched: str = ""
    """What was looked for, if nothing was found."""
    text: str = ""
    spans: dict[int, list[Span]] = field(default_factory=dict)
    functions: dict[int, list[Function]] = field(default_factory=dict)
    """Both by line."""
    withheld: Withheld | None = None
    """What the user would have to allow, if that is why nothing was found."""
    calls: dict[int, LineCalls] = field(default_factory=dict)
    """What each line has called."""
    paths: dict[int, Location] = field(default_factory=dict)
    """Each of those lines, as the log spells it."""
    never_ran: dict[int, list[str]] = field(default_factory=dict)
    """By line, the names of the calls that the log would have, and has not."""
    call_sites: tuple[tuple[Location, int], ...] = ()
    """Where the node's calls were made, each with their number; the commonest first."""
    call_site: Location | None = None
    """The one that is shown; None for the definition."""
    has_changed: bool = False
    """Whether the file is known to differ from the one that ran."""


def listing(
    settings: Settings, places: Places, key: str, call_site: Location | None, pipeline: Pipeline
) -> Listing:
    """Finds and reads the source of the node with this key: its definition, or a call site.

    In place of a site that the node does not have, it takes the commonest.
    """
    analysis, locator = pipeline.analysis(settings), pipeline.locator(settings, places)
    wanted = next((function for function in analysis.functions if key in function.keys), None)
    if wanted is None:
        return Listing("", None, "This node stands for no function of the log.")
    program = pipeline.program(settings, locator)
    by_line = calls_by_line(pipeline.measures(settings)) if program else {}
    counts = Counter({at: line.by_key[key] for at, line in by_line.items() if key in line.by_key})
    if call_site and call_site not in counts:
        call_site = max(counts, key=counts.__getitem__, default=None)
    found = Listing(wanted.name, None, call_sites=tuple(counts.most_common()), call_site=call_site)
    name, location = wanted.name, wanted.source
    if program and call_site:
        name, location = program.caller_at(call_site), call_site
        file = program.file_at(call_site)
        spot = Spot(file, call_site.line) if file else None
        if not spot:
            locator.find(name, location)  # It notes what the user would have to allow.
    else:
        spot = locator.find(name, location, thorough=True)
    if spot is None:
        searched, withheld = locator.explain(name, location), locator.withheld(name, location)
        return replace(found, searched=searched, withheld=withheld)
    here = defaultdict(list)
    for function in analysis.functions:
        if (at := locator.find(function.name, function.source)) and at.file == spot.file:
            here[at.line].append(function)
    text = spot.file.read()
    spans = _spans(spot.file.parts[-1], text)
    found = replace(found, spot=spot, text=text, spans=spans, functions=dict(here))
    return _with_calls(found, spot.file, program, by_line) if program else found


def _with_calls(
    found: Listing, file: SourceFile, program: Program, by_line: dict[Location, LineCalls]
) -> Listing:
    if program.version_now(file) is Version.CHANGED:
        return replace(found, has_changed=True)
    paths = {at.line: at for at in by_line if program.file_at(at) == file}
    never_ran = defaultdict(list)
    for function in program.functions_in(file):
        for point in program.never_ran(function).values():
            never_ran[point.line].append(point.name)
    calls = {line: by_line[at] for line, at in paths.items()}
    return replace(found, calls=calls, paths=paths, never_ran=dict(never_ran))


@lru_cache(maxsize=8)
def _spans(name: str, text: str) -> dict[int, list[Span]]:
    kinds = {
        "comment": (Comment, String.Doc),
        "keyword": (Keyword, Operator.Word),
        "string": (String,),
        "number": (Number, Name.Decorator),
        "name": (Name.Function, Name.Class),
    }
    lexer = find_lexer_class_for_filename(name) if len(text) < _LONGEST_COLOURED else None
    if lexer is None:
        return {}
    spans: dict[int, list[Span]] = defaultdict(list)
    line, column = 1, 0
    for _, token, words in lexer().get_tokens_unprocessed(text + "\n"):
        kind = next((k for k, tokens in kinds.items() if any(token in t for t in tokens)), None)
        for number, piece in enumerate(words.split("\n")):
            if number:
                line += 1
                column = 0
            length = len(piece.encode("utf-16-le", "replace")) // 2  # As Qt counts.
            if kind and length:
                spans[line].append((column, length, kind))
            column += length
    return dict(spans)
