"""The attribute keys by which standards, and the tools that write them, mark each role."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from nestchart.log.events import INSTANT, LIFECYCLE, NAME, TIME, Roles
from nestchart.log.transitions import Transition, transition_of

START = "start_timestamp"
"""As in pm4py's interval logs, where `time:timestamp` is the end."""
PAUSED = "nestchart:paused"
"""On a call's first event, the nanoseconds for which it was suspended."""

HANDLED = "nestchart:handled"
LASTS = "nestchart:lasts"
RESOURCES = "nestchart:resources"
"""What a summary's log says of a call in place of events: the error that is handled right after
it, whether it ever takes time, and a list of who made it, each as a `value` with its `count`."""

ROLE_KEYS = {
    "lifecycle": (LIFECYCLE, "lifecycle:state", "swevent:type", "apploc:etype"),
    "instance": ("concept:instance",),
    "thread": (
        "swevent:threadId",
        "apprun:threadid",
        "threadid",
        "thread_id",
        "thread",
        "tid",
        "thread.id",
    ),
    "resource": ("org:resource",),
    "file": ("swevent:callee-filename", "apploc:filename"),
    "line": ("swevent:callee-lineNr", "apploc:linenr"),
    "site_file": ("swevent:caller-filename", "apploc:caller:filename"),
    "site_line": ("swevent:caller-lineNr", "apploc:caller:linenr"),
    "site_offset": ("nestchart:caller-offset",),
    "kind": ("swevent:type", "apploc:etype"),
    "clock": ("swevent:nanotime", "apprun:nanotime"),
    "error": ("swevent:exThrown", "apprun:exthrowtype"),
    "caught": ("swevent:exCaught", "apprun:excatchtype"),
    "span": ("span:id",),
    "parent": ("span:parent",),
    "service": ("service.name",),
}
"""The first key of each role is the one that Nestchart writes."""

RUNNING = "unfinished"
"""The attribute of a recorded call's last event that says that it had not ended."""
KEY = {role: keys[0] for role, keys in ROLE_KEYS.items()}


def find_roles(events: pl.DataFrame, classifiers: Mapping[str, tuple[str, ...]]) -> Roles:
    """Finds the column of each role, as far as the columns have standard keys."""
    by_lower_case = {column.lower(): column for column in events.columns}
    found = {
        role: next(
            (by_lower_case[key.lower()] for key in keys if key.lower() in by_lower_case), None
        )
        for role, keys in ROLE_KEYS.items()
    }
    # A global may have filled one lifecycle column with `complete`, while another has the starts.
    lifecycles = [by_lower_case.get(key.lower()) for key in ROLE_KEYS["lifecycle"]]
    if len(present := [key for key in lifecycles if key]) > 1:
        found["lifecycle"] = next((key for key in present if has_starts(events, key)), present[0])
    time = TIME if events.schema.get(TIME) == INSTANT else None
    roles = Roles(activity=_activity_keys(events.columns, classifiers), time=time, **found)
    if time and events.schema.get(START) == INSTANT and not has_starts(events, roles.lifecycle):
        return replace(roles, time=START, end_time=TIME)
    return roles


def has_starts(events: pl.DataFrame, lifecycle: str | None) -> bool:
    """Whether the lifecycle column, if there is one, calls any event a start."""
    if not lifecycle:
        return False
    words = events[lifecycle].drop_nulls().unique().cast(pl.String)
    found = set(map(transition_of, words))
    # Where nothing ends, `call` or `begin` only says what kind of row this is.
    are_paired = Transition.COMPLETE in found and bool(found & {Transition.START, Transition.RUN})
    return are_paired or "start" in words.str.to_lowercase()


def _activity_keys(
    columns: list[str], classifiers: Mapping[str, tuple[str, ...]]
) -> tuple[str, ...]:
    if NAME in columns:
        return (NAME,)
    for keys in classifiers.values():
        # The lifecycle stays out of the name, so that a start can meet its complete.
        if naming := tuple(key for key in keys if key in columns and key != LIFECYCLE):
            return naming
    return ()


def with_software_names(events: pl.DataFrame, default: str | None = None) -> pl.DataFrame:
    """Names the events that have only the software extension's package, class and method.

    `default` is the name that a global has given to the events that had none.
    """
    if "swevent:callee-method" not in events.columns:
        return events

    def part(key: str) -> pl.Expr:
        known = key in events.columns
        return pl.col(key).cast(pl.String).replace("", None) if known else pl.lit(None, pl.String)

    path = (part(f"swevent:callee-{piece}") for piece in ("package", "class", "method"))
    parameters = "(" + part("swevent:callee-paramSig").str.strip_chars("()") + ")"
    name = pl.concat_str(path, separator=".", ignore_nulls=True) + parameters.fill_null("")
    own = part(NAME).replace(default, None) if default else part(NAME)
    return events.with_columns(pl.coalesce(own, name.replace("", None), part(NAME)).alias(NAME))
