"""The options that a model file remembers, so that another log is read as the model's own was."""

from collections.abc import Mapping
from typing import Any

from nestchart.errors import InputError
from nestchart.options import Option, options_of, with_given


def filled_in[Group](given: Group, saved: Mapping[str, object]) -> Group:
    """A dataclass of options, with the saved value for each one that is at its default."""
    changes = {}
    for name, option in options_of(type(given)).items():  # type: ignore[arg-type]
        if name in saved and getattr(given, option.field) == option.default:
            if not _fits(option, saved[name]):
                raise InputError(
                    f"the model file is damaged: its setting {name!r} has a wrong value"
                )
            changes[name] = saved[name]
    return with_given(given, changes)


def _fits(option: Option, value: Any) -> bool:
    if option.member:
        return isinstance(value, list) and all(isinstance(member, str) for member in value)
    return isinstance(value, str if option.is_choice else option.type)
