"""One context's tree as a machine that takes calls one by one.

A state is where the run stands: `START`, the node that ran last, or for a parallel node that is
under way its number with a state for each branch. A step goes straight to the node that is to run
next, and skips on its way only what it must; that loses no optimal alignment, as any other skip can
wait. After an abort, the state is the gate of the handler. Sets of names are bit sets.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import NamedTuple

from nestchart.alignment.lookahead import Lookahead, Lookaheads, Reach, side_by_side
from nestchart.alignment.numbered import NEVER, NumberedTree
from nestchart.alignment.skips import Pieces, Skips
from nestchart.model.tree import Kind, Node

START = -1

_MOST_INSIDES = 50_000


@dataclass(eq=False, slots=True)
class Running:
    """A parallel node that is under way. Each is made once, so it hashes in one step."""

    node: int
    branches: tuple[State, ...]
    ahead: Lookahead
    """Up to the end of the branch that the node lies in, or of the tree."""


State = int | Running
_Frames = list[tuple[Running, int]]
"""The parallel nodes around a state, outermost first, each with the branch that it is in."""
_Level = tuple[int, int, int, bool]
"""A parallel node around a target, the target's branch as a position and as a node, and whether
the target can run again right after the parallel node has ended."""


class Transition(NamedTuple):
    """A named node that runs, with what is skipped to get there and the state that follows."""

    cost: int
    state: State
    node: int
    skipped: Pieces


class Automaton:
    """The states of one context's tree, made as they are needed, and the steps between them.

    `codes` numbers the log's names; a name that only the model has gets one below zero.
    """

    def __init__(self, content: Node, codes: Mapping[str, int]) -> None:
        self.tree = tree = NumberedTree(content)
        self.bit_of: dict[int, int] = {}
        self.nodes_of: dict[int, list[int]] = {}
        bits, unknown = [0] * len(tree.nodes), dict[str, int]()
        self.code_of: dict[int, int] = {}
        for number, node in enumerate(tree.nodes):
            if node.named:
                code = codes.get(node.name)
                if code is None:
                    code = unknown.setdefault(node.name, -1 - len(unknown))
                bits[number] = self.bit_of.setdefault(code, 1 << len(self.bit_of))
                self.nodes_of.setdefault(code, []).append(number)
                self.code_of[number] = code
        self._bits = bits
        self._codes = list(self.bit_of)
        known = Lookaheads(tree, bits)
        self._before, self._after, self.repeatable = known.before, known.after, known.repeatable
        self.skips = Skips(tree)
        self._from_parallel = cache(self.skips.between)
        self._choice_of: dict[State, State] = {}
        """The outermost choice that a node ends. All that end one have the same steps."""
        for number, parent in enumerate(tree.parent):
            if tree.kinds[parent] is Kind.XOR:
                self._choice_of[number] = self._choice_of.get(parent, parent)
        self._running: dict[int, dict[tuple[State, ...], Running]] = defaultdict(dict)
        self._begun: dict[tuple[int, int], State] = {}
        self._steps: dict[tuple[State, int], list[Transition]] = {}
        self._free_steps: dict[tuple[State, int], list[Transition]] = {}
        self._insides: dict[Running, Pieces] = {}
        self._paths: dict[int, list[_Level]] = {}
        self._lookaheads: dict[State, Lookahead] = {}
        self._reaches: dict[State, Reach] = {}
        self._evers: dict[int, int] = {}
        self._detours: dict[State, dict[State, Pieces]] = {}
        self._followers: dict[int, int] = {}

    @property
    def shortest(self) -> int:
        """The number of calls on the shortest run."""
        return self.lookahead(START).shortest

    def codes_in(self, names: int) -> Iterator[int]:
        """The codes of the names in a bit set."""
        while names:
            names ^= 1 << (place := names.bit_length() - 1)
            yield self._codes[place]

    def steps(self, state: State, code: int) -> list[Transition]:
        """The cheapest ways in which a call of this name can run next."""
        state = self._choice_of.get(state, state)
        steps = self._steps.get((state, code))
        if steps is None:
            steps = self._steps[state, code] = self._cheapest(self._aborting(state), code)
        return steps

    def free_steps(self, state: State, code: int) -> list[Transition]:
        """Those that skip nothing, which are far quicker to find."""
        state = self._choice_of.get(state, state)
        steps = self._free_steps.get((state, code))
        if steps is None:
            found = {
                (node, following): Transition(0, following, node, ())
                for node in self.nodes_of.get(code, ())
                for after in self._free_ways(state, node)
                for following in self._outcomes(after, node)
            }
            steps = self._free_steps[state, code] = list(found.values())
        return steps

    def free_states(self, state: State, code: int) -> list[State]:
        """Where the free steps lead. Nothing is kept."""
        nodes = self.nodes_of.get(code, ())
        if not self.tree.gates_of:
            return [after for node in nodes for after in self._free_ways(state, node)]
        ways = ((node, after) for node in nodes for after in self._free_ways(state, node))
        return [following for node, after in ways for following in self._outcomes(after, node)]

    def may_follow(self, code: int, following: int) -> bool:
        """False if no run has the one name directly behind the other. True is only a guess."""
        if (names := self._followers.get(code)) is None:
            names = -1 if self.tree.gates_of else 0
            for node in self.nodes_of.get(code, ()):
                names |= self._next_in_any_state(node)
            self._followers[code] = names
        return bool(names & self.bit_of.get(following, 0))

    def _next_in_any_state(self, node: int) -> int:
        """What can come behind a node, wherever the branches beside it may stand."""
        ahead, beside = self._after[node], 0
        for par, own in self.tree.branches_around(node).items():
            others = (self._before[one] for one in self.tree.children[par] if one != own)
            ahead, beside = ahead.then(self._after[par]), beside | side_by_side(others).ever
        return ahead.next | beside

    def alike(self, state: State) -> State:
        """The one that stands for all the states that have the same steps as this."""
        return self._choice_of.get(state, state)

    def _free_ways(self, state: State, target: int) -> list[State]:
        """Of the `_ways`, those that skip nothing."""
        if not self._look(state, 0).next & self._bits[target]:
            return []
        found, frames, region = [], _Frames(), 0
        for node, branch, inner, comes_round in self._path(target):
            if type(state) is not Running or state.node != node:
                break
            if comes_round and not self._inside(state):
                found.append(self._within(frames, self._fresh(region, target)))
            frames.append((state, branch))
            state, region = state.branches[branch], inner
        if self._is_free_in_region(state, region, target):
            found.append(self._within(frames, self._fresh(region, target)))
        return found

    def _path(self, target: int) -> list[_Level]:
        """The parallel nodes around a node, outermost first."""
        if target not in self._paths:
            path, region = self._paths.setdefault(target, []), 0
            for node, child in reversed(self.tree.branches_around(target).items()):
                comes_round = self.skips.between(node, target, region, True) == ()
                path.append((node, self.tree.position[child], child, comes_round))
                region = child
        return self._paths[target]

    def _is_free_in_region(self, state: State, region: int, target: int) -> bool:
        if isinstance(state, Running):
            way = self._from_parallel(state.node, target, region, True)
            return way == () and not self._inside(state)
        if state == START:
            return not self.skips.enter(region, target)
        return self.skips.between(state, target, region, True) == ()

    def _cheapest(self, starts: Mapping[State, Pieces], code: int) -> list[Transition]:
        found = (
            Transition(self.skips.cost(before + pieces), following, node, before + pieces)
            for node in self.nodes_of.get(code, ())
            for start, before in starts.items()
            for after, pieces in self._ways(start, node)
            for following in self._outcomes(after, node)
        )
        cheapest: dict[tuple[int, State], Transition] = {}
        for step in sorted(found, key=lambda step: step.cost):
            cheapest.setdefault((step.node, step.state), step)
        return [step for step in cheapest.values() if step.cost < NEVER]

    def normal_lookahead(self, state: State) -> Lookahead:
        """What can still run from a state, if nothing more aborts."""
        return self._look(state, 0)

    def lookahead(self, state: State) -> Lookahead:
        """A bound on what can still run from a state, aborts included."""
        if state not in self._lookaheads:
            found = self.normal_lookahead(state)
            if self.tree.gates_of:  # An abort may lead anywhere, and past any call.
                found = Lookahead(found.next, -1, 0, self.skips.cost(self.finish(state)))
            self._lookaheads[state] = found
        return self._lookaheads[state]

    def reach(self, state: State) -> Reach:
        """A state's lookahead, as a search needs it."""
        if (found := self._reaches.get(state)) is None:
            found = self._reaches[state] = self.reach_of(self.lookahead(state))
        return found

    def reach_of(self, ahead: Lookahead) -> Reach:
        """Any lookahead in this tree, as a search needs it."""
        number = self._evers.setdefault(ahead.ever, len(self._evers))
        must = max(ahead.must, 0)  # With no way to the end, `shortest` says it all.
        return Reach(ahead.ever, number, must, must.bit_count(), ahead.shortest)

    def finish(self, state: State) -> Pieces:
        """The least that is skipped to end the body."""
        if not (direct := self._rest(state)):
            return direct
        ways = (before + self._rest(start) for start, before in self._aborting(state).items())
        return min(ways, key=self.skips.cost)

    def _outcomes(self, state: State, node: int) -> list[State]:
        """The state after a node, and if it raises, those after its abort."""
        return [state, *(self._at_gate(state, gate) for gate in self.tree.gates_of.get(node, ()))]

    def _at_gate(self, state: State, gate: int) -> State:
        """The parallel nodes around the gate go on; those in the region's body are over."""
        frames = []
        while isinstance(state, Running) and self.tree.holds(state.node, gate):
            branch = self.tree.position[self.tree.child_towards(state.node, gate)]
            frames.append((state, branch))
            state = state.branches[branch]
        return self._within(frames, gate)

    def _aborting(self, state: State) -> dict[State, Pieces]:
        """The state itself, and those that skipped calls lead to by aborting, with the skips."""
        if not self.tree.gates_of:
            return {state: ()}
        if state not in self._detours:
            best = self._detours.setdefault(state, {state: ()})
            todo = [state]
            for start in todo:
                for aborted, pieces in self._skipped_aborts(start):
                    way = (*best[start], *pieces)
                    if self.skips.cost(way) < (
                        self.skips.cost(best[aborted]) if aborted in best else NEVER
                    ):
                        best[aborted] = way
                        todo.append(aborted)
        return self._detours[state]

    def _skipped_aborts(self, state: State) -> Iterator[tuple[State, Pieces]]:
        """Each state after skipping up to a node that raises, and skipping that as it aborts."""
        for node in self.tree.gates_of:
            for after, pieces in self._ways(state, node):
                for aborted in self._outcomes(after, node)[1:]:
                    yield aborted, pieces + self.skips.whole(node)

    def _look(self, state: State, region: int) -> Lookahead:
        if isinstance(state, Running):
            return state.ahead
        return self._before[region] if state == START else self._after[state]

    def _parallel(self, node: int, branches: tuple[State, ...]) -> Running:
        """The one state of a parallel node with these states of its branches."""
        return self._running[node].get(branches) or self._new_parallel(node, branches)

    def _new_parallel(self, node: int, branches: tuple[State, ...]) -> Running:
        inside = side_by_side(map(self._look, branches, self.tree.children[node], strict=True))
        state = Running(node, branches, inside.then(self._after[node]))
        self._running[node][branches] = state
        return state

    def _within(self, frames: _Frames, state: State) -> State:
        """Puts a state into its branch of the parallel nodes around it."""
        running = self._running
        for around, branch in reversed(frames):
            changed = [*around.branches]
            changed[branch] = state
            node, branches = around.node, tuple(changed)
            state = running[node].get(branches) or self._new_parallel(node, branches)
        return state

    def _ways(self, state: State, target: int) -> Iterator[tuple[State, Pieces]]:
        """One way for each parallel node that is under way around the target, and one within."""
        around, region = self.tree.branches_around(target), 0
        frames: _Frames = []
        while True:
            pieces = self._way_in_region(state, region, target)
            if pieces is not None:
                yield self._within(frames, self._fresh(region, target)), pieces
            if isinstance(state, int) or state.node not in around:
                return
            region = around[state.node]
            frames.append((state, branch := self.tree.position[region]))
            state = state.branches[branch]

    def _way_in_region(self, state: State, region: int, target: int) -> Pieces | None:
        if isinstance(state, Running):
            way = self._from_parallel(state.node, target, region, False)
            return None if way is None else self._inside(state) + way
        if state == START:
            return self.skips.enter(region, target)
        return self.skips.between(state, target, region, False)

    def _fresh(self, region: int, target: int) -> State:
        """The state right after a node, in which the parallel nodes around it have just begun."""
        if (region, target) not in self._begun:
            state: State = target
            for node, child in self.tree.branches_around(target).items():
                if node >= region:
                    own = (state if one == child else START for one in self.tree.children[node])
                    state = self._parallel(node, tuple(own))
            self._begun[region, target] = state
        return self._begun[region, target]

    def _inside(self, state: Running) -> Pieces:
        """What is skipped to end a parallel node. The states around it ask again and again."""
        if (pieces := self._insides.get(state)) is None:
            if len(self._insides) >= _MOST_INSIDES:
                self._insides.clear()
            pieces = self._insides[state] = self._rest(state, state.node)
        return pieces

    def _rest(self, state: State, region: int = 0) -> Pieces:
        """What is skipped to get from a state to the end of a node; later branches come first."""
        children, pieces = self.tree.children, []
        stack: list[tuple[State, int]] = [(state, region)]
        while stack:
            state, region = stack.pop()
            if not self._look(state, region).shortest:
                continue
            if isinstance(state, Running):
                stack.append((state.node, region))
                if state in self._insides:
                    pieces.append(self._insides[state])
                else:
                    stack += zip(state.branches, children[state.node], strict=True)
            elif state != START:
                pieces.append(self.skips.leave(state, region))
            elif region in self.tree.bundles:
                stack += [(START, child) for child in children[region]]
            else:
                pieces.append(self.skips.whole(region))
        return tuple(chain.from_iterable(pieces))
