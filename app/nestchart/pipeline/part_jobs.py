"""What is done with one part of a log, in this process or on a cluster."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from nestchart.decisions import Ballot, Verdicts, voting
from nestchart.errors import InputError
from nestchart.log.arrays import Ints
from nestchart.log.calls import CallLog
from nestchart.parts.assembly import Assembly
from nestchart.parts.packing import Piece, unpacked
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.shaping import Shaping
from nestchart.summaries.part import PartSummary, summarised
from nestchart.summaries.shapes import shapes_of


@dataclass(frozen=True, eq=False)
class Recipe:
    """How the pieces of any part become its calls."""

    assembly: Assembly
    settings: Settings
    verdicts: Verdicts

    def apply[T](
        self, pieces: list[Piece], work: Callable[[CallLog, int], T]
    ) -> tuple[T | InputError, Ballot]:
        """Does some work on a part's calls, which the filters have kept of so many cases.

        An error is only a result, as other verdicts may yet remove it.
        """
        with voting(self.verdicts) as ballot:
            try:
                shaping, log = Shaping(), self.assembly.part(pieces)
                settings = replace(self.settings, files=(), loaded=log)
                cases = shaping.calls(settings).log.traces.height
                return work(shaping.kept(settings), cases), ballot
            except InputError as error:
                return error, ballot


def summary_of(contents: list[bytes], recipe: Recipe) -> tuple[PartSummary | InputError, Ballot]:
    """The summary of a part, and its evidence on all that is decided for the whole log."""
    return recipe.apply(list(map(unpacked, contents)), summarised)


def result_of[T](contents: list[bytes], recipe: Recipe, work: Callable[[CallLog], T]) -> T | None:
    """The result of some work on a part, once all is decided; None if no case of it is kept."""
    found, _ = recipe.apply(
        list(map(unpacked, contents)),
        lambda calls, _: work(calls) if len(calls.log.traces) else None,
    )
    if isinstance(found, InputError):
        raise found
    return found


def with_labels[T](work: Callable[[CallLog, Ints], T], labels: Ints, calls: CallLog) -> T:
    """Does some work on calls, each with the label of its slot in their part's summary."""
    return work(calls, labels[shapes_of(calls)[2]])
