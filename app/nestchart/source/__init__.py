"""A program's source: where each call stands in it, how to open that, and a model's guards."""
