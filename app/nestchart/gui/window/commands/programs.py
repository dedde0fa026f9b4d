"""Commands for a program's functions, tests and source."""

from nestchart.gui.controllers.sources import COMMONEST
from nestchart.gui.views.source_settings import EditorDialog, RootsDialog
from nestchart.gui.window.commands.command import Command
from nestchart.gui.window.target import (
    CommandTarget,
    always,
    has_selection,
    has_source,
    is_program,
)
from nestchart.hierarchy.program import Tests


def _find_function(target: CommandTarget) -> None:
    target.page.panels.toggle("Functions")
    target.page.panels.panel("Functions").setFocus()


def _focus_function(target: CommandTarget) -> None:
    outline = target.explorer.outline
    target.bench.navigation.focus(outline.names[outline.row_of[target.explorer.selection]])


def _failed_tests(target: CommandTarget) -> int | None:
    return target.explorer.picture.failed_tests if target.explorer.picture else None


def _shows_tests(target: CommandTarget) -> bool:
    is_kept = target.explorer.choices.settings.program.tests is Tests.KEEP
    return is_kept and _is_suite(target)


def _is_suite(target: CommandTarget) -> bool:
    return _failed_tests(target) is not None


COMMANDS = {
    "functions-panel": Command(
        "Functions",
        _find_function,
        ("Ctrl+J", "Alt+6"),
        checked=lambda t: t.panel == "Functions",
        suits=is_program,
    ),
    "focus-function": Command(
        "Focus on This Fu&nction",
        _focus_function,
        ("Alt+Return",),
        enabled=has_selection,
        suits=is_program,
    ),
    "tests": Command(
        "Show the Tests' Own &Code",
        lambda t: t.bench.navigation.show_tests(not _shows_tests(t)),
        checked=_shows_tests,
        suits=_is_suite,
    ),
    "why-fail": Command(
        "Why Do &Tests Fail?",
        lambda t: t.explorer.compare_failing(),
        enabled=lambda t: bool(_failed_tests(t)),
        suits=_is_suite,
    ),
    # This suits any log, as names alone may lead to files beside it.
    "source": Command(
        "Go to &Source", lambda t: t.bench.sources.go_to(None), ("F12",), enabled=has_selection
    ),
    "call-site": Command(
        "Go to &Call Site",
        lambda t: t.bench.sources.go_to(COMMONEST),
        ("Ctrl+F12",),
        enabled=has_selection,
        suits=has_source,
    ),
    "edit-source": Command(
        "Open in Ed&itor",
        lambda t: t.bench.sources.open_in_editor(),
        ("Shift+F12",),
        enabled=has_selection,
        suits=has_source,
    ),
    "guards": Command(
        "Show &Guards",
        lambda t: t.explorer.set_look(guards=not t.explorer.choices.look.guards),
        checked=lambda t: t.explorer.choices.look.guards,
        suits=has_source,
    ),
    "roots": Command("Source &Roots…", lambda t: RootsDialog(t.bench, t.window).open()),
    "editor": Command("E&ditor…", lambda t: EditorDialog(t.bench, t.window).open(), enabled=always),
}
