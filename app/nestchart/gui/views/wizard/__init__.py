"""The wizard: the file, the heuristic, the algorithm. Enter on every page gives a good model."""
