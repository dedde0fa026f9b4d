"""Everything that a menu, a button or a shortcut can do, as data."""

from nestchart.gui.window.commands import cases, files, live, programs, viewing

COMMANDS = files.COMMANDS | viewing.COMMANDS | cases.COMMANDS | programs.COMMANDS | live.COMMANDS
