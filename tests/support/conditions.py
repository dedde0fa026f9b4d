"""Random functions whose conditions say what they gave, and the guards of a recorded program."""

import re
import runpy
from collections import defaultdict
from itertools import count
from textwrap import dedent

import nestchart
from nestchart.model.arrows import Arrow
from nestchart.model.tree import walk
from nestchart.pipeline.choices import Choices
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings


def recorded(folder, source, given=None, **options):
    """Runs a source as `p.py`, with some given globals, and returns the path of its log."""
    (folder / "p.py").write_text(dedent(source), "utf-8")
    with nestchart.record(folder / "p.xes", project=folder, **options):
        runpy.run_path(str(folder / "p.py"), given, "p")
    return folder / "p.xes"


def drawn(log, pipeline=None, **options):
    """The request for a log's picture; by default with the hybrid miner."""
    choices = Choices(Settings((log,))).with_given({"miner": "hybrid", "paths": 1, **options})
    return (pipeline or Pipeline()).request(choices, by_folding=False)


def guards_in(log, **options):
    """The distinct texts of a log's guards."""
    guards = drawn(log, **options).options.conditions
    return {guard.text for guard in (*guards.of_arrows.values(), *guards.of_loops.values())}


def guards_by_function(log, **options):
    """The texts of the guards in each function's own body."""
    request, found = drawn(log, **options), defaultdict(set)
    guards = request.options.conditions
    for state in walk(request.model.root):
        for content in state.children if state.named else ():
            for node in walk(content, into=lambda node: not node.named):
                arrows = [Arrow.of_edge(node, edge) for edge in node.edges]
                arrows += [Arrow.into(node), Arrow.out_of(node)]
                here = (*map(guards.of_arrows.get, arrows), guards.of_loops.get(node))
                found[state.name] |= {guard.text for guard in here if guard}
    return found


class Writer:
    """Spells one of `functions.random_function` with a condition of its own for each coin.

    `v.c1` is a coin, and `v.r2` gives some rounds. See `Coins`.
    """

    def __init__(self, rng):
        self._rng, self._numbers = rng, count(1)

    def _coin(self):
        return f"v.c{next(self._numbers)}"

    def _condition(self):
        shapes = ["{}", "{}", "not {}", "{} and {}", "{} or not {}", "{} and ({} or {})"]
        return self._rng.choice(shapes).format(self._coin(), self._coin(), self._coin())

    def _call(self, callee):
        shapes = ["{0}()"] * 5 + ["{1} and {0}()", "{1} or {0}()", "{0}() if {1} else {2}()"]
        return self._rng.choice(shapes).format(callee, self._coin(), self._rng.choice("ab"))

    def lines(self, block, indent=" "):
        for kind, *parts in block:
            if kind == "call":
                yield indent + self._call(parts[0])
            elif kind == "while":
                heads = f"for _ in v.r{next(self._numbers)}:", f"while {self._coin()}:"
                yield indent + self._rng.choice(heads)
                yield from self.lines(parts[0], indent + " ")
            elif kind == "if":
                spell = self._try if self._rng.random() < 0.2 else self._if
                yield from spell(*parts, indent)
            else:
                yield indent + kind

    def _try(self, body, handler, indent):
        yield f"{indent}try:"
        yield f"{indent} risky()"
        yield from self.lines(body, indent + " ")
        yield f"{indent}except KeyError:"
        yield from self.lines(handler or [("pass",)], indent + " ")

    def _if(self, then, otherwise, indent, word="if"):
        yield f"{indent}{word} {self._condition()}:"
        yield from self.lines(then, indent + " ")
        if otherwise and otherwise[0][0] == "if":
            yield from self._if(*otherwise[0][1:], indent, "elif")
        elif otherwise:
            yield f"{indent}else:"
            yield from self.lines(otherwise, indent + " ")


class Coins:
    """Gives the conditions their values, and keeps what each last gave as calls begin and end."""

    def __init__(self, rng):
        self._rng, self._last = rng, {}
        self.at_start, self.at_end = [], {}

    def __getattr__(self, name):
        if name.startswith("r"):
            return self._rounds(name)
        self._last[name] = self._rng.random() < 0.5
        return self._last[name]

    def _rounds(self, name):
        while self._rng.random() < 0.55:
            self._last[name] = True
            yield
        self._last[name] = False

    def enter(self):
        self.at_start.append(dict(self._last))

    def fail(self):
        self.enter()
        if self._rng.random() < 0.4:
            self._last["failed"] = True
            raise KeyError

    def run(self, function):
        self._last, number = {}, len(self.at_start)
        self.enter()
        function()
        self.at_end[number] = self._last


def holds(text, values):
    """Whether a guard is true, given what each coin last gave. One that gave nothing is not."""

    def part(words):
        if words == "except KeyError":
            return values["failed"]
        words = re.sub(r"^(if|while|for _ in) ", "", words)
        words = re.sub(r"^until (.*)", r"not (\1)", words)
        return eval(words.replace("v.", ""), {}, values)

    try:
        return all(map(part, text.split(", ")))
    except KeyError, NameError:
        return False
