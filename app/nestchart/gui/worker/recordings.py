"""The job that turns a finished recording into its log."""

from pathlib import Path

from nestchart.pipeline.recording import Target


def finish(target: Target, _pipeline: object) -> tuple[list[str], Path | None]:
    summary = target.finish()
    return target.describe(summary), target.output if summary.calls else None
