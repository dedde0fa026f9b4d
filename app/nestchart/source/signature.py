"""A call's name, taken apart as source code would spell it."""

import re
from dataclasses import dataclass

_CONSTRUCTORS = ("<init>", "new", "ctor", "<clinit>")
_NO_TYPE = {"final", "const", "volatile", "struct", "ref", "out", "in"}


@dataclass(frozen=True)
class Signature:
    """The package, classes and method in a call's name, and its parameters' types."""

    path: tuple[str, ...]
    parameters: tuple[str, ...] | None
    """None if the name does not give them."""
    is_lambda: bool = False

    @classmethod
    def of(cls, name: str) -> Signature:
        """Takes a name apart. A lambda stands for its method, and a constructor has its class's."""
        head, bracket, rest = name[:2000].partition("(")
        head = re.sub(r"lambda[$.](\w+)[$.]\d+$", r"\1", head.replace(".<locals>", ""))
        head = re.sub(r"(?<=\w)<[^()]*>", "", head).strip().rpartition(" ")[2].lstrip("*&")
        path = [part for part in re.split(r"[.$#/]|::", head) if part]
        if len(path) > 1 and path[-1] in _CONSTRUCTORS:
            path[-1] = path[-2]
        parameters = parameter_types(rest.rpartition(")")[0]) if bracket else None
        return cls(tuple(path), parameters, is_lambda="lambda$" in name)


def parameter_types(text: str) -> tuple[str, ...]:
    """The bare types in a list of parameters, with or without their names.

    Both `java.util.List<T>, int[]` and `final List<T> all, int... more` give `List` and `int[]`.
    """
    while (shorter := re.sub(r"<[^<>]*>", "", text)) != text:
        text = shorter
    types = []
    for parameter in text.split(",") if text.strip() not in ("", "void") else ():
        words = re.findall(r"[\w.$:]+", parameter.replace("...", " "))
        kind = next((word for word in words if word not in _NO_TYPE), "")
        arrays = parameter.count("[") + parameter.count("...")
        types.append(re.split(r"[.$:]", kind)[-1] + "[]" * arrays)
    return tuple(types)
