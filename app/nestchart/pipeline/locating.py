"""Where the source of a log is looked for, and which of that may be read without asking."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from nestchart.log.events import EventLog
from nestchart.pipeline.choices import Choices
from nestchart.source import access
from nestchart.source.files import path_parts
from nestchart.source.locator import Locator
from nestchart.spools.xes import PROJECT


@dataclass(frozen=True)
class Places:
    """The logs and the source roots of some choices, and what the user has allowed."""

    logs: tuple[Path, ...]
    roots: tuple[Path, ...]
    unconfirmed: tuple[Path, ...]
    allowed: tuple[Path, ...]

    @classmethod
    def of(cls, choices: Choices) -> Places:
        """The places as they are now."""
        logs = choices.settings.all_files
        allowed = access.allowed_for(logs[0]) if logs else ()
        unconfirmed = (p for p in choices.unconfirmed if access.real_path(p) not in allowed)
        return cls(logs, choices.roots, tuple(unconfirmed), allowed)

    @property
    def own(self) -> tuple[Path, ...]:
        """The logs' folders and the roots, but for those that only a workspace names."""
        return tuple(p for p in _named(self.logs, self.roots) if p not in self.unconfirmed)

    def locator(self, log: EventLog | None, files_read: Callable[[], list[Path]]) -> Locator:
        """What finds the source of this log's calls; for None, of a saved model's."""
        logs = self.logs or files_read()  # A program may give a log that it has read before.
        folder = _folder_of(logs[0]) if logs else Path.cwd()
        way = log.attributes.get(PROJECT) if log else None
        project = folder.joinpath(*path_parts(way or ""))

        def is_own_recording() -> bool:
            files = files_read() if way is not None else []
            return bool(files) and all(map(access.was_recorded_here, files))

        return Locator(
            tuple(root for root in self.roots if root not in self.unconfirmed),
            (project, folder, Path.cwd()),
            log.sources if log else {},
            access.Access(
                (*self.own, *self.allowed) if self.logs else (*self.roots, folder),
                tuple(root for root in self.roots if root in self.unconfirmed),
                is_own_recording,
            ),
        )


def as_read_from(folder: Path, choices: Choices) -> Choices:
    """The choices of a workspace in this folder. What they name outside it is unconfirmed."""
    named = _named(choices.settings.all_files, choices.roots)
    return replace(choices, unconfirmed=tuple(p for p in named if not access.covers(folder, p)))


def confirm_own(choices: Choices) -> None:
    """Notes the user's own folders and roots, so that a workspace with them raises no question."""
    access.allow(choices.settings.files[0], Places.of(choices).own)


def _named(logs: Iterable[Path], roots: Iterable[Path]) -> list[Path]:
    return [*map(_folder_of, logs), *roots]


def _folder_of(log: Path) -> Path:
    return log.absolute() if log.is_dir() else log.absolute().parent
