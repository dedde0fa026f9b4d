"""A model as the elements of a sequence diagram, top to bottom, for drawing and for export."""

from collections import Counter
from dataclasses import dataclass, field, replace

from nestchart.diagrams.labels import Labels
from nestchart.diagrams.options import Lifelines, ViewOptions
from nestchart.diagrams.painter import Painter
from nestchart.diagrams.sequence import lifelines
from nestchart.diagrams.sequence.elements import Call, Element, Return
from nestchart.diagrams.sequence.fragments import framed_children
from nestchart.model.tree import Kind, Node, Recursion, unwind, with_levels


@dataclass
class Interaction:
    """The content of a sequence diagram: the names of its lifelines, and its elements in order."""

    painter: Painter
    lifelines: list[str] = field(default_factory=lambda: [lifelines.ENVIRONMENT])
    elements: list[Element] = field(default_factory=list)


def interaction_of(root: Node, options: ViewOptions) -> Interaction:
    """The interaction that shows a model, as far as it is unfolded."""
    builder = _Builder(root, options)
    unwind(builder.visit(root, 0, None, 1))
    return builder.interaction


class _Builder:
    """Adds the elements of nodes to an interaction."""

    def __init__(self, root: Node, options: ViewOptions) -> None:
        self._folds = options.folds
        self._by = lifelines.resolved(options.lifelines, root)
        if options.labels is Labels.AUTO and self._by is Lifelines.CLASS:
            options = replace(options, labels=Labels.METHOD)  # The lifeline names the class.
        painter = Painter.of(root, options)
        self.interaction = Interaction(painter)
        sizes = Counter(level for _, level in with_levels(root))
        self._first_level = next((level for level in sorted(sizes) if sizes[level] > 1), 1)
        """The first that has more than one name; a lone `main` would get all the calls."""
        self._numbers: dict[str, int] = {}

    def visit(self, node: Node, caller: int, top: Node | None, level: int) -> Recursion[None]:
        """Adds a node that runs on the lifeline `caller`, inside the first-level call `top`."""
        elements = self.interaction.elements
        if node.named:
            top = top if top and level > self._first_level else node
            folded = self._folds.is_folded(node, level)
            call = Call(caller, self._lifeline(node, top, caller), node, folded)
            elements.append(call)
            if node.kind is Kind.SUB and not folded:
                yield self.visit(node.children[0], call.callee, top, level + 1)
            elements.append(Return(call))
            return
        for entry in framed_children(node, self.interaction.painter):
            if isinstance(entry, Node):
                yield self.visit(entry, caller, top, level)
            else:
                elements.append(entry)

    def _lifeline(self, node: Node, top: Node, caller: int) -> int:
        name = lifelines.owner(node, self._by, top)
        if not name and caller:
            return caller
        name = name or lifelines.FALLBACK
        if name not in self._numbers:
            self._numbers[name] = len(self.interaction.lifelines)
            self.interaction.lifelines.append(name)
        return self._numbers[name]
