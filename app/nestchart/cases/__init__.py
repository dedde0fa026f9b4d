"""Whole cases: the rules and filters that pick them, their tables, and their comparisons."""
