"""Lays out one flat graph: Graphviz places the vertices, and the edges are then squared off."""
