"""Summaries that merge: all that discovery and the overlays need of a log, without its cases."""
