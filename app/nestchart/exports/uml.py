"""Statecharts and sequence diagrams as Mermaid and PlantUML, which differ mostly in spelling."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count

from nestchart.diagrams.options import Direction
from nestchart.diagrams.sequence.elements import Call, Jump, Operand, Return
from nestchart.diagrams.sequence.interaction import interaction_of
from nestchart.diagrams.statechart.region import Role, inner_regions, region_of
from nestchart.diagrams.text import printable
from nestchart.diagrams.views import View
from nestchart.exports.captions import guarded, region_title, transition_label
from nestchart.exports.request import Request
from nestchart.model.tree import Kind, Node, Recursion, unwind

_DEEPEST_INDENT = 20
_NO_JUMPS = (
    "A sequence diagram has no jumps: a graph is a loop over its parts, "
    "and only notes say which can follow which."
)


@dataclass(frozen=True)
class _Dialect:
    """How one of the two languages spells what both can say."""

    escape: Callable[[str], str]
    participant: str
    call: str
    reply: str
    no_text: str
    following: Mapping[str, str]
    """The word before a fragment's later parts, where it is not `else`."""
    beside: str
    """What divides parallel regions."""


def _mermaid_text(text: str) -> str:
    """Even a word can be syntax there, so `direction` is broken up too."""
    unsafe = (
        r"[^\w .,/()\n↻↑↓→…×-]|(?<![^\W_])_|_(?![^\W_])|(?i:d(?=irection))|^ | $|^-|(?<=\d)\.(?= )"
    )
    return re.sub(unsafe, lambda c: f"#{ord(c[0])};", printable(text)).replace("\n", "<br>") or " "


def _plantuml_text(text: str) -> str:
    unsafe = r"[^\w .,/()\n↻↑↓→…×-]|([_./-])(?=\1)|^[_.-]"
    escaped = re.sub(unsafe, lambda c: f"<U+{ord(c[0]):04X}>", printable(text))
    return escaped.replace("\n", "\\n") or " "


_MERMAID = _Dialect(
    escape=_mermaid_text,
    participant="{kind} {id} as {name}",
    call="->>",
    reply="-->>",
    no_text="#32;",
    following={"par": "and", "try": "option"},
    beside="--",
)
_PLANTUML = _Dialect(
    escape=_plantuml_text,
    participant='{kind} "{name}" as {id}',
    call="->",
    reply="-->",
    no_text="",
    following={},
    beside="||",
)


def mermaid(request: Request) -> str:
    """The statechart or the sequence diagram, in Mermaid's language."""
    if request.view is View.SEQUENCE:
        return _text("sequenceDiagram", *_Sequence(request, _MERMAID).lines)
    turned = ["  direction LR"] if request.options.direction is Direction.RIGHT else []
    return _text("stateDiagram-v2", *turned, *_Statechart(request, _MERMAID).lines)


def plantuml(request: Request) -> str:
    """The statechart or the sequence diagram, in PlantUML's language."""
    if request.view is View.SEQUENCE:
        return _text("@startuml", "hide footbox", *_Sequence(request, _PLANTUML).lines, "@enduml")
    turned = ["left to right direction"] if request.options.direction is Direction.RIGHT else []
    lines = _Statechart(request, _PLANTUML).lines
    return _text("@startuml", "hide empty description", *turned, *lines, "@enduml")


def _text(*lines: str) -> str:
    return "".join(f"{line}\n" for line in lines)


def _marked(name: str, node: Node, folded: bool) -> str:
    """A call's name with the signs for an error, a recursion and hidden content."""
    if node.raises:
        name = f"{name} ↯"
    if node.kind is Kind.REC:
        return f"↻ {name}"
    return f"{name} …" if folded else name


class _Writer:
    """Collects indented lines."""

    def __init__(self, dialect: _Dialect) -> None:
        self.lines: list[str] = []
        self._dialect = dialect
        self._depth = 1

    def _add(self, line: str) -> None:
        self.lines.append("  " * min(self._depth, _DEEPEST_INDENT) + line)

    def _open(self, line: str) -> None:
        self._add(line)
        self._depth += 1

    def _close(self, line: str) -> None:
        self._depth -= 1
        self._add(line)


