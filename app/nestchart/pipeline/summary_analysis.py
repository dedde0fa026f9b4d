"""A model with the summary that it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from nestchart.metrics.findings.finding import Finding
from nestchart.metrics.steps import Steps
from nestchart.model.guards import Guards
from nestchart.model.tree import Node
from nestchart.pipeline.analysis import Analysis
from nestchart.source.program import Program
from nestchart.summaries.measures import SummaryMeasures


@dataclass(frozen=True, eq=False)
class SummaryAnalysis(Analysis):
    """What needs single cases is left to the analysis of the whole log, which is read for that."""

    measures: SummaryMeasures
    in_full: Callable[[], Analysis] = field(kw_only=True)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return self.in_full().findings

    def guards(self, root: Node, program: Program) -> Guards:
        return self.in_full().guards(root, program)

    def _find_steps(self, root: Node) -> Steps:
        return self.measures.steps(self.mined or self.measures.log, root, self.whole.root)
