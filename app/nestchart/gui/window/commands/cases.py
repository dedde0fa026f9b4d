"""Commands that filter and compare cases, and group their activities."""

from nestchart.cases.filters import Filter
from nestchart.gui.views import dialogs
from nestchart.gui.views.grouping import GroupDialog
from nestchart.gui.views.rules.dialog import FilterDialog
from nestchart.gui.window.commands.command import Command
from nestchart.gui.window.target import (
    CommandTarget,
    has_cases_selected,
    has_log,
    has_selection,
    has_several_cases,
)
from nestchart.pipeline.settings import Baseline


def _filter_through(target: CommandTarget, keep: bool) -> None:
    if arrow := target.bench.inspector.arrow.result:
        target.explorer.add_filter(Filter(arrow.condition, keep))
    else:
        target.explorer.add_filter(Filter(target.explorer.through(target.explorer.selection), keep))


def _compare_cases(target: CommandTarget, rest: bool) -> None:
    settings = target.explorer.choices.settings
    target.explorer.compare(Baseline(settings.files, settings.filters, rest))


def _ask_why_slow(target: CommandTarget) -> None:
    target.page.panels.open("Changes")
    target.page.panels.panel("Changes").setFocus()


COMMANDS = {
    "filter": Command(
        "&Filter {Trace}s…",
        lambda t: FilterDialog(t.bench, t.window).open(),
        ("Ctrl+Shift+F",),
        "filter",
        has_log,
    ),
    "keep": Command(
        "&Keep Only {Trace}s Through This",
        lambda t: _filter_through(t, True),
        enabled=has_cases_selected,
    ),
    "drop": Command(
        "&Drop {Trace}s Through This",
        lambda t: _filter_through(t, False),
        enabled=has_cases_selected,
    ),
    "skipping": Command(
        "&List the {Trace}s That Skip This",
        lambda t: t.bench.rules.list_skipping(t.explorer.selection),
        enabled=lambda t: has_log(t) and has_selection(t),
    ),
    "why-slow": Command("&Why Slow?", _ask_why_slow, icon="slow", enabled=has_several_cases),
    "compare": Command(
        "&Compare…",
        lambda t: dialogs.choose_baseline(t.window, t.bench),
        icon="compare",
        enabled=has_log,
    ),
    "compare-rest": Command(
        "Compare with the &Hidden {Trace}s",
        lambda t: _compare_cases(t, rest=True),
        enabled=lambda t: bool(t.explorer.choices.settings.filters),
    ),
    "baseline": Command(
        "Keep These {Trace}s as the &Baseline",
        lambda t: _compare_cases(t, rest=False),
        enabled=has_log,
    ),
    "group": Command(
        "&Group…", lambda t: GroupDialog(t.bench, t.window).open(), ("Ctrl+K",), enabled=has_log
    ),
    "ungroup": Command(
        "Ungr&oup",
        lambda t: t.bench.grouping.ungroup(),
        ("Ctrl+Shift+K",),
        enabled=lambda t: has_log(t) and bool(t.bench.grouping.selected_group),
    ),
}
