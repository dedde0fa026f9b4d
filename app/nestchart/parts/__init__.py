"""Reads a log in parts of whole traces, one at a time or on a cluster."""
