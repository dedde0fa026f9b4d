"""The steps from files to a model, as plain functions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from nestchart.discovery.activities import frequent_calls
from nestchart.discovery.call_errors import SIGNALS
from nestchart.discovery.contexts import assign_contexts
from nestchart.discovery.discover import ContextLog, discover_tree, divide
from nestchart.discovery.hybrid.planning import with_machines
from nestchart.discovery.options import DiscoveryOptions, Miner, Repeats
from nestchart.discovery.repeats.split import split_names
from nestchart.errors import InputError
from nestchart.hierarchy.focus import callers_of
from nestchart.log.calls import CallLog
from nestchart.log.events import EventLog
from nestchart.metrics.measures import IS_NEW
from nestchart.model import file
from nestchart.model.levels import keep_levels
from nestchart.model.process import LogSummary, ProcessModel
from nestchart.model.tree import Node, walk
from nestchart.readers.files import read_files
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source
from nestchart.readers.tables.memory import read_object


def read(files: Sequence[Path], options: ReadOptions, *, cache: bool) -> EventLog:
    """The log in some files. It remembers the options, and hands them on to its models."""
    log = read_files(files, options, cache=cache)
    # A program that holds the log may change its working folder.
    read_from = {path: tuple(map(Path.absolute, found)) for path, found in log.read_from.items()}
    return replace(log, options=options.given(), read_from=read_from)


def read_in_memory(source: object, options: ReadOptions) -> EventLog:
    """The log in a frame or a pm4py log. It remembers the options, for its models."""
    return replace(read_object(source, options), options=options.given())


def by_context(calls: CallLog, options: DiscoveryOptions) -> ContextLog:
    """The log divided for the miner. No slider bears on it."""
    log, repeats = divide(calls, options), options.repeats is Repeats.SPLIT
    # In a comparison, a line that has moved would pass for a removed call and an added one.
    may_split = IS_NEW not in calls.log.traces.columns
    if options.miner is Miner.HYBRID:
        return with_machines(log, split=may_split)
    if may_split and (repeats or (log.errors and (log.errors.marks == SIGNALS).any())):
        return log.split(split_names(log, repeats=repeats))
    return log


def thinned(log: ContextLog, options: DiscoveryOptions) -> tuple[ContextLog, ContextLog]:
    """The log after the activities filter; and all its calls, in the nodes which that one has."""
    calls = log.calls
    contexts = assign_contexts(calls, recursion=log.recursion)
    rows = frequent_calls(calls, contexts, options.activities)
    mined = by_context(calls.take(rows), options)
    if not any(mined.contexts.node_occurrence) and not any(log.contexts.node_occurrence):
        return mined, log
    occurrence = np.zeros(len(calls), dtype=np.int64)
    occurrence[rows] = np.array(mined.contexts.node_occurrence)[mined.contexts.node_of_call]
    return mined, divide(calls, options, occurrence)


def whole_model(calls: CallLog, divided: ContextLog, options: DiscoveryOptions) -> ProcessModel:
    """The model with all its levels."""
    log, root = calls.log, discover_tree(divided, options.noise)
    names = np.unique(calls.name) if "tests" in calls.settings else log.activities[0]
    return ProcessModel(
        root=root,
        settings={**log.options, **calls.settings, **options.in_use(calls)},
        log=LogSummary(log.traces.height, len(log), len(calls), len(names)),
        repairs=calls.repairs,
        left_out=_left_out(calls, root),
        callers=callers_of(calls),
    )


def _left_out(calls: CallLog, root: Node) -> tuple[tuple[str, int], ...]:
    shown = {node.name for node in walk(root)}
    counts = zip(calls.names, calls.count_by(calls.name).tolist(), strict=False)
    missing = [(name, count) for name, count in counts if count and name not in shown]
    return tuple(sorted(missing, key=lambda entry: -entry[1]))


def cut_to_depth(model: ProcessModel, options: DiscoveryOptions) -> ProcessModel:
    """The model with only the levels that the depth filter keeps."""
    settings = dict(model.settings)
    if options.min_depth > 1:
        settings["min_depth"] = options.min_depth
    if options.max_depth is not None:
        earlier = settings.get("max_depth")
        settings["max_depth"] = (
            min(options.max_depth, earlier) if isinstance(earlier, int) else options.max_depth
        )
    root = keep_levels(model.root, options.min_depth, options.max_depth)
    return replace(model, root=root, settings=settings)


def is_model_file(files: Sequence[Path]) -> bool:
    """Whether the files are one model file, and so no log."""
    try:
        opening = Source(files[0]).opening if len(files) == 1 else ""
    except InputError:
        return False  # Reading it as a log will say what is wrong.
    return opening.startswith("{") and bool(re.search(rf'"format"\s*:\s*"{file.FORMAT}"', opening))


def read_model(path: Path) -> ProcessModel:
    """The model in a model file."""
    try:
        return file.from_json("".join(Source(path).text()))
    except UnicodeError:
        raise InputError("a model file is UTF-8 text, and this is not", str(path)) from None
    except InputError as error:
        raise error.in_file(str(path)) from None
