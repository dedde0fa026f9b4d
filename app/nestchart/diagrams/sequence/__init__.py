"""The sequence diagram view."""
