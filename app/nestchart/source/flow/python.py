"""The functions of a Python file, and the control flow of their statements."""

import ast
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from nestchart.source.definitions import parse_python
from nestchart.source.flow.builder import Label, Sides, Wording
from nestchart.source.flow.graph import LAMBDA, Flow, Point, Routine, Use
from nestchart.source.flow.python_expressions import Expressions, lines_of
from nestchart.source.flow.python_names import (
    Function,
    Names,
    scope_of,
    start_of,
    statements_of,
)
from nestchart.source.flow.python_wording import Speller

_Around = tuple[ast.Module | ast.ClassDef | Function, ...]


def routines(text: str) -> list[Routine]:
    """The functions in a file's text; none if this Python cannot parse it."""
    if (module := parse_python(text)) is None:
        return []
    speller = Speller(text)

    def build(function: Function, around: _Around) -> Flow:
        scopes = [scope_of(n) for n in (function, *around) if not isinstance(n, ast.ClassDef)]
        names = Names(tuple(scopes))
        if owner := next((node for node in around if isinstance(node, ast.ClassDef)), None):
            names = Names(names.scopes, scope_of(owner), owner.name)
        builder = _Statements(names, speller)
        builder.block(statements_of(function))
        return builder.finished()

    found, has_lambdas = [], "lambda" in text
    stack: list[tuple[ast.AST, _Around]] = [(node, (module,)) for node in module.body]
    while stack:
        node, around = stack.pop()
        if isinstance(node, Function):
            first = min(n.lineno for n in (node, *getattr(node, "decorator_list", ())))
            name, lines = getattr(node, "name", LAMBDA), range(first, lines_of(node).stop)
            flow = partial(build, node, around)
            found.append(Routine(name, lines, flow, partial(start_of, node)))
        if isinstance(node, Function | ast.ClassDef):
            around = (node, *around)
        if has_lambdas or not isinstance(node, ast.expr):
            stack += [(child, around) for child in ast.iter_child_nodes(node)]
    return found


