"""The nodes and edges of each view, for Graphviz to lay out."""

from dataclasses import replace

from nestchart.diagrams.bpmn import symbols as bpmn
from nestchart.diagrams.bpmn.process import process
from nestchart.diagrams.layout.ordering import edges_by_source
from nestchart.diagrams.layout.parts import Flow, Item
from nestchart.diagrams.options import Direction
from nestchart.diagrams.petri import elements as petri
from nestchart.diagrams.petri.net import petri_net
from nestchart.diagrams.statechart.region import Region, Role, inner_regions, region_of
from nestchart.diagrams.tree import OPERATORS, leads_to
from nestchart.diagrams.views import View, draw
from nestchart.exports.captions import guarded, region_title, transition_label
from nestchart.exports.dot.graph import Attributes, Graph, literal
from nestchart.exports.dot.pinned import pinned
from nestchart.exports.request import Request
from nestchart.model.tree import Kind, Node, Recursion, Tally, recursion_targets, unwind


def _sign(shape: str, size: float, label: str = "", **more: str) -> Attributes:
    return {
        "label": label,
        "shape": shape,
        "fixedsize": "true",
        "width": str(size),
        "height": str(size),
        "style": "filled",
        **more,
    }


_SIGNS: dict[object, Attributes] = {
    Role.START: _sign("circle", 0.14, fillcolor="black"),
    Role.END: _sign("doublecircle", 0.12, fillcolor="black"),
    Role.CHOICE: _sign("diamond", 0.2),
    Role.MERGE: _sign("diamond", 0.2),
    Role.LOOP: _sign("circle", 0.25, "↺"),
    **dict.fromkeys(petri.PLACES, _sign("circle", 0.25)),
    petri.Role.SOURCE: _sign("circle", 0.25, "●"),
    petri.Role.SINK: _sign("doublecircle", 0.2),
    petri.Role.START: _sign("box", 0.25, "s"),
    petri.Role.COMPLETE: _sign("box", 0.25, "c"),
    petri.Role.SILENT: _sign("box", 0.25, fillcolor="black") | {"width": "0.08"},
    petri.Role.ERROR: _sign("box", 0.25, "↯", color="red"),
    bpmn.Role.ERROR_START: _sign("circle", 0.3, "↯", color="red"),
    bpmn.Role.START: _sign("circle", 0.3),
    bpmn.Role.END: _sign("circle", 0.3, penwidth="3"),
    bpmn.Role.EXCLUSIVE: _sign("diamond", 0.4, "×"),
    bpmn.Role.PARALLEL: _sign("diamond", 0.4, "+"),
}


def write(request: Request) -> str:
    """The request's view in the DOT language."""
    root, options = request.model.root, request.options
    if request.view is View.SEQUENCE:
        return pinned(draw(root, request.view, options), request.theme).source()
    writer = _Writer(request)
    if request.view is View.TREE:
        unwind(writer.tree(root, 1))
    elif request.view is View.STATECHART:
        unwind(writer.region(region_of(root), 1))
        writer.recursions()
    elif request.view is View.PETRI:
        unwind(writer.flow(petri_net(root, request.painter, options)))
    else:
        unwind(writer.flow(process(root, request.painter, options.folds)))
    return writer.graph.source()


