"""The Petri net as PNML, with the markings, silent steps and guards that ProM and pm4py read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lxml import etree

from nestchart.diagrams.layout.parts import Item, unfolded
from nestchart.diagrams.options import Folds
from nestchart.diagrams.petri.elements import PLACES, TRANSITIONS, Role
from nestchart.diagrams.petri.net import losses, petri_net
from nestchart.diagrams.scene import Box
from nestchart.exports.markup import Element, add, document
from nestchart.exports.request import Request
from nestchart.model.tree import Kind, Node, recursion_targets

_SPREAD = 2.5
"""Other tools draw larger nodes, with their names below them."""


@dataclass(frozen=True)
class Net:
    """A Petri net without its frames: places, transitions and arcs."""

    boxes: dict[Item, Box]
    """The places and transitions."""
    ids: dict[Item, str]
    arcs: list[tuple[Item, Item]]

    @classmethod
    def of(cls, request: Request) -> Net:
        """The net of a request's model. What it cannot hold is added to the notes."""
        boxes, arcs = {}, []
        options = replace(request.options, folds=Folds())  # The request's root has its folds made.
        for flow, corner, _, _ in unfolded(petri_net(request.root, request.painter, options)):
            for item, box in flow.items:
                if item.role != Role.FRAME and not item.same_as:
                    boxes[item] = box.moved(*corner)
            arcs += [
                (w.source.same_as or w.source, w.target.same_as or w.target) for w in flow.wires
            ]
        ids = {item: f"{'p' if item.role in PLACES else 't'}{n}" for n, item in enumerate(boxes)}
        request.notes += losses(request.root)
        return cls(boxes, ids, arcs)


def label_of(transition: Item) -> str | None:
    """A transition's name, joined to its lifecycle as the usual classifier does; None if silent."""
    if transition.node is None:
        return None
    name = transition.node.name
    return name if transition.role == Role.LEAF else f"{name}+{transition.role}"


def plain(request: Request) -> bytes:
    """The Petri net as PNML."""
    return document(_pnml(Net.of(request), request)[0])


def _pnml(net: Net, request: Request) -> tuple[Element, dict[Item, Element]]:
    root = etree.Element("pnml")
    root.extend(etree.Comment(f" {note} ") for note in request.notes)
    whole = add(
        root, "net", id="net", type="http://www.pnml.org/version-2009/grammar/pnmlcoremodel"
    )
    add(add(whole, "name"), "text", "Nestchart model")
    page = add(whole, "page", id="page")
    elements = {}
    for item, box in net.boxes.items():
        element = add(page, "place" if item.role in PLACES else "transition", id=net.ids[item])
        add(add(element, "name"), "text", label_of(item) or net.ids[item])
        graphics = add(element, "graphics")
        add(graphics, "position", x=box.centre[0] * _SPREAD, y=box.centre[1] * _SPREAD)
        add(graphics, "dimension", x=30, y=30)
        if item.role == Role.SOURCE:
            add(add(element, "initialMarking"), "text", "1")
        elif item.role in (Role.SILENT, Role.ERROR):
            add(element, "toolspecific", tool="ProM", version="6.4", activity="$invisible$")
        elements[item] = element
    for number, (source, target) in enumerate(net.arcs):
        add(page, "arc", id=f"a{number}", source=net.ids[source], target=net.ids[target])
    sink = next(name for item, name in net.ids.items() if item.role == Role.SINK)
    add(add(add(add(whole, "finalmarkings"), "marking"), "place", idref=sink), "text", "1")
    return root, elements


def with_data(request: Request) -> bytes:
    """The data Petri net as PNML: each state that recurs has a variable for its open calls."""
    targets = recursion_targets(request.root)
    variables = {key: f"depth{n}" for n, key in enumerate(dict.fromkeys(targets.values()), 1)}
    reentered = set(_inside_recursion(request.root, set(variables)))
    root, elements = _pnml(Net.of(request), request)
    for item, element in elements.items():
        key = item.node.key if item.node and item.role in TRANSITIONS else ""
        if depth := variables.get(targets.get(key, key)):
            element.set("guard", _guard(item, depth, key in targets, key in reentered))
            add(element, "readVariable", depth)
            add(element, "writeVariable", depth)
    declared = add(root[-1], "variables")
    for depth in variables.values():
        variable = add(
            declared,
            "variable",
            type="java.lang.Long",
            minValue=0,
            maxValue=100_000,
            initialValue=0,
        )
        add(variable, "name", depth)
    return document(root)


def _guard(transition: Item, depth: str, is_recursive: bool, is_reentered: bool) -> str:
    if transition.role == Role.START:
        return f"({depth}' == ({depth} + 1))"
    # The outermost call returns last, unless an outer recursion has begun the state anew.
    allowed = "== 1"
    if is_recursive:
        allowed = "> 1"
    elif is_reentered:
        allowed = ">= 1"
    return f"(({depth} {allowed}) && ({depth}' == ({depth} - 1)))"


def _inside_recursion(root: Node, recursive: set[str]) -> Iterator[str]:
    stack = [(root, False)]
    while stack:
        node, inside = stack.pop()
        if inside and node.kind is Kind.SUB:
            yield node.key
        stack += [(child, inside or node.key in recursive) for child in node.children]
