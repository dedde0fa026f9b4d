"""The classes and functions that a source file defines."""

import ast
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from nestchart.source.signature import parameter_types

PYTHON = (".py", ".pyw")
BRACED = (
    ".java",
    ".kt",
    ".scala",
    ".groovy",
    ".cs",
    ".js",
    ".ts",
    ".c",
    ".cc",
    ".cpp",
    ".cxx",
    ".h",
    ".hpp",
)
_NOT_CODE = re.compile(
    r'''//[^\n]*|/\*.*?\*/|""".*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|^[ \t]*\#[^\n]*''',
    re.S | re.M,
)
_ANNOTATION = re.compile(r"@(?!interface\b)[\w.]+(?:\s*\((?:[^()]|\([^()]*\))*\))?")
_PACKAGE = re.compile(r"^\s*package\s+([\w.]+)", re.M)
_TYPE = re.compile(
    r"(?<![.\w<,])(?:class|interface|enum|record|struct|namespace|object)\s+(?:class\s+)?([\w.:$]+)"
)
_ANONYMOUS = re.compile(
    r"\bnew\s+[\w.$]+\s*(?:<[^()]*>)?\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)\s*$"
)
_FUNCTION = re.compile(r"(?<![\w$])((?:\w+::)*~?[\w$]+)\s*\(((?:[^()]|\([^()]*\))*)\)")
_TEMPLATE = re.compile(r"\btemplate\s*<[^{;]*?>")
_LONGEST_HEADER = 2000


@dataclass(frozen=True)
class Definition:
    """A class or a function in a source file, and the line on which it is defined."""

    path: tuple[str, ...]
    """The package where the file declares one, the classes around it, and its own name."""
    line: int
    parameters: tuple[str, ...] | None = None
    """Their types without packages; None for a class."""
    decorated_from: int = 0
    """The line of its first decorator, or 0."""


def definitions(name: str, text: str) -> list[Definition]:
    """The definitions in a file's text, in the language that its name's ending says."""
    if name.endswith(PYTHON):
        return list(_python(text))
    return list(_braced(text)) if name.endswith(BRACED) else []


def parse_python(text: str) -> ast.Module | None:
    """A file's syntax tree, without the compiler's warnings; None if this Python refuses it."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text)
    except SyntaxError, ValueError, RecursionError, MemoryError:
        return None


def _python(text: str) -> Iterator[Definition]:
    module = parse_python(text)
    stack: list[tuple[ast.AST, tuple[str, ...]]] = [(module, ())] if module else []
    while stack:
        node, path = stack.pop()
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            path = (*path, node.name)
            first = min((decorator.lineno for decorator in node.decorator_list), default=0)
            yield Definition(
                path, node.lineno, None if isinstance(node, ast.ClassDef) else (), first
            )
        stack += [(c, path) for c in ast.iter_child_nodes(node) if not isinstance(c, ast.expr)]


def _blank(match: re.Match[str]) -> str:
    return " " + "\n" * match[0].count("\n")


def _braced(text: str) -> Iterator[Definition]:
    """The definitions in a language with braces, told by what stands before each opening one."""
    for noise in (_NOT_CODE, _ANNOTATION, _TEMPLATE):
        text = noise.sub(_blank, text)
    package = _PACKAGE.search(text)
    # For each open brace: the class that it lies in, and whether it holds that class's members.
    scopes = [(tuple(package[1].split(".")) if package else (), True)]
    anonymous: Counter[tuple[str, ...]] = Counter()
    begin = 0
    line = 1
    for mark in re.finditer(r"[{};]", text):
        header = text[begin : mark.start()]
        path, in_class = scopes[-1]
        if mark[0] == "{":
            found = _opened(header[:_LONGEST_HEADER], line, path, in_class, anonymous)
            if found:
                yield found
            if found and found.parameters is None:
                scopes.append((found.path, True))
            else:
                scopes.append((path, False))
        elif mark[0] == "}" and len(scopes) > 1:
            scopes.pop()
        begin = mark.end()
        line += header.count("\n")


def _opened(
    header: str,
    line: int,
    path: tuple[str, ...],
    in_class: bool,
    anonymous: Counter[tuple[str, ...]],
) -> Definition | None:
    """The class or function that the brace behind this header opens, if any."""

    def at(match: re.Match[str], *names: str) -> Definition:
        parameters = parameter_types(match[2]) if match.re is _FUNCTION else None
        return Definition((*path, *names), line + header.count("\n", 0, match.start()), parameters)

    if match := _ANONYMOUS.search(header):
        anonymous[path] += 1  # Compilers number them in the order in which they stand.
        return at(match, str(anonymous[path]))
    match = _TYPE.search(header.partition("(")[0])
    if match is None and in_class:
        match = _FUNCTION.search(header)
    if match and "=" not in header[: match.start()]:
        return at(match, *re.split(r"\.|::", match[1]))
    return None
