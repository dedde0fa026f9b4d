"""The counts, times and errors of each node, arrow and function, and the findings on a log."""
