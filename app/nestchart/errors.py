"""The one exception for bad input, and the check that most options share."""

from enum import StrEnum
from typing import Self


class InputError(ValueError):
    """A file or an option cannot be used. The message names the file, the place and the cause."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.line:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause

    def in_file(self, file: str) -> Self:
        """The same error with its file, for code that raised it without knowing one."""
        return type(self)(self.cause, self.file or file, self.line)


class OpenDates(InputError):
    """Dates do not tell whether the day or the month comes first, and it matters."""


class EmptyInput(InputError):
    """A file has nothing but its header, or not even that. More may yet be written to it."""


def choose[Choice: StrEnum](choices: type[Choice], value: str, option: str) -> Choice:
    """The member of `choices` that is spelt `value`."""
    try:
        return choices(value)
    except ValueError:
        raise InputError(f"{option} must be one of {', '.join(choices)}, not {value!r}") from None
