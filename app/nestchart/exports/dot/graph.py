"""A Graphviz graph under construction, whose nodes are known by the objects that they show."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

lazy import graphviz
lazy from graphviz import nohtml

from nestchart.diagrams.text import printable

Attributes = dict[str, str]

_FONT = {"fontname": "Helvetica", "fontsize": "11"}


def literal(text: str) -> str:
    """A label that shows just this text. Graphviz reads backslashes and HTML entities in any."""
    escaped = printable(text).replace("\\", "\\\\").replace("&", "&amp;").replace("<", "&lt;")
    return str(nohtml(escaped.replace("\n", "\\n")))


class _Cluster(NamedTuple):
    """An edge cannot end at a cluster, only at its first or last node, and be clipped."""

    name: str
    first: str
    last: str


class Graph:
    """Nodes, clusters and edges in the DOT language."""

    def __init__(self, **attributes: str) -> None:
        self._dot = graphviz.Digraph(
            graph_attr={"compound": "true", "ranksep": "0.3", **_FONT, **attributes},
            node_attr={
                "shape": "box",
                "style": "rounded,filled",
                "fillcolor": "white",
                "height": "0.3",
                **_FONT,
            },
            edge_attr={"arrowsize": "0.6", **_FONT},
        )
        self.ids: dict[object, str] = {}
        self._clusters: dict[object, _Cluster] = {}
        self._edges: list[tuple[object, object, bool, Attributes]] = []

    def _id(self, shown: object) -> str:
        return self.ids.setdefault(shown, f"n{len(self.ids)}")

    def node(self, shown: object, look: Attributes) -> None:
        self._dot.node(self._id(shown), **look)

    def edge(self, source: object, target: object, look: Attributes, clipped: bool = True) -> None:
        """Adds an edge. A `clipped` one stops at the border of a cluster."""
        self._edges.append((source, target, clipped and source is not target, look))

    @contextmanager
    def cluster(self, shown: object, label: str, style: str) -> Iterator[None]:
        """The nodes that are added inside the `with` block lie in one frame."""
        self._dot.body.append(f"\tsubgraph cluster_{self._id(shown)} {{\n")
        self._dot.attr(label=label, style=style, labeljust="l")
        yield
        self._dot.body.append("\t}\n")

    def set_ends(self, cluster: object, first: object, last: object) -> None:
        """Says by which nodes a cluster is entered and left."""
        name = f"cluster_{self._id(cluster)}"
        self._clusters[cluster] = _Cluster(name, self._id(first), self._id(last))

    def source(self) -> str:
        """The text. Edges come last, or they would pull their nodes into a cluster."""
        for source, target, clipped, look in self._edges:
            tail, head = self._clusters.get(source), self._clusters.get(target)
            borders = {}
            if tail and clipped:
                borders["ltail"] = tail.name
            if head and clipped:
                borders["lhead"] = head.name
            first = tail.last if tail else self._id(source)
            self._dot.edge(first, head.first if head else self._id(target), **borders, **look)
        return str(self._dot.source)
