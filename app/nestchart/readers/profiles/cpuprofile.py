"""V8's CPU profiles, as Node, Deno and Chrome write them: the DevTools protocol's `Profile`."""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any
from urllib.parse import unquote

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.readers.profiles.checks import counted_from_one, listed, time_of
from nestchart.readers.profiles.stacks import ANONYMOUS, Frame, Function, Profile, Sample
from nestchart.readers.source import Source
from nestchart.readers.traces.json_text import JsonText
from nestchart.readers.traces.json_values import MICROSECOND, field, objects, text

_INTERRUPTIONS = (Function("(garbage collector)"), Function("(program)"))
"""V8 gives these without the stack that they interrupt."""
_NO_CALLS = (Function("(root)"), Function("(idle)"))
_FILE_ADDRESS = re.compile(r"file://(?:/(?=[A-Za-z]:)|(?=/))(.*)", re.S)


def read(source: Source) -> EventLog:
    """Reads a `.cpuprofile`, which is one thread and so one trace."""
    profile = Profile()
    for document in JsonText(source, profile.repairs).documents():
        # An inspector session answers with an object around the profile.
        content = field(document, "profile") or document
        profile.begin_thread("thread")
        profile.add_samples(_samples(content))
    return profile.log()


def _samples(content: Any) -> Iterator[Sample]:
    tree = _Tree(objects(listed(field(content, "nodes"), "nodes")))
    nodes = listed(content.get("samples"), "samples")
    deltas = listed(content.get("timeDeltas"), "timeDeltas")
    if len(nodes) != len(deltas):
        raise InputError("the profile has not as many timeDeltas as samples")
    start = time_of(content.get("startTime"), MICROSECOND)
    times = [start + since for since in accumulate(time_of(d, MICROSECOND) for d in deltas)]
    # A delta may be negative, as samples reach V8 through two queues.
    order = sorted(range(len(times)), key=times.__getitem__)
    last = max([time_of(content.get("endTime"), MICROSECOND), *times])
    ends = [*(times[place] for place in order[1:]), last]
    for place, end in zip(order, ends, strict=False):
        stack = tree.stack(nodes[place])
        if not (stack and stack[-1].function in _INTERRUPTIONS):
            yield Sample(times[place], end, stack)


class _Tree:
    """A profile's tree of nodes. Each stands for the stack that leads to it."""

    def __init__(self, nodes: list[dict[str, Any]]) -> None:
        self._frames = {text(n.get("id")): Frame(_function(n.get("callFrame"))) for n in nodes}
        self._parents = {text(node.get("id")): text(node.get("parent")) for node in nodes}
        for node in nodes:
            for child in listed(node.get("children") or [], "children"):
                self._parents[text(child)] = text(node.get("id"))

    def stack(self, node_id: Any) -> list[Frame]:
        """The frames from the outermost in to a node."""
        frames: list[Frame] = []
        node = text(node_id)
        while node is not None:
            if node not in self._frames:
                raise InputError(f"the profile has no node {node:.40}")
            if len(frames) == len(self._frames):
                raise InputError("a node of the profile descends from itself")
            frames.append(self._frames[node])
            node = self._parents[node]
        return [frame for frame in reversed(frames) if frame.function not in _NO_CALLS]


def _function(frame: Any) -> Function:
    name = text(field(frame, "functionName")) or ANONYMOUS
    address = text(field(frame, "url"))
    if not address:
        return Function(name)
    local = _FILE_ADDRESS.fullmatch(address)
    return Function(
        name,
        unquote(local[1]) if local else address,
        counted_from_one(frame.get("lineNumber"), first=0),
        counted_from_one(frame.get("columnNumber"), first=0),
    )
