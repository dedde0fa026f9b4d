"""The choices that turn calls into a model."""

from dataclasses import dataclass, replace
from enum import StrEnum
from numbers import Real

from nestchart.errors import InputError
from nestchart.log.calls import CallLog
from nestchart.options import option


class Algorithm(StrEnum):
    """The paper's Naive Discovery, or its Recursion Aware Discovery."""

    AUTO = "auto"
    RAD = "rad"
    NAIVE = "naive"

    def resolved(self, calls: CallLog) -> Algorithm:
        """The algorithm that is used on these calls, which is never Auto."""
        return self.for_heuristic(calls.settings.get("hierarchy"))

    def for_heuristic(self, heuristic: object) -> Algorithm:
        """Recursion means something only where the hierarchy is one of calls."""
        if self is not Algorithm.AUTO:
            return self
        return Algorithm.RAD if heuristic == "nested" else Algorithm.NAIVE


class Miner(StrEnum):
    """What finds the tree of each context: the paper's Inductive Miner, or blocks with graphs."""

    INDUCTIVE = "inductive"
    HYBRID = "hybrid"


class Repeats(StrEnum):
    """Whether a name that a body has twice is a loop, or may stand in several nodes."""

    LOOP = "loop"
    SPLIT = "split"


AUTO = "auto"
"""Among the errors, those that the log itself tells of."""
IN_THE_WINDOW = {"miner": Miner.HYBRID}
"""The window's defaults, where they differ from those of the commands and the API."""


@dataclass(frozen=True, kw_only=True)
class DiscoveryOptions:
    """The algorithm, its filters, and what it makes of errors and repeated names."""

    algorithm: Algorithm = option(
        Algorithm.AUTO, "auto is rad (recursion aware) for nested calls, else naive."
    )
    paths: float = option(
        0.8, "How much of the behaviour to keep; 1 fits every trace.", metavar="0..1"
    )
    activities: float = option(1.0, "The share of names to keep on each level.", metavar="0..1")
    min_depth: int = option(1, "The first level to show.", metavar="N")
    max_depth: int | None = option(None, "The last level to show.", metavar="N")
    errors: tuple[str, ...] = option(
        (),
        "The log's exceptions, or activities that are errors.",
        metavar="none|auto|A,B",
        nothing="none",
    )
    repeats: Repeats = option(Repeats.LOOP, "split lets a name stand in several places.")
    miner: Miner = option(
        Miner.INDUCTIVE, "hybrid draws graphs where blocks would lie; it is the window's default."
    )

    def __post_init__(self) -> None:
        for name, share in (("paths", self.paths), ("activities", self.activities)):
            if not isinstance(share, Real) or not 0 <= share <= 1:
                raise InputError(f"{name} is a share from 0 to 1, such as 0.8, not {share!r}")
        if self.min_depth < 1:
            raise InputError(f"min-depth is 1 or more (the top level is 1), not {self.min_depth}")
        if self.max_depth is not None and self.max_depth < self.min_depth:
            raise InputError(f"max-depth ({self.max_depth}) is below min-depth ({self.min_depth})")

    @property
    def noise(self) -> float:
        """The Inductive Miner's noise threshold: the share that the paths filter may drop."""
        return 1 - self.paths

    def recursion(self, calls: CallLog) -> bool:
        """Whether discovery on these calls is recursion aware."""
        return self.algorithm.resolved(calls) is Algorithm.RAD

    def without_sliders(self) -> DiscoveryOptions:
        """These options with every path, activity and level kept."""
        return replace(self, paths=1, activities=1, min_depth=1, max_depth=None)

    def in_use(self, calls: CallLog) -> dict[str, object]:
        """The options that bear on the result, as the model file holds them."""
        used: dict[str, object] = {
            "algorithm": self.algorithm.resolved(calls).value,
            "paths": float(self.paths),
        }
        if self.activities < 1:
            used["activities"] = float(self.activities)
        if self.errors:
            used["errors"] = AUTO if self.errors == (AUTO,) else list(self.errors)
        if self.miner is Miner.HYBRID:
            used["miner"] = self.miner.value
        elif self.repeats is Repeats.SPLIT:
            used["repeats"] = self.repeats.value
        return used
