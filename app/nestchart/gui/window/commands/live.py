"""Commands for a log that is still being written."""

from nestchart.gui.views import dialogs
from nestchart.gui.window.commands.command import Command
from nestchart.gui.window.target import always

COMMANDS = {
    "follow": Command(
        "&Follow a File…", lambda t: dialogs.choose_to_follow(t.window, t.bench), enabled=always
    ),
    "follow-folder": Command(
        "Follow a F&older…",
        lambda t: dialogs.choose_folder(t.window, t.bench, follow=True),
        enabled=always,
    ),
    "pause": Command(
        "&Pause",
        lambda t: t.bench.live.pause(not t.bench.live.is_paused),
        ("F6",),
        enabled=lambda t: t.bench.live.is_on or t.bench.live.is_paused,
        checked=lambda t: t.bench.live.is_paused,
    ),
    "mark": Command(
        "&Mark", lambda t: t.bench.live.mark(), ("F7",), enabled=lambda t: t.bench.live.is_on
    ),
}
