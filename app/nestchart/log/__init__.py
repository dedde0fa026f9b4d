"""Logs in memory: flat events in columns, and calls with parents."""