class _Statements(Expressions):
    """Adds the statements of one function to its flow."""

    def __init__(self, names: Names, speller: Speller) -> None:
        super().__init__(names, speller)
        self._loops: list[tuple[Label, Label]] = []
        """Where `break` and `continue` lead."""

    def block(self, statements: Sequence[ast.AST]) -> None:
        for statement in statements:
            if isinstance(statement, ast.expr):
                self.value(statement)
            elif isinstance(statement, ast.stmt) and not self._compound(statement):
                self._simple(statement)

    def _compound(self, node: ast.stmt) -> bool:
        match node:
            case ast.If():
                then, otherwise = (partial(self.block, part) for part in (node.body, node.orelse))
                self.either(self.test(node.test), then, otherwise)
            case ast.While() | ast.For() | ast.AsyncFor():
                self._loop(node)
            case ast.Try() | ast.TryStar() if node.finalbody:
                self.protect(partial(self._try, node), partial(self.block, node.finalbody))
            case ast.Try() | ast.TryStar():
                self._try(node)
            case ast.With() | ast.AsyncWith():
                self._with(node, node.items)
            case ast.Match():
                self._match(node)
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                self._definition(node)
            case _:
                return False
        return True

    def _simple(self, node: ast.stmt) -> None:
        match node:
            case ast.Assign():
                self.values([node.value, *node.targets])
            case ast.AnnAssign():
                self.values([node.value, node.target])
            case ast.AugAssign():  # Its target is read first, and written last.
                self.values([node.target, node.value])
                self.implicit(node)
                self.point(Point(Use.ATTRIBUTE, lines_of(node), getattr(node.target, "attr", "")))
            case ast.Assert():
                self.either(self.test(node.test), list, partial(self._raise, node, [node.msg]))
            case ast.Raise():
                self._raise(node, [node.exc, node.cause])
            case ast.Break() | ast.Continue() if self._loops:
                self.jump(self._loops[-1][isinstance(node, ast.Continue)])
            case ast.Import() | ast.ImportFrom() | ast.Delete():
                self.values(getattr(node, "targets", ()))
                self.implicit(node)
            case _:
                self.values(ast.iter_child_nodes(node))
        if isinstance(node, ast.Return):
            self.jump(self.returning)

    def _raise(self, node: ast.stmt, parts: Sequence[ast.expr | None]) -> None:
        self.values(parts)
        self.implicit(node)
        self.throw()

    def _loop(self, node: ast.While | ast.For | ast.AsyncFor) -> None:
        leaving, again = self.label(), self.label()

        def body() -> None:
            self._loops.append((leaving, again))
            self.block(node.body)
            self._loops.pop()
            self.land(again)

        def test(condition: ast.expr) -> Sides:
            with self.copied():
                return self.test(condition)

        if isinstance(node, ast.While):
            words = self.speller.condition(node.test)
            words = words._replace(yes=f"while {words.yes}")
            self.loop(partial(test, node.test), words, body)
        else:
            self.iterate(node.target, node.iter, body, node.lineno)
        self.block(node.orelse)
        self.land(leaving)

    def _try(self, node: ast.Try | ast.TryStar) -> None:
        word = "except*" if isinstance(node, ast.TryStar) else "except"
        handlers = []
        for handler in node.handlers:
            text = f"{word} {self.speller.text(handler.type)}" if handler.type else word
            handlers.append((Wording(text, "", handler.lineno), partial(self.block, handler.body)))
        first = self.size
        self.attempt(partial(self.block, node.body), handlers, partial(self.block, node.orelse))
        if isinstance(node, ast.TryStar):  # Several handlers may run for one group.
            self.link(self.ends, first)

    def _with(self, node: ast.With | ast.AsyncWith, items: Sequence[ast.withitem]) -> None:
        if not items:
            self.block(node.body)
            return
        header = range(node.lineno, lines_of(node.items[-1].context_expr).stop)
        self.value(items[0].context_expr)
        prefix = "__a" if isinstance(node, ast.AsyncWith) else "__"
        enter = Point(Use.IMPLICIT, header, f"{prefix}enter__", node.lineno, may_be_foreign=True)
        self.point(enter)
        self.values([items[0].optional_vars])

        def leave() -> None:
            self.point(replace(enter, name=f"{prefix}exit__"))
            # Before Python 3.10, that happens on the line of a jump, or of the last statement.
            inside = [inner for inner in ast.walk(node) if isinstance(inner, ast.stmt)]
            last = max(inside, key=lambda inner: inner.lineno)
            for inner in inside:
                if inner is last or isinstance(inner, ast.Return | ast.Break | ast.Continue):
                    self.point(replace(enter, lines=lines_of(inner), name=f"{prefix}exit__"))

        self.protect(partial(self._with, node, items[1:]), leave, swallows=True)

    def _match(self, node: ast.Match) -> None:
        self.value(node.subject)
        leaving, subject = self.label(), self.speller.text(node.subject)
        for case in node.cases:
            first, pattern = self.size, case.pattern
            self.point(Point(Use.IMPLICIT, lines_of(pattern)))
            takes_all = isinstance(pattern, ast.MatchAs) and pattern.pattern is None
            sides = Sides(self.ends, [] if takes_all else self.ends)
            text = f"{subject}: case {self.speller.text(pattern)}"
            if case.guard:
                yes, no = self.test(case.guard)
                sides, text = (
                    Sides(yes, sides.no + no),
                    f"{text} if {self.speller.text(case.guard)}",
                )
            if not takes_all:
                sides = self.decide(sides, Wording(text, "", pattern.lineno, True), first)
            self.ends = sides.yes
            self.block(case.body)
            self.jump(leaving)
            self.ends = sides.no
        self.land(leaving)

    def _definition(self, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef) -> None:
        self.values(node.decorator_list)
        if isinstance(node, ast.ClassDef):
            self.values([*node.bases, *(keyword.value for keyword in node.keywords)])
            with self.copied():
                self.block(node.body)
        else:
            self.values([*node.args.defaults, *node.args.kw_defaults])
        first = min(n.lineno for n in (node, *node.decorator_list))
        self.point(Point(Use.IMPLICIT, range(first, node.lineno + 1)))
        self.flow.mentions |= {
            (name.id, line)
            for decorator in node.decorator_list
            for name in ast.walk(decorator)
            if isinstance(name, ast.Name)
            for line in range(first, node.lineno + 1)
        }
