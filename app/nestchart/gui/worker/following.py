"""The jobs on a log that is being followed."""

from nestchart.pipeline.following import Update
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings


def update(settings: Settings, paused: bool, pipeline: Pipeline) -> Update:
    """Reads what has come."""
    return pipeline.update(settings, paused=paused)


def mark(settings: Settings, pipeline: Pipeline) -> None:
    """Divides the log at this moment."""
    pipeline.mark(settings)
