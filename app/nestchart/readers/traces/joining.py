"""Makes whole traces of the spans of all files, and gives the spans names that tell them apart."""

from collections import Counter
from dataclasses import replace

import polars as pl

from nestchart.decisions import Evidence, decided
from nestchart.log import spans
from nestchart.log.events import NAME, EventLog
from nestchart.log.order import regrouped
from nestchart.log.repairs import Repairs
from nestchart.log.spans import FOLLOWS, OPERATION, SHORT_ID, TRACE_ID
from nestchart.words import excerpt


def with_spans_joined(log: EventLog) -> EventLog:
    """A log of spans with one trace for each id and no span twice, once all files are read.

    A trace may be spread over several files, or be in two. Other logs stay as they are.
    """
    span = log.roles.span
    if not (span and are_unjoined(log)):
        return log
    repairs = Repairs(log.repairs)
    names = _with_long_ids(log.traces[NAME])
    if names.is_duplicated().any():
        log = regrouped(log, names.gather(log.trace))
    identity = pl.struct(TRACE_ID, span, NAME, *filter(None, [log.roles.time]))
    has_id = log.text(span).fill_null("") != ""
    again = log.events.select(~identity.is_first_distinct()).to_series() & has_id
    if again.any():
        repairs.add("repeated-span", log.describe(again.arg_true()[0]), int(again.sum()))
        log = log.take((~again).arg_true().cast(pl.Int64).to_numpy())
    log = _with_followers_beside(log)
    events = log.events.with_columns(_distinct_names(log, repairs), pl.col(NAME).alias(OPERATION))
    return replace(log, events=events, repairs=repairs.done())


def are_unjoined(log: EventLog) -> bool:
    """Whether a log has spans as its file gave them, of which a trace may have more elsewhere."""
    has_spans = bool(log.roles.span) and {TRACE_ID, NAME} <= set(log.events.columns)
    return has_spans and OPERATION not in log.events


def short_ids(ids: pl.Series) -> pl.Series:
    """For each id of a trace, what all its spellings have in common."""
    is_id = ids.str.contains(r"^[0-9a-f]{1,32}$")
    return ids.str.zfill(2 * SHORT_ID).str.tail(SHORT_ID).zip_with(is_id, ids)


def _with_long_ids(ids: pl.Series) -> pl.Series:
    """The ids of traces, each short one replaced by the only long one that ends in it."""
    high = ids.str.zfill(2 * SHORT_ID).str.head(SHORT_ID).str.strip_chars("0")
    frame = pl.DataFrame({"id": ids, "high": high, "low": short_ids(ids)})
    long = pl.col("id").filter(pl.col("high") != "")
    joined = pl.when(long.n_unique() <= 1).then(pl.coalesce(long.first(), pl.col("id").first()))
    return frame.select(pl.coalesce(joined.over("low"), "id")).to_series()


def _with_followers_beside(log: EventLog) -> EventLog:
    """The log with each span that only follows its parent beside it, and not inside it.

    That goes for a consumer too, if its producer does not wait for it.
    """
    kinds = spans.kinds(log)
    if not log.roles.parent or not (FOLLOWS in log.events or "consumer" in kinds):
        return log
    traces, parents = log.trace.tolist(), log.text(log.roles.parent).to_list()
    row_of = {
        key: row for row, key in enumerate(zip(traces, _texts(log, log.roles.span), strict=True))
    }
    followed = _texts(log, FOLLOWS if FOLLOWS in log.events else None).to_list()
    for row in (kinds == "consumer").arg_true():
        sender = row_of.get((traces[row], parents[row]))
        if sender is not None and kinds[sender] == "producer":
            is_awaited = log.end_times[row] <= log.end_times[sender]
            followed[row] = None if is_awaited else parents[row]
    # In the order of their starts, the span that is followed has its own place already.
    for row, target in enumerate(followed):
        if (earlier := row_of.get((traces[row], target))) is not None:
            parents[row] = parents[earlier]
    columns = {log.roles.parent: parents, FOLLOWS: followed}
    changed = (pl.Series(key, values, dtype=pl.String) for key, values in columns.items())
    return replace(log, events=log.events.with_columns(changed))


def _distinct_names(log: EventLog, repairs: Repairs) -> pl.Series:
    """Each span's name, with its service and its side where others have that name too.

    Else a service that calls another's operation of the same name would pass for a recursion.
    """
    frame = pl.DataFrame(
        {
            "trace": log.trace,
            "name": log.text(NAME),
            "service": _texts(log, log.roles.service),
            "id": _texts(log, log.roles.span),
            "parent": _texts(log, log.roles.parent),
            "sends": spans.sends(log),
            "receives": spans.receives(log),
        }
    )
    served = frame.select("name", "service").drop_nulls().unique(maintain_order=True).rows()
    shared = decided("shared names", _shared_names, dict.fromkeys(served, 1))
    asks_another, asked = _asking_another(frame)
    for kind, names in (("shared-name", shared), ("client-name", asked)):
        if names:
            repairs.add(kind, excerpt(names[0]), len(names))
    where = pl.when(pl.col("name").is_in(pl.Series(shared, dtype=pl.String).implode())).then(
        "service"
    )
    side = pl.when(asks_another).then(pl.lit("client"))
    note = pl.concat_str(where, side, separator=", ", ignore_nulls=True)
    named = pl.when(note != "").then(pl.format("{} ({})", "name", note)).otherwise("name")
    return frame.select(named.alias(NAME)).to_series()


def _shared_names(served: Evidence) -> list[str]:
    """The names that several services have, in the order in which they come."""
    return [name for name, count in Counter(name for name, _ in served).items() if count > 1]


def _asking_another(frame: pl.DataFrame) -> tuple[pl.Series, list[str]]:
    """Marks the client spans that have the name of their own service's server span, as `GET` has.

    Those of a service that asks itself are left out: each is one call with its server span. It
    also gives their names.
    """
    operation = ["name", "service"]
    sending = frame.with_row_index().filter("sends")
    answers = frame.filter("receives").select("trace", *operation, id="parent")
    asks_itself = sending.join(answers, on=["trace", *operation, "id"], nulls_equal=True)
    asking = sending.join(asks_itself, on="index", how="anti", maintain_order="left")
    on_both_sides = sending.join(answers, on=["trace", *operation], how="semi", nulls_equal=True)
    facts = {
        (how, *pair): 1
        for how, rows in (("asks", asking), ("serves too", on_both_sides))
        for pair in rows.select(operation).unique(maintain_order=True).rows()
    }
    found = decided("client names", _asked_and_served, facts)
    wanted = pl.DataFrame(found, dict.fromkeys(operation, pl.String), orient="row")
    rows = asking.join(wanted, on=operation, how="semi", nulls_equal=True)["index"]
    marks = pl.repeat(False, frame.height, eager=True).scatter(rows, True)
    return marks, list(dict.fromkeys(name for name, _ in found if name is not None))


def _asked_and_served(facts: Evidence) -> list[tuple[str | None, str | None]]:
    asked = ((name, service) for how, name, service in facts if how == "asks")
    return [operation for operation in asked if ("serves too", *operation) in facts]


def _texts(log: EventLog, key: str | None) -> pl.Series:
    return log.text(key) if key else pl.repeat(None, len(log), dtype=pl.String, eager=True)
