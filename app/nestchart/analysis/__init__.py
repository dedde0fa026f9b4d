"""A model and its calls to counts, times, alignments and precision."""
