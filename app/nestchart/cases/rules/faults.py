"""The error of a mistyped rule, with its position and the nearest name."""

from nestchart.errors import InputError
from nestchart.words import harmless

_LONGEST_SHOWN = 120


class RuleError(InputError):
    """A rule cannot be read, or names what the log does not have."""

    position = 0
    """Of the first character at fault, from 0."""
    problem = ""
    """The message without the rule and the position."""

    @classmethod
    def at(cls, rule: str, position: int, problem: str) -> RuleError:
        """The error at a position in a rule's text."""
        shown = rule if len(rule) <= _LONGEST_SHOWN else rule[: _LONGEST_SHOWN - 1] + "…"
        error = cls(harmless(f"in the rule `{shown}`, at position {position + 1}: {problem}"))
        error.position, error.problem = position, problem
        return error
