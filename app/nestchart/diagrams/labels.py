"""Shortens Java, Python and C++ names for labels, and leaves prose as it is."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache

from nestchart.log.names import CODE_SEPARATORS, outside_brackets

_SHORT_ENOUGH = 32
_LONGEST_TEMPLATE = 48
_TEMPLATE = re.compile(r"([\w:.]+)<.*>(::\w+|)(?:\(.*\))?")
_QUALIFIERS = re.compile(r"\)(?:\s*(?:const|volatile|noexcept|override|final|&&?))*$")
_TYPE = re.compile(
    r"[:<*&]|\b(?:void|int|bool|boolean|char|double|float|long|short|auto|unsigned|\w+_t)\b"
)


class Labels(StrEnum):
    """How much of a qualified name a label shows."""

    AUTO = "auto"
    FULL = "full"
    CLASS = "class"
    METHOD = "method"

    def resolved(self, names: Iterable[str]) -> Labels:
        """The choice that Auto makes for these names: in full, as long as all are short."""
        if self is not Labels.AUTO:
            return self
        return Labels.FULL if all(len(name) <= _SHORT_ENOUGH for name in names) else Labels.CLASS


@lru_cache(maxsize=65536)
def label(name: str, labels: Labels) -> str:
    """A name as a diagram shows it."""
    qualified = None if labels in (Labels.FULL, Labels.AUTO) else qualified_name(name)
    if qualified is None:
        return name
    starts = [0, *(end for _, end in outside_brackets(qualified, CODE_SEPARATORS))]
    # Java numbers anonymous classes and accessors, and a number alone names nothing.
    starts = [start for start in starts if not (start and qualified[start : start + 1].isdigit())]
    wanted = 1 if labels is Labels.METHOD else 2
    return qualified[starts[max(len(starts) - wanted, 0)] :] or name


def short_names(names: Iterable[str], labels: Labels) -> dict[str, str]:
    """The label of each name. Where some are long, Auto cuts each as far as it stays distinct."""
    names = set(names)
    if labels is not Labels.AUTO or labels.resolved(names) is Labels.FULL:
        return {name: label(name, labels) for name in names}
    found, left = dict[str, str](), names
    for form in (_method, _with_class, _with_parameters):
        counts = Counter(map(form, names))
        found |= {name: form(name) for name in left if counts[form(name)] == 1}
        left = left - found.keys()
    return _without_long_templates(found | {name: name for name in left})


def _without_long_templates(labels: dict[str, str]) -> dict[str, str]:
    """C++ spells out types that fill many lines. Where only those differ, a number stands in."""
    alike = defaultdict[str, list[str]](list)
    for name, spelt in sorted(labels.items()):
        if len(spelt) > _LONGEST_TEMPLATE and (template := _TEMPLATE.fullmatch(spelt)):
            alike[f"{template[1]}<…>{template[2]}"].append(name)
    return labels | {
        name: f"{short} #{number}" if len(names) > 1 else short
        for short, names in alike.items()
        for number, name in enumerate(names, 1)
    }


@lru_cache(maxsize=65536)
def _method(name: str) -> str:
    """A name such as `__init__` says nothing without its class."""
    method = label(name, Labels.METHOD)
    return _with_class(name) if method.startswith(("__", "<")) else method


@lru_cache(maxsize=65536)
def _with_class(name: str) -> str:
    return _without_package(label(name, Labels.CLASS))


@lru_cache(maxsize=65536)
def _with_parameters(name: str) -> str:
    """Overloads differ in their parameters, whose packages seldom matter."""
    parameters = name[len(_without_parameters(name)) :]
    return _with_class(name) + re.sub(r"\w+(?:\.|::)", "", parameters)


def _without_package(name: str) -> str:
    """Some recorders name a constructor as its class, so that what stands before is a package."""
    package, _, own = name.rpartition(".")
    return own if package.islower() and own[:1].isupper() else name


def shortest_labels(names: set[str]) -> Labels:
    """The shortest form of label that still tells these names apart."""
    short = (Labels.METHOD, Labels.CLASS)
    return next((s for s in short if len({label(n, s) for n in names}) == len(names)), Labels.FULL)


def qualified_name(name: str) -> str | None:
    """The name without return type and parameters; None if it does not look like code."""
    head = _without_parameters(name).replace(".<locals>.", ".")
    function = re.sub(r"\boperator\s+\S.*", "operator", head)  # As in `operator new`.
    spaces = outside_brackets(function, [" "])
    if not spaces:
        return head
    before, after = head[: spaces[-1][0]], head[spaces[-1][1] :].lstrip("*&")
    is_code = _TYPE.search(before) or outside_brackets(after, CODE_SEPARATORS)
    return after if head != name and is_code else None


def _without_parameters(name: str) -> str:
    if not (tail := _QUALIFIERS.search(name)):
        return name
    depth = 0
    for index in range(tail.start(), 0, -1):
        if name[index] == ")":
            depth += 1
        elif name[index] == "(":
            depth -= 1
        if depth == 0:
            # After a space, brackets hold a remark: "Check invoice (manual)".
            is_remark = name[index - 1] == " " or name[:index].endswith("operator")
            return name if is_remark else name[:index]
    return name
