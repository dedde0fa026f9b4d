"""The statechart view."""
