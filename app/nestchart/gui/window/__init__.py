"""The main window: it puts the views together, and gives them menus and commands."""
