"""Rows and columns: a module per container, and one way from any table to a log."""
