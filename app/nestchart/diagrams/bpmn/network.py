"""A graph in BPMN: its boxes, and exclusive gateways where its ways join and split."""

from collections import defaultdict
from dataclasses import dataclass

from nestchart.diagrams.bpmn.symbols import Role, choice, flow_label, symbol
from nestchart.diagrams.layout.parts import Branch, Connection, Item, Network
from nestchart.diagrams.state_machine import END, START, StateMachine
from nestchart.model.arrows import Arrow
from nestchart.model.guards import Guard
from nestchart.model.tree import Edge, Tally


@dataclass(eq=False)
class _Piece:
    """A sequence flow, or a part of one. Its ends are filled in as the gateways are made."""

    flow: Tally
    on_error: bool = False
    arrow: Arrow | None = None
    guard: Guard | None = None
    source: int | None = None
    target: int | None = None
    then: _Piece | None = None
    """How it goes on, behind a state that needs no gateway."""


def gateway_network(machine: StateMachine, boxes: list[Branch]) -> Network:
    """The network of a state machine, given a branch for each of its boxes.

    A state gets one gateway if several moves enter it, and another if several leave it.
    """
    entering, leaving = defaultdict[int, list[_Piece]](list), defaultdict[int, list[_Piece]](list)
    for number, move in enumerate(machine.boxes):
        leaving[move.source].append(_Piece(move.entering, guard=move.guard, target=number))
        entering[move.target].append(_Piece(move.leaving, source=number))
    for silent in machine.silent:
        piece = _Piece(silent.flow, silent.on_error, silent.arrow, silent.guard)
        leaving[silent.source].append(piece)
        entering[silent.target].append(piece)
    first = _Piece(_total(leaving[START]))
    entering[START], leaving[END] = [first], [_Piece(_total(entering[END]))]
    network, pieces = Network(list(boxes), [], set()), []
    for state in machine.states:
        pieces += [*entering[state], *leaving[state]]
        pieces += _add_gateways(network, entering[state], leaving[state])
    beginnings = dict.fromkeys(piece for piece in pieces if piece.source is not None)
    # Nothing has run before the first flow, so nothing has raised.
    entry = Connection(_edge(first)._replace(on_error=False))
    network.connections = [entry, *(Connection(_edge(p), p.arrow, p.guard) for p in beginnings)]
    return network


def _add_gateways(network: Network, entering: list[_Piece], leaving: list[_Piece]) -> list[_Piece]:
    """Joins the pieces at one state. Gives the piece between its gateways, if it needs two."""
    joins, splits = len(entering) > 1, len(leaving) > 1
    between = [_Piece(_total(entering))] if joins and splits else []
    if joins:
        _add(network, symbol(Role.EXCLUSIVE), entering, between or leaving)
    if splits:
        gateway = choice(flow_label(piece.flow, piece.on_error, piece.guard) for piece in leaving)
        _add(network, gateway, between or entering, leaving)
    if not joins and not splits:
        entering[0].then = leaving[0]
    return between


def _add(network: Network, gateway: Item, entering: list[_Piece], leaving: list[_Piece]) -> None:
    number = len(network.branches)
    network.branches.append(Branch([gateway], _total(entering)))
    network.junctions.add(number)
    for piece in entering:
        piece.target = number
    for piece in leaving:
        piece.source = number


def _total(pieces: list[_Piece]) -> Tally:
    return sum((piece.flow for piece in pieces), Tally())


def _edge(first: _Piece) -> Edge:
    last, on_error = first, first.on_error
    while last.then:
        last = last.then
        on_error |= last.on_error
    return Edge(first.source, last.target, first.flow, on_error)
