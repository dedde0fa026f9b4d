"""The control flow inside Python's expressions."""

import ast
from collections.abc import Iterable, Sequence
from functools import partial

from nestchart.source.flow.builder import Builder, Part, Sides, Wording
from nestchart.source.flow.graph import ENTRY, RETURN, Point, Use
from nestchart.source.flow.python_names import LIBRARY_METHODS, Names, last_name
from nestchart.source.flow.python_wording import Speller

_Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
_CONSUMERS = {"any", "all", "next", "sum", "min", "max", "sorted", "join", "extend", "update"}
_CONSUMERS |= {"list", "tuple", "set", "frozenset", "dict", "bytes", "Counter", "OrderedDict"}
"""These are done with a generator expression when they return."""


def lines_of(node: ast.stmt | ast.expr | ast.pattern) -> range:
    """The lines that a node spans."""
    return range(node.lineno, (node.end_lineno or node.lineno) + 1)


class Expressions(Builder):
    """Adds expressions to a function's flow. Nearly any of them can call a function."""

    def __init__(self, names: Names, speller: Speller) -> None:
        super().__init__()
        self._names, self.speller = names, speller

    def implicit(self, node: ast.stmt | ast.expr) -> None:
        self.point(Point(Use.IMPLICIT, lines_of(node)))

    def values(self, nodes: Iterable[ast.AST | None]) -> None:
        for node in nodes:
            if isinstance(node, ast.expr):
                self.value(node)

    def value(self, node: ast.expr) -> None:
        match node:
            case ast.Name() | ast.Constant():
                pass
            case ast.Call():
                self._call(node)
            case ast.Attribute():
                self._attribute(node)
            case ast.BoolOp() | ast.IfExp():
                self._choice(node)
            case ast.ListComp() | ast.SetComp() | ast.DictComp():
                self._comprehension(node)
            case ast.GeneratorExp():
                self._lazy(node)
            case ast.Lambda():
                self.values([*node.args.defaults, *node.args.kw_defaults])
            case ast.Yield() | ast.YieldFrom():
                self._yield(node)
            case _:
                self._operator(node)

    def _operator(self, node: ast.expr) -> None:
        if isinstance(node, ast.Compare):  # In a chain, any comparison may be the last.
            self.value(node.left)
            ends: list[int] = []
            for operand in node.comparators:
                self.value(operand)
                self.implicit(node)
                ends += self.ends
            self.ends = ends
            return
        if isinstance(node, ast.Dict):
            self.values(part for pair in zip(node.keys, node.values, strict=True) for part in pair)
        else:
            self.values(ast.iter_child_nodes(node))
        self.implicit(node)

    def _choice(self, node: ast.BoolOp | ast.IfExp) -> None:
        if isinstance(node, ast.IfExp):
            then, otherwise = (partial(self.value, part) for part in (node.body, node.orelse))
            self.either(self.test(node.test), then, otherwise)
            return
        *first, last = node.values
        is_and = isinstance(node.op, ast.And)
        yes, no = self.chain([partial(self.test, operand) for operand in first], is_and=is_and)
        self.either(Sides(yes, no) if is_and else Sides(no, yes), partial(self.value, last), list)

    def test(self, node: ast.expr) -> Sides:
        """Adds a condition, with an outcome for each side of it and of its operands."""
        first = self.size
        if isinstance(node, ast.Constant):
            return Sides(self.ends, []) if node.value else Sides([], self.ends)
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            sides = Sides(*reversed(self.test(node.operand)))
        elif isinstance(node, ast.BoolOp):
            operands = [partial(self.test, operand) for operand in node.values]
            sides = self.chain(operands, is_and=isinstance(node.op, ast.And))
        else:
            self.value(node)
            self.implicit(node)
            sides = self.undecided()
        return self.decide(sides, self.speller.condition(node), first)

    def _attribute(self, node: ast.Attribute) -> None:
        self.value(node.value)
        is_foreign = last_name(node.value) != "self" or not isinstance(node.ctx, ast.Load)
        lines = lines_of(node)
        self.point(Point(Use.ATTRIBUTE, lines, node.attr, lines[-1], may_be_foreign=is_foreign))

    def _call(self, node: ast.Call) -> None:
        function, name, lines = node.func, last_name(node.func), lines_of(node)
        self.value(function.value if isinstance(function, ast.Attribute) else function)
        for argument in (*node.args, *(keyword.value for keyword in node.keywords)):
            if isinstance(argument, ast.GeneratorExp) and name in _CONSUMERS:
                self._comprehension(argument)
            else:
                self.value(argument)
                self.flow.mentions |= {(last_name(argument), line) for line in lines}
        callee = self._names.callee(function)
        is_method = isinstance(function, ast.Attribute) and not callee.target
        point = Point(
            Use.INDIRECT if callee.is_variable else Use.CALL,
            lines,
            name,
            lines_of(function)[-1],
            callee.target,
            callee.is_defined_here,
            may_be_foreign=is_method and name in LIBRARY_METHODS,
        )
        self.point(point)

    def iterate(self, target: ast.expr, source: ast.expr, body: Part, line: int) -> None:
        """A `for` loop, as a statement or in a comprehension."""
        self.value(source)
        header = Point(Use.IMPLICIT, range(min(line, source.lineno), lines_of(source).stop))

        def test() -> Sides:
            self.point(header)
            return self.undecided()

        def round_() -> None:
            self.value(target)
            body()

        text = f"for {self.speller.text(target)} in {self.speller.text(source)}"
        self.loop(test, Wording(text, "", target.lineno), round_)

    def _comprehension(self, node: _Comprehension) -> None:
        leaving = self.label()

        def add(clauses: Sequence[ast.comprehension]) -> None:
            if clauses:
                self.iterate(
                    clauses[0].target, clauses[0].iter, partial(inside, clauses), node.lineno
                )
                return
            self.values([node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt])
            self.implicit(node)
            if isinstance(node, ast.GeneratorExp):  # Its consumer may have seen enough.
                leaving.ends += self.ends

        def inside(clauses: Sequence[ast.comprehension]) -> None:
            tests = [partial(self.test, condition) for condition in clauses[0].ifs]
            self.either(self.chain(tests, is_and=True), partial(add, clauses[1:]), list)

        with self.copied():
            add(node.generators)
        self.land(leaving)

    def _lazy(self, node: ast.GeneratorExp) -> None:
        """Its calls come whenever someone asks for a value, so they have no place in the flow."""
        self.value(node.generators[0].iter)
        self.flow.adrift |= set(lines_of(node))

    def _yield(self, node: ast.Yield | ast.YieldFrom) -> None:
        """The log has a call for each value, so the function both ends and begins here."""
        self.values([node.value])
        self.implicit(node)
        (pause,) = self.ends
        self.link([pause], RETURN)
        resumed = self.node([ENTRY])
        self.jump(self.returning)  # It may be closed here.
        self.ends = [resumed]
        if isinstance(node, ast.YieldFrom):
            self.link([resumed], pause)
            self.ends = [pause]
