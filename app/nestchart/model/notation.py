"""A tree as text, such as `sub[f](xor(b, seq(a, rec[f])))`."""

from nestchart.model.tree import Kind, Node
from nestchart.words import quote


def to_text(root: Node) -> str:
    pieces: list[str] = []
    stack: list[Node | str] = [root]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            pieces.append(item)
            continue
        pieces.append(_head(item))
        stack += ["!"] * bool(item.raises)
        if item.children:
            stack.append(")")
            for child in reversed(item.children):
                stack += [child, ", "]
            stack[-1] = "("
    return "".join(pieces)


def _head(node: Node) -> str:
    if node.kind is Kind.ACTIVITY:
        return quote(node.name)
    return f"{node.kind}[{quote(node.name)}]" if node.named else node.kind
