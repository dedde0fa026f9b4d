"""Commands that bring a log in or hand results on, and those of the Help menu."""

from nestchart.gui.views import dialogs, exporting, saving
from nestchart.gui.views.record import RecordDialog
from nestchart.gui.views.sandbox import SandboxDialog
from nestchart.gui.views.shortcuts import ShortcutsDialog
from nestchart.gui.window.commands.command import Command, Key
from nestchart.gui.window.target import (
    always,
    has_log,
)

COMMANDS = {
    "open": Command(
        "&Open…", lambda t: dialogs.choose_logs(t.window, t.bench), (Key.Open,), "open", always
    ),
    "open-folder": Command(
        "Open &Folder…", lambda t: dialogs.choose_folder(t.window, t.bench), enabled=always
    ),
    "record": Command(
        "Re&cord…", lambda t: RecordDialog(t.bench, t.window).open(), ("Ctrl+R",), "record", always
    ),
    "type": Command(
        "&Type a Log…",
        lambda t: SandboxDialog(t.bench, t.window).show(),
        ("Ctrl+T",),
        enabled=always,
    ),
    "hierarchy": Command(
        "&Hierarchy…", lambda t: t.bench.choose_again(), ("Ctrl+L",), "hierarchy", has_log
    ),
    "save": Command("&Save Workspace", lambda t: saving.save(t.window, t.bench), (Key.Save,)),
    "save-as": Command(
        "Save Workspace &As…", lambda t: saving.save_as(t.window, t.bench), ("Ctrl+Shift+S",)
    ),
    "afresh": Command("S&tart Afresh", lambda t: t.bench.start_afresh()),
    "export": Command(
        "&Export…",
        lambda t: exporting.choose_export(t.window, t.bench, whole=False),
        ("Ctrl+E",),
        "export",
    ),
    "export-whole": Command(
        "Export &Whole Model…",
        lambda t: exporting.choose_export(t.window, t.bench, whole=True),
        ("Ctrl+Shift+E",),
    ),
    "export-cases": Command(
        "E&xport {Trace}s…",
        lambda t: exporting.choose_export_of_cases(t.window, t.bench),
        enabled=has_log,
    ),
    "copy": Command(
        "Copy as &Image", lambda t: exporting.copy_as_image(t.bench), ("Ctrl+Shift+C",)
    ),
    "quit": Command("&Quit", lambda t: t.window.close(), ("Ctrl+Q",), enabled=always),
    "keys": Command(
        "&Keyboard Shortcuts", lambda t: ShortcutsDialog(t.window).open(), ("F1",), enabled=always
    ),
    "about": Command("&About Nestchart", lambda t: dialogs.about(t.window), enabled=always),
}
