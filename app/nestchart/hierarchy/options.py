"""The choices that turn events into calls."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from nestchart.errors import InputError


class Heuristic(StrEnum):
    AUTO = "auto"
    NESTED = "nested"
    NAMES = "names"
    PATTERN = "pattern"
    ATTRIBUTES = "attributes"
    FLAT = "flat"


class Lifecycle(StrEnum):
    PAIR = "pair"
    IGNORE = "ignore"


@dataclass(frozen=True, kw_only=True)
class HierarchyOptions:
    heuristic: Heuristic = Heuristic.AUTO
    activity: tuple[str, ...] = ()
    lifecycle: Lifecycle = Lifecycle.PAIR
    separator: str = "."
    pattern: str = ""
    attributes: tuple[str, ...] = ()
    hide: tuple[str, ...] = ()
    split_at: str = ""

    def check(self) -> None:
        """Raises `InputError` if the heuristic lacks what it needs, whatever the log."""
        if self.heuristic is Heuristic.NAMES and not self.separator:
            raise InputError("the separator is empty")
        if self.heuristic is Heuristic.ATTRIBUTES and not self.attributes:
            raise InputError("name the attributes to combine (--attributes A,B)")
        if self.heuristic is Heuristic.PATTERN and not compile_pattern(self.pattern).groups:
            raise InputError(
                "the pattern (--pattern) needs a group for each level, as in (.+)_(.+)"
            )
        if self.heuristic is Heuristic.NESTED and self.lifecycle is Lifecycle.IGNORE:
            raise InputError("nested calls need starts paired with completes (--lifecycle pair)")

    def in_use(self) -> dict[str, object]:
        """The options that bear on the result, under their command-line names."""
        own: dict[Heuristic, dict[str, object]] = {
            Heuristic.NAMES: {"separator": self.separator},
            Heuristic.PATTERN: {"pattern": self.pattern},
            Heuristic.ATTRIBUTES: {"attributes": list(self.attributes)},
        }
        used = {"hierarchy": self.heuristic.value, **own.get(self.heuristic, {})}
        if self.activity:
            used["activity"] = list(self.activity)
        if self.lifecycle is Lifecycle.IGNORE:
            used["lifecycle"] = self.lifecycle.value
        if self.hide:
            used["hide"] = list(self.hide)
        if self.split_at:
            used["split_at"] = self.split_at
        return used


def compile_pattern(pattern: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern, re.DOTALL)
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"the pattern {pattern!r} is no regular expression: {error}") from None


def key_list(keys: str | Sequence[str] | None) -> tuple[str, ...]:
    """Keys given as a sequence, or as one text with commas."""
    if isinstance(keys, str):
        return tuple(key.strip() for key in keys.split(",") if key.strip())
    return tuple(keys or ())
