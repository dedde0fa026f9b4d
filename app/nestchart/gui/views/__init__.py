"""Widgets. They show what the controllers hold, and pass on what the user does."""
