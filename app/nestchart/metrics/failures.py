"""Which calls fail, how often, with what, and who catches it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.discovery.call_errors import catchers
from nestchart.discovery.discover import ContextLog
from nestchart.log.calls import TOP


class Failing(NamedTuple):
    """The calls of a node that raise one error, and have it caught in one function."""

    error: str
    catcher: str | None
    """None if no call caught it."""
    times: int


def may_have_errors(log: ContextLog) -> bool:
    """Whether the log has errors, or an attribute that would tell of them."""
    roles = log.calls.log.roles
    return bool(log.errors or roles.error or roles.caught)


def failures(log: ContextLog) -> dict[str, list[Failing]]:
    """How each node's calls fail, by key and commonest first, even if the model shows no errors."""
    calls, found = log.calls, log.known_errors()
    if found is None:
        return {}
    rows = np.flatnonzero(found.own_error >= 0)
    catcher = catchers(calls, found)[rows]
    frame = pl.DataFrame(
        {
            "node": log.contexts.node_of_call[rows],
            "error": found.error[rows],
            "catcher": np.where(catcher == TOP, TOP, calls.name[catcher]),
            "len": calls.log.weights[calls.trace[rows]],
        }
    )
    counted = (
        frame.group_by("node", "error", "catcher")
        .sum()
        .sort("len", "error", "catcher", descending=[True, False, False])
    )
    by_key = defaultdict(list)
    for node, error, name, count in counted.iter_rows():
        who = None if name == TOP else calls.names[name]
        by_key[log.node_keys[node]].append(Failing(found.names[error], who, count))
    return dict(by_key)


def describe(failing: Failing) -> str:
    """How some calls fail, as one line for a tooltip or a table."""
    fate = f"caught in {failing.catcher}" if failing.catcher else "reaches the top level"
    return f"{failing.times:,} × {failing.error}, {fate}"
