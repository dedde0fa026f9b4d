"""The hierarchical process tree: nodes, notation, reduction and the depth filter."""
