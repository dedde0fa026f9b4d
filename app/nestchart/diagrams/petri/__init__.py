"""The Petri net view."""
