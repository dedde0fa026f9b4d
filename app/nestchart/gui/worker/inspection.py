"""The jobs behind the panels."""

from dataclasses import dataclass

import numpy as np

from nestchart.cases.comparison import Comparison
from nestchart.conformance.report import Report
from nestchart.log.arrays import Ints
from nestchart.log.events import NAME
from nestchart.log.order import case_spans
from nestchart.metrics import details
from nestchart.metrics.details import Details
from nestchart.metrics.findings.finding import Finding
from nestchart.metrics.findings.listing import findings_of
from nestchart.metrics.timeline import Timeline
from nestchart.metrics.timeline import timeline as timeline_of
from nestchart.model.tree import walk
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings


def report(settings: Settings, pipeline: Pipeline) -> tuple[Report, list[str]]:
    """How well the model and its log agree, and the traces' names if any deviates."""
    analysis = pipeline.analysis(settings)
    if not (analysis.report.cost and pipeline.may_hold(settings)):
        return analysis.report, []
    analysis = pipeline.analysis(pipeline.in_full(settings))
    return analysis.report, analysis.measured.log.calls.log.traces[NAME].to_list()


def findings(settings: Settings, pipeline: Pipeline) -> tuple[Finding, ...]:
    """The facts that stand out in the log."""
    return findings_of(pipeline.measures(settings))


def changes(settings: Settings, pipeline: Pipeline) -> Comparison:
    """The differences between the two sides of a comparison."""
    return pipeline.analysis(settings).comparison


def durations(settings: Settings, pipeline: Pipeline) -> Ints:
    """How long each of the cases that the filters keep lasts, in rising order; 0 with no times."""
    log = pipeline.calls(settings).log
    trace, start, end = case_spans(log)
    lengths = np.zeros(log.traces.height, dtype=np.int64)
    lengths[trace] = end - start
    return np.sort(lengths[pipeline.passing(settings)])


def node_details(settings: Settings, key: str, pipeline: Pipeline) -> Details:
    """The durations, times and attributes of one node's calls."""
    return details.details(pipeline.measures(settings), key)


def timeline(settings: Settings, trace: int, pipeline: Pipeline) -> Timeline:
    """The calls of one trace in time; of the last trace, if there are not that many."""
    measures = pipeline.measures(settings)
    return timeline_of(measures, min(trace, measures.log.calls.log.traces.height - 1))


@dataclass(frozen=True)
class CurvePoint:
    """The quality and size of the model at one value of the Paths slider."""

    paths: float
    fitness: float
    precision: float
    f_score: float
    size: int
    exact: bool


def curve_point(settings: Settings, pipeline: Pipeline) -> CurvePoint:
    """Mines and judges the model for one point of the quality curve."""
    analysis = pipeline.analysis(settings)
    found = analysis.report
    return CurvePoint(
        paths=settings.discovery.paths,
        fitness=found.fitness,
        precision=found.precision,
        f_score=found.f_score,
        size=sum(1 for _ in walk(analysis.whole.root)),
        exact=found.exact,
    )
