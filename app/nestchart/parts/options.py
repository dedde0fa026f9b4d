"""Where the work is done, and whether the log is held in memory. Neither bears on a model."""

from dataclasses import dataclass
from enum import StrEnum

from nestchart.errors import InputError, choose
from nestchart.options import option

LOCAL = "local"


class Parts(StrEnum):
    """When a log is read in parts."""

    AUTO = "auto"
    ALWAYS = "always"
    NEVER = "never"


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How the work on a log is run."""

    parts: Parts = option(Parts.AUTO, "Read the log in parts; auto does if it is very large.")
    cluster: str = option(
        "", "Work on a Dask cluster: its scheduler's address, or local.", metavar="local|ADDRESS"
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", choose(Parts, self.parts, "parts"))
        if self.cluster and self.parts is Parts.NEVER:
            raise InputError("a cluster works on parts, so --cluster rules out --parts never")
