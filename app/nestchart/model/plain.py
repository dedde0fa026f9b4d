"""A tree without errors, for notations that cannot stop a run. It allows all that the tree does."""

from dataclasses import replace

from nestchart.model.tree import REGIONS, Edge, Kind, Node, Recursion, Tally, unwind, walk

LOSS = "There is no cancellation here: what an error cuts short, and its handler, are optional."


def has_errors(root: Node) -> bool:
    """Whether any node raises or catches."""
    return any(node.raises or node.kind in REGIONS for node in walk(root))


def without_errors(root: Node) -> Node:
    """A plain tree in place of one with errors and regions, for formats that have neither.

    A `tau` that raises stands wherever a run takes a way because of an error.
    """
    return unwind(_plain(root, cut_anywhere=False)) if has_errors(root) else root


def _may_abort(node: Node) -> bool:
    """Whether an abort can leave the node."""
    stack = [node]
    while stack:
        node = stack.pop()
        if node.raises:
            return True
        if node.kind in REGIONS and not node.uncaught:
            stack.append(node.children[1])
        elif not node.named:
            stack += node.children
    return False


def _error(flow: Tally) -> Node:
    return Node(Kind.TAU, flow=flow, raises=(("error", flow.count),))


def _less(whole: Tally, part: Tally) -> Tally:
    count = max(whole.count - part.count, 0)
    return Tally(count, min(count, whole.cases))


def _unless_aborted(node: Node, before: Tally) -> Node:
    return Node(Kind.XOR, (node, _error(_less(before, node.flow))), flow=before)


def _plain(node: Node, cut_anywhere: bool) -> Recursion[Node]:
    """With `cut_anywhere`, a parallel branch may abort, and so end this one after any call."""
    aborting = [cut_anywhere or _may_abort(child) for child in node.children]
    children = []
    for child, aborts in zip(node.children, aborting, strict=True):
        beside = node.kind is Kind.PAR and sum(aborting) > aborts
        inner = yield _plain(child, (cut_anywhere or beside) and not node.named)
        children.append(_unless_aborted(inner, node.flow) if beside else inner)
    if node.kind is Kind.SEQ:
        return _sequence(node, children, aborting)
    if node.kind is Kind.GRAPH:
        return _graph(node, children, aborting)
    if node.kind in REGIONS:
        handler = children[1]
        children[1] = Node(Kind.SEQ, (_error(handler.flow), handler), flow=handler.flow)
    if node.kind is Kind.CANCEL:
        no_error = Node(Kind.TAU, flow=_less(node.flow, children[1].flow))
        choice = Node(Kind.XOR, (no_error, children[1]), flow=node.flow)
        return Node(Kind.SEQ, (children[0], choice), flow=node.flow)
    if node.kind in (Kind.LOOP, Kind.RETRY):
        if any(aborting[1:]):
            children[0] = _unless_aborted(children[0], children[0].flow)
        return Node(Kind.LOOP, tuple(children), flow=node.flow)
    return node.with_children(children)


def _sequence(node: Node, children: list[Node], aborting: list[bool]) -> Node:
    """All that follows a child that may abort is optional."""
    rest: list[Node] = []
    for child, aborts in zip(reversed(children), reversed(aborting), strict=True):
        if aborts and rest:
            rest = [_unless_aborted(Node(Kind.SEQ, tuple(rest), flow=rest[0].flow), child.flow)]
        rest.insert(0, child)
    return node.with_children(rest)


def _graph(node: Node, children: list[Node], aborting: list[bool]) -> Node:
    """Each child that may abort gets a way to the end, through one box for all errors."""
    ending = {edge.source for edge in node.edges if edge.target is None}
    exits = []
    for box, child in enumerate(children):
        if aborting[box] and box not in ending:
            going_on = sum((edge.flow for edge in node.edges if edge.source == box), Tally())
            exits.append(Edge(box, len(children), _less(child.flow, going_on)))
    if not exits:
        return node.with_children(children)
    aborted = sum((edge.flow for edge in exits), Tally())
    edges = (*node.edges, *exits, Edge(len(children), None, aborted))
    return replace(node, children=(*children, _error(aborted)), edges=edges)
