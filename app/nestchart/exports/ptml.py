"""The model as a plain process tree, which has neither named subtrees nor recursion."""

from lxml import etree

from nestchart.exports.markup import add, document
from nestchart.exports.request import Request
from nestchart.model.plain import LOSS, has_errors, without_errors
from nestchart.model.tree import Kind, Node, fold, recursion_targets, walk

_TAGS = {
    Kind.SEQ: "sequence",
    Kind.XOR: "xor",
    Kind.PAR: "and",
    Kind.LOOP: "xorLoop",
    Kind.TAU: "automaticTask",
    Kind.ACTIVITY: "manualTask",
}


def plain_tree(request: Request) -> Node:
    """Its loops have one redo part. With a hierarchy, each call is a start and a complete."""
    nodes = {node.key: node for node in walk(request.root) if node.named}
    targets = recursion_targets(request.root)
    nested = any(node.kind is Kind.SUB for node in nodes.values())
    if targets:
        request.notes.append(
            "A plain process tree has no recursion: any calls may stand in its place."
        )

    def events(name: str) -> list[Node]:
        return [Node(Kind.ACTIVITY, name=f"{name}+{step}") for step in ("start", "complete")]

    def anything_in(state: str) -> Node:
        """A recursion inside may lead to a state further out, and so to all in that."""
        reached = {state}
        while True:
            inside = [n for key in reached for n in walk(nodes[key].children[0]) if n.named]
            further = {targets[node.key] for node in inside if node.key in targets} - reached
            if not further:
                break
            reached |= further
        choice = tuple(e for name in sorted({node.name for node in inside}) for e in events(name))
        return Node(Kind.LOOP, (Node(Kind.TAU), Node(Kind.XOR, choice)))

    def convert(node: Node, children: list[Node]) -> Node:
        if node.named and nested:
            start, complete = events(node.name)
            body = [anything_in(targets[node.key])] if node.kind is Kind.REC else children
            return Node(Kind.SEQ, (start, *body, complete))
        if node.kind is Kind.LOOP and len(children) > 2:
            children[1:] = [Node(Kind.XOR, tuple(children[1:]))]
        return node.with_children(children)

    request.notes += [LOSS] * has_errors(request.root)
    return fold(without_errors(request.root), convert)


def write(request: Request) -> bytes:
    def with_exit(node: Node, children: list[Node]) -> Node:
        return node.with_children(children + [Node(Kind.TAU)] * (node.kind is Kind.LOOP))

    ids = {node: f"n{n}" for n, node in enumerate(walk(fold(plain_tree(request), with_exit)))}
    root = etree.Element("ptml")
    root.extend(etree.Comment(f" {note} ") for note in request.notes)
    tree = add(root, "processTree", id="tree", name="Nestchart model", root="n0")
    for node, name in ids.items():
        add(tree, _TAGS[node.kind], id=name, name=node.name)
    for node, name in ids.items():
        for child in node.children:
            add(tree, "parentsNode", id=f"e{ids[child]}", sourceId=name, targetId=ids[child])
    return document(root)
