"""Puts a call of a group's name around its members, among calls that nest by themselves."""

from dataclasses import replace

import numpy as np

from nestchart.decisions import everything
from nestchart.errors import InputError
from nestchart.hierarchy.groups import memberships
from nestchart.hierarchy.options import HierarchyOptions, Instances
from nestchart.hierarchy.reshape import spellings
from nestchart.log.arrays import Bools, Ints, padded, run_starts
from nestchart.log.calls import TOP, CallLog
from nestchart.log.repairs import Repairs
from nestchart.words import excerpt


def with_groups(calls: CallLog, options: HierarchyOptions) -> CallLog:
    """The calls, with each group's members inside it wherever one that is no member calls them."""
    if not options.groups:
        return calls
    repairs, names = Repairs(calls.repairs), everything("grouped names", calls.names)
    groups = memberships(options.groups, names, [spellings(name) for name in names], repairs)
    for name, members in groups.items():
        if name in names:  # It would pass for a recursion.
            raise InputError(f"{excerpt(name)} is a name in the log; give the group another")
        inner = (other for other in groups if groups[other] <= members)
        wanted = {*inner, *(names[member] for member in members)}
        is_member = np.array([*(one in wanted for one in calls.names), False])
        outermost = is_member[calls.name] & ~is_member[padded(calls.name, -1)[calls.parent]]
        calls = _gathered(calls, name, *_instances(calls, outermost, options.instances))
    return replace(calls, repairs=repairs.done())


def _instances(calls: CallLog, chosen: Bools, instances: Instances) -> tuple[Ints, Ints]:
    """The chosen calls, and for each the first of those that share an instance with it."""
    lanes = [calls.owner]
    if instances is Instances.RUN:
        lanes.append(calls.log.codes(calls.log.roles.thread)[calls.first])
    order = np.lexsort(lanes)
    if instances is Instances.CASE:
        order = order[chosen[order]]
    begins = run_starts(chosen[order], *(lane[order] for lane in lanes))
    leader = order[begins][np.cumsum(begins) - 1]
    return order[chosen[order]], leader[chosen[order]]


def _gathered(calls: CallLog, title: str, members: Ints, leader: Ints) -> CallLog:
    """The calls with one of this title before each leader, as the parent of its members."""
    copies = np.ones(len(calls), dtype=np.int64)
    copies[leader] = 2
    source = np.repeat(np.arange(len(calls)), copies)
    new_row = padded(np.cumsum(copies) - 1, TOP)
    group = new_row[leader] - 1
    names = tuple(sorted({*calls.names, title}))
    name = calls.name[source] + (calls.name[source] >= names.index(title))
    parent, grouping = new_row[calls.parent[source]], calls.grouping[source]
    name[group], grouping[group], parent[new_row[members]] = names.index(title), True, group
    last, closes = calls.last[source], calls.closes[source]
    np.maximum.at(last, group, calls.last[members])
    np.maximum.at(closes, group, calls.closes[members])
    return replace(
        calls,
        names=names,
        name=name,
        parent=parent,
        first=calls.first[source],
        last=last,
        opens=calls.opens[source],
        closes=closes,
        grouping=grouping,
    )
