"""Nestchart turns event logs and program traces into hierarchical, recursion-aware models."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nestchart.api import (
        Model,
        build_hierarchy,
        check,
        compare,
        convert,
        discover,
        export,
        follow,
        read_log,
        read_model,
        record,
        stats,
    )
    from nestchart.errors import InputError
    from nestchart.log.calls import CallLog
    from nestchart.log.events import EventLog

__all__ = [
    "CallLog",
    "EventLog",
    "InputError",
    "Model",
    "build_hierarchy",
    "check",
    "compare",
    "convert",
    "discover",
    "export",
    "follow",
    "read_log",
    "read_model",
    "record",
    "stats",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Loads the API at its first use, which takes longer than most recordings do."""
        if name not in (*__all__, "api"):
            raise AttributeError(f"module 'nestchart' has no attribute {name!r}")
        import nestchart.api

        globals().update({each: getattr(nestchart.api, each) for each in __all__})
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
