"""Follows a log that is still being written: files that grow, or a running program."""
