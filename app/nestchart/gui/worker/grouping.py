"""The job behind the dialog that groups activities."""

from dataclasses import dataclass

import numpy as np

from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings

_MOST_OFFERED = 2000


@dataclass(frozen=True)
class Members:
    """The names by which a group takes the selected nodes, and the other names that it may take."""

    chosen: list[str]
    others: list[str]


def members(settings: Settings, keys: tuple[str, ...], pipeline: Pipeline) -> Members:
    """Inside a state a box shows only a part of its activity's name, which others may share."""
    log = pipeline.analysis(settings).measured.log
    calls, chosen = log.calls, []
    activities, codes = calls.log.activities
    is_nested = calls.settings.get("hierarchy") == "nested"
    for rows in filter(len, map(log.calls_at, keys)):
        own = np.unique(codes[calls.first[rows]])
        is_activity = not (is_nested or calls.grouping[rows].any() or own[1:].size)
        chosen.append(activities[own[0]] if is_activity else calls.names[calls.name[rows[0]]])
    in_use = [activities[code] for code in np.unique(codes[calls.first])[:_MOST_OFFERED]]
    return Members(list(dict.fromkeys(chosen)), [name for name in in_use if name not in chosen])
