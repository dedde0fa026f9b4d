"""When each call ran, how much of that was its own work, and how long it waited."""

import numpy as np
import polars as pl

from nestchart.log.arrays import Bools, Ints, padded
from nestchart.log.calls import CallLog, preorder
from nestchart.log.events import NO_TIME, EventLog
from nestchart.log.keys import PAUSED, RUNNING


def timing(calls: CallLog) -> pl.DataFrame:
    """One row per call, in nanoseconds: `start`, `end`, `total`, `own`, `waiting` and `work`.

    `work` is a call's own time plus its children's durations. A pause is no own time. What the log
    does not tell is null.
    """
    frame = spans(calls).with_columns(owner=pl.Series(calls.owner)).with_row_index("call")
    around = frame.select(
        owner=pl.col("call").cast(frame["owner"].dtype), since="start", until="end"
    )
    frame = frame.join(around, on="owner", how="left", maintain_order="left")
    return _with_own_time(_with_waiting(frame).with_columns(paused=_paused(calls)))


def spans(calls: CallLog) -> pl.DataFrame:
    """The `start`, `end` and `total` of each call. No call ends before it starts."""
    start, end = _instants(calls)
    frame = pl.DataFrame({"start": start, "end": end}).select(pl.all().replace(NO_TIME, None))
    total = (pl.col("end") - pl.col("start")).clip(lower_bound=0)
    return frame.with_columns(total=total, end=pl.col("start") + total)


def _paused(calls: CallLog) -> pl.Series:
    """For how long each call was suspended."""
    if PAUSED not in calls.log.events.columns:
        return pl.zeros(len(calls), dtype=pl.Int64, eager=True)
    paused = calls.log.events[PAUSED].cast(pl.Int64, strict=False).gather(calls.first)
    return paused.fill_null(0).set(pl.Series(calls.grouping), 0)


def _instants(calls: CallLog) -> tuple[Ints, Ints]:
    starts, ends = _clock(calls.log)
    start, end = starts[calls.first], ends[calls.last]
    # A group has no events of its own; it ends with the last of its members.
    is_member = padded(calls.grouping, False)[calls.parent]
    rows = np.flatnonzero(is_member)
    while len(rows):
        np.maximum.at(end, calls.parent[rows], end[rows])
        rows = np.unique(calls.parent[rows])
        rows = rows[is_member[rows]]
    return start, end


def _clock(log: EventLog) -> tuple[Ints, Ints]:
    """The precise clock, if every event has a reading of it; else the timestamps."""
    if log.roles.clock and not log.roles.end_time:
        readings = log.text(log.roles.clock).cast(pl.Int64, strict=False)
        if not readings.null_count():
            return readings.to_numpy(), readings.to_numpy()
    return log.times, log.end_times


def _with_waiting(frame: pl.DataFrame) -> pl.DataFrame:
    """Since the siblings before it had ended, or if it is the first, since its caller began."""
    busy_until = pl.col("end").cum_max().shift().over("owner")
    is_first = pl.col("owner").is_first_distinct()
    ready = pl.when(is_first).then("since").otherwise(busy_until)
    return frame.with_columns(waiting=(pl.col("start") - ready).clip(lower_bound=0))


def _with_own_time(frame: pl.DataFrame) -> pl.DataFrame:
    """Children may overlap each other, or reach out of their parent; each moment counts once."""
    start, end = (pl.col(side).clip(pl.col("since"), pl.col("until")) for side in ("start", "end"))
    inside = frame.drop_nulls(["end", "until"]).select("owner", start, end).sort("owner", "start")
    children = (
        inside.with_columns(fresh=fresh_time("owner"))
        .group_by(call=pl.col("owner").cast(frame["call"].dtype))
        .agg(covered=pl.col("fresh").sum(), summed=(pl.col("end") - pl.col("start")).sum())
    )
    own = (pl.col("total") - pl.col("covered").fill_null(0) - pl.col("paused")).clip(lower_bound=0)
    joined = frame.join(children, on="call", how="left", maintain_order="left")
    return joined.select(
        "start", "end", "total", "waiting", own=own, work=own + pl.col("summed").fill_null(0)
    )


def fresh_time(*group: str) -> pl.Expr:
    """For calls in the order of their starts, the time that no earlier one of the group covers."""
    covered_until = pl.col("end").cum_max().shift().over(group)
    return (pl.col("end") - pl.max_horizontal("start", covered_until)).clip(lower_bound=0)


def outermost(calls: CallLog, group: Ints) -> Bools:
    """For each call, whether it runs inside no other call of its group, such as its node.

    Only these add up to a group's time, as an outer call's time includes the inner ones'.
    """
    found: Bools = nesting(calls, group) == 1
    return found


def nesting(calls: CallLog, group: Ints) -> Ints:
    """For each call, how many calls of its group are open while it runs, itself included."""
    result = np.ones(len(calls), dtype=np.int32)
    groups, levels = group.tolist(), calls.level.tolist()
    open_calls = [0] * (max(groups, default=0) + 1)
    stack: list[int] = []
    for call in preorder(calls.parent, calls.opens).tolist():
        while len(stack) >= levels[call]:
            open_calls[stack.pop()] -= 1
        if open_calls[groups[call]]:
            result[call] += open_calls[groups[call]]
        stack.append(groups[call])
        open_calls[groups[call]] += 1
    return result


def are_running(calls: CallLog) -> Bools:
    """For each call, whether its recording says that it has not ended."""
    events = calls.log.events
    if events.schema.get(RUNNING) != pl.Boolean:
        return np.zeros(len(calls), dtype=bool)
    is_open: Bools = events[RUNNING].fill_null(False).to_numpy()[calls.last]
    return is_open & ~calls.grouping
