"""Commands that change what is on screen, or take a change back."""

from nestchart.diagrams.views import VIEWS, View
from nestchart.gui.views.canvas.viewport import ZOOM_STEP
from nestchart.gui.views.panels.tabs import TITLES
from nestchart.gui.window.commands.command import Command, Key
from nestchart.gui.window.target import (
    CommandTarget,
    always,
    has_branch_selected,
    has_log,
    has_model,
    has_source,
)


def _find(target: CommandTarget) -> None:
    target.page.show_tree(True)
    target.page.outline.search.setFocus()
    target.page.outline.search.selectAll()


def _fit_detail(target: CommandTarget) -> None:
    target.page.canvas.frame()  # The folds may be those that fit already.
    target.explorer.set_detail(None)


def _fold_all(target: CommandTarget, folded: bool) -> None:
    target.explorer.change(target.explorer.folding.with_all(folded=folded))


def _focus_out(target: CommandTarget) -> None:
    trail = target.explorer.picture.trail if target.explorer.picture else []
    target.explorer.focus_on(trail[-2][0] if len(trail) > 1 else "")


def _escape(target: CommandTarget) -> None:
    if target.presentation.active:
        target.presentation.switch(False)
    else:
        target.bench.cancel()


def _step(target: CommandTarget, by: int) -> None:
    if target.panel == "Explain":
        target.bench.explainer.step(by)
    else:
        target.page.panels.open("Replay")
        target.bench.player.step(by)


def _is_teaching(target: CommandTarget) -> bool:
    """Whether Alt+Left and Alt+Right are for steps, and not for Back and Forward."""
    navigation = target.bench.navigation
    has_pages = navigation.behind or navigation.ahead
    return not has_pages or target.panel in ("Explain", "Replay")


def _can_step(target: CommandTarget) -> bool:
    return has_log(target) and _is_teaching(target)


def _panel_command(title: str, number: int) -> Command:
    return Command(
        "{Trace}s" if title == "Trace" else title,
        lambda target: target.page.panels.toggle(title),
        (f"Alt+{number % 10}",),
        checked=lambda target: target.panel == title,
        suits=has_source if title == "Source" else always,
    )


def _view_command(view: View, number: int) -> Command:
    return Command(
        VIEWS[view].title,
        lambda target: target.explorer.set_view(view),
        (f"Ctrl+{number}",),
        checked=lambda target: has_model(target) and target.explorer.choices.view is view,
    )


COMMANDS = {
    "undo": Command(
        "&Undo",
        lambda t: t.explorer.undo(),
        (Key.Undo,),
        enabled=lambda t: t.explorer.history.can_undo,
    ),
    "redo": Command(
        "&Redo",
        lambda t: t.explorer.redo(),
        (Key.Redo,),
        enabled=lambda t: t.explorer.history.can_redo,
    ),
    "cancel": Command(
        "&Cancel", _escape, ("Esc",), enabled=lambda t: t.bench.busy or t.presentation.active
    ),
    "find": Command("&Find", _find, (Key.Find,)),
    "find-next": Command("Find &Next", lambda t: t.bench.search.next_match(), (Key.FindNext,)),
    "find-previous": Command(
        "Find &Previous", lambda t: t.bench.search.next_match(-1), (Key.FindPrevious,)
    ),
    **{view.value: _view_command(view, number) for number, view in enumerate(View, start=1)},
    **{
        title.lower() + "-panel": _panel_command(title, number)
        for number, title in enumerate(TITLES, start=1)
        if title != "Functions"
    },
    "outline": Command(
        "Show Model &Tree",
        lambda t: t.page.toggle_tree(),
        ("Ctrl+B",),
        "outline",
        checked=lambda t: has_model(t) and t.page.has_tree,
    ),
    "present": Command(
        "P&resentation",
        lambda t: t.presentation.switch(not t.presentation.active),
        (Key.FullScreen, "F5"),
        checked=lambda t: t.presentation.active,
    ),
    "zoom-in": Command(
        "Zoom &In", lambda t: t.page.canvas.zoom_by(ZOOM_STEP), (Key.ZoomIn, "Ctrl+="), "zoom-in"
    ),
    "zoom-out": Command(
        "Zoom &Out", lambda t: t.page.canvas.zoom_by(1 / ZOOM_STEP), (Key.ZoomOut,), "zoom-out"
    ),
    "fit": Command("&Fit", lambda t: t.page.canvas.fit(), ("Ctrl+0",), "fit"),
    "fold": Command(
        "Fold or &Unfold",
        lambda t: t.explorer.toggle(t.explorer.selection),
        ("Ctrl+.",),
        enabled=has_branch_selected,
    ),
    "fit-detail": Command("Unfold to Fit the &Window", _fit_detail, ("Ctrl+Shift+0",)),
    "fold-all": Command("Fold &All", lambda t: _fold_all(t, True), ("Ctrl+[",)),
    "unfold-all": Command("Unfold A&ll", lambda t: _fold_all(t, False), ("Ctrl+]",)),
    "focus": Command(
        "Focus on This Stat&e",
        lambda t: t.explorer.focus_on(t.explorer.selection),
        ("Alt+Down",),
        enabled=has_branch_selected,
    ),
    "focus-out": Command(
        "Focus One Level U&p",
        _focus_out,
        ("Alt+Up",),
        enabled=lambda t: bool(t.explorer.choices.focus),
    ),
    "back": Command(
        "&Back",
        lambda t: t.bench.navigation.back(),
        ("Alt+Left", "Back"),
        "back",
        lambda t: bool(t.bench.navigation.behind) and not _is_teaching(t),
    ),
    "forward": Command(
        "Forwar&d",
        lambda t: t.bench.navigation.forward(),
        ("Alt+Right", "Forward"),
        "forward",
        lambda t: bool(t.bench.navigation.ahead) and not _is_teaching(t),
    ),
    "step": Command("Step &Forward", lambda t: _step(t, 1), ("Alt+Right",), enabled=_can_step),
    "step-back": Command("Step &Back", lambda t: _step(t, -1), ("Alt+Left",), enabled=_can_step),
}