class _Sequence(_Writer):
    """The lines of a sequence diagram."""

    def __init__(self, request: Request, dialect: _Dialect) -> None:
        super().__init__(dialect)
        interaction = interaction_of(request.model.root, request.options)
        self._name_of = interaction.painter.name
        self._active = [0]
        """The lifelines of the open calls."""
        self._operators: list[str] = []
        for number, name in enumerate(interaction.lifelines):
            kind, name = "participant" if number else "actor", dialect.escape(name)
            self._add(dialect.participant.format(kind=kind, id=f"p{number}", name=name))
        for element in interaction.elements:
            if isinstance(element, Call):
                self._call(element)
            elif isinstance(element, Return):
                self._return(element.call)
            elif isinstance(element, Operand):
                self._operand(element)
            elif isinstance(element, Jump):
                note = dialect.escape(guarded(element.guard, element.text))
                self._add(f"note right of p{self._active[-1]}: {note}")
            else:
                self._end()
        if any(isinstance(element, Jump) for element in interaction.elements):
            request.notes.append(_NO_JUMPS)

    def _call(self, call: Call) -> None:
        name = self._dialect.escape(_marked(self._name_of(call.node), call.node, call.folded))
        self._add(f"p{call.caller} {self._dialect.call} p{call.callee}: {name}")
        self._add(f"activate p{call.callee}")
        self._active.append(call.callee)

    def _return(self, call: Call) -> None:
        dialect = self._dialect
        if call.caller != call.callee:
            self._add(f"p{call.callee} {dialect.reply} p{call.caller}: {dialect.no_text}")
        self._add(f"deactivate p{self._active.pop()}")

    def _operand(self, operand: Operand) -> None:
        if operand.first:
            self._operators.append(operand.operator)
            if operand.operator == "graph":
                self._open("loop graph, one part at a time")
            word = {"try": "critical try", "graph": "alt"}.get(operand.operator, operand.operator)
        else:
            self._depth -= 1
            word = self._dialect.following.get(operand.operator, "else")
        caption = f"{operand.guard.text}, {operand.remark}" if operand.guard else operand.remark
        self._open(f"{word} {self._dialect.escape(caption)}" if caption else word)

    def _end(self) -> None:
        self._close("end")
        if self._operators.pop() == "graph":
            self._close("end")


class _Statechart(_Writer):
    """The lines of a statechart.

    A recursion is marked but has no arrow, as neither tool lets one cross a parallel region.
    """

    def __init__(self, request: Request, dialect: _Dialect) -> None:
        super().__init__(dialect)
        self._request = request
        self._numbers = count(1)
        unwind(self._region(request.model.root, 1))

    def _region(self, content: Node, level: int) -> Recursion[None]:
        region, names = region_of(content), {}
        for vertex in region.vertices:
            is_mark = vertex.role in (Role.START, Role.END)
            names[vertex] = "[*]" if is_mark else f"s{next(self._numbers)}"
            if vertex.node:
                yield self._state(vertex.node, names[vertex], level)
            elif not is_mark:
                self._add(f"state {names[vertex]} <<choice>>")
        for transition in region.transitions:
            arrow = f"{names[transition.source]} --> {names[transition.target]}"
            label = transition_label(transition, self._request.options.conditions)
            self._add(f"{arrow} : {self._dialect.escape(label)}" if label else arrow)

    def _state(self, node: Node, name: str, level: int) -> Recursion[None]:
        folded = self._request.options.folds.is_folded(node, level)
        title = region_title(node)
        if node.named:
            title = _marked(self._request.painter.name(node), node, folded)
            level += 1
        head = f'state "{self._dialect.escape(title)}" as {name}'
        contents = () if folded else inner_regions(node)
        if not contents:
            self._add(head)
            return
        self._open(f"{head} {{")
        for place, content in enumerate(contents):
            if place:
                self._add(self._dialect.beside)
            yield self._region(content, level)
        self._close("}")
