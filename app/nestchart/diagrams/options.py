"""The choices that turn a model into a picture."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from numbers import Real

from nestchart.diagrams.detail.plan import Plan
from nestchart.diagrams.labels import Labels
from nestchart.diagrams.overlay import Overlay
from nestchart.errors import InputError
from nestchart.model.guards import NO_GUARDS, Guards
from nestchart.model.tree import Kind, Node, with_levels
from nestchart.options import Size, option, parse_size
from nestchart.vocabulary import PROGRAM, Vocabulary


class Direction(StrEnum):
    """The way in which a diagram flows."""

    AUTO = "auto"
    DOWN = "down"
    RIGHT = "right"

    @property
    def maps(self) -> bool | None:
        """Whether a statechart's blocks are drawn as maps and not in rows; None if that depends."""
        return {Direction.DOWN: True, Direction.RIGHT: False}.get(self)


class Lifelines(StrEnum):
    """What each lifeline of a sequence diagram stands for."""

    AUTO = "auto"
    CLASS = "class"
    MODULE = "module"
    SERVICE = "service"
    RESOURCE = "resource"
    LEVEL = "level"


class Transitions(StrEnum):
    """What a call with nothing inside is in a Petri net: a start and a complete, or one step."""

    PAIR = "pair"
    SINGLE = "single"


@dataclass(frozen=True)
class Folds:
    """What is folded: by the depth, by the user, and by the detail.

    The user's choices do not depend on the detail, so that they last when a slider changes it.
    """

    depth: int | None = None
    """States are folded from this level on."""
    toggled: frozenset[str] = frozenset()
    """The states that are the other way than `depth` says."""
    opened: frozenset[str] = frozenset()
    """What is open although the detail would close it."""
    wanted: frozenset[str] = frozenset()
    """The nodes that no folded stretch may hide."""
    closed: frozenset[str] = field(default=frozenset(), metadata={"stored": False})
    """The keys of what the picture's detail leaves folded: states, stretches and rare arrows."""

    @classmethod
    def opening(cls, root: Node, keys: Collection[str]) -> Folds:
        """The folds that close everything but the states around these nodes."""
        around: list[str] = []
        opened: set[str] = set()
        for node, level in with_levels(root):
            around[level - 1 :] = [node.key]
            opened.update(around[:-1] if node.key in keys else ())
        return cls(1, frozenset(opened))

    @property
    def hide_anything(self) -> bool:
        """Whether something may be folded."""
        return self.depth is not None or bool(self.toggled or self.closed)

    def is_folded(self, node: Node, level: int) -> bool:
        """Whether a node on this level is a state whose content is hidden."""
        return node.kind is Kind.SUB and self.holds(node.key, level)

    def holds(self, key: str, level: int) -> bool:
        """Whether the state with this key is folded."""
        return self._is_shut(key, level) or self.leaves_closed(key)

    def _is_shut(self, key: str, level: int) -> bool:
        return (self.depth is not None and level >= self.depth) != (key in self.toggled)

    def leaves_closed(self, key: str, hidden: Iterable[Node] = ()) -> bool:
        """Whether the detail keeps this folded, and no node that would be hidden is wanted."""
        is_closed = key in self.closed and key not in self.opened
        return is_closed and not (self.wanted and any(n.key in self.wanted for n in hidden))

    def setting(self, key: str, level: int, *, folded: bool) -> Folds:
        """The folds with one state folded or unfolded."""
        if folded:
            folds = replace(self, opened=self.opened - {key})
            return folds if self._is_shut(key, level) else folds.toggling(key)
        folds = self.toggling(key) if self._is_shut(key, level) else self
        return replace(folds, opened=self.opened | {key}) if self.closed else folds

    def toggling(self, *keys: str) -> Folds:
        """The folds with each of these states the other way."""
        return replace(self, toggled=self.toggled ^ frozenset(keys))


@dataclass(frozen=True, kw_only=True)
class ViewOptions:
    """All that decides how a model is drawn, besides the view."""

    direction: Direction = option(Direction.AUTO, "The way a statechart or tree flows.")
    labels: Labels = option(Labels.AUTO, "Names in full, as Class.method, or as method.")
    lifelines: Lifelines = option(Lifelines.AUTO, "What a sequence diagram has a lifeline for.")
    transitions: Transitions = option(
        Transitions.PAIR, "In a Petri net, a leaf as f+start and f+complete, or as one step f."
    )
    guards: bool = option(
        True, "Label branches, loops and handlers with their source's conditions."
    )
    fit: str = option("", "Show as much as can be read in so many pixels.", metavar="WxH")
    detail: float | None = option(
        None, "From the outline to everything; by default what fits, or else all.", metavar="0..1"
    )
    folds: Folds = Folds()
    overlay: Overlay | None = field(default=None, metadata={"stored": False})
    """With none, nodes show their calls."""
    conditions: Guards = field(default=NO_GUARDS, metadata={"stored": False})
    words: Vocabulary = field(default=PROGRAM, metadata={"stored": False})
    plan: Plan | None = field(default=None, metadata={"stored": False})
    """The stretches that the keys in `folds` stand for."""
    on_screen: bool = field(default=False, metadata={"stored": False})
    """Whether the legend has room of its own, outside that to fit."""
    remarks: tuple[str, ...] = field(default=(), metadata={"stored": False})
    """What a picture in a file says below its legend."""

    def __post_init__(self) -> None:
        if self.detail is not None and not (
            isinstance(self.detail, Real) and 0 <= self.detail <= 1
        ):
            raise InputError(f"detail is a share from 0 to 1, such as 0.5, not {self.detail!r}")
        if self.fit:
            parse_size(self.fit, "fit")

    @property
    def room(self) -> Size | None:
        """The width and height to fit, if there are any."""
        return parse_size(self.fit, "fit") if self.fit else None
