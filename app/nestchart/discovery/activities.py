"""The activities filter, which works in every context."""

from collections import defaultdict

import numpy as np

from nestchart.discovery.contexts import Contexts
from nestchart.log.arrays import Ints
from nestchart.log.calls import CallLog


def frequent_calls(calls: CallLog, contexts: Contexts, share: float) -> Ints:
    """The calls of the most called `share` of each context's names, and of one at least.

    A call goes with all that it calls. Of names called equally often, those with more inside stay.
    """
    count = calls.count_by(contexts.node_of_call).tolist()
    inside = np.bincount(
        contexts.node_of_call, calls.sizes * calls.log.weights[calls.trace]
    ).tolist()
    nodes_in = defaultdict(list)
    for node, context in enumerate(contexts.node_context):
        nodes_in[context].append(node)
    dropped = np.zeros(len(count), dtype=bool)
    for nodes in nodes_in.values():
        nodes.sort(key=lambda node: (-count[node], -inside[node], contexts.node_name[node]))
        kept = max(1, int(share * len(nodes) + 0.5))
        dropped[nodes[kept:]] = True
    return calls.outside(dropped[contexts.node_of_call])