class _Writer:
    """Adds the parts of one view to a graph."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._folds = request.options.folds
        self._painter = replace(request.painter, prefixes=request.view is View.TREE)
        is_flow = request.view in (View.PETRI, View.BPMN)
        turned = is_flow or request.options.direction is Direction.RIGHT
        self.graph = Graph(rankdir="LR" if turned else "TB")

    def _caption(self, node: Node) -> Attributes:
        text = f"{self._painter.name(node)}  ({self._painter.figure(node)})"
        if node.raises:
            text = f"↯ {text}"
        if node.kind is Kind.REC and not self._painter.prefixes:
            text = f"↻ {text}"
        fill = self._request.theme.heat_colour(self._painter.heat(node))
        return {"label": literal(text), "fillcolor": fill}

    def _arrow(self, label: str, on_error: bool, inferred: bool) -> Attributes:
        look = {"label": literal(f" {label}")} if label else {}
        if on_error:
            look["color"] = "red"
        if inferred:
            look["style"] = "dashed"
        return look

    def _weighted(self, flow: Tally) -> Attributes:
        """A frequent arrow of a graph is heavy, and kept short and straight."""
        heat = self._painter.scale.heat(flow.count)
        return {"penwidth": f"{1 + 2 * heat**2:.1f}", "weight": str(round(1 + 20 * heat**2))}

    def tree(self, node: Node, level: int) -> Recursion[None]:
        look = self._caption(node) if node.named else _sign("circle", 0.35, OPERATORS[node.kind][0])
        if node.uncaught:
            look["xlabel"] = literal(region_title(node))
        self.graph.node(node, {"ordering": "out", **look})
        children = () if self._folds.is_folded(node, level) else node.children
        parents = self._tags(node) if node.kind is Kind.GRAPH else [node for _ in children]
        for parent, child in zip(parents, children, strict=True):
            self.graph.edge(parent, child, {"dir": "none"})
            yield self.tree(child, level + 1 if node.named else level)

    def _tags(self, graph: Node) -> list[object]:
        """Adds the nodes that say where the start and each box lead, and gives the boxes' ones."""
        for box, edges in edges_by_source(graph).items():
            self.graph.node((graph, box), {"label": leads_to(box, edges), "style": "solid"})
            self.graph.edge(graph, (graph, box), {"dir": "none"})
        return [(graph, box) for box in range(len(graph.children))]

    def region(self, region: Region, level: int) -> Recursion[None]:
        """Adds a region of a statechart."""
        for vertex in region.vertices:
            if vertex.node:
                yield self._state(vertex.node, level)
            else:
                self.graph.node(vertex, _SIGNS[vertex.role])
        for transition in region.transitions:
            source, target = transition.source, transition.target
            label = transition_label(transition, self._painter.guards)
            look = self._arrow(label, transition.on_error, transition.inferred)
            if transition.in_graph:
                look |= self._weighted(transition.flow)
            self.graph.edge(source.node or source, target.node or target, look)

    def _state(self, node: Node, level: int) -> Recursion[None]:
        if not node.children or self._folds.is_folded(node, level):
            self.graph.node(node, self._caption(node))
            return
        label = literal(region_title(node)) if node.uncaught else ""
        if node.named:
            label = self._caption(node)["label"]
            level += 1
        regions = [region_of(content) for content in inner_regions(node)]
        with self.graph.cluster(node, label, "rounded" if node.named else "dashed"):
            for region in regions:
                yield self.region(region, level)
        self.graph.set_ends(node, regions[0].vertices[0], regions[0].vertices[-1])

    def recursions(self) -> None:
        drawn = {node.key: node for node in self.graph.ids if isinstance(node, Node)}
        look = {"style": "dashed", "constraint": "false", "color": self._request.theme.recursion}
        for key, target in recursion_targets(self._request.model.root).items():
            if key in drawn:
                self.graph.edge(drawn[key], drawn[target], look, clipped=False)

    def flow(self, flow: Flow) -> Recursion[None]:
        """Adds a Petri net or a BPMN process."""
        for item, _ in flow.items:
            if item.inner:
                label = self._caption(item.node)["label"] if item.node else literal(item.remark)
                label += literal(f" [{item.guard.text}]") if item.guard else ""
                with self.graph.cluster(item, label, "rounded" if item.node else "dashed"):
                    yield self.flow(item.inner)
                self.graph.set_ends(item, *(end for end, _ in item.inner.ends))
            elif not item.same_as:
                self.graph.node(item, self._look(item))
        for wire in flow.wires:
            source, target = wire.source, wire.target
            count = bpmn.flow_label(wire.flow, wire.on_error)
            label = guarded(wire.guard, count) if wire.label else ""
            look = self._arrow(label, wire.on_error, wire.inferred)
            if wire.connection:
                look |= self._weighted(wire.flow)
            if source.same_as or target.same_as:
                look["constraint"] = "false"
            self.graph.edge(source.same_as or source, target.same_as or target, look)

    def _look(self, item: Item) -> Attributes:
        if item.role in _SIGNS or item.node is None:
            return _SIGNS[item.role]
        look = self._caption(item.node)
        if item.looping:
            look["label"] += "\\n" + literal(guarded(item.guard, "↺"))
        if item.node.has_body:
            look["label"] += "\\n⊞"
        return look | {"penwidth": "3" if item.role == bpmn.Role.CALL else "1"}
