"""Follows a log with no window: for `discover --follow`, and for the API."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from nestchart.errors import InputError
from nestchart.live.marks import Stretch
from nestchart.live.recording import under_way
from nestchart.pipeline.following import Problems
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.stages import is_model_file
from nestchart.pipeline.workspace import is_workspace
from nestchart.source.access import was_recorded_here

_REST_SECONDS = 0.1


class Watch:
    """Does some work each time that a log has grown."""

    def __init__(self, settings: Settings, tell: Callable[[str], None]) -> None:
        """`tell` is given what happens to the files, and what cannot be read for a while."""
        self.pipeline = Pipeline()
        self.settings = replace(settings, following=Stretch.ALL)
        self._tell, self._problems = tell, Problems()
        self._told: set[str] = set()

    @property
    def has_problems(self) -> bool:
        """Whether a file that is there could not be read when it was last tried."""
        return bool(self._told) and any(path.exists() for path in self.settings.files)

    def mark(self) -> None:
        """Starts afresh from now."""
        if self.settings.following is None:
            raise InputError("the recording has ended, so nothing can come after a mark")
        self.pipeline.mark(self.settings)
        self.settings = replace(self.settings, following=Stretch.SINCE_MARK)

    def results[T](self, work: Callable[[], T], may_end: Callable[[float], bool]) -> Iterator[T]:
        """Its result after each change. `may_end` gets the seconds for which none has come."""
        changed_at, failure, is_last = time.monotonic(), list[str](), False
        while not is_last:
            is_last = may_end(time.monotonic() - changed_at)
            update = self.pipeline.update(self.settings, final=is_last)
            is_last |= update.has_ended
            if update.saved_as and self.settings.following is Stretch.ALL:
                self.settings = replace(self.settings.as_finished(), files=(update.saved_as,))
            if (update.has_changed or is_last) and not self.pipeline.saved_model(self.settings):
                try:
                    result, failure = work(), []
                except InputError as error:  # A rule, for one, may name what is still to come.
                    if is_last:
                        raise
                    failure = [str(error)]
                else:
                    yield result
                changed_at = time.monotonic()
            problems = [*update.problems, *failure]
            self._say(update.notes, problems if is_last else self._problems.lasting(problems))
            time.sleep(0 if is_last else _REST_SECONDS)

    def _say(self, notes: tuple[str, ...], problems: list[str]) -> None:
        for line in (*notes, *(problem for problem in problems if problem not in self._told)):
            self._tell(line)
        self._told = set(problems)


def check_following(settings: Settings) -> None:
    """Raises `InputError` if these are not the settings of something that can be followed."""
    if not settings.files:
        raise InputError("--follow needs the path of a file or a folder")
    if settings.running.cluster:
        raise InputError("a log is followed by one process, so --follow rules out --cluster")
    if is_model_file(settings.files) or is_workspace(settings.files):
        raise InputError("this is no log, so it cannot be followed", str(settings.files[0]))


def is_finished_recording(settings: Settings) -> bool:
    """Whether the log was recorded here, and is not being recorded anew."""
    path, *others = settings.files
    return not others and under_way(path) is None and path.is_file() and was_recorded_here(path)
